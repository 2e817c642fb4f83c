//! What a `#[state_machine]` does while it runs: it tells its process, the trace and the report
//! which state it is in.

mod ledger;
mod names;

use std::cell::RefCell;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use self::ledger::{Ledger, StateIndex};
pub use self::names::StateNames;
use crate::kernel::{self, Frame, ProcessKey, Sim, Site, Source, Thing};
use crate::trace::ThingKind;

thread_local! {
    /// The state whose code is being polled. A machine that begins there is nested in it.
    static POLLED: RefCell<Option<Place>> = const { RefCell::new(None) };
}

/// A state of an outermost machine or of one nested in it, or else that machine as a whole.
#[derive(Clone)]
struct Place {
    ledger: Rc<Thing<Ledger>>,
    state: Option<StateIndex>,
}

/// One run of a machine. Dropping it leaves the state that it is in.
pub struct Machine {
    sim: Rc<Sim>,
    enclosing: Place,
    current: Option<StateIndex>,
    process: ProcessKey,
    /// Tells this machine from others in the same process.
    id: u64,
    /// The line that runs it.
    site: Site,
}

impl Machine {
    /// Begins a run. Only an outermost machine uses its `name`, for its row in the report.
    #[track_caller]
    #[inline]
    pub fn new(
        name: fmt::Arguments<'_>,
        states: &[&'static str],
        source: &'static Source,
    ) -> Machine {
        let sim = kernel::with(Rc::clone);
        sim.offer_source(source);
        // A state may run a whole other simulation, whose machines are not nested in it.
        let is_ours =
            |place: &Place| place.ledger.core.sim().is_some_and(|home| Rc::ptr_eq(home, &sim));
        let enclosing = match POLLED.with_borrow(Clone::clone).filter(is_ours) {
            Some(place) => place,
            None => {
                let ledger =
                    Thing::new(ThingKind::Machine, name.to_string(), |_| Ledger::default());
                Place { ledger, state: None }
            }
        };
        let site = kernel::await_line().unwrap_or(Location::caller());
        // A state that is never entered has a time too, which is 0.
        for state in states {
            enclosing.ledger.borrow_at(site).account(enclosing.state, state, sim.now());
        }
        Machine {
            enclosing,
            current: None,
            process: sim.running().key,
            id: sim.next_arrival(),
            site,
            sim,
        }
    }

    /// Goes from the current state, if any, to the state `name`, whose code is `body`.
    #[track_caller]
    pub fn enter<F: Future>(&mut self, name: &'static str, body: F) -> InState<F> {
        let (sim, ledger) = (&self.sim, &self.enclosing.ledger);
        // States that follow each other without a wait could go on for ever.
        sim.count_churn(Location::caller());
        let mut accounts = ledger.borrow_at(self.site);
        if let Some(previous) = self.current {
            accounts.leave(previous, sim.now());
        }
        let state = accounts.enter(self.enclosing.state, name, sim.now());
        let path = accounts.show(state, &ledger.core);
        drop(accounts);
        self.current = Some(state);

        let running = sim.running().key;
        if running != self.process {
            self.withdraw();
            self.process = running;
        }
        sim.set_state(running, self.id, Some(path));
        // A reader of the trace knows a state's frame by its following the state directly.
        let frame = sim.is_noting().then(|| Frame::open(sim, name, self.site)).flatten();
        sim.announce_state(running);
        InState { body, frame, place: Some(Place { ledger: ledger.clone(), state: Some(state) }) }
    }

    /// Takes its state from its process, when it ends or is moved to another.
    #[inline]
    fn withdraw(&self) {
        self.sim.set_state(self.process, self.id, None);
        self.sim.announce_state(self.process);
    }
}

impl Drop for Machine {
    #[inline]
    fn drop(&mut self) {
        let Some(state) = self.current else { return };
        let Place { ledger, state: parent } = &self.enclosing;
        let mut accounts = ledger.borrow_at(self.site);
        accounts.leave(state, self.sim.now());
        if let Some(parent) = *parent {
            accounts.show(parent, &ledger.core);
        }
        drop(accounts);
        self.withdraw();
    }
}

impl fmt::Debug for Machine {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.enclosing.ledger.fmt(f)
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
        place: Option<Place>,
    }
}

impl<F: Future> Future for InState<F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let this = self.project();
        let _polled = Polled::begin(this.place);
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

/// Swaps a place into [`POLLED`], and back out even if the poll unwinds.
struct Polled<'a>(&'a mut Option<Place>);

impl<'a> Polled<'a> {
    #[inline]
    fn begin(place: &'a mut Option<Place>) -> Polled<'a> {
        *place = POLLED.replace(place.take());
        Polled(place)
    }
}

impl Drop for Polled<'_> {
    #[inline]
    fn drop(&mut self) {
        *self.0 = POLLED.replace(self.0.take());
    }
}
