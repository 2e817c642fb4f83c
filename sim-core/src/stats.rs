//! Summaries, samples and confidence intervals.
//!
//! A figure that the data cannot give, such as the mean of nothing, is `None`.

mod moments;
mod series;
mod summary;
mod weighted;

pub use series::TimeSeries;
pub use summary::Summary;
pub use weighted::WeightedSummary;
