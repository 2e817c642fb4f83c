//! A barrier, which lets everybody go at once and can be used again.

use std::panic::Location;
use std::rc::Rc;

use super::handle::handle;
use crate::data::report::Figures;
use crate::kernel::{LineKind, LinePlace, Thing, ThingRef, ThingState, Ticket};
use crate::trace::{Record, ThingKind};
use crate::wait::in_line::{InLine, wait_in_line};
use crate::wait::line::{Line, Priority};
use crate::wait::service::{self, Service};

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
pub struct Barrier(Rc<Thing<BarrierState>>);

pub(super) struct BarrierState {
    line: Line<()>,
    open: bool,
}

handle!(Barrier);

wait_in_line! {
    /// The wait of [`Barrier::wait`].
    BarrierWait(BarrierState) -> () = |_, ()| ()
}

impl Barrier {
    /// A barrier that nobody waits at.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Barrier {
        Barrier(Thing::new(ThingKind::Barrier, name.into(), |now| BarrierState {
            line: Line::new(now),
            open: false,
        }))
    }

    /// Waits for the next release.
    #[track_caller]
    pub fn wait(&self) -> BarrierWait {
        BarrierWait(InLine::new(&self.0, (), Location::caller()))
    }

    /// Lets all who wait go on, and says how many they are.
    #[track_caller]
    pub fn release(&self) -> usize {
        let state = &mut *self.0.change();
        let waiting = state.line.len();
        self.0.core.get().record(|thing| Record::Open { thing });
        state.open = true;
        service::serve::<BarrierState>(state, self.0.core.get());
        state.open = false;
        waiting
    }

    /// How many wait.
    #[track_caller]
    pub fn waiting(&self) -> usize {
        self.0.read().line.len()
    }
}

impl Service for BarrierState {
    type State = BarrierState;
    type Request = ();
    type Output = ();
    const LINE: LineKind = LineKind::Signal;

    fn line(state: &mut BarrierState) -> &mut Line<()> {
        &mut state.line
    }

    fn at_once(_: &mut BarrierState, _: ThingRef<'_>, (): &mut (), _: Priority) -> Option<()> {
        None
    }

    fn set_aside(state: &mut BarrierState, _: ThingRef<'_>, _: Ticket) -> bool {
        state.open
    }

    fn take(_: &mut BarrierState, _: ThingRef<'_>, (): ()) {}
}

impl ThingState for BarrierState {
    fn figures(&self, now: f64) -> Option<Figures> {
        Some(Figures::new().line(self.line.totals(now)))
    }

    fn reset(&mut self, now: f64) {
        self.line.figures.reset(now);
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        self.line.snapshot(core, |_| true);
    }

    fn explain(&self, name: &str, _: LinePlace) -> String {
        format!("the barrier {name}")
    }

    fn inherit_priority(
        thing: &Thing<BarrierState>,
        LinePlace { ticket, .. }: LinePlace,
        priority: i32,
    ) {
        service::inherit::<BarrierState>(thing, ticket, priority);
    }
}
