//! What a `#[state_machine]` does while it runs: it tells its process, the trace and the report
//! which state it is in.

mod names;
mod times;

use std::cell::{Cell, RefCell};
use std::fmt;
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

pub use self::names::StateNames;
use self::times::{StateIndex, StateTimes};
use crate::data::raise::Site;
use crate::kernel::{self, Frame, ProcessKey, Sim, Source, Thing, checks, states};
use crate::trace::ThingKind;

thread_local! {
    /// The state whose code is being polled. A machine that begins there is nested in it.
    /// It is empty between polls, so it needs no destructor, and an access no check.
    static POLLED: ManuallyDrop<RefCell<Option<Position>>> = const { ManuallyDrop::new(RefCell::new(None)) };
    /// How many machines have begun, to give each an id.
    static MACHINES: Cell<u64> = const { Cell::new(0) };
}

/// A state of an outermost machine or of one nested in it, or else that machine as a whole.
#[derive(Clone)]
struct Position {
    times: Rc<Thing<StateTimes>>,
    state: Option<StateIndex>,
}

/// One run of a machine. Dropping it leaves the state that it is in.
pub struct Machine {
    sim: Rc<Sim>,
    enclosing: Position,
    current: Option<StateIndex>,
    process: Option<ProcessKey>,
    /// Tells this machine from others in the same process.
    id: u64,
    /// The line that runs it.
    site: Site,
}

impl Machine {
    /// Begins a run. Only an outermost machine uses its `name`, for its row in the report.
    #[track_caller]
    pub fn new(
        name: fmt::Arguments<'_>,
        states: &[&'static str],
        source: &'static Source,
    ) -> Machine {
        let sim = kernel::current(Location::caller());
        sim.offer_source(source);
        // A state may run a whole other simulation, whose machines are not nested in it.
        let is_ours = |position: &Position| {
            position.times.core.sim().is_some_and(|home| Rc::ptr_eq(home, &sim))
        };
        let enclosing = match POLLED.with(|polled| polled.borrow().clone()).filter(is_ours) {
            Some(position) => position,
            None => {
                let times =
                    Thing::new(ThingKind::Machine, name.to_string(), |_| StateTimes::default());
                Position { times, state: None }
            }
        };
        let site = kernel::await_line().unwrap_or(Location::caller());
        // A state that is never entered has a time too, which is 0.
        for state in states {
            enclosing.times.borrow_at(site).declare(enclosing.state, state, sim.now());
        }
        Machine {
            enclosing,
            current: None,
            process: sim.running().key,
            id: MACHINES.replace(MACHINES.get() + 1),
            site,
            sim,
        }
    }

    /// Goes from the current state, if any, to the state `name`, whose code is `body`.
    #[track_caller]
    pub fn enter<F: Future>(&mut self, name: &'static str, body: F) -> InState<F> {
        let (sim, times) = (&self.sim, &self.enclosing.times);
        // States that follow each other without a wait could go on for ever.
        checks::count_served(sim, Location::caller());
        let mut borrowed = times.borrow_at(self.site);
        if let Some(previous) = self.current {
            borrowed.leave(previous, sim.now());
        }
        let state = borrowed.enter(self.enclosing.state, name, sim.now());
        let path = borrowed.show(state, times.core.get());
        drop(borrowed);
        self.current = Some(state);

        let running = sim.running().key;
        if running != self.process {
            self.withdraw();
            self.process = running;
        }
        states::set(sim, running, self.id, Some(path));
        // A reader of the trace knows a state's frame by its following the state directly.
        let frame = sim.is_noting().then(|| Frame::open(sim, name, self.site)).flatten();
        states::announce(sim, running);
        InState {
            body,
            frame,
            position: Some(Position { times: times.clone(), state: Some(state) }),
        }
    }

    /// Takes its state from its process, when it ends or is moved to another.
    fn withdraw(&self) {
        states::set(&self.sim, self.process, self.id, None);
        states::announce(&self.sim, self.process);
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        let Some(state) = self.current else { return };
        let Position { times, state: parent } = &self.enclosing;
        let mut borrowed = times.borrow_at(self.site);
        borrowed.leave(state, self.sim.now());
        if let Some(parent) = *parent {
            borrowed.show(parent, times.core.get());
        }
        drop(borrowed);
        self.withdraw();
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.enclosing.times.fmt(f)
    }
}

pin_project_lite::pin_project! {
    /// The code of a state.
    #[must_use = "a state does nothing until it is awaited"]
    pub struct InState<F> {
        #[pin]
        body: F,
        // Under a trace, this holds the state's arguments and watched values until it is left.
        frame: Option<Frame>,
        position: Option<Position>,
    }
}

impl<F: Future> Future for InState<F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let this = self.project();
        let _polled = Polled::begin(this.position);
        match this.frame {
            Some(frame) => frame.inside(|| this.body.poll(cx)),
            None => this.body.poll(cx),
        }
    }
}

impl<F> fmt::Debug for InState<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InState").finish_non_exhaustive()
    }
}

/// Unlike `LocalKey::replace`, this is inlined without LTO too.
#[inline]
fn swap_polled(position: Option<Position>) -> Option<Position> {
    POLLED.with(|polled| polled.replace(position))
}

/// Swaps a position into [`POLLED`], and back out even if the poll unwinds.
struct Polled<'a>(&'a mut Option<Position>);

impl<'a> Polled<'a> {
    #[inline]
    fn begin(position: &'a mut Option<Position>) -> Polled<'a> {
        *position = swap_polled(position.take());
        Polled(position)
    }
}

impl Drop for Polled<'_> {
    #[inline]
    fn drop(&mut self) {
        *self.0 = swap_polled(self.0.take());
    }
}
