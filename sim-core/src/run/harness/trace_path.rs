//! A file of its own for each trace.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use super::cargo;
use super::origin::{self, Origin};
use crate::data::log_line::print_error;
use crate::util::parse::label_of_words;

impl Origin {
    /// The file for one run, given the value of `SIMSTEP_TRACE`. No other run in this program, and
    /// no other test, is given the same.
    pub fn trace_path(&self, asked: &Path) -> PathBuf {
        let name = file_name(&self.model());
        let is_folder =
            asked.is_dir() || asked.to_string_lossy().ends_with(std::path::is_separator);
        let path = claim(if is_folder {
            asked.join(format!("{name}.trace"))
        } else if self.shares_the_variable() {
            with_infix(asked, &name)
        } else {
            asked.into()
        });
        if path != asked && !origin::is_launched() {
            print_error(&format!("simstep: recording to {}", origin::path_word(&path)));
        }
        path
    }

    /// The file for a trace that nobody asked for by name.
    pub fn default_trace_path(&self, label: &str) -> PathBuf {
        let target_dir = match self.built() {
            None if cargo::is_doctest() => {
                self.package_folder().and_then(|it| cargo::target_dir(&it))
            }
            built => built.map(|built| built.target_dir),
        };
        let folder = target_dir.map_or_else(PathBuf::new, |target: PathBuf| target.join("simstep"));
        // Packages often have tests of the same name, which nextest runs at the same time.
        let package = self.entry.filter(|_| self.test().is_some());
        let package = package.map(|entry| format!("{}-", entry.package)).unwrap_or_default();
        let (model, arguments) = (file_name(&self.model()), label_of_words(&self.arguments()));
        folder.join(format!("{package}{model}{arguments}-{label}.trace"))
    }

    fn shares_the_variable(&self) -> bool {
        // nextest gives each test a program of its own, so none can see the others.
        self.test().is_some()
            && (env::var_os("NEXTEST").is_some() || self.entry.is_some() && !runs_one_test())
    }
}

/// Asks the test harness how many tests its arguments select.
fn runs_one_test() -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    *ANSWER.get_or_init(|| {
        let mut list = Command::new(cargo::program());
        list.arg("--list").args(env::args_os().skip(1)).stdin(Stdio::null());
        list.output().is_ok_and(|output| {
            let text = String::from_utf8_lossy(&output.stdout);
            text.lines().filter(|line| line.ends_with(": test")).count() == 1
        })
    })
}

/// Gives `run.trace`, then `run.2.trace`, and so on.
fn claim(path: PathBuf) -> PathBuf {
    static CLAIMS: LazyLock<Mutex<HashMap<PathBuf, u64>>> = LazyLock::new(Mutex::default);
    let mut claims = CLAIMS.lock().unwrap_or_else(PoisonError::into_inner);
    let count = claims.entry(path.clone()).and_modify(|count| *count += 1).or_insert(1);
    if *count == 1 { path } else { with_infix(&path, &count.to_string()) }
}

fn with_infix(path: &Path, infix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!(".{infix}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// A model's name as part of a file's name. Different names stay different.
fn file_name(model: &str) -> String {
    const MAX_BYTES: usize = 120;
    let name =
        model.replace("::", ".").replace(|c: char| !c.is_alphanumeric() && !"_-.".contains(c), "_");
    if name.len() <= MAX_BYTES {
        return name;
    }
    let start = &name[..name.floor_char_boundary(MAX_BYTES)];
    format!("{start}-{:08x}", crc32fast::hash(model.as_bytes()))
}
