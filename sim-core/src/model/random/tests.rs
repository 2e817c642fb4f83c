//! Every distribution against an independent CDF, and its edges and misuse.

mod edges;
mod fit;
mod streams;

use crate::run::simulation::Simulation;

fn simulate<T: 'static>(seed: u64, model: impl FnOnce() -> T + 'static) -> T {
    Simulation::new(seed).run(async { model() }).unwrap().value
}

/// The chance of a fit as bad as that of `counts` to bins with these `shares`, by Pearson's test.
fn p_value(counts: &[u64], shares: &[f64]) -> f64 {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    let total = counts.iter().sum::<u64>() as f64;
    let misfit =
        |(&count, share): (&u64, &f64)| (count as f64 - total * share).powi(2) / (total * share);
    let statistic = counts.iter().zip(shares).map(misfit).sum();
    ChiSquared::new((counts.len() - 1) as f64).unwrap().sf(statistic)
}

/// With about a hundred seeded tests, a right generator passes them all 99 times in 100.
const SIGNIFICANCE: f64 = 1e-4;
