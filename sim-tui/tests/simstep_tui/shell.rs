//! Runs lines as a user would type them.

use std::path::Path;
use std::process::{Command, Output};

use simstep_core::__cli::trace::Reader;

const SIMSTEP: &str = env!("CARGO_BIN_EXE_simstep");

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A line for a shell that has `simstep` on its path, and nothing set that steers a model.
pub fn shell(line: &str, folder: &Path) -> Command {
    let mut shell = Command::new("sh");
    for (name, _) in std::env::vars_os() {
        if ["SIMSTEP_", "NEXTEST"].iter().any(|start| name.to_string_lossy().starts_with(start)) {
            shell.env_remove(name);
        }
    }
    let path = std::env::var_os("PATH").unwrap();
    let paths = [Path::new(SIMSTEP).parent().unwrap().into()].into_iter();
    shell.env("PATH", std::env::join_paths(paths.chain(std::env::split_paths(&path))).unwrap());
    shell.args(["-c", line]).current_dir(folder).env("PWD", folder).env("RUST_BACKTRACE", "0");
    shell
}

/// The exit status, and all that was printed.
pub fn run(line: &str, folder: &Path) -> (i32, String) {
    let Output { status, stdout, stderr } = shell(line, folder).output().unwrap();
    (status.code().unwrap(), String::from_utf8([stderr, stdout].concat()).unwrap())
}

#[track_caller]
pub fn after<'a>(text: &'a str, label: &str) -> &'a str {
    let rest = text.lines().find_map(|line| Some(line.split_once(label)?.1));
    rest.unwrap_or_else(|| panic!("no {label:?} in:\n{text}"))
}

pub fn recorded(text: &str, folder: &Path) -> Reader {
    Reader::open(folder.join(after(text, "simstep open ").trim_matches('\''))).unwrap()
}
