//! Why a model could not be run and recorded.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

/// Why there is no fresh trace to open. Any earlier trace is left as it was.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A program could not be started.
    #[error("cannot run {program}: {source}")]
    Start {
        /// Its name.
        program: String,
        /// What the system said.
        source: io::Error,
    },
    /// Cargo could not describe the project or list its tests.
    #[error("{0}")]
    Cargo(String),
    /// The arguments choose no model, or several.
    #[error("{0}")]
    Choice(String),
    /// There is no native debugger.
    #[error("neither gdb nor lldb is installed; install one, or name it with --debugger")]
    NoDebugger,
    /// The command in a trace is not one that simstep would print.
    #[error("the trace's command is not a `simstep run`, so it is not used: {0}")]
    Foreign(String),
    /// The build failed.
    #[error("the model does not compile, so it was not run; cargo's errors are above")]
    Build,
    /// The model ran and recorded nothing.
    #[error("{}", no_trace(*.0))]
    NoTrace(ExitStatus),
    /// The model ran once, with no regard to the seeds.
    #[error(
        "the model ran once and ignored the seeds; \
         a hunt needs #[simstep::main] or #[simstep::test], which can build it again"
    )]
    CannotHunt,
    /// The program ended well, but no model tried the seeds.
    #[error(
        "no model ran, so no seed was tried; a hunt needs #[simstep::main], an experiment, \
         or a #[simstep::test] that is neither ignored nor filtered out"
    )]
    NoModel,
    /// There is no failure to explain.
    #[error(
        "seed {0:#x} does not fail, so there is nothing to blame; give a failing one with --seed, \
         or let `simstep hunt` look for one"
    )]
    NoFailure(u64),
    /// The model gave no answer.
    #[error(
        "the failure could not be rerun{0}; blame needs #[simstep::main], #[simstep::test] or an \
         experiment, and a seed that fails each time"
    )]
    CannotBlame(String),
    /// A signal has stopped the model, and is to end this program too.
    #[error("stopped by signal {0}")]
    Signal(i32),
    /// The trace could not be stored or read back.
    #[error("cannot keep the trace in {}: {reason}", path.display())]
    Keep {
        /// The file or the folder.
        path: PathBuf,
        /// What went wrong.
        reason: String,
    },
}

impl Error {
    pub(super) fn start(command: &Command, source: io::Error) -> Self {
        Self::Start { program: command.get_program().to_string_lossy().into(), source }
    }

    pub(super) fn keep(path: &Path, reason: impl ToString) -> Self {
        Self::Keep { path: path.into(), reason: reason.to_string() }
    }
}

fn no_trace(status: ExitStatus) -> String {
    if status.success() {
        "the program recorded no trace; a model needs #[simstep::main], #[simstep::test], \
         Simulation::from_env() or an experiment"
            .to_owned()
    } else {
        format!("the program ended ({status}) before it recorded a trace")
    }
}
