//! A barrier, which lets everybody go at once and can be used again.

use std::panic::Location;
use std::rc::Rc;

use super::handle;
use crate::data::report::Figures;
use crate::kernel::{Contents, Purpose, Thing, ThingCore};
use crate::trace::{Record, ThingKind};
use crate::wait::desk::{self, Desk, Priority};
use crate::wait::line::{Line, Ticket};
use crate::wait::turn::{Turn, wait_in_line};

/// Holds processes until somebody releases them. Those who come later wait for the next release.
///
/// ```
/// # use simstep_core::{Barrier, Simulation, hold, now, spawn};
/// let outcome = Simulation::new(1).run(async {
///     let gate = Barrier::new("gate");
///     let passenger = spawn(gate.wait());
///     hold(30.0).await;
///     assert_eq!(gate.release(), 1);
///     passenger.await;
///     now()
/// })?;
/// assert_eq!(outcome.value, 30.0);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
pub struct Barrier(Rc<Thing<Gate>>);

pub(super) struct Gate {
    line: Line<()>,
    open: bool,
}

handle!(Barrier);

wait_in_line! {
    /// The wait of [`Barrier::wait`].
    BarrierWait(Gate) -> () = |_, ()| ()
}

impl Barrier {
    /// A barrier that nobody waits at.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Barrier {
        Barrier(Thing::new(ThingKind::Barrier, name.into(), |now| Gate {
            line: Line::new(now),
            open: false,
        }))
    }

    /// Waits for the next release.
    #[track_caller]
    pub fn wait(&self) -> BarrierWait {
        BarrierWait(Turn::new(&self.0, (), Location::caller()))
    }

    /// Lets all who wait go on, and says how many they are.
    #[track_caller]
    #[inline]
    pub fn release(&self) -> usize {
        let gate = &mut *self.0.change();
        let waiting = gate.line.len();
        self.0.core.record(|thing| Record::Open { thing });
        gate.open = true;
        desk::serve::<Gate>(gate, &self.0.core);
        gate.open = false;
        waiting
    }

    /// How many wait.
    #[track_caller]
    #[inline]
    pub fn waiting(&self) -> usize {
        self.0.read().line.len()
    }
}

impl Desk for Gate {
    type Contents = Gate;
    type Ask = ();
    type Got = ();
    const PURPOSE: Purpose = Purpose::Signal;

    #[inline]
    fn line(gate: &mut Gate) -> &mut Line<()> {
        &mut gate.line
    }

    fn at_once(_: &mut Gate, _: &ThingCore, (): &mut (), _: Priority) -> Option<()> {
        None
    }

    #[inline]
    fn set_aside(gate: &mut Gate, _: &ThingCore, _: Ticket) -> bool {
        gate.open
    }

    fn take(_: &mut Gate, _: &ThingCore, (): ()) {}
}

impl Contents for Gate {
    fn figures(&self, now: f64) -> Option<Figures> {
        Some(Figures::new().line(&self.line.figures, now))
    }

    #[inline]
    fn reset(&mut self, now: f64) {
        self.line.figures.reset(now);
    }

    #[inline]
    fn snapshot(&self, core: &ThingCore) {
        self.line.snapshot(core, Gate::amount, |_| true);
    }

    #[inline]
    fn explain(&self, name: &str, _: Purpose, _: Ticket) -> String {
        format!("the barrier {name}")
    }

    #[inline]
    fn inherit_priority(thing: &Thing<Gate>, _: Purpose, ticket: Ticket, priority: i32) {
        desk::inherit::<Gate>(thing, ticket, priority);
    }
}
