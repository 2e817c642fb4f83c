//! Summaries, samples and confidence intervals.
//!
//! [`Tally`] and [`Gauge`] belong to a run: they appear in its report and its trace. The other
//! types are plain data, and work anywhere.
//!
//! A figure that the data cannot give, such as the mean of nothing, is `None`.

mod batches;
mod correlogram;
mod data_set;
mod gauge;
mod histogram;
mod interval;
mod moments;
mod plot;
mod quartiles;
pub(crate) mod require;
mod series;
mod summary;
mod tally;
#[cfg(test)]
mod tests;
mod weighted;

pub use correlogram::Correlogram;
pub use data_set::DataSet;
pub use gauge::Gauge;
pub use histogram::{Bin, Histogram};
pub use interval::Interval;
pub use plot::Plot;
pub use quartiles::FiveNumbers;
pub use series::TimeSeries;
pub use summary::Summary;
pub use tally::Tally;
pub use weighted::WeightedSummary;
