//! How observations, or time, are spread over equal bins.

use std::fmt;

use crate::data::require::{self, require};
use crate::util::text::table::Table;
use crate::util::text::{number, number_to};

const BAR_WIDTH: f64 = 40.0;

/// Equal bins of a [`DataSet`](super::DataSet) or a [`TimeSeries`](super::TimeSeries). It prints
/// as a bar chart.
#[derive(Clone, Debug, PartialEq)]
pub struct Histogram {
    bins: Vec<Bin>,
    below: f64,
    above: f64,
}

/// One bin of a [`Histogram`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// The lower edge, which belongs to the bin.
    pub low: f64,
    /// The upper edge, which belongs to the bin only if it is the last.
    pub high: f64,
    /// The number of observations in the bin, or the time spent in it.
    pub weight: f64,
}

impl Histogram {
    #[track_caller]
    pub(super) fn new(
        bins: usize,
        range: Option<[f64; 2]>,
        weighted_values: impl Iterator<Item = (f64, f64)> + Clone,
    ) -> Self {
        require((1..=1_000_000).contains(&bins), "histogram: bins", "from 1 to a million", bins);
        let mut histogram = Self { bins: Vec::new(), below: 0.0, above: 0.0 };
        let extremes = || {
            (weighted_values.clone().map(|(value, _)| [value, value]))
                .reduce(|[min, max], [value, _]| [min.min(value), max.max(value)])
        };
        let Some([min, max]) = range.or_else(extremes) else { return histogram };
        require::ordered("histogram: min and max", [min, max]);
        let bins = if min < max { bins } else { 1 };
        let edge = |i| if i < bins { min + (max - min) * i as f64 / bins as f64 } else { max };
        histogram.bins.extend((0..bins).map(|i| Bin {
            low: edge(i),
            high: edge(i + 1),
            weight: 0.0,
        }));
        for (value, weight) in weighted_values {
            match histogram.bins.partition_point(|bin| bin.low <= value) {
                0 => histogram.below += weight,
                _ if value > max => histogram.above += weight,
                after => histogram.bins[after - 1].weight += weight,
            }
        }
        histogram
    }

    /// The bins, in ascending order. Values that are all equal get one bin, and no values none.
    pub fn bins(&self) -> &[Bin] {
        &self.bins
    }

    /// The weight beneath the first bin.
    pub fn below(&self) -> f64 {
        self.below
    }

    /// The weight beyond the last bin.
    pub fn above(&self) -> f64 {
        self.above
    }

    /// The bins, with one that has no outer edge on each side where anything lies outside.
    fn all_bins(&self) -> impl Iterator<Item = Bin> + Clone {
        let outer = |low, high, weight| (weight > 0.0).then_some(Bin { low, high, weight });
        let below = self.bins.first().and_then(|bin| outer(f64::NEG_INFINITY, bin.low, self.below));
        let above = self.bins.last().and_then(|bin| outer(bin.high, f64::INFINITY, self.above));
        below.into_iter().chain(self.bins.iter().copied()).chain(above)
    }

    /// Columns `low`, `high` and `weight`. What lies outside has a line with one edge blank.
    pub fn to_csv(&self) -> String {
        let edge = |x: f64| if x.is_finite() { format!("{x:?}") } else { String::new() };
        let line = |bin: Bin| format!("{},{},{}\n", edge(bin.low), edge(bin.high), bin.weight);
        std::iter::once("low,high,weight\n".to_owned()).chain(self.all_bins().map(line)).collect()
    }
}

impl fmt::Display for Histogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(first) = self.bins.first() else { return f.write_str("(no data)") };
        let edge = |x| number_to(x, first.high - first.low);
        let tallest = self.all_bins().map(|bin| bin.weight).fold(f64::MIN_POSITIVE, f64::max);
        let mut table = Table::new(0, &["from", "to", "weight"]);
        for bin in self.all_bins() {
            table.push(&[edge(bin.low), edge(bin.high), number(bin.weight)]);
        }
        let table = table.to_string();
        let mut lines = table.lines();
        f.write_str(lines.next().unwrap_or_default())?;
        for (line, bin) in lines.zip(self.all_bins()) {
            // Rounding up keeps a bin with anything in it from looking empty.
            let bar = "█".repeat((bin.weight / tallest * BAR_WIDTH).ceil() as usize);
            write!(f, "\n{}", format!("{line}  {bar}").trim_end())?;
        }
        Ok(())
    }
}
