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
use crate::kernel::{self, Frame, MachineState, ProcessKey, Sim, Source, Thing, checks, states};
use crate::trace::{FrameId, ThingKind};

thread_local! {
    /// The machine whose code is being polled. One that begins there is nested in its state.
    /// It is empty between polls, so it needs no destructor, and an access no check.
    static POLLED: ManuallyDrop<Cell<Option<Machine>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// One run of a machine. Dropping the last handle leaves the state that it is in.
#[derive(Clone)]
pub struct Machine(Rc<Run>);

struct Run {
    sim: Rc<Sim>,
    /// Those of the outermost machine, which has the states of nested ones too.
    times: Rc<Thing<StateTimes>>,
    /// The state that it is nested in.
    parent: Option<StateIndex>,
    /// The name of each of its states, and where that is in `times`.
    states: Box<[(&'static str, StateIndex)]>,
    current: Cell<Option<StateIndex>>,
    shared: Rc<MachineState>,
    process: Cell<Option<ProcessKey>>,
    /// Under a trace, this holds the state's arguments and watched values until it is left.
    frame: RefCell<Option<Frame>>,
    /// The frame that it is being polled in.
    caller: Cell<FrameId>,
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
        let polled = swap_polled(None);
        swap_polled(polled.clone());
        // A state may run a whole other simulation, whose machines are not nested in it.
        let (times, parent) = match polled.filter(|outer| Rc::ptr_eq(&outer.0.sim, &sim)) {
            Some(Machine(outer)) => (outer.times.clone(), outer.current.get()),
            None => {
                (Thing::new(ThingKind::Machine, name.to_string(), |_| StateTimes::default()), None)
            }
        };
        let site = kernel::await_line().unwrap_or(Location::caller());
        // A state that is never entered has a time too, which is 0.
        let mut totals = times.borrow_at(site);
        let states: Box<[_]> =
            states.iter().map(|&name| (name, totals.declare(parent, name, sim.now()))).collect();
        let paths = states.iter().map(|&(_, state)| totals.path(state).clone()).collect();
        drop(totals);
        let shared = Rc::new(MachineState::new(paths));
        let (current, process, frame, caller) = Default::default();
        let run = Run { sim, times, parent, states, current, shared, process, frame, caller, site };
        Machine(Rc::new(run))
    }

    /// Runs `states`, which calls [`enter`](Self::enter) before the code of each state.
    #[inline]
    pub fn drive<F: Future>(&self, states: F) -> Drive<'_, F> {
        Drive { states, run: &self.0, handle: Some(self.clone()) }
    }

    /// Goes from the current state, if any, to the one with this place among those given to `new`.
    #[inline(always)]
    #[track_caller]
    pub fn enter(&self, state: usize) {
        let (run, site) = (&*self.0, Location::caller());
        let (sim, process) = (&*run.sim, run.process.get());
        match run.current.get() {
            Some(from) if !states::are_observed(sim) && sim.running().is(process) => {
                run.enter(sim, Some(from), state, site)
            }
            _ => run.enter_observed(state, site),
        }
    }
}

impl Run {
    #[inline(always)]
    fn enter(&self, sim: &Sim, from: Option<StateIndex>, state: usize, site: Site) {
        // States that follow each other without a wait could go on for ever.
        checks::count_served(sim, site);
        let (next, now) = (self.states[state].1, sim.now());
        self.current.set(Some(next));
        self.times.borrow_at(self.site).change(from, next, now);
        states::enter(sim, &self.shared, state);
    }

    #[cold]
    #[inline(never)]
    fn enter_observed(&self, state: usize, site: Site) {
        let (sim, running) = (&self.sim, self.sim.running().key);
        if let Some(frame) = self.frame.take() {
            frame.leave_for(self.caller.get());
        }
        self.enter(sim, self.current.get(), state, site);
        self.times.borrow_at(self.site).show(self.states[state].1, self.times.core.get());
        if running != self.process.get() {
            self.withdraw();
            self.process.set(running);
            running.inspect(|&process| states::attach(sim, process, &self.shared, true));
        }
        let Some(process) = running else { return };
        states::record(sim, process);
        if sim.is_noting() {
            // A reader of the trace knows a state's frame by its following the state directly.
            let frame = Frame::open(sim, self.states[state].0.into(), self.site);
            *self.frame.borrow_mut() = frame.inspect(Frame::resume);
        }
        states::announce(sim, process);
    }

    /// Takes its state from its process, when it ends or is moved to another.
    fn withdraw(&self) {
        let Some(process) = self.process.get() else { return };
        states::attach(&self.sim, process, &self.shared, false);
        states::record(&self.sim, process);
        states::announce(&self.sim, process);
    }

    /// Puts the code in the frame of the current state, until the guard is dropped.
    #[cold]
    fn resume_frame(&self) -> impl Sized {
        let (caller, guard) = Frame::keep_current(&self.sim);
        self.caller.set(caller);
        self.frame.borrow().iter().for_each(Frame::resume);
        guard
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        drop(self.frame.take());
        let Some(state) = self.current.get() else { return };
        let mut times = self.times.borrow_at(self.site);
        times.leave(state, self.sim.now());
        if let Some(parent) = self.parent {
            times.show(parent, self.times.core.get());
        }
        drop(times);
        self.withdraw();
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.times.fmt(f)
    }
}

pin_project_lite::pin_project! {
    /// The code of a machine's states.
    #[must_use = "a machine does nothing until it is awaited"]
    pub struct Drive<'a, F> {
        #[pin]
        states: F,
        run: &'a Run,
        // Lent to `POLLED` during a poll.
        handle: Option<Machine>,
    }
}

impl<F: Future> Future for Drive<'_, F> {
    type Output = F::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let this = self.project();
        let _frame = kernel::is_noting().then(|| this.run.resume_frame());
        let _polled = Polled::begin(this.handle);
        this.states.poll(cx)
    }
}

impl<F> fmt::Debug for Drive<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Drive").finish_non_exhaustive()
    }
}

/// Unlike `LocalKey::replace`, this is inlined without LTO too.
#[inline]
fn swap_polled(machine: Option<Machine>) -> Option<Machine> {
    POLLED.with(|polled| polled.replace(machine))
}

/// Swaps a machine into [`POLLED`], and back out even if the poll unwinds.
struct Polled<'a>(&'a mut Option<Machine>);

impl<'a> Polled<'a> {
    #[inline]
    fn begin(machine: &'a mut Option<Machine>) -> Polled<'a> {
        *machine = swap_polled(machine.take());
        Polled(machine)
    }
}

impl Drop for Polled<'_> {
    #[inline]
    fn drop(&mut self) {
        *self.0 = swap_polled(self.0.take());
    }
}
