//! What the environment asks of an experiment.

use std::cell::Cell;
use std::path::PathBuf;

use super::Error;
use super::plan::Plan;
use crate::data::ties::Ties;
use crate::run::harness::{Variables, variable};
use crate::util::parse::parse_u64;

thread_local! {
    /// How many experiments this thread has begun. Each test has a thread of its own.
    static BEGUN: Cell<u64> = const { Cell::new(0) };
}

pub(super) struct Settings {
    pub variables: Variables,
    /// Which of the program's experiments this is, from 0.
    pub ordinal: u64,
    pub part: Part,
}

/// Which of an experiment's trials this program runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    All,
    Trial(u64),
    Shard {
        shard: u64,
        shards: u64,
    },
    /// None: they are in the journals.
    Merge,
}

impl Settings {
    /// Reads the variables, and lets them override the plan.
    pub fn read(plan: &mut Plan) -> Result<Self, Error> {
        let ordinal = BEGUN.replace(BEGUN.get() + 1);
        let mut variables = Variables::read()?;
        plan.seed = variables.seed.unwrap_or(plan.seed);
        plan.log = variables.log.or(plan.log);
        plan.threads = variables.threads.map_or(plan.threads, usize::from);
        let chosen = variable("SIMSTEP_EXPERIMENT", parse_u64)?.unwrap_or(0);
        let trial = variable("SIMSTEP_TRIAL", parse_u64)?.map(Part::Trial);
        let shard = variable("SIMSTEP_SHARD", parse_shard)?;
        let journal = variable("SIMSTEP_JOURNAL", parse_journal)?;
        let mut part = trial.or(shard).unwrap_or(Part::All);
        if variables.seeds.is_some() && part != Part::All {
            let problem =
                "SIMSTEP_SEEDS does not go with SIMSTEP_TRIAL or SIMSTEP_SHARD; unset one";
            return Err(Error::Setup(problem.to_owned()));
        }
        let tables = variables.tables.take();
        if ordinal == chosen {
            plan.tables = tables.or(plan.tables.take());
            plan.journal = journal.or(plan.journal.take());
        } else {
            (part, variables.trace, variables.blame) = (Part::All, None, None);
        }
        if variables.ties != Ties::InOrder {
            if matches!(part, Part::Shard { .. } | Part::Merge) {
                let problem = "SIMSTEP_TIES does not go with SIMSTEP_SHARD: a journal holds only \
                               trials whose ties ran in order";
                return Err(Error::Setup(problem.to_owned()));
            }
            plan.journal = None;
        }
        Ok(Self { variables, ordinal, part })
    }
}

fn parse_shard(text: &str) -> Result<Part, &'static str> {
    if text.trim().eq_ignore_ascii_case("merge") {
        return Ok(Part::Merge);
    }
    let numbers = text.split_once('/').and_then(|(i, n)| parse_u64(i).ok().zip(parse_u64(n).ok()));
    match numbers {
        // Some schedulers count from 0 and some from 1. Taking n for 0 serves both.
        Some((shard, shards @ 1..)) if shard <= shards => {
            Ok(Part::Shard { shard: shard % shards, shards })
        }
        Some(_) => Err("in i/n, n must be at least 1 and i at most n"),
        None => Err("expected i/n, such as 0/4, or merge"),
    }
}

fn parse_journal(text: &str) -> Result<PathBuf, &'static str> {
    if text.trim().is_empty() || text.ends_with(std::path::is_separator) {
        Err("expected the name of a file")
    } else if text.contains(char::REPLACEMENT_CHARACTER) {
        Err("expected a path in UTF-8")
    } else {
        Ok(text.into())
    }
}
