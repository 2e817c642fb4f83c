//! An event, which happens once.

use std::panic::Location;
use std::rc::Rc;

use super::handle::handle;
use crate::data::raise::misuse;
use crate::data::report::Figures;
use crate::kernel::{LineKind, LinePlace, Thing, ThingRef, ThingState, Ticket};
use crate::trace::{Record, ThingKind};
use crate::wait::in_line::{InLine, wait_in_line};
use crate::wait::line::{Line, Priority};
use crate::wait::service::{self, Service};

/// Something that happens once, with a value for all who wait for it, before or after.
///
/// ```
/// # use simstep_core::{Event, Simulation, schedule};
/// let outcome = Simulation::new(1).run(async {
///     let verdict = Event::new("verdict");
///     let jury = verdict.clone();
///     schedule(3.0, move || jury.succeed("not guilty"));
///     verdict.wait().await
/// })?;
/// assert_eq!(outcome.value, Some("not guilty"));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
pub struct Event<T = ()>(Rc<Thing<EventState<T>>>);

pub(super) struct EventState<T> {
    line: Line<()>,
    /// `Some(None)` once it is cancelled.
    outcome: Option<Option<T>>,
}

handle!(Event<T>);

wait_in_line! {
    /// The wait of [`Event::wait`].
    EventWait<T: Clone>(EventState<T>) -> Option<T> = |_, value| value
}

impl<T: Clone + 'static> Event<T> {
    /// An event that is pending.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Event<T> {
        Event(Thing::new(ThingKind::Event, name.into(), |now| EventState {
            line: Line::new(now),
            outcome: None,
        }))
    }
}

impl<T: Clone> Event<T> {
    /// Waits for its value, or for `None` if it is cancelled.
    #[track_caller]
    pub fn wait(&self) -> EventWait<T> {
        EventWait(InLine::new(&self.0, (), Location::caller()))
    }

    /// Makes it happen. That is a misuse unless it is pending, since the value would be lost.
    #[track_caller]
    pub fn succeed(&self, value: T) {
        if !self.settle(Some(value)) {
            let (name, outcome) = (self.name(), self.0.read().text());
            misuse(format_args!(
                "the event {name} cannot succeed, as it is already {outcome}; test `is_pending()` first"
            ));
        }
    }

    /// Says that it will never happen. Returns `false`, and does nothing, unless it was pending.
    #[track_caller]
    pub fn cancel(&self) -> bool {
        self.settle(None)
    }

    /// Whether it has neither succeeded nor been cancelled.
    #[track_caller]
    pub fn is_pending(&self) -> bool {
        self.0.read().outcome.is_none()
    }

    /// Its value, if it has succeeded.
    #[track_caller]
    pub fn value(&self) -> Option<T> {
        self.0.read().outcome.clone().flatten()
    }

    /// How many wait.
    #[track_caller]
    pub fn waiting(&self) -> usize {
        self.0.read().line.len()
    }

    #[track_caller]
    fn settle(&self, outcome: Option<T>) -> bool {
        let state = &mut *self.0.change();
        let was_pending = state.outcome.is_none();
        if was_pending {
            state.outcome = Some(outcome);
            state.record(self.0.core.get());
            service::serve::<EventState<T>>(state, self.0.core.get());
        }
        was_pending
    }
}

impl<T> EventState<T> {
    fn text(&self) -> &'static str {
        match self.outcome {
            None => "pending",
            Some(Some(_)) => "succeeded",
            Some(None) => "cancelled",
        }
    }

    fn record(&self, core: ThingRef<'_>) {
        core.record(|thing| Record::Value { thing, text: self.text().into() });
    }
}

impl<T: Clone> Service for EventState<T> {
    type State = EventState<T>;
    type Request = ();
    type Output = Option<T>;
    const LINE: LineKind = LineKind::Signal;

    fn line(state: &mut EventState<T>) -> &mut Line<()> {
        &mut state.line
    }

    fn at_once(
        state: &mut EventState<T>,
        _: ThingRef<'_>,
        (): &mut (),
        _: Priority,
    ) -> Option<Option<T>> {
        state.outcome.clone()
    }

    fn set_aside(state: &mut EventState<T>, _: ThingRef<'_>, _: Ticket) -> bool {
        state.outcome.is_some()
    }

    fn take(state: &mut EventState<T>, _: ThingRef<'_>, (): ()) -> Option<T> {
        state.outcome.clone().flatten()
    }
}

impl<T: Clone + 'static> ThingState for EventState<T> {
    fn figures(&self, now: f64) -> Option<Figures> {
        Some(Figures::new().line(self.line.totals(now)))
    }

    fn reset(&mut self, now: f64) {
        self.line.figures.reset(now);
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        self.record(core);
        self.line.snapshot(core, |_| true);
    }

    fn explain(&self, name: &str, _: LinePlace) -> String {
        format!("the event {name}")
    }

    fn inherit_priority(thing: &Thing<Self>, LinePlace { ticket, .. }: LinePlace, priority: i32) {
        service::inherit::<Self>(thing, ticket, priority);
    }
}
