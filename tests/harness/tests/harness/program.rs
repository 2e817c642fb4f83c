//! Starting a model's program, and what it leaves behind.

use std::path::{Path, PathBuf};
use std::process::Command;

use simstep::Simulation;
use simstep_core::__cli::trace::{Reader, Record};
use simstep_harness_tests::lottery;
use tempfile::TempDir;

pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A command that inherits nothing that steers a model.
pub fn command(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    for (name, _) in std::env::vars_os() {
        if ["SIMSTEP_", "NEXTEST"].iter().any(|start| name.to_string_lossy().starts_with(start)) {
            command.env_remove(name);
        }
    }
    command.env("RUST_BACKTRACE", "0").env_remove("PWD");
    command
}

pub fn trouble(kind: &str) -> Command {
    let mut command = command(env!("CARGO_BIN_EXE_trouble"));
    command.arg(kind);
    command
}

/// This very program, to run the tests in `subjects`.
pub fn subjects(arguments: &[&str]) -> Command {
    let mut command = command(std::env::current_exe().unwrap());
    command.args(arguments).arg("--nocapture");
    command
}

pub fn run(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub fn scratch() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("run.trace");
    (folder, path)
}

pub fn files(folder: &TempDir) -> Vec<String> {
    let entries = folder.path().read_dir().unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

pub fn messages(reader: &Reader) -> Vec<String> {
    let text = |record| match record {
        Ok(Record::Message { text, .. }) => Some(text),
        other => other.map(|_| None).unwrap(),
    };
    reader.records_from(0).filter_map(text).collect()
}

/// The seeds on which the lottery fails, found one by one and without a hunt.
pub fn losing_seeds() -> impl Iterator<Item = u64> {
    (0..).filter(|&seed| Simulation::new(seed).log(0).run(lottery()).is_err())
}

/// The rest of the line after `label`.
#[track_caller]
pub fn after<'a>(text: &'a str, label: &str) -> &'a str {
    let rest = text.lines().find_map(|line| Some(line.split_once(label)?.1));
    rest.unwrap_or_else(|| panic!("no {label:?} in:\n{text}"))
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
