//! The commands and their arguments.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};
use simstep_core::__cli::parse::parse_u64;

use crate::launch::{BlameArgs, HuntArgs, RunArgs};
use crate::replay::LINKS;

const EXPRESSIONS: &str = "\
Expressions:
  process=customer* and kind=timeout
  tellers.waiting > 3 or message ~ 'gives up'

  Fields:   process target kind thing time step state flag text message value file line
            led_to
  Values:   THING, THING.waiting, THING.level, ...; a variable or its field, as in
            node.term; item.id
  Compare:  = != < <= > >= and ~ (contains); * and ? stand for any text
  Combine:  and, or, not, ( )";

/// Run a simulation, and step through it backwards and forwards
#[derive(Debug, Parser)]
#[command(
    name = "simstep",
    version,
    args_conflicts_with_subcommands = true,
    arg_required_else_help = true,
    override_usage = "simstep <COMMAND>\n       simstep <FILE> [--step <N> | --time <T>]",
    after_help = "To see the debugger at once, try: simstep demo"
)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// A trace to open in the debugger
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    #[command(flatten)]
    at: At,
}

impl Cli {
    pub fn into_command(self) -> Command {
        let open = self.file.map(|file| Command::Open(OpenArgs { file, at: self.at }));
        self.command.or(open).unwrap_or_else(|| {
            let kind = clap::error::ErrorKind::MissingRequiredArgument;
            Cli::command().error(kind, "name a command or a trace").exit()
        })
    }
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Build and run a model, then open its trace, at the failure if there is one
    Run(RunArgs),
    /// Try many seeds, then open the lowest that fails
    Hunt(HuntArgs),
    /// Find the steps that decided a failure, then open the run there
    Blame(BlameArgs),
    /// Open a trace in the debugger
    Open(OpenArgs),
    /// Open the debugger on a built-in model
    Demo {
        /// The seed, such as 42 or 0x2a
        #[arg(long, value_parser = parse_u64, allow_negative_numbers = true)]
        seed: Option<u64>,
        #[command(flatten)]
        at: At,
    },
    /// Check a trace, and say what run it holds and how that ended
    Info {
        /// The trace
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the events of a trace, one to a line
    #[command(after_help = EXPRESSIONS)]
    Dump(DumpArgs),
    /// Print the processes, the things and the calendar after a step [default: the last]
    State {
        /// The trace
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        #[command(flatten)]
        at: At,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the causes and the consequences of a step [default: the last]
    Why(WhyArgs),
    /// Print where the item of a step came from, and what became of it
    Follow(FollowArgs),
    /// Print what probably makes a number wrong, and other places to look
    Findings {
        /// The trace
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Run the model again under gdb or lldb, stopped at a step [default: the last]
    Debug(DebugArgs),
    /// Find the first step at which two runs part
    #[command(after_help = "The exit status is 0 if they are the same, 1 if not, 2 for trouble.")]
    Diff(DiffArgs),
    /// Convert a trace for Perfetto or a spreadsheet
    Export(ExportArgs),
    /// Make one HTML page of an experiment's results, its journal, or a trace
    Report(ReportArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// A place in a trace.
#[derive(Args, Debug, Default)]
pub struct At {
    /// Go to this step
    #[arg(long, value_name = "N", value_parser = parse_u64, allow_negative_numbers = true)]
    pub step: Option<u64>,
    /// Go to the last step at or before this time
    #[arg(long, value_name = "T", value_parser = parse_time, allow_negative_numbers = true)]
    #[arg(conflicts_with = "step")]
    pub time: Option<Time>,
}

/// A range of steps.
#[derive(Args, Debug)]
pub struct Span {
    /// Begin with this step
    #[arg(long, value_name = "STEP", value_parser = parse_u64, allow_negative_numbers = true)]
    pub from: Option<u64>,
    /// End with this step
    #[arg(long, value_name = "STEP", value_parser = parse_u64, allow_negative_numbers = true)]
    pub to: Option<u64>,
}

#[derive(Args, Debug)]
pub struct OpenArgs {
    /// The trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub at: At,
}

#[derive(Args, Debug)]
pub struct DumpArgs {
    /// The trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Only the events that match
    #[arg(long = "where", value_name = "EXPR")]
    pub condition: Option<String>,
    #[command(flatten)]
    pub span: Span,
    /// Print JSON Lines
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Debug)]
pub struct WhyArgs {
    /// The trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub at: At,
    /// Say who holds up this process, not the one that ran
    #[arg(long, value_name = "NAME")]
    pub process: Option<String>,
    /// At most this many causes, and this many consequences
    #[arg(long, value_name = "N", default_value_t = LINKS)]
    pub limit: usize,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Debug)]
pub struct FollowArgs {
    /// The trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub at: At,
    /// Which item, if the step moves several
    #[arg(long, value_name = "N", default_value = "1")]
    pub item: NonZeroUsize,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Debug)]
pub struct DebugArgs {
    /// The trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub at: At,
    /// Run the trace's command without asking
    #[arg(long, short)]
    pub yes: bool,
    /// The debugger to use [default: the first installed of rust-gdb, gdb, rust-lldb and lldb]
    #[arg(long, value_name = "PROGRAM")]
    pub debugger: Option<PathBuf>,
}

#[derive(Args, Debug)]
pub struct DiffArgs {
    /// One trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub a: PathBuf,
    /// The other
    #[arg(value_hint = ValueHint::FilePath)]
    pub b: PathBuf,
    /// Open both in the debugger, if there is a terminal
    #[arg(long, short = 'y', conflicts_with = "json")]
    pub side_by_side: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Debug)]
pub struct ExportArgs {
    /// The trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// What to write [default: csv for an output named *.csv, perfetto for *.json]
    #[arg(long, required_unless_present = "output")]
    pub format: Option<Format>,
    /// Write to this file, not to stdout
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub span: Span,
    /// The model's time that Perfetto shows as 0 [default: 0, unless all happens far from it]
    #[arg(long, value_name = "T", value_parser = parse_amount)]
    pub origin: Option<f64>,
    /// How many of Perfetto's seconds a unit of the model's time is [default: 1, if that fits]
    #[arg(long, value_name = "SECONDS", value_parser = parse_unit)]
    pub unit: Option<f64>,
}

#[derive(Args, Debug)]
pub struct ReportArgs {
    /// What `results.to_json()` wrote, a journal, or a trace
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Write to this file, or to stdout for - [default: FILE with the ending .html]
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// The scenario that the others are compared with [default: the first]
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    pub baseline: Option<String>,
    /// Show only this metric. It can be given several times
    #[arg(long, value_name = "METRIC")]
    pub only: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Format {
    /// Chrome trace JSON
    Perfetto,
    /// A row for each event
    Csv,
}

#[derive(Clone, Debug)]
pub enum Time {
    Number(f64),
    /// Such as `2d 08:30`. Only the trace knows its unit.
    OfDay(String),
}

fn parse_time(text: &str) -> Result<Time, &'static str> {
    if crate::replay::Clock::is_time_of_day(text) {
        return Ok(Time::OfDay(text.to_owned()));
    }
    let time = text.trim().replace('_', "").parse().ok().filter(|time| *time >= 0.0);
    time.map(Time::Number).ok_or("a time is a number that is not negative, such as 93.5")
}

fn parse_amount(text: &str) -> Result<f64, &'static str> {
    let number =
        text.trim().replace('_', "").parse().ok().filter(|it: &f64| it.is_finite() && *it >= 0.0);
    number.ok_or("expected a number that is not negative, such as 93.5")
}

fn parse_unit(text: &str) -> Result<f64, &'static str> {
    parse_amount(text)
        .ok()
        .filter(|unit| *unit > 0.0)
        .ok_or("expected a positive number, such as 60")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Cli::command().debug_assert();
    }
}
