//! Summaries, samples and confidence intervals, as plain data.

mod batches;
mod correlogram;
mod data_set;
mod histogram;
mod interval;
mod moments;
mod plot;
mod quantiles;
mod quartiles;
mod series;
mod summary;
#[cfg(test)]
mod tests;
mod warm_up;
mod weighted;

pub(crate) use batches::Batches;
pub use correlogram::Correlogram;
pub use data_set::DataSet;
pub use histogram::{Bin, Histogram};
pub use interval::Interval;
pub use plot::Plot;
pub use quantiles::Quantiles;
pub use quartiles::FiveNumbers;
pub use series::TimeSeries;
pub use summary::Summary;
pub use warm_up::RunTooShort;
pub use weighted::WeightedSummary;
