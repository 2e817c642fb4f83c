//! The engine, primitives, statistics and experiments of simstep, without its macros.

#![forbid(unsafe_code)]

// Each of these imports only from those before it.
mod util;

mod trace;

mod data;

mod kernel;

mod wait;

mod model;

mod run;

#[cfg(feature = "experiments")]
pub mod experiment;

#[doc(hidden)]
#[path = "macro_support.rs"]
pub mod __private;

/// What the `simstep` command needs. None of it is public API.
#[doc(hidden)]
pub mod __cli {
    /// What the command and a model tell each other.
    pub mod launch {
        pub use crate::data::ties::Ties;
        pub use crate::run::harness::{Blame, CONTROL, Jump, LOCK, Note, Point};
        pub use crate::util::cargo::{Metadata, Package, Target};
    }

    /// Reading a journal without its program.
    #[cfg(feature = "experiments")]
    pub mod journal {
        pub use crate::experiment::journal::results_of;
    }

    /// The names of labelled tallies and of metrics.
    pub mod labels {
        pub use crate::util::labels::*;
    }

    /// Numbers and shell words as people type them.
    pub mod parse {
        pub use crate::util::parse::*;
    }

    /// Text that is safe to print.
    pub mod text {
        pub use crate::util::text::*;
    }

    /// Times of day.
    pub mod time {
        pub use crate::util::time::*;
    }

    /// Reading and writing trace files.
    pub mod trace {
        pub use crate::trace::*;
    }

    /// The structure of a value's `Debug` text.
    pub mod value {
        pub use crate::util::brief::TOO_LONG;
        pub use crate::util::value::*;
    }
}

pub use data::failure::{Failure, FailureKind, SourceLine};
pub use data::finding::{Finding, FindingKind};
pub use data::flags::{Flags, ParseFlagsError};
pub use data::report::Report;
#[cfg(feature = "experiments")]
pub use experiment::{Experiment, Metrics, current_trial};
pub use model::figures::{report, reset_stats};
pub use model::handle::Handle;
pub use model::primitives::{
    Amount, Barrier, Container, Event, Grant, Loan, Pool, PriorityQueue, Queue, Reservation,
    Resource, Roster, ShiftEnd, Var, Withdrawal, acquire_all, acquire_any, get_each,
};
pub use model::process::{
    Interrupt, Preempted, Process, ProcessHandle, ProcessRef, current, spawn, spawn_background,
};
pub use model::random;
pub use model::random::*;
pub use model::schedule::{Pattern, Scheduled, schedule, scheduled};
pub use model::settings::{allow, set_resolution, set_time_unit};
pub use model::{Gauge, Table, Tally, WaitExt};
/// The version of `rand` whose traits [`sample`] and [`rng`] use.
#[doc(no_inline)]
pub use rand;
pub use run::in_progress::{Outcome, Run};
pub use run::simulation::Simulation;
pub use trace::ThingKind;
pub use util::time::TimeUnit;
pub use wait::order::Discipline;
pub use wait::{all_of, end_of_instant, first_of, hold, hold_until, invariant, now, settled, when};

/// The figures of a run.
pub mod report {
    pub use crate::data::report::{Report, Row, StateTime};
    #[doc(inline)]
    pub use crate::trace::ThingKind;
}

/// Summaries, samples and confidence intervals.
///
/// [`Tally`] and [`Gauge`] belong to a run: they appear in its report and its trace. The other
/// types are plain data, and work anywhere.
///
/// A figure that the data cannot give, such as the mean of nothing, is `None`.
pub mod stats {
    pub use crate::data::stats::{
        Bin, Correlogram, DataSet, FiveNumbers, Histogram, Interval, Plot, Quantiles, RunTooShort,
        Summary, TimeSeries, WeightedSummary,
    };
    pub use crate::model::{Gauge, Tally};
}

/// The futures that waits return. A model seldom needs to name them.
pub mod waits {
    pub use crate::model::primitives::{
        Acquire, AcquireAll, AcquireAny, AcquireOr, BarrierWait, Drain, EventWait, Fill,
        FlexibleWork, Get, GetBatch, GetEach, GetMany, PoolAcquire, Put, Queues, Reacquire,
        Reserve, Withdraw, Work,
    };
    pub use crate::model::process::{Finished, Interruptible, Uninterruptible};
    pub use crate::model::schedule::Follow;
    pub use crate::wait::{Hold, When, Within};
}

/// What nearly every model uses. It never grows, since a new name could clash with one of the
/// model's own: import the rest by name.
pub mod prelude {
    #[cfg(feature = "experiments")]
    pub use crate::experiment::{Experiment, Metrics};
    pub use crate::model::figures::{report, reset_stats};
    pub use crate::model::handle::Handle;
    pub use crate::random::{
        AliasTable, ArrivalRate, Empirical, Stream, bernoulli, beta, binomial, cauchy, chi_squared,
        choose, coin_flip, dice, erlang, exponential, fisher_f, gamma, geometric, hyperexponential,
        hypoexponential, interarrival, loaded_dice, log_normal, logistic, modified_pert,
        negative_binomial, normal, pareto, pert, poisson, rayleigh, rng, sample, shuffle, stream,
        student_t, triangular, uniform, weibull,
    };
    pub use crate::stats::{Gauge, Tally};
    pub use crate::{
        Barrier, Container, Event, Failure, FailureKind, Flags, Grant, Interrupt, Outcome,
        Preempted, PriorityQueue, Process, ProcessHandle, ProcessRef, Queue, Report, Resource,
        Scheduled, Simulation, Var, WaitExt,
    };
    pub use crate::{
        acquire_all, all_of, current, end_of_instant, first_of, hold, hold_until, invariant, now,
        schedule, scheduled, settled, spawn, when,
    };
    pub use crate::{error, fatal, info, log, log_flags, warn};
    pub use crate::{sim_assert, sim_assert_eq, sim_debug_assert, watch};
}
