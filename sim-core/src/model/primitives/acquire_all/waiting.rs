//! How an `acquire_all` joins its lines, takes what is set aside, and leaves.

use std::rc::Rc;
use std::task::{Context, Poll};

use crate::kernel::{Purpose, Sim, Wait, checks, findings, wait};
use crate::model::primitives::resource::Grant;
use crate::model::primitives::resource::state::{Bundle, Claim, Extras, Need, Part, ResourceState};
use crate::wait::line::{Leaving, Priority, Shape};
use crate::wait::service::{self, Service};

pub(super) struct Waiting {
    bundle: Rc<Bundle>,
    wait: Wait,
    /// It has joined its lines, but has not yet been counted or looked for free units.
    is_new: bool,
}

impl Waiting {
    /// Joins every line, of which there is at least one.
    pub fn begin(sim: &Rc<Sim>, cx: &Context<'_>, bundle: Bundle) -> Waiting {
        let (site, bundle) = (bundle.site, Rc::new(Bundle { shape: shape_of(&bundle), ..bundle }));
        // Its place is known only once it has joined.
        let wait = Wait::begin(sim, cx, Purpose::Line(bundle.parts[0].place()), site);
        for (index, part) in bundle.parts.iter().enumerate() {
            let member = Some((bundle.clone(), index));
            let mut state = part.thing.change_at(site);
            let first_serial = bundle.first_arrival.map(|arrival| state.serial_of(arrival));
            let extras = Extras { member, key: part.key, first_serial, siblings: None };
            let claim = Claim::new(bundle.sizes(index).next().unwrap_or(0)).with(extras);
            let priority = Priority::of(part.priority, Some(sim));
            part.ticket.set(state.line.join(part.thing.core.get(), wait.opened(), priority, claim));
        }
        wait.set_purpose(Purpose::Line(bundle.parts[0].place()));
        bundle.record_label(wait.id());
        Waiting { bundle, wait, is_new: true }
    }

    pub fn parts(&self) -> &[Part] {
        &self.bundle.parts
    }

    fn is_served(&self) -> bool {
        self.bundle.chosen.get().is_some()
    }

    /// Sets aside the first alternative that can be had, or else counts it as waiting.
    fn serve_or_count(&self) {
        match self.bundle.choose(None) {
            Ok(choice) => self.bundle.set_aside(self.wait.sim(), choice, None),
            Err(_) => self.count(),
        }
    }

    fn count(&self) {
        for part in self.parts() {
            part.thing.borrow_at(self.bundle.site).line.count(part.thing.core.now());
        }
    }

    pub fn poll(&mut self, cx: &Context<'_>) -> Poll<(usize, Vec<Grant>)> {
        if std::mem::take(&mut self.is_new) && !self.is_served() {
            self.serve_or_count();
            if self.is_served() {
                checks::count_served(self.wait.sim(), self.bundle.site);
            }
        }
        let Waiting { bundle, wait, .. } = &*self;
        // Units come free one by one, so a later alternative may have been complete first.
        if wait.is_signalled() && self.is_intact() && bundle.has_earlier_choice() {
            self.give_back();
            self.serve_or_count();
            serve_all(bundle);
        }
        // If a preemption has taken a part back, the others go back too.
        while wait.is_signalled() && !self.is_intact() {
            self.give_back();
            self.count();
            serve_all(bundle);
        }
        let may_complete = wait.may_complete(self.is_served(), cx);
        let Some(choice) = bundle.chosen.get().filter(|_| may_complete) else {
            return Poll::Pending;
        };
        self.wait.complete();
        let bundle = &self.bundle;
        for (_, part) in bundle.parts.iter().enumerate().filter(|it| !bundle.needs(choice, it.0)) {
            let mut state = part.thing.undo_at(bundle.site);
            state.line.leave(part.thing.core.get(), part.ticket.get(), Leaving::Uncounted);
        }
        Poll::Ready((choice, bundle.chosen().map(|(part, _)| self.take(part)).collect()))
    }

    fn is_intact(&self) -> bool {
        self.bundle.chosen().all(|(part, _)| {
            let state = part.thing.borrow_at(self.bundle.site);
            state.line[part.ticket.get()].request.allocation.is_some()
        })
    }

    /// Frees what is set aside, and keeps its places. The lines are the caller's to count and serve.
    fn give_back(&self) {
        wait::unschedule(self.wait.sim(), self.wait.id());
        for (part, units) in self.bundle.chosen() {
            let (mut state, core) = (part.thing.undo_at(self.bundle.site), part.thing.core.get());
            let allocation = state.line[part.ticket.get()].request.allocation.take();
            let mut claim = Claim { allocation, ..Claim::new(units) };
            ResourceState::give_back(&mut state, core, &mut claim);
            state.line.take_back(core, part.ticket.get());
        }
        self.bundle.chosen.set(None);
    }

    fn take(&self, part: &Part) -> Grant {
        let site = self.bundle.site;
        let (mut state, core) = (part.thing.change_at(site), part.thing.core.get());
        let claim = state.line.complete(core, part.ticket.get(), core.now());
        Grant::new(&part.thing, ResourceState::take(&mut state, core, claim), site)
    }

    /// Leaves every line before any is served again, so that none finds a part missing.
    pub fn leave(self) {
        let Waiting { bundle, wait, .. } = self;
        let has_lost_race = findings::has_just_lost_race(wait.sim(), wait.id());
        drop(wait);
        for (index, part) in bundle.parts.iter().enumerate() {
            let why = match bundle.needs(0, index) {
                true if has_lost_race => Leaving::LostRace(bundle.site),
                true => Leaving::GivesUp,
                false => Leaving::Uncounted,
            };
            let (mut state, core) = (part.thing.undo_at(bundle.site), part.thing.core.get());
            let mut claim = state.line.leave(core, part.ticket.get(), why);
            ResourceState::give_back(&mut state, core, &mut claim);
        }
        if bundle.chosen.get().is_some() {
            serve_all(&bundle);
        }
    }
}

/// The needs of each alternative in turn. No need is of 0 units, so that parts the alternatives.
fn shape_of(bundle: &Bundle) -> Shape {
    let key = |part: usize| bundle.parts[part].thing.core.key();
    let mut needs = Vec::new();
    for (index, choice) in bundle.choices.iter().enumerate() {
        needs.extend((index > 0).then(|| (key(0), 0)));
        let start = needs.len();
        needs.extend(choice.iter().map(|&Need { part, units }| (key(part), units)));
        needs[start..].sort_unstable();
    }
    Shape(Some(needs.into()))
}

fn serve_all(bundle: &Bundle) {
    for part in &bundle.parts {
        let mut state = part.thing.undo_at(bundle.site);
        service::serve::<ResourceState>(&mut state, part.thing.core.get());
    }
}
