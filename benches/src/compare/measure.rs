//! The time and memory of a child process.

use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::str::FromStr;
use std::time::Instant;

use wait4::Wait4;

use crate::{Answer, Engine, Workload};

/// A column of the table: a command that takes `MODEL SIZE HOLDS` and prints an [`Answer`].
#[derive(Clone, Debug)]
pub struct Program {
    name: String,
    executable: PathBuf,
    arguments: Vec<String>,
    outside: bool,
}

impl Program {
    /// A built-in engine, run by a new copy of this executable.
    pub fn built_in(engine: Engine) -> io::Result<Self> {
        Ok(Program {
            name: engine.name().into(),
            executable: std::env::current_exe()?,
            arguments: vec!["once".into(), engine.name().into()],
            outside: false,
        })
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn is_outside(&self) -> bool {
        self.outside
    }

    fn run(&self, workload: Workload) -> io::Result<Finished> {
        let start = Instant::now();
        let mut child = Command::new(&self.executable)
            .args(&self.arguments)
            .args([workload.model.name(), &workload.size.to_string(), &workload.holds.to_string()])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut output = Vec::new();
        child.stdout.take().expect("stdout is piped").read_to_end(&mut output)?;
        let usage = child.wait4()?;
        Ok(Finished {
            seconds: start.elapsed().as_secs_f64(),
            megabytes: usage.rusage.maxrss as f64 / 1e6,
            status: usage.status,
            output: String::from_utf8_lossy(&output).into_owned(),
        })
    }
}

/// An outside program, written `NAME=COMMAND`. The command is split at spaces; no shell reads it.
impl FromStr for Program {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let malformed = || format!("expected NAME=COMMAND, not {text:?}");
        let (name, command) = text.split_once('=').ok_or_else(malformed)?;
        if name.is_empty() || name.contains(|c: char| c == '|' || c.is_control()) {
            return Err(format!("{name:?} cannot head a column"));
        }
        let mut words = command.split_whitespace().map(String::from);
        let executable = words.next().ok_or_else(malformed)?.into();
        Ok(Program { name: name.into(), executable, arguments: words.collect(), outside: true })
    }
}

struct Finished {
    seconds: f64,
    megabytes: f64,
    status: ExitStatus,
    output: String,
}

/// What a run cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cost {
    /// Wall time from the start of the process to its exit.
    pub seconds: f64,
    /// Peak resident memory.
    pub megabytes: f64,
    pub bytes_a_step: Option<f64>,
}

/// The runs of one workload on one program.
pub(super) struct Job<'a> {
    program: &'a Program,
    workload: Workload,
    costs: Vec<Cost>,
    failed: bool,
}

impl<'a> Job<'a> {
    pub fn new(program: &'a Program, workload: Workload) -> Self {
        Job { program, workload, costs: Vec::new(), failed: false }
    }

    /// An outside program may be unable to run a workload, but nobody may answer wrongly.
    pub fn run_again(&mut self) -> Result<(), String> {
        if self.failed {
            return Ok(());
        }
        let Job { program, workload, .. } = *self;
        let blame = |problem| format!("{workload} on {}: {problem}", program.name);
        let Finished { seconds, megabytes, status, output } = program
            .run(workload)
            .map_err(|error| blame(format!("cannot run {:?}: {error}", program.executable)))?;
        if !status.success() {
            if !program.outside {
                return Err(blame(status.to_string()));
            }
            eprintln!("{}", blame(status.to_string()));
            self.failed = true;
            return Ok(());
        }
        let answer: Answer = output.parse().map_err(blame)?;
        workload.check(&answer).map_err(blame)?;
        self.costs.push(Cost { seconds, megabytes, bytes_a_step: answer.bytes_a_step });
        Ok(())
    }

    /// `None` if the program could not run the workload.
    pub fn median(&self) -> Option<Cost> {
        let first = self.costs.first().filter(|_| !self.failed)?;
        Some(Cost {
            seconds: median(self.costs.iter().map(|cost| cost.seconds).collect()),
            megabytes: median(self.costs.iter().map(|cost| cost.megabytes).collect()),
            bytes_a_step: first.bytes_a_step,
        })
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    #[test]
    fn medians_of_odd_and_even_counts() {
        assert_eq!(median(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median(vec![9.0, 1.0, 2.0, 4.0]), 3.0);
    }

    #[test]
    fn an_outside_program_needs_a_name_and_a_command() {
        for text in ["peer", "=peer", "peer=", "a|b=peer", "a\x1b=peer"] {
            assert!(text.parse::<Program>().is_err(), "{text:?}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn an_outside_program_may_fail_but_not_answer_wrongly() {
        let cost = |command: &str| {
            let program = command.parse().unwrap();
            let mut job = Job::new(&program, Workload::new(Model::Queue, 1_000_000));
            job.run_again().map(|()| job.median())
        };
        // `%.0s` swallows the three arguments.
        assert!(cost(r"peer=printf 1000000\t10.1%.0s%.0s%.0s").unwrap().is_some());
        assert!(cost(r"peer=printf 1000000\t5.0%.0s%.0s%.0s").unwrap_err().contains("theory"));
        assert!(cost("peer=true").unwrap_err().contains("COUNT MEAN"));
        assert!(cost("peer=false").unwrap().is_none());
    }
}
