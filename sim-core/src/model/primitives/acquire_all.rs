//! Acquiring several resources at once, or none.

use std::cell::Cell;
use std::fmt;
use std::mem;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::resource::state::{Bundle, Part};
use super::resource::state::{Claim, Extras, ResourceState};
use super::resource::{Acquire, Grant};
use crate::data::raise::{Site, misuse};
use crate::kernel::{Purpose, Sim, Wait, checks, findings, wait};
use crate::wait::line::{Leaving, Priority, Request, Shape, Verdict};
use crate::wait::polled_again;
use crate::wait::service::{self, Service};

/// Waits until every resource can be had, and takes them all at once. It holds none meanwhile,
/// and lets other requests pass. The grants come in the order of the requests.
///
/// Each request is a `&Resource`, for one unit, or an [`Acquire`] with its units and priority. To
/// name a resource twice, or to preempt, is a misuse.
///
/// ```
/// # use simstep_core::{Resource, Simulation, acquire_all};
/// let outcome = Simulation::new(1).run(async {
///     let (berths, tugs) = (Resource::new("berths", 1), Resource::new("tugs", 3));
///     let _docking = acquire_all([berths.acquire(), tugs.acquire().units(2)]).await;
///     (berths.available(), tugs.available())
/// })?;
/// assert_eq!(outcome.value, (0, 1));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn acquire_all(requests: impl IntoIterator<Item = impl Into<Acquire>>) -> AcquireAll {
    let mut parts: Vec<Part> = Vec::new();
    for request in requests {
        let Acquire(mut wait) = request.into();
        let thing = wait.thing.clone();
        let (request, &mut priority) = wait.request();
        let name = thing.core.name();
        if request.preempts.is_some() {
            misuse(format_args!("`acquire_all` cannot preempt, but the request for {name} does"));
        }
        if parts.iter().any(|part| Rc::ptr_eq(&part.thing, &thing)) {
            misuse(format_args!("`acquire_all` names {name} twice; ask once, with `.units(n)`"));
        }
        // A part of no units could be missed when nothing is free, so it is not allowed.
        if request.units == 0 {
            misuse(format_args!("`acquire_all` needs at least 1 unit of {name}, but got 0"));
        }
        parts.push(Part {
            thing,
            units: request.units,
            key: request.key(),
            priority,
            ticket: Cell::new(0),
        });
    }
    AcquireAll { stage: Stage::New(parts), site: Location::caller() }
}

/// The wait of [`acquire_all`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct AcquireAll {
    stage: Stage,
    site: Site,
}

enum Stage {
    New(Vec<Part>),
    Waiting(Rc<Bundle>, Wait),
    Over,
}

impl Future for AcquireAll {
    type Output = Vec<Grant>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Vec<Grant>> {
        let AcquireAll { stage, site } = self.get_mut();
        if let Stage::New(parts) = stage {
            let sims = parts.iter().map(|part| part.thing.core.sim_for_wait(cx, site));
            let sim = match sims.reduce(Option::and) {
                Some(Some(sim)) => sim.clone(),
                Some(None) => return Poll::Pending,
                None => return Poll::Ready(Vec::new()),
            };
            let bundle = Rc::new(Bundle { shape: shape_of(parts), parts: mem::take(parts), site });
            // Its place is known only once it has joined.
            let wait = Wait::begin(&sim, cx, Purpose::Line(bundle.parts[0].place()), site);
            let is_served = join(&sim, &bundle, &wait);
            *stage = Stage::Waiting(bundle, wait);
            if is_served {
                checks::count_served(&sim, site);
            }
        }
        let Stage::Waiting(bundle, wait) = stage else { polled_again(site) };
        if !wait.may_complete(is_served(bundle, wait), cx) {
            return Poll::Pending;
        }
        wait.complete();
        let bundle = bundle.clone();
        *stage = Stage::Over;
        Poll::Ready(bundle.parts.iter().map(|part| take(part, site)).collect())
    }
}

fn shape_of(parts: &[Part]) -> Shape {
    let mut needs: Rc<[_]> = parts.iter().map(|part| (part.thing.core.key(), part.units)).collect();
    Rc::make_mut(&mut needs).sort_unstable();
    Shape(Some(needs))
}

/// Joins every line, and says whether it was served at once.
fn join(sim: &Sim, bundle: &Rc<Bundle>, wait: &Wait) -> bool {
    for part in &bundle.parts {
        let extras = Extras { bundle: Some(bundle.clone()), key: part.key, first_serial: None };
        let claim = Claim::new(part.units).with(extras);
        let (mut state, priority) =
            (part.thing.change_at(bundle.site), Priority::of(part.priority, Some(sim)));
        part.ticket.set(state.line.join(part.thing.core.get(), wait.opened(), priority, claim));
    }
    wait.set_purpose(Purpose::Line(bundle.parts[0].place()));
    let is_served = matches!(bundle.judge(None), Verdict::Serve);
    if is_served {
        bundle.set_aside(sim, None);
    }
    bundle.parts.iter().for_each(|part| part.thing.borrow_at(bundle.site).line.count(sim.now()));
    is_served
}

/// Whether everything is set aside. If a preemption has taken a part back, the others are given
/// back too, and the wait keeps its places.
fn is_served(bundle: &Bundle, wait: &Wait) -> bool {
    let is_intact = |part: &Part| {
        part.thing.borrow_at(bundle.site).line[part.ticket.get()].request.allocation.is_some()
    };
    while wait.is_signalled() && !bundle.parts.iter().all(is_intact) {
        wait::unschedule(wait.sim(), wait.id());
        for part in &bundle.parts {
            let (mut state, core) = (part.thing.undo_at(bundle.site), part.thing.core.get());
            let allocation = state.line[part.ticket.get()].request.allocation.take();
            ResourceState::give_back(
                &mut state,
                core,
                &mut Claim { allocation, ..Claim::new(part.units) },
            );
            state.line.take_back(core, part.ticket.get());
            state.line.count(core.now());
        }
        serve_all(bundle);
    }
    wait.is_signalled()
}

fn serve_all(bundle: &Bundle) {
    for part in &bundle.parts {
        service::serve::<ResourceState>(
            &mut part.thing.undo_at(bundle.site),
            part.thing.core.get(),
        );
    }
}

fn take(part: &Part, site: Site) -> Grant {
    let (mut state, core) = (part.thing.change_at(site), part.thing.core.get());
    let claim = state.line.complete(core, part.ticket.get(), core.now());
    Grant::new(&part.thing, ResourceState::take(&mut state, core, claim), site)
}

impl Drop for AcquireAll {
    /// Leaves every line before any is served again, so that none finds a part missing.
    fn drop(&mut self) {
        let Stage::Waiting(bundle, wait) = mem::replace(&mut self.stage, Stage::Over) else {
            return;
        };
        let has_lost_race = findings::has_just_lost_race(wait.sim(), wait.id());
        let why = || if has_lost_race { Leaving::LostRace(self.site) } else { Leaving::GivesUp };
        drop(wait);
        let mut was_served = false;
        for part in &bundle.parts {
            let (mut state, core) = (part.thing.undo_at(self.site), part.thing.core.get());
            was_served |= state.line[part.ticket.get()].is_served();
            let mut claim = state.line.leave(core, part.ticket.get(), why());
            ResourceState::give_back(&mut state, core, &mut claim);
        }
        if was_served {
            serve_all(&bundle);
        }
    }
}

impl fmt::Debug for AcquireAll {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = match &self.stage {
            Stage::New(parts) => &parts[..],
            Stage::Waiting(bundle, _) => &bundle.parts,
            Stage::Over => &[],
        };
        parts
            .iter()
            .fold(&mut f.debug_tuple("AcquireAll"), |list, part| list.field(&part.thing))
            .finish()
    }
}
