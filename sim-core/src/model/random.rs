//! Seeded random numbers.
//!
//! Each distribution is a function that draws from the run's own generator, and a method of
//! [`Stream`] that draws from a named one. The values depend on the seed alone: not on the
//! platform, the build profile or any cargo feature. A bad parameter ends the run as a misuse.
//!
//! ```
//! # use simstep_core::Simulation;
//! # use simstep_core::random::{exponential, stream};
//! let model = || async { exponential(10.0) + stream("service").triangular(1.0, 2.0, 4.0) };
//! let first = Simulation::new(7).run(model()).unwrap();
//! let again = Simulation::new(7).run(model()).unwrap();
//! assert_eq!(first.value, again.value);
//! ```

mod alias;
mod arrivals;
mod continuous;
mod discrete;
mod drawn;
mod empirical;
mod stream;
#[cfg(test)]
mod tests;

pub use alias::AliasTable;
pub use arrivals::{ArrivalRate, interarrival};
pub use continuous::*;
pub use discrete::*;
pub use empirical::Empirical;
pub use stream::{Stream, rng, sample, stream};
