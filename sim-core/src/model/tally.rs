//! Observations that a model records as it runs.

use std::fmt;
use std::rc::Rc;

use crate::data::report::Figures;
use crate::data::require;
use crate::data::stats::{Batches, DataSet, Interval, Summary};
use crate::kernel::{Thing, ThingRef, ThingState};
use crate::trace::{Record, ThingKind};

/// Summarises observations, such as waits, in constant memory. It appears in `report()`, and
/// `reset_stats()` empties it. Clones share one tally, which can still be read after the run.
///
/// ```
/// # use simstep_core::Simulation;
/// # use simstep_core::stats::Tally;
/// let outcome = Simulation::new(1).run(async {
///     let waits = Tally::new("wait");
///     assert_eq!(waits.mean(), None);
///     waits.record(1.0);
///     waits.record(4.0);
/// });
/// assert_eq!(outcome.unwrap().report["wait"].mean(), Some(2.5));
/// ```
#[derive(Clone)]
pub struct Tally(Rc<Thing<Observations>>);

struct Observations {
    summary: Summary,
    batches: Batches,
    samples: Option<DataSet>,
}

impl Tally {
    /// An empty tally.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Self {
        let empty = |_| Observations::new(false);
        Self(Thing::new(ThingKind::Tally, name.into(), empty))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.0.core.name()
    }

    /// Adds an observation. One that is NaN or infinite is a misuse.
    #[inline]
    #[track_caller]
    pub fn record(&self, value: f64) {
        if !value.is_finite() {
            self.refuse(value);
        }
        let observations = &mut *self.0.change();
        observations.summary.record_finite(value);
        observations.batches.follow(&observations.summary);
        if let Some(samples) = &mut observations.samples {
            samples.record(value);
        }
        observations.trace(self.0.core.get(), Some(value));
    }

    #[cold]
    #[track_caller]
    fn refuse(&self, value: f64) -> ! {
        require::refuse(&format!("an observation for {}", self.name()), "finite", value)
    }

    /// All its figures, skewness and kurtosis included.
    #[track_caller]
    pub fn summary(&self) -> Summary {
        self.0.read().summary.clone()
    }

    /// How many observations there are.
    #[track_caller]
    pub fn count(&self) -> u64 {
        self.summary().count()
    }

    /// The mean, if there are any observations.
    #[track_caller]
    pub fn mean(&self) -> Option<f64> {
        self.summary().mean()
    }

    /// The smallest observation.
    #[track_caller]
    pub fn min(&self) -> Option<f64> {
        self.summary().min()
    }

    /// The largest observation.
    #[track_caller]
    pub fn max(&self) -> Option<f64> {
        self.summary().max()
    }

    /// The sample variance, if there are two observations.
    #[track_caller]
    pub fn variance(&self) -> Option<f64> {
        self.summary().variance()
    }

    /// The square root of the [variance](Self::variance).
    #[track_caller]
    pub fn std_dev(&self) -> Option<f64> {
        self.summary().std_dev()
    }

    /// A confidence interval for the long-run mean, at a `level` such as 0.95, from 20 to 39
    /// batches of successive observations. It needs 40 observations, and keeps no samples.
    ///
    /// It can be trusted once a batch is much longer than the model's memory.
    #[track_caller]
    pub fn batch_means(&self, level: f64) -> Option<Interval> {
        let observations = self.0.read();
        observations.batches.interval(&observations.summary, level)
    }

    /// Keeps each observation from now on, at 8 bytes apiece, for [`samples`](Self::samples).
    #[must_use]
    #[track_caller]
    pub fn keep_samples(self) -> Self {
        self.0.change().samples.get_or_insert_default();
        self
    }

    /// A copy of the observations, if they are being kept: for quantiles, histograms and
    /// autocorrelations.
    #[track_caller]
    pub fn samples(&self) -> Option<DataSet> {
        self.0.read().samples.clone()
    }
}

impl Observations {
    fn new(keep_samples: bool) -> Self {
        let samples = keep_samples.then(DataSet::new);
        Self { summary: Summary::new(), batches: Batches::new(), samples }
    }

    #[inline]
    fn trace(&self, core: ThingRef<'_>, value: Option<f64>) {
        let summary = &self.summary;
        core.record(move |thing| Record::Sample {
            thing,
            value,
            count: summary.count(),
            mean: summary.mean(),
        });
    }
}

impl ThingState for Observations {
    fn figures(&self, _now: f64) -> Option<Figures> {
        Some(Figures::new().samples(self.summary.clone()))
    }

    fn reset(&mut self, _now: f64) {
        *self = Self::new(self.samples.is_some());
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        self.trace(core, None);
    }
}

impl fmt::Debug for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
