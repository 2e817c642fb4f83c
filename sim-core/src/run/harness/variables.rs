//! The `SIMSTEP_*` environment variables.

use std::env;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::blame::Budget;
use super::control;
use crate::data::flags::Flags;
use crate::data::ties::Ties;
use crate::util::parse::{parse_seeds, parse_size, parse_u64};

/// The variables that are set.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Variables {
    pub seed: Option<u64>,
    pub trace: Option<PathBuf>,
    pub trace_from: Option<u64>,
    pub trace_limit: Option<u64>,
    pub tables: Option<PathBuf>,
    pub log: Option<Flags>,
    /// `simstep debug` sets it.
    pub break_at: Option<u64>,
    pub seeds: Option<RangeInclusive<u64>>,
    /// A hunt goes on after a failure.
    pub hunts_all: bool,
    pub ties: Ties,
    /// `simstep blame` sets these, first the one and then the other.
    pub records_draws: bool,
    pub blame: Option<Budget>,
    pub check: bool,
    pub strict: bool,
    pub threads: Option<NonZeroUsize>,
}

impl Variables {
    /// All of them, for a model that can be built again.
    pub fn read() -> Result<Self, VariableError> {
        let variables = Self {
            seeds: variable("SIMSTEP_SEEDS", parse_seeds)?,
            hunts_all: variable("SIMSTEP_HUNT_ALL", parse_switch)?.unwrap_or(false),
            blame: variable("SIMSTEP_BLAME", str::parse)?,
            check: variable("SIMSTEP_CHECK", parse_switch)?.unwrap_or(false),
            threads: variable("SIMSTEP_THREADS", parse_threads)?,
            ..Self::read_for_one_run()?
        };
        if variables.seed.is_some() && variables.seeds.is_some() {
            return Err(VariableError(
                "SIMSTEP_SEED asks for one seed and SIMSTEP_SEEDS for many; unset one".into(),
            ));
        }
        if variables.blame.is_some() && cfg!(panic = "abort") {
            return Err(VariableError(
                "blame needs failures to unwind, and this profile has `panic = \"abort\"`".into(),
            ));
        }
        Ok(variables)
    }

    /// Those that do not repeat a run.
    pub fn read_for_one_run() -> Result<Self, VariableError> {
        control::end_with_launcher();
        Ok(Self {
            seed: variable("SIMSTEP_SEED", parse_u64)?,
            trace: path("SIMSTEP_TRACE", "expected a file or a folder")?,
            tables: path("SIMSTEP_TABLES", "expected a folder")?,
            trace_from: variable("SIMSTEP_TRACE_FROM", parse_u64)?,
            trace_limit: variable("SIMSTEP_TRACE_LIMIT", parse_size)?,
            log: variable("SIMSTEP_LOG", str::parse)?,
            break_at: variable("SIMSTEP_BREAK", parse_u64)?,
            strict: is_strict()?,
            ties: variable("SIMSTEP_TIES", str::parse)?.unwrap_or_default(),
            records_draws: variable("SIMSTEP_DRAWS", parse_switch)?.unwrap_or(false),
            ..Self::default()
        })
    }
}

fn path(name: &str, expected: &str) -> Result<Option<PathBuf>, VariableError> {
    match env::var_os(name) {
        Some(path) if path.to_string_lossy().trim().is_empty() => {
            Err(VariableError::new(name, "", expected))
        }
        path => Ok(path.map(PathBuf::from)),
    }
}

pub(super) fn is_strict() -> Result<bool, VariableError> {
    Ok(variable("SIMSTEP_STRICT", parse_switch)?.unwrap_or(false))
}

/// Reads one variable. One that is set but empty is parsed like any other, so that a slip in a
/// script is never a silent default.
pub fn variable<T, E: Display>(
    name: &str,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<Option<T>, VariableError> {
    let Some(value) = env::var_os(name) else { return Ok(None) };
    let value = value.to_string_lossy();
    parse(&value).map(Some).map_err(|problem| VariableError::new(name, &value, problem))
}

fn parse_switch(text: &str) -> Result<bool, &'static str> {
    match text.trim() {
        "1" => Ok(true),
        "0" => Ok(false),
        _ => Err("expected 1 or 0"),
    }
}

fn parse_threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    (parse_u64(text).ok().filter(|&threads| threads <= 4096))
        .and_then(|threads| NonZeroUsize::new(threads as usize))
        .ok_or("expected a number of threads from 1 to 4096")
}

/// A seed for a run that was given none.
pub(super) fn system_seed() -> Result<u64, VariableError> {
    cfg_select! {
        all(target_family = "wasm", target_os = "unknown") => {
            Err(VariableError("WebAssembly has no random seed to give; name one in the code".into()))
        }
        _ => {
            rand::TryRng::try_next_u64(&mut rand::rngs::SysRng).map_err(|error| {
                let text = format!("the system has no random seed to give ({error}); set SIMSTEP_SEED");
                VariableError(text)
            })
        }
    }
}

/// A variable that cannot be used. The message names it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct VariableError(String);

impl VariableError {
    fn new(name: &str, value: &str, problem: impl Display) -> Self {
        Self(format!("{name} is {value:?}: {problem}"))
    }
}
