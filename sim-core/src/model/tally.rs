//! Observations that a model records as it runs.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::{Rc, Weak};

use crate::data::raise::misuse;
use crate::data::report::Figures;
use crate::data::require;
use crate::data::stats::{Batches, DataSet, Interval, Quantiles, Summary};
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
    extras: Option<Box<Extras>>,
}

/// What few tallies have.
#[derive(Default)]
struct Extras {
    samples: Option<DataSet>,
    quantiles: Option<Quantiles>,
    /// Those of `by`, under their labels.
    parts: BTreeMap<String, Tally>,
    /// The tallies that this is a part of, at any remove.
    wholes: Vec<Whole>,
}

/// It owns its parts, so they cannot own it.
#[derive(Clone)]
struct Whole {
    name: String,
    original: Weak<Thing<Observations>>,
    /// Takes over if that is dropped first. Things of one name share a row of the report.
    successor: Option<Tally>,
}

impl Tally {
    /// An empty tally.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Self {
        let empty =
            |_| Observations { summary: Summary::new(), batches: Batches::new(), extras: None };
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
        observations.add(self.0.core.get(), value);
        if let Some(extras) = &mut observations.extras {
            extras.record(value);
        }
    }

    /// The tally called `NAME[label]`, whose observations count in this one too: those of one class,
    /// or of one hour. It keeps quantiles and samples if this one does.
    ///
    /// ```
    /// # use simstep_core::{Simulation, Tally};
    /// let report = Simulation::new(1).run(async {
    ///     let waits = Tally::new("wait");
    ///     waits.by("urgent").record(1.0);
    ///     waits.by("routine").record(9.0);
    /// })?.report;
    /// assert_eq!((report["wait[urgent]"].mean(), report["wait"].mean()), (Some(1.0), Some(5.0)));
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[track_caller]
    pub fn by(&self, label: impl fmt::Display) -> Tally {
        let label = label.to_string();
        if let Some(part) = self.0.read().extras.as_ref().and_then(|it| it.parts.get(&label)) {
            return part.clone();
        }
        let part = Tally::new(format!("{}[{label}]", self.name()));
        let mut own = self.0.change();
        let own = own.extras.get_or_insert_default();
        let whole =
            Whole { name: self.name().into(), original: Rc::downgrade(&self.0), successor: None };
        let wholes = own.wholes.iter().cloned().chain([whole]).collect();
        part.0.change().extras = Some(Box::new(Extras { wholes, ..own.emptied() }));
        own.parts.insert(label, part.clone());
        part
    }

    /// Keeps its [`Quantiles`], in bounded memory. The report and an experiment's metrics then have
    /// `p50`, `p90` and `p99`. It is a misuse once there are observations.
    #[must_use]
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        let mut observations = self.0.change();
        let is_late = observations.summary.count() > 0;
        let extras = observations.extras.get_or_insert_default();
        if is_late && extras.quantiles.is_none() {
            misuse(format_args!(
                "`with_quantiles` must come before the first observation of {}",
                self.name()
            ));
        }
        extras.quantiles.get_or_insert_default();
        for part in extras.parts.values() {
            drop(part.clone().with_quantiles());
        }
        drop(observations);
        self
    }

    /// The value that the share `p` of the observations do not exceed, if there are any. It is a
    /// misuse unless the tally is [`with_quantiles`](Self::with_quantiles).
    #[track_caller]
    pub fn quantile(&self, p: f64) -> Option<f64> {
        self.0.read().quantiles(self.name()).quantile(p)
    }

    /// The share of the observations that are `limit` or less, if there are any: a service level.
    /// It is a misuse unless the tally is [`with_quantiles`](Self::with_quantiles).
    #[track_caller]
    pub fn share_at_most(&self, limit: f64) -> Option<f64> {
        self.0.read().quantiles(self.name()).share_at_most(limit)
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
        self.0.change().extras.get_or_insert_default().samples.get_or_insert_default();
        self
    }

    /// A copy of the observations, if they are being kept: for quantiles, histograms and
    /// autocorrelations.
    #[track_caller]
    pub fn samples(&self) -> Option<DataSet> {
        self.0.read().extras.as_ref()?.samples.clone()
    }
}

impl Extras {
    /// Keeps the same as this does, and has nothing yet.
    fn emptied(&self) -> Self {
        let samples = self.samples.as_ref().map(|_| DataSet::new());
        Self {
            samples,
            quantiles: self.quantiles.as_ref().map(|_| Quantiles::new()),
            ..Self::default()
        }
    }

    fn keep(&mut self, value: f64) {
        self.samples.iter_mut().for_each(|samples| samples.record(value));
        self.quantiles.iter_mut().for_each(|quantiles| quantiles.record(value));
    }

    #[inline(never)]
    #[track_caller]
    fn record(&mut self, value: f64) {
        self.keep(value);
        for at in 0..self.wholes.len() {
            let Whole { name, original, successor } = &self.wholes[at];
            let whole =
                original.upgrade().map(Tally).or_else(|| successor.clone()).unwrap_or_else(|| {
                    let successor = Tally::new(name);
                    successor.0.change().extras = Some(Box::new(self.emptied()));
                    successor
                });
            let mut observations = whole.0.change();
            observations.add(whole.0.core.get(), value);
            observations.extras.iter_mut().for_each(|extras| extras.keep(value));
            drop(observations);
            self.wholes[at].successor = (original.strong_count() == 0).then_some(whole);
        }
    }
}

impl Observations {
    #[inline]
    fn add(&mut self, core: ThingRef<'_>, value: f64) {
        self.summary.record_finite(value);
        self.batches.follow(&self.summary);
        self.trace(core, Some(value));
    }

    #[track_caller]
    fn quantiles(&self, name: &str) -> &Quantiles {
        match self.extras.as_ref().and_then(|extras| extras.quantiles.as_ref()) {
            Some(quantiles) => quantiles,
            None => misuse(format_args!("{name} keeps no quantiles: make it `with_quantiles()`")),
        }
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
        Some(Figures::new().samples(
            self.summary.clone(),
            self.extras.as_ref().and_then(|it| it.quantiles.clone()),
        ))
    }

    fn reset(&mut self, _now: f64) {
        (self.summary, self.batches) = (Summary::new(), Batches::new());
        if let Some(extras) = &mut self.extras {
            Extras { samples: extras.samples, quantiles: extras.quantiles, .. } = extras.emptied();
        }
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
