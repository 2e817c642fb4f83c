//! A value over time, with every change kept.

use super::{DataSet, FiveNumbers, Histogram, Interval, Plot, Summary, WeightedSummary};
use crate::data::require::{self, require};

/// A value that changes at given times and stays level in between. Its figures weigh each value
/// by how long it lasted.
///
/// ```
/// # use simstep_core::stats::TimeSeries;
/// let mut stock = TimeSeries::new();
/// stock.record(0.0, 8.0);
/// stock.record(1.0, 0.0);
/// stock.extend_to(4.0);
/// assert_eq!(stock.summary().mean(), Some(2.0));
/// assert_eq!(stock.median(), Some(0.0));
/// println!("{}", stock.plot());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimeSeries {
    points: Vec<(f64, f64)>,
    end: Option<f64>,
}

impl TimeSeries {
    /// A series with no points.
    pub fn new() -> Self {
        Self::default()
    }

    /// The value becomes `value` at `time`, which must not be before the [`end`](Self::end).
    #[track_caller]
    #[inline]
    pub fn record(&mut self, time: f64, value: f64) {
        require::finite("a value", value);
        self.extend_to(time);
        if self.points.last().is_none_or(|&(_, last)| last != value) {
            self.points.push((time, value));
        }
    }

    /// The last value lasts until `time`, which must not be before the [`end`](Self::end).
    #[track_caller]
    pub fn extend_to(&mut self, time: f64) {
        require::ordered("a series' end and the next time", [self.end.unwrap_or(time), time]);
        self.end = Some(time);
    }

    /// Each change of value as `(time, value)`. There can be several at one time.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    /// The time of the first point.
    pub fn start(&self) -> Option<f64> {
        self.points.first().map(|&(time, _)| time)
    }

    /// The time until which the value is known.
    pub fn end(&self) -> Option<f64> {
        self.end
    }

    /// The value after all changes at `time`, if the series covers that time.
    pub fn value_at(&self, time: f64) -> Option<f64> {
        let known = self.points.partition_point(|&(changed, _)| changed <= time);
        let &(_, value) = self.points[..known].last()?;
        (time <= self.end?).then_some(value)
    }

    /// The part from `from` to `to`, as far as the series covers it.
    ///
    /// ```
    /// # use simstep_core::stats::TimeSeries;
    /// let mut stock = TimeSeries::new();
    /// stock.record(0.0, 8.0);
    /// stock.record(5.0, 2.0);
    /// stock.extend_to(10.0);
    /// assert_eq!(stock.between(4.0, 7.0).summary().mean(), Some(4.0));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn between(&self, from: f64, to: f64) -> Self {
        require(from <= to, "between: from and to", "in order", format_args!("{from} and {to}"));
        let mut part = Self::new();
        let from = self.start().map_or(from, |start| start.max(from));
        if let Some((value, end)) = self.value_at(from).zip(self.end).filter(|_| from <= to) {
            part.record(from, value);
            let later = &self.points[self.points.partition_point(|&(time, _)| time <= from)..];
            part.points.extend(later.iter().take_while(|&&(time, _)| time < to));
            part.end = Some(end.min(to));
        }
        part
    }

    /// The average of each stretch between two `edges`, as a series.
    #[cfg(feature = "experiments")]
    pub(crate) fn averaged(edges: &[f64], series: &[Self]) -> Self {
        let mut averages = Self::new();
        for &[from, to] in edges.array_windows() {
            if let Some(mean) = summarise(series.iter().flat_map(|it| it.spells(from, to))).mean() {
                averages.record(from, mean);
                averages.extend_to(to);
            }
        }
        averages
    }

    /// Each value that lasted any time between `from` and `to`, with how long.
    fn spells(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
        let first = self.points.partition_point(|&(time, _)| time <= from).saturating_sub(1);
        let points = &self.points[first..];
        let ends = points.iter().skip(1).map(|&(time, _)| time).chain(self.end);
        (points.iter().zip(ends))
            .take_while(move |&(&(start, _), _)| start < to)
            .map(move |(&(start, value), end)| (value, end.min(to) - start.max(from)))
            .filter(|&(_, duration)| duration > 0.0)
    }

    fn all_spells(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.spells(f64::NEG_INFINITY, f64::INFINITY)
    }

    /// The mean, the variance and the other figures that need no samples.
    pub fn summary(&self) -> WeightedSummary {
        summarise(self.all_spells())
    }

    /// The smallest value that the series was at or below for the share `p` of the time.
    #[track_caller]
    pub fn quantile(&self, p: f64) -> Option<f64> {
        require::probability("quantile: p", p);
        self.quantiles()(p)
    }

    fn quantiles(&self) -> impl Fn(f64) -> Option<f64> {
        let mut spells: Vec<_> = self.all_spells().collect();
        spells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        for (_, time) in &mut spells {
            total += *time;
            *time = total;
        }
        move |p| {
            let found = spells.get(spells.partition_point(|&(_, time)| time < p * total));
            // A very short spell at the top may have been rounded out of the total.
            Some(if p == 1.0 { spells.last()? } else { found? }.0)
        }
    }

    /// The 0.5 quantile.
    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }

    /// The extremes, the quartiles and the median.
    pub fn five_numbers(&self) -> Option<FiveNumbers> {
        FiveNumbers::from_quantiles(self.quantiles())
    }

    /// The time spent in `bins` equal bins from the smallest value to the largest.
    #[track_caller]
    pub fn histogram(&self, bins: usize) -> Histogram {
        Histogram::new(bins, None, self.all_spells())
    }

    /// The time spent in `bins` equal bins from `min` to `max`, and outside them.
    #[track_caller]
    pub fn histogram_between(&self, min: f64, max: f64, bins: usize) -> Histogram {
        Histogram::new(bins, Some([min, max]), self.all_spells())
    }

    /// The value at the start and after every `step` of time. Autocorrelations need such even
    /// spacing: `series.resample(1.0).acf(20)`.
    #[track_caller]
    pub fn resample(&self, step: f64) -> DataSet {
        require::positive("resample: step", step);
        let (Some(start), Some(end)) = (self.start(), self.end) else { return DataSet::new() };
        let is_sane = (end - start) / step <= 1e9;
        require(is_sane, "resample: step", "long enough for at most 1e9 samples", step);
        (0u32..).map_while(|index| self.value_at(start + step * f64::from(index))).collect()
    }

    /// A confidence interval for the average over time, from the averages of `batches` equal
    /// stretches (20 is usual).
    #[track_caller]
    pub fn batch_means(&self, batches: usize, level: f64) -> Option<Interval> {
        require(batches >= 2, "batch_means: batches", "at least 2", batches);
        require::confidence(level);
        let (start, end) = (self.start()?, self.end?);
        let edge = |batch| start + (end - start) * (batch as f64 / batches as f64);
        let mean = |batch| summarise(self.spells(edge(batch), edge(batch + 1))).mean();
        (0..batches).map(mean).collect::<Option<Summary>>()?.interval(level)
    }

    /// The value against time, as a text plot.
    pub fn plot(&self) -> Plot {
        let ends = self.points.iter().skip(1).map(|&(time, _)| time).chain(self.end);
        let corners = self.points.iter().zip(ends).flat_map(|(&from, end)| [from, (end, from.1)]);
        Plot::new().line("", corners)
    }

    /// Columns `time` and `value`, with every digit: a line for each change, and one for the end.
    pub fn to_csv(&self) -> String {
        let last = self.points.last().zip(self.end).filter(|&(&(time, _), end)| time < end);
        let points = self.points.iter().copied().chain(last.map(|(&(_, value), end)| (end, value)));
        let lines = points.map(|(time, value)| format!("{time:?},{value:?}\n"));
        std::iter::once("time,value\n".to_owned()).chain(lines).collect()
    }
}

fn summarise(spells: impl Iterator<Item = (f64, f64)>) -> WeightedSummary {
    let mut summary = WeightedSummary::new();
    spells.for_each(|(value, duration)| summary.record(value, duration));
    summary
}
