//! An event, which happens once.

use std::panic::Location;
use std::rc::Rc;

use super::handle;
use crate::data::report::Figures;
use crate::kernel::{Contents, Purpose, Thing, ThingCore, misuse};
use crate::trace::{Record, ThingKind};
use crate::wait::desk::{self, Desk, Priority};
use crate::wait::line::{Line, Ticket};
use crate::wait::turn::{Turn, wait_in_line};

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
pub struct Event<T = ()>(Rc<Thing<News<T>>>);

pub(super) struct News<T> {
    line: Line<()>,
    /// `Some(None)` once it is cancelled.
    outcome: Option<Option<T>>,
}

handle!(Event<T>);

wait_in_line! {
    /// The wait of [`Event::wait`].
    EventWait<T: Clone>(News<T>) -> Option<T> = |_, value| value
}

impl<T: Clone + 'static> Event<T> {
    /// An event that is pending.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Event<T> {
        Event(Thing::new(ThingKind::Event, name.into(), |now| News {
            line: Line::new(now),
            outcome: None,
        }))
    }
}

impl<T: Clone> Event<T> {
    /// Waits for its value, or for `None` if it is cancelled.
    #[track_caller]
    pub fn wait(&self) -> EventWait<T> {
        EventWait(Turn::new(&self.0, (), Location::caller()))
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
        let news = &mut *self.0.change();
        let was_pending = news.outcome.is_none();
        if was_pending {
            news.outcome = Some(outcome);
            news.record(&self.0.core);
            desk::serve::<News<T>>(news, &self.0.core);
        }
        was_pending
    }
}

impl<T> News<T> {
    fn text(&self) -> &'static str {
        match self.outcome {
            None => "pending",
            Some(Some(_)) => "succeeded",
            Some(None) => "cancelled",
        }
    }

    fn record(&self, core: &ThingCore) {
        core.record(|thing| Record::Value { thing, text: self.text().into() });
    }
}

impl<T: Clone> Desk for News<T> {
    type Contents = News<T>;
    type Ask = ();
    type Got = Option<T>;
    const PURPOSE: Purpose = Purpose::Signal;

    fn line(news: &mut News<T>) -> &mut Line<()> {
        &mut news.line
    }

    fn at_once(news: &mut News<T>, _: &ThingCore, (): &mut (), _: Priority) -> Option<Option<T>> {
        news.outcome.clone()
    }

    fn set_aside(news: &mut News<T>, _: &ThingCore, _: Ticket) -> bool {
        news.outcome.is_some()
    }

    fn take(news: &mut News<T>, _: &ThingCore, (): ()) -> Option<T> {
        news.outcome.clone().flatten()
    }
}

impl<T: Clone + 'static> Contents for News<T> {
    fn figures(&self, now: f64) -> Option<Figures> {
        Some(Figures::new().line(&self.line.figures, now))
    }

    fn reset(&mut self, now: f64) {
        self.line.figures.reset(now);
    }

    fn snapshot(&self, core: &ThingCore) {
        self.record(core);
        self.line.snapshot(core, Self::amount, |_| true);
    }

    fn explain(&self, name: &str, _: Purpose, _: Ticket) -> String {
        format!("the event {name}")
    }

    fn inherit_priority(thing: &Thing<Self>, _: Purpose, ticket: Ticket, priority: i32) {
        desk::inherit::<Self>(thing, ticket, priority);
    }
}
