//! Where a run comes from, and the command that repeats it.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use super::variables::{VariableError, system_seed};
use super::workspace::{self, Built, TargetKind};
use crate::data::log_line::print_error;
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
    /// `module_path!()`.
    pub module: &'static str,
    /// The name of the function.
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
    pub(super) fn test(&self) -> Option<&str> {
        let in_tests =
            || self.entry.is_some() || built().is_some_and(|b| b.kind == TargetKind::Deps);
        self.thread.as_deref().filter(|_| in_tests())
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
    pub fn command(&self, replay: Replay, step: u64) -> String {
        let mut line = CommandLine("simstep run".to_owned());
        if let Some((built, (package, manifest_dir))) = built().zip(self.package()) {
            self.add_target(&mut line, &built, &package, &manifest_dir);
            line.add_run(replay, step);
            line.add_package(&package, &manifest_dir);
            line.add_profile(&built.profile_dir.file_name().unwrap_or_default().to_string_lossy());
            // Only `simstep run` knows which features it turned on. They are already quoted.
            if let Some(flags) = env::var(LAUNCH).ok().filter(|flags| !flags.is_empty()) {
                line.0 += &format!(" {flags}");
            }
            if self.test().is_none() && env::args_os().len() > 1 {
                line.add(&["--"]);
            }
        } else {
            line.add_run(replay, step);
            line.add(&["--", &program().to_string_lossy()]);
            if let Some(test) = self.test() {
                line.add(&[test, "--exact", "--include-ignored"]);
            }
        }
        if self.test().is_none() {
            env::args_os().skip(1).for_each(|argument| line.add(&[&argument.to_string_lossy()]));
        }
        line.0
    }

    fn program_name(&self) -> String {
        let entry = self.entry.map(|entry| entry.bin_name.unwrap_or(entry.crate_name).to_owned());
        (entry.or_else(|| built().map(|built| built.name)))
            .unwrap_or_else(|| program().file_stem().unwrap_or_default().to_string_lossy().into())
    }

    /// The name and the folder of the package, if it is on this machine.
    fn package(&self) -> Option<(String, PathBuf)> {
        let (name, folder): (String, PathBuf) = match self.entry {
            Some(entry) => (entry.package.into(), entry.manifest_dir.into()),
            None => (env::var("CARGO_PKG_NAME").ok()?, env::var_os("CARGO_MANIFEST_DIR")?.into()),
        };
        folder.join("Cargo.toml").is_file().then_some((name, folder))
    }

    fn add_target(
        &self,
        line: &mut CommandLine,
        built: &Built,
        package: &str,
        manifest_dir: &Path,
    ) {
        let name = self.program_name();
        let has = |folder: &str| {
            [name.clone(), name.replace('_', "-")].iter().any(|name| {
                let path = manifest_dir.join(folder).join(name);
                path.is_dir() || path.with_extension("rs").is_file()
            })
        };
        let is_binary = self.entry.map_or_else(
            || has("src/bin") || package.replace('-', "_") == name,
            |entry| entry.bin_name.is_some(),
        );
        // An integration test may have the name of the library.
        let in_tests = self.entry.map_or_else(
            || has("tests"),
            |entry| has("tests") && Path::new(entry.file).iter().any(|part| part == "tests"),
        );
        let is_library = || {
            self.entry.is_none_or(|entry| entry.bin_name.is_none())
                && workspace::is_library(manifest_dir, package, &name)
        };
        match built.kind {
            TargetKind::Examples => line.add(&["--example", &name]),
            TargetKind::Binaries => line.add(&["--bin", &name]),
            TargetKind::Deps if in_tests => line.add(&["--test", &name]),
            TargetKind::Deps if is_library() => line.add(&["--lib"]),
            TargetKind::Deps if is_binary => line.add(&["--bin", &name]),
            TargetKind::Deps => line.add(&["--test", &name]),
        }
        line.add(self.test().as_slice());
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

    fn add_run(&mut self, replay: Replay, step: u64) {
        self.add(&["--seed", &format!("{:#x}", replay.seed)]);
        if let Some(trial) = replay.trial {
            self.add(&["--trial", &trial.to_string()]);
        }
        if super::variables::is_strict() == Ok(true) {
            self.add(&["--strict"]);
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
    let is_test = built().is_some_and(|built| built.kind == TargetKind::Deps);
    env::var_os("PWD").filter(|_| is_test).map(PathBuf::from).or_else(|| env::current_dir().ok())
}

pub(super) fn program() -> PathBuf {
    env::current_exe().unwrap_or_else(|_| env::args_os().next().unwrap_or_default().into())
}

pub(super) fn built() -> Option<Built> {
    Built::locate(&program())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_for_a_late_failure_records_only_the_last_million_steps() {
        let command = |step| Origin::detect().command(Replay { seed: 255, trial: Some(7) }, step);
        assert!(command(300_000_123).contains(" --seed 0xff --trial 7 --from 299000123"));
        assert!(!command(10_000_000).contains("--from"));
    }
}
