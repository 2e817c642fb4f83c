//! What a trace says about a run as a whole: how it began and how it ended.

use serde::{Deserialize, Serialize};

use super::record::ProcessId;

/// The first thing in a trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// The name of the model.
    pub model: String,
    /// The seed of the run.
    pub seed: u64,
    /// The number of the first recorded step.
    pub first_step: u64,
    /// The version of simstep that wrote the trace.
    pub version: String,
}

impl Header {
    /// A header with this version of simstep.
    pub fn new(model: impl Into<String>, seed: u64, first_step: u64) -> Self {
        Self { model: model.into(), seed, first_step, version: env!("CARGO_PKG_VERSION").into() }
    }
}

/// The last thing in the trace of a run that finished or failed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct End {
    /// How many steps the whole run took, recorded or not.
    pub steps: u64,
    /// The time on the clock.
    pub time: f64,
    /// The fingerprint of the run.
    pub fingerprint: u64,
    /// Why the run failed, if it did.
    pub failure: Option<FailureNote>,
}

/// A failure, as a trace keeps it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FailureNote {
    /// The kind, such as `deadlock`.
    pub kind: String,
    /// What went wrong. It may have several lines.
    pub message: String,
    /// The step that failed, or the last one before the failure.
    pub step: u64,
    /// The time of the failure.
    pub time: f64,
    /// The id and the name of the process that failed.
    pub process: Option<(ProcessId, String)>,
    /// The file and the line.
    pub location: Option<(String, u32)>,
    /// The processes in the cycle of a deadlock, each waiting for the next.
    pub cycle: Vec<ProcessId>,
    /// The command that repeats the run.
    pub command: Option<String>,
}
