//! Where a run comes from, and the command that repeats it.

use std::env;
use std::path::{Path, PathBuf};
use std::thread;

use super::workspace::{self, Built, Place};
use crate::typed::shell_word;

/// A failure later than this is recorded in part.
const LONG_RUN_STEPS: u64 = 10_000_000;
const LAST_STEPS: u64 = 1_000_000;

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
pub(crate) struct Origin {
    pub(super) entry: Option<Entry>,
    /// The name of the test, or of the thread, which the test harness names after its test.
    thread: Option<String>,
}

/// Which run of a program a command repeats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Replay {
    /// The value for `SIMSTEP_SEED`: for a trial, the experiment's master seed.
    pub seed: u64,
    pub trial: Option<u64>,
}

impl Origin {
    /// The caller's origin. A worker thread should be given that of the thread that started it.
    pub fn detect() -> Self {
        let thread = thread::current().name().filter(|&name| name != "main").map(str::to_owned);
        Self { entry: None, thread }
    }

    pub(super) fn of_main(entry: Entry) -> Self {
        Self { entry: Some(entry), thread: None }
    }

    pub(super) fn of_test(entry: Entry) -> Self {
        let mut path: Vec<_> = entry.module.split("::").skip(1).collect();
        path.push(entry.function);
        Self { entry: Some(entry), thread: Some(path.join("::")) }
    }

    /// The name of the test, if this is one.
    pub(super) fn test(&self) -> Option<&str> {
        let in_tests = || self.entry.is_some() || built().is_some_and(|b| b.place == Place::Deps);
        self.thread.as_deref().filter(|_| in_tests())
    }

    /// The name of the program, and of the test within it.
    pub fn model(&self) -> String {
        let program = self.program_name();
        self.test().map_or_else(|| program.clone(), |test| format!("{program}::{test}"))
    }

    /// The command that records a run which failed at `step` and opens the debugger on it.
    pub fn command(&self, replay: Replay, step: u64) -> String {
        let mut run = vec!["--seed".to_owned(), format!("{:#x}", replay.seed)];
        if let Some(trial) = replay.trial {
            run.extend(["--trial".to_owned(), trial.to_string()]);
        }
        if let Some(first) = first_step_to_record(step) {
            run.extend(["--from".to_owned(), first.to_string()]);
        }
        let mut arguments: Vec<String> = match self.test() {
            Some(_) => vec![],
            None => env::args_os().skip(1).map(|a| a.to_string_lossy().into_owned()).collect(),
        };
        let mut words = vec!["simstep".to_owned(), "run".to_owned()];
        let mut build_flags = None;
        if let Some((built, (package, manifest_dir))) = built().zip(self.package()) {
            words.extend(self.target(&built, &package, &manifest_dir));
            words.extend(run);
            words.extend(self.package_arguments(&package, &manifest_dir));
            words.extend(built.profile_arguments());
            // Only `simstep run` knows which features it turned on. They are already quoted.
            build_flags = env::var("SIMSTEP_BUILD_FLAGS").ok();
        } else {
            words.extend(run);
            arguments.insert(0, program().to_string_lossy().into_owned());
            let test = self.test().map(|test| [test, "--exact", "--include-ignored"]);
            arguments.extend(test.into_iter().flatten().map(str::to_owned));
        }
        let mut words: Vec<_> = words.iter().map(|word| shell_word(word)).collect();
        words.extend(build_flags);
        if !arguments.is_empty() {
            words.push("--".to_owned());
            words.extend(arguments.iter().map(|word| shell_word(word)));
        }
        words.join(" ")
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

    fn target(&self, built: &Built, package: &str, manifest_dir: &Path) -> Vec<String> {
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
        let mut words = match built.place {
            Place::Examples => vec!["--example".to_owned(), name],
            Place::Binaries => vec!["--bin".to_owned(), name],
            Place::Deps if in_tests => vec!["--test".to_owned(), name],
            Place::Deps if is_library() => vec!["--lib".to_owned()],
            Place::Deps if is_binary => vec!["--bin".to_owned(), name],
            Place::Deps => vec!["--test".to_owned(), name],
        };
        words.extend(self.test().map(str::to_owned));
        words
    }

    /// What it takes to find the package from the folder in which the user works.
    fn package_arguments(&self, package: &str, manifest_dir: &Path) -> Vec<String> {
        // Cargo starts a test in its package's folder, but leaves the shell's variable as it was.
        let shell_dir = self.test().and(env::var_os("PWD")).map(PathBuf::from);
        let user_dir = shell_dir.or_else(|| env::current_dir().ok());
        let root = workspace::root(manifest_dir);
        if user_dir.and_then(|folder| workspace::root(&folder)) != root {
            let manifest = manifest_dir.join("Cargo.toml");
            vec!["--manifest-path".into(), manifest.to_string_lossy().into()]
        } else if root != manifest_dir.canonicalize().ok() {
            vec!["-p".into(), package.into()]
        } else {
            vec![]
        }
    }
}

/// Where to start recording a run that fails at `step`, if not at the start.
pub(crate) fn first_step_to_record(step: u64) -> Option<u64> {
    (step > LONG_RUN_STEPS).then(|| step - LAST_STEPS)
}

pub(super) fn program() -> PathBuf {
    env::current_exe().unwrap_or_else(|_| env::args_os().next().unwrap_or_default().into())
}

pub(super) fn built() -> Option<Built> {
    Built::locate(&program())
}
