//! Summaries, samples and confidence intervals.
