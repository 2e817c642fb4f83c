//! Running a model under gdb or lldb, stopped at one step.
//!
//! The run calls a function of its own just before that step and just after it. Between the two,
//! whichever line of the model is reached first belongs to the step.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use simstep_core::__cli::text::escape;

use super::args::Purpose;
use super::cargo;
use super::error::Error;
use super::printed::Printed;
use super::steering;
use crate::signals::Deferred;

const BREAKPOINT: &str = "simstep_breakpoint";

/// Where to stop.
pub struct Stop<'a> {
    pub step: u64,
    /// Files and lines that the step may pass.
    pub lines: Vec<(String, u32)>,
    /// The path and the text of each file of the model, as it was recorded.
    pub sources: Vec<(&'a str, &'a str)>,
}

/// A debugger, and the run that it is to repeat.
pub struct Native {
    debugger: PathBuf,
    command: Printed,
}

impl Native {
    /// Reads a trace's command, and runs nothing of it.
    pub fn prepare(command: &str, debugger: Option<&Path>) -> Result<Self, Error> {
        let command =
            Printed::parse(command).ok_or_else(|| Error::Foreign(escape(command).into_owned()))?;
        let works = |name: &&str| {
            let mut version = Command::new(name);
            version
                .arg("--version")
                .stdin(Stdio::null())
                .output()
                .is_ok_and(|it| it.status.success())
        };
        // Rust's wrappers print its collections readably.
        let installed =
            || ["rust-gdb", "gdb", "rust-lldb", "lldb"].into_iter().find(works).map(PathBuf::from);
        let debugger = debugger.map(Into::into).or_else(installed).ok_or(Error::NoDebugger)?;
        Ok(Self { debugger, command })
    }

    pub fn name(&self) -> String {
        escape(&self.debugger.to_string_lossy()).into_owned()
    }

    /// Builds the model, and returns when the user leaves the debugger.
    pub fn run(&self, stop: &Stop<'_>) -> Result<(), Error> {
        let (mut model, root) = match steering::foreign(&self.command.args.model) {
            Some(command) => (command, PathBuf::new()),
            None => cargo::build(&self.command.args.model, Purpose::Debugging)
                .map(|it| (it.direct, it.workspace_root))?,
        };
        for (path, recorded) in &stop.sources {
            if root.join(path).is_file()
                && fs::read_to_string(root.join(path)).is_ok_and(|it| it != *recorded)
            {
                eprintln!(
                    "simstep: {} has changed since the trace, so this may be another run",
                    escape(path)
                );
            }
        }
        self.command.steer(&mut model);
        model
            .env("SIMSTEP_BREAK", stop.step.to_string())
            .env_remove("SIMSTEP_TRACE")
            .env_remove("SIMSTEP_CHECK");

        let mut debugger = Command::new(&self.debugger);
        for (name, value) in model.get_envs() {
            match value {
                Some(value) => debugger.env(name, value),
                None => debugger.env_remove(name),
            };
        }
        debugger.current_dir(
            model
                .get_current_dir()
                .map_or_else(env::current_dir, |it| Ok(it.into()))
                .unwrap_or_default(),
        );
        let is_lldb =
            self.debugger.file_name().is_some_and(|name| name.to_string_lossy().contains("lldb"));
        debugger.args(if is_lldb { for_lldb(stop) } else { for_gdb(stop, model.get_program()) });
        debugger.arg(model.get_program()).args(model.get_args());
        let signals = Deferred::new();
        let status = debugger.status().map_err(|source| Error::start(&debugger, source));
        signals.forget_interrupt();
        status.map(drop)
    }
}

/// A path from a trace goes into a debugger's command only if it can be nothing but a path there.
fn lines<'a>(stop: &'a Stop<'_>) -> impl Iterator<Item = &'a (String, u32)> {
    let is_plain = |c: char| c.is_alphanumeric() || "/\\._- :+@".contains(c);
    stop.lines.iter().filter(move |(path, _)| path.chars().all(is_plain) && !path.ends_with('\\'))
}

/// The mangled name of the function. With line tables alone, gdb knows it by no other.
fn symbol(program: &OsStr) -> Option<String> {
    let bytes = fs::read(program).ok()?;
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
    memchr::memmem::rfind_iter(&bytes, BREAKPOINT).find_map(|at| {
        let start = at - bytes[..at].iter().rev().take_while(is_name).count();
        let name =
            String::from_iter(bytes[start..].iter().take_while(is_name).map(|&it| it as char));
        (name.starts_with("_ZN") || name.starts_with("_R")).then_some(name)
    })
}

fn for_gdb(stop: &Stop<'_>, program: &OsStr) -> Vec<OsString> {
    let nowhere = if cfg!(windows) { "NUL" } else { "/dev/null" };
    let setup = [format!("set logging file {nowhere}"), "set logging redirect on".into()];
    // Of all these breakpoints, many cannot be set, and none is the user's concern.
    let silently = |commands: Vec<String>| {
        let [on, off] = ["on", "off"].map(|it| vec![format!("set logging enabled {it}")]);
        [on, commands, off].concat()
    };
    let at_step =
        symbol(program).map_or(format!("rbreak {BREAKPOINT}"), |it| format!("break {it}"));
    let at_lines = lines(stop).map(|(path, line)| format!("tbreak -source '{path}' -line {line}"));
    let commands = (setup
        .into_iter()
        .chain(["set breakpoint pending off", "set print max-depth 4"].map(Into::into)))
    .chain(silently(vec![at_step]))
    .chain(["run".into()])
    .chain(silently(at_lines.collect()))
    .chain(["continue", "with confirm off -- delete", "set logging redirect off"].map(Into::into));
    let options = commands.flat_map(|command| ["-ex".into(), command.into()]);
    ["--quiet".into()].into_iter().chain(options).chain(["--args".into()]).collect()
}

fn for_lldb(stop: &Stop<'_>) -> Vec<OsString> {
    let before = [format!("breakpoint set --func-regex {BREAKPOINT}"), "run".into()];
    let at_lines =
        lines(stop).map(|(path, line)| format!("breakpoint set --file '{path}' --line {line}"));
    let commands = before
        .into_iter()
        .chain(at_lines)
        .chain(["continue".into(), "breakpoint delete --force".into()]);
    let options = commands.flat_map(|command| ["--one-line".into(), command.into()]);
    options.chain(["--".into()]).collect()
}
