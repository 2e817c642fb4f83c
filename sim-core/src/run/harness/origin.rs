//! Where a run comes from, and the command that repeats it.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use super::cargo::{self, Built, Hint, program};
use super::variables::{VariableError, system_seed};
use super::workspace;
use crate::data::log_line::print_error;
use crate::data::ties::Ties;
use crate::util::parse::shell_word;

/// A failure later than this is recorded in part.
const LONG_RUN_STEPS: u64 = 10_000_000;
const LAST_STEPS: u64 = 1_000_000;

/// `simstep run` sets this, to the features that it turned on.
const LAUNCH: &str = "SIMSTEP_LAUNCH";

/// What `#[simstep::main]` and `#[simstep::test]` know about their function.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// `CARGO_PKG_NAME`.
    pub package: &'static str,
    /// `CARGO_MANIFEST_DIR`.
    pub manifest_dir: &'static str,
    /// `CARGO_CRATE_NAME`.
    pub crate_name: &'static str,
    /// `CARGO_BIN_NAME`.
    pub bin_name: Option<&'static str>,
    /// `file!()`.
    pub file: &'static str,
    /// `line!()`.
    pub line: u32,
    /// `module_path!()`.
    pub module: &'static str,
    /// The name of the function, with its `r#` if it has one.
    pub function: &'static str,
    /// The attribute's `seed`.
    pub seed: Option<u64>,
    /// The attribute's `seeds`.
    pub seeds: Option<u64>,
}

/// The program, and the test within it, that runs a model. Making one reads no file.
#[derive(Clone, Debug)]
pub struct Origin {
    pub(super) entry: Option<Entry>,
    /// The name of the test, or of the thread, which the test harness names after its test.
    thread: Option<Arc<str>>,
}

/// Which run of a program a command repeats.
#[derive(Clone, Copy, Debug)]
pub struct Replay {
    /// The value for `SIMSTEP_SEED`: for a trial, the experiment's master seed.
    pub seed: u64,
    /// The number of the trial, in an experiment.
    pub trial: Option<u64>,
}

impl Origin {
    /// The caller's origin. A worker thread should be given that of the thread that started it.
    pub fn detect() -> Self {
        let thread = thread::current().name().filter(|&name| name != "main").map(Arc::from);
        Self { entry: None, thread }
    }

    pub(super) fn of_main(entry: Entry) -> Self {
        Self { entry: Some(entry), thread: None }
    }

    pub(super) fn of_test(entry: Entry) -> Self {
        let mut path: Vec<_> = entry.module.split("::").skip(1).collect();
        path.push(entry.function);
        Self { entry: Some(entry), thread: Some(path.join("::").into()) }
    }

    /// The name of the test, if this is one.
    pub(crate) fn test(&self) -> Option<&str> {
        self.thread.as_deref().filter(|_| self.entry.is_some() || cargo::program_name().1)
    }

    /// The seed of a run that was given none: a test's is fixed, and any other is drawn and shown.
    pub fn default_seed(&self) -> Result<u64, VariableError> {
        if self.test().is_some() {
            return Ok(0);
        }
        system_seed().inspect(|seed| print_error(&format!("simstep: seed {seed:#x}")))
    }

    /// The name of the program, and of the test within it.
    pub fn model(&self) -> String {
        let program = self.program_name();
        self.test().map_or_else(|| program.clone(), |test| format!("{program}::{test}"))
    }

    /// The command that records a run which failed at `step` and opens the debugger on it.
    pub fn command(&self, replay: Replay, ties: &Ties, step: u64) -> String {
        let mut line = CommandLine("simstep run".to_owned());
        let arguments = self.arguments();
        let arguments = Vec::from_iter(arguments.iter().map(String::as_str));
        let names_a_file = |word: &&str| {
            let mut paths = [Some(*word), word.split_once('=').map(|it| it.1)]
                .into_iter()
                .flatten()
                .map(Path::new);
            paths.any(|path| path.is_relative() && path.exists())
        };
        if let Some(here) = env::current_dir().ok().filter(|_| arguments.iter().any(names_a_file)) {
            // Cargo starts a test in its package's folder in any case.
            if !cargo::program_name().1 {
                line.add(&["-C", &here.to_string_lossy()]);
            }
        }
        if let Some(built) = self.built() {
            line.add(&Vec::from_iter(built.target.iter().map(String::as_str).chain(self.test())));
            line.add_run(replay, ties, step);
            line.add_package(&built.package, &built.manifest_dir);
            line.add_profile(&built.profile);
            // `simstep run` knows the features of dependencies too. They are already quoted.
            match env::var(LAUNCH).ok().filter(|flags| !flags.is_empty()) {
                Some(flags) => line.0 += &format!(" {flags}"),
                None => built.features.iter().for_each(|option| line.add(&[option])),
            }
            line.add(if arguments.is_empty() { &[] } else { &["--"] });
        } else if let Some(folder) = self.package_folder().filter(|_| cargo::is_doctest()) {
            line.add_run(replay, ties, step);
            line.add(&[
                "--",
                "cargo",
                "test",
                "--doc",
                "--manifest-path",
                &folder.join("Cargo.toml").to_string_lossy(),
            ]);
            // Rustdoc names a doctest by its file, among other things.
            let file = self.entry.and_then(|entry| Path::new(entry.file).file_name()?.to_str());
            line.add(
                file.filter(|it| it.ends_with(".rs") && !it.starts_with("doctest")).as_slice(),
            );
        } else {
            line.add_run(replay, ties, step);
            line.add(&["--", &program().to_string_lossy()]);
            if let Some(test) = self.test() {
                line.add(&[test, "--exact", "--include-ignored"]);
            }
        }
        line.add(&arguments);
        line.0
    }

    /// The model's own arguments. Those of a test are its harness's.
    pub(super) fn arguments(&self) -> Vec<String> {
        let words =
            env::args_os().skip(1).filter(|_| self.test().is_none() && !cargo::is_doctest());
        words.map(|word| word.to_string_lossy().into_owned()).collect()
    }

    fn program_name(&self) -> String {
        match self.entry {
            // The doctests of a crate run side by side, each as a program of this name.
            _ if cargo::is_doctest() => {
                format!("doctest-{}", self.entry.map_or_else(std::process::id, |it| it.line))
            }
            Some(entry) => entry.bin_name.unwrap_or(entry.crate_name).to_owned(),
            None => cargo::program_name().0,
        }
    }

    /// The folder of the model's package, if it is on this machine.
    pub(super) fn package_folder(&self) -> Option<PathBuf> {
        let told = self.entry.map(|entry| entry.manifest_dir.into());
        let folder = PathBuf::from(told.or_else(|| env::var_os("CARGO_MANIFEST_DIR"))?);
        folder.join("Cargo.toml").is_file().then_some(folder)
    }

    pub(super) fn built(&self) -> Option<Built> {
        Built::locate(self.entry.map(
            |Entry { manifest_dir, crate_name, bin_name, file, .. }| Hint {
                manifest_dir,
                crate_name,
                is_binary: bin_name.is_some(),
                file,
            },
        ))
    }
}

/// A line for a POSIX shell.
struct CommandLine(String);

impl CommandLine {
    fn add(&mut self, words: &[&str]) {
        for word in words {
            self.0.push(' ');
            self.0.push_str(&shell_word(word));
        }
    }

    fn add_run(&mut self, replay: Replay, ties: &Ties, step: u64) {
        self.add(&["--seed", &format!("{:#x}", replay.seed)]);
        if let Some(trial) = replay.trial {
            self.add(&["--trial", &trial.to_string()]);
        }
        if super::variables::is_strict() == Ok(true) {
            self.add(&["--strict"]);
        }
        if *ties != Ties::InOrder {
            self.add(&["--ties", &ties.to_string()]);
        }
        if let Some(first) = first_step_to_record(step) {
            self.add(&["--from", &first.to_string()]);
        }
    }

    /// What it takes to find the package from the folder in which the user works.
    fn add_package(&mut self, package: &str, manifest_dir: &Path) {
        let root = workspace::root(manifest_dir);
        if user_dir().and_then(|folder| workspace::root(&folder)) != root {
            self.add(&["--manifest-path", &manifest_dir.join("Cargo.toml").to_string_lossy()]);
        } else if root != manifest_dir.canonicalize().ok() {
            self.add(&["-p", package]);
        }
    }

    /// The profile is kept, since debug assertions may decide a failure.
    fn add_profile(&mut self, folder: &str) {
        match folder {
            "debug" => {}
            "release" => self.add(&["--release"]),
            other => self.add(&["--profile", other]),
        }
    }
}

/// Where to start recording a run that fails at `step`, if not at the start.
pub(super) fn first_step_to_record(step: u64) -> Option<u64> {
    (step > LONG_RUN_STEPS).then(|| step - LAST_STEPS)
}

/// Whether `simstep run` or `simstep hunt` started this program.
pub(crate) fn is_launched() -> bool {
    env::var_os(LAUNCH).is_some()
}

/// A path as the user can paste it.
pub(crate) fn path_word(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let here = env::current_dir().ok().filter(|here| Some(here) == user_dir().as_ref());
    let near = here.and_then(|here| path.strip_prefix(here).ok());
    let near = near.filter(|near| !near.to_string_lossy().starts_with('-'));
    shell_word(&near.unwrap_or(&path).to_string_lossy())
}

/// Cargo starts a test in its package's folder, but leaves the shell's variable as it was.
fn user_dir() -> Option<PathBuf> {
    let is_test = cargo::program_name().1 || cargo::is_doctest();
    env::var_os("PWD").filter(|_| is_test).map(PathBuf::from).or_else(|| env::current_dir().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_for_a_late_failure_records_only_the_last_million_steps() {
        let command = |step| {
            Origin::detect().command(Replay { seed: 255, trial: Some(7) }, &Ties::InOrder, step)
        };
        assert!(command(300_000_123).contains(" --seed 0xff --trial 7 --from 299000123"));
        assert!(!command(10_000_000).contains("--from"));
    }
}
