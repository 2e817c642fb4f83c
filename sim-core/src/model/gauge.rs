//! A value of the model whose figures are weighted by time.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use crate::data::report::Figures;
use crate::data::require;
use crate::data::stats::{TimeSeries, WeightedSummary};
use crate::kernel::{Thing, ThingRef, ThingState};
use crate::trace::{Record, ThingKind};

/// A number that lasts until it is set again, such as the work in progress, with its figures
/// over time. It appears in `report()`, and `reset_stats()` forgets its past but not its value.
/// Clones share one gauge, which can still be read after the run.
///
/// The figures are `None` until some time has passed.
///
/// ```
/// # use simstep_core::stats::Gauge;
/// # use simstep_core::{Simulation, hold};
/// let outcome = Simulation::new(1).run(async {
///     let load = Gauge::new("load", 0.0);
///     hold(3.0).await;
///     load.add(8.0);
///     hold(1.0).await;
///     load.mean()
/// });
/// assert_eq!(outcome.unwrap().value, Some(2.0));
/// ```
#[derive(Clone)]
pub struct Gauge(Rc<Thing<Reading>>);

struct Reading {
    value: f64,
    changed: f64,
    /// Up to `changed`.
    past: WeightedSummary,
    /// Shared with reports, so that making one copies nothing.
    history: Option<Arc<TimeSeries>>,
}

impl Gauge {
    /// A gauge that reads `value` from now on.
    #[track_caller]
    pub fn new(name: impl Into<String>, value: f64) -> Self {
        let name = name.into();
        check(&name, value);
        let past = WeightedSummary::new();
        let reading = |now| Reading { value, changed: now, past, history: None };
        Self(Thing::new(ThingKind::Gauge, name, reading))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.0.core.name()
    }

    /// Its value now.
    #[track_caller]
    pub fn get(&self) -> f64 {
        self.0.read().value
    }

    /// Sets its value. One that is NaN or infinite is a misuse.
    #[track_caller]
    pub fn set(&self, value: f64) {
        check(self.name(), value);
        let reading = &mut *self.0.change();
        if value != reading.value {
            let now = self.0.core.now();
            reading.past = reading.summary(now);
            (reading.value, reading.changed) = (value, now);
            if let Some(history) = &mut reading.history {
                Arc::make_mut(history).record(now, value);
            }
            reading.snapshot(self.0.core.get());
        }
    }

    /// Changes its value by `amount`, which may be negative.
    #[track_caller]
    pub fn add(&self, amount: f64) {
        self.set(self.get() + amount);
    }

    /// All its figures up to now, skewness and kurtosis included.
    #[track_caller]
    pub fn summary(&self) -> WeightedSummary {
        self.0.read().summary(self.0.core.now())
    }

    /// The average over time.
    #[track_caller]
    pub fn mean(&self) -> Option<f64> {
        self.summary().mean()
    }

    /// The smallest value that lasted any time.
    #[track_caller]
    pub fn min(&self) -> Option<f64> {
        self.summary().min()
    }

    /// The largest value that lasted any time.
    #[track_caller]
    pub fn max(&self) -> Option<f64> {
        self.summary().max()
    }

    /// The average over time of the squared distance from the mean.
    #[track_caller]
    pub fn variance(&self) -> Option<f64> {
        self.summary().variance()
    }

    /// The square root of the [variance](Self::variance).
    #[track_caller]
    pub fn std_dev(&self) -> Option<f64> {
        self.summary().std_dev()
    }

    /// Keeps each change from now on, at 16 bytes apiece, for [`history`](Self::history).
    #[must_use]
    #[track_caller]
    pub fn keep_history(self) -> Self {
        self.0.change().keep_history(self.0.core.now());
        self
    }

    /// A copy of its changes up to now, if they are being kept.
    #[track_caller]
    pub fn history(&self) -> Option<TimeSeries> {
        let mut history = self.0.read().history.as_deref()?.clone();
        history.extend_to(self.0.core.now());
        Some(history)
    }
}

#[track_caller]
fn check(name: &str, value: f64) {
    if !value.is_finite() {
        require::refuse(&format!("the value of {name}"), "finite", value);
    }
}

impl Reading {
    fn summary(&self, now: f64) -> WeightedSummary {
        let mut summary = self.past.clone();
        summary.record(self.value, now - self.changed);
        summary
    }

    fn keep_history(&mut self, now: f64) {
        Arc::make_mut(self.history.get_or_insert_default()).record(now, self.value);
    }
}

impl ThingState for Reading {
    fn figures(&self, now: f64) -> Option<Figures> {
        Some(Figures::new().weighted(self.summary(now)).history(self.history.clone(), now))
    }

    fn reset(&mut self, now: f64) {
        (self.past, self.changed) = (WeightedSummary::new(), now);
        if self.history.take().is_some() {
            self.keep_history(now);
        }
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        core.record(|thing| Record::Level { thing, level: self.value });
    }
}

impl fmt::Debug for Gauge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
