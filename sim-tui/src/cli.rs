//! The command line. Each command asks [`replay`](crate::replay), as the screen does.

mod args;
mod blame;
mod debug;
mod diff;
mod dump;
mod error;
mod export;
mod findings;
mod follow;
mod info;
mod input;
mod open;
mod output;
mod report;
mod state;
mod status;
mod text;
mod why;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command};
use self::error::{Error, Result};
use self::status::Status;
use crate::launch;

/// Runs the command that this program's arguments give.
pub fn main() -> ExitCode {
    if let Some(status) = launch::act_as_compiler() {
        return status;
    }
    let command = Cli::parse().into_command();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
    let mut status = Status::Fine;
    let result = run(command, &mut out, &mut status);
    if let Err(Error::Launch(launch::Error::Signal(signal))) = result {
        crate::signals::obey(signal);
    }
    // What was printed before an error comes before its message.
    let flushed = out.flush().map_err(Error::from);
    if let Err(error) = result.and(flushed)
        && !error.is_closed_pipe()
    {
        text::warn(&error.to_string());
        status = Status::Trouble;
    }
    ExitCode::from(status as u8)
}

/// `status` is set as soon as it is known, so that it holds even if the reader goes away.
fn run(command: Command, out: &mut dyn Write, status: &mut Status) -> Result {
    match command {
        Command::Run(args) => open::launched(launch::run(&args)?, out, status),
        Command::Hunt(args) => open::launched(launch::hunt(&args)?, out, status),
        Command::Blame(args) => blame::blame(&args, out),
        Command::Open(args) => open::open(&args.file, &args.at, out),
        Command::Demo { seed, at } => open::demo(seed, &at, out),
        Command::Info { file, json } => info::info(&file, json, out),
        Command::Dump(args) => dump::dump(&args, out),
        Command::State { file, at, json } => state::state(&file, &at, json, out),
        Command::Why(args) => why::why(&args, out),
        Command::Follow(args) => follow::follow(&args, out),
        Command::Findings { file, json } => findings::findings(&file, json, out),
        Command::Debug(args) => debug::debug(&args),
        Command::Diff(args) => diff::diff(&args, out, status),
        Command::Export(args) => export::export(&args, out),
        Command::Report(args) => report::report(&args, out),
        Command::Completions { shell } => {
            // The generator panics if a write fails, so it does not get the pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "simstep", &mut script);
            Ok(out.write_all(&script)?)
        }
    }
}
