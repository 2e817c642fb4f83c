//! The engine, primitives, statistics and experiments of simstep, without its macros.

#![forbid(unsafe_code)]

#[cfg(feature = "experiments")]
pub mod experiment;

#[cfg(feature = "experiments")]
pub use experiment::{Experiment, Metrics};
#[doc(no_inline)]
pub use simstep_engine::rand;
pub use simstep_engine::*;

/// What nearly every model uses.
pub mod prelude {
    pub use simstep_engine::prelude::*;

    #[cfg(feature = "experiments")]
    pub use crate::experiment::{Experiment, Metrics};
}
