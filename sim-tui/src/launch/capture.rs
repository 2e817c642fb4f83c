//! Building a model that records its variables.
//!
//! Cargo calls this program in place of rustc for the workspace's own packages, and keeps what it
//! builds apart from an ordinary build. The macros then add captures everywhere, some of which
//! cannot compile. This lists those for the macros to leave out, and compiles again.

use std::collections::BTreeSet;
use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus, Stdio};

use serde::Deserialize;

const WRAPPER: &str = "RUSTC_WORKSPACE_WRAPPER";
/// The wrapper that the user had set, which is empty if there was none.
const INNER_WRAPPER: &str = "SIMSTEP_INNER_WRAPPER";
/// Gives the macros the path of the list.
const LIST: &str = "SIMSTEP_CAPTURE";
/// Each capture is a call of a macro whose name begins so.
const PREFIX: &str = "__simstep_capture_";
/// The compiler reports one use of a moved variable at a time.
const MOST_ATTEMPTS: usize = 40;

/// Has a command of cargo's build with captures.
pub(super) fn turn_on(cargo: &mut Command) {
    if let Ok(simstep) = env::current_exe() {
        let inner = env::var_os(INNER_WRAPPER).or_else(|| env::var_os(WRAPPER));
        cargo.env(WRAPPER, simstep).env(INNER_WRAPPER, inner.unwrap_or_default());
    }
}

/// Does the compiler's job, if cargo has started this program for that.
pub fn act_as_compiler() -> Option<ExitCode> {
    let inner = env::var_os(INNER_WRAPPER)?;
    let mut words: Vec<_> = env::args_os().skip(1).collect();
    // The model inherits the variables, and may start simstep for a command of its own.
    let first = words.first()?;
    let is_rustc =
        Path::new(first).file_stem()? == "rustc" || env::var_os("RUSTC").as_ref() == Some(first);
    if !is_rustc && !words.iter().any(|word| word == "--crate-name" || word == "-vV") {
        return None;
    }
    words.splice(..0, Some(inner).filter(|inner| !inner.is_empty()));
    Some(match compile(&words) {
        Ok(status) => {
            ExitCode::from(status.code().and_then(|code| code.try_into().ok()).unwrap_or(1))
        }
        Err(error) => {
            eprintln!("simstep: cannot run {}: {error}", words[0].display());
            ExitCode::FAILURE
        }
    })
}

fn compile(words: &[OsString]) -> io::Result<ExitStatus> {
    let rustc = || {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).env_remove(LIST);
        command
    };
    let has = |part: &str| words.iter().any(|word| word.to_string_lossy().contains(part));
    if !(has("libsimstep-") && has("--error-format=json")) {
        return rustc().status();
    }
    let (list, mut rejected) = (tempfile::NamedTempFile::new()?, BTreeSet::new());
    for _ in 0..MOST_ATTEMPTS {
        std::fs::write(&list, Vec::from_iter(rejected.iter().cloned()).join("\n"))?;
        let output = rustc().env(LIST, list.path()).stdout(Stdio::inherit()).output()?;
        let messages = String::from_utf8_lossy(&output.stderr);
        let parsed =
            || messages.lines().map(|line| (line, serde_json::from_str::<Diagnostic>(line).ok()));
        if output.status.success() {
            let own =
                parsed().filter(|(_, it)| it.as_ref().and_then(Diagnostic::capture).is_none());
            own.into_iter().try_for_each(|(line, _)| writeln!(io::stderr(), "{line}"))?;
            warn_of_lines(&rejected);
            return Ok(output.status);
        }
        let errors: Vec<_> =
            parsed().filter_map(|(_, it)| it.filter(|it| it.level == "error")).collect();
        let known = rejected.len();
        rejected.extend(errors.iter().filter_map(Diagnostic::rejection));
        // Other errors may only follow from those.
        if rejected.len() == known {
            rejected.extend(errors.iter().flat_map(Diagnostic::lines));
        }
        if rejected.len() == known {
            break;
        }
    }
    // If the model has a mistake of its own, this reports it.
    let status = rustc().status()?;
    if status.success() {
        eprintln!(
            "simstep: this crate does not compile with its variables recorded, so they are not"
        );
    }
    Ok(status)
}

fn warn_of_lines(rejected: &BTreeSet<String>) {
    for (line, file) in rejected.iter().filter_map(|it| it.strip_prefix("line ")?.split_once(' ')) {
        eprintln!("simstep: the variables of the function at {file}:{line} cannot be recorded");
    }
}

#[derive(Deserialize)]
struct Diagnostic {
    level: String,
    code: Option<Code>,
    spans: Vec<Span>,
    children: Vec<Diagnostic>,
}

#[derive(Deserialize)]
struct Code {
    code: String,
}

#[derive(Deserialize)]
struct Span {
    file_name: String,
    line_start: usize,
    is_primary: bool,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize)]
struct Expansion {
    span: Span,
    macro_decl_name: String,
}

impl Span {
    fn expansions(&self) -> impl Iterator<Item = &Expansion> {
        std::iter::successors(self.expansion.as_deref(), |inner| inner.span.expansion.as_deref())
    }

    fn capture(&self) -> Option<&str> {
        let mut names = self.expansions().map(|it| it.macro_decl_name.trim_end_matches('!'));
        names.find(|name| name.starts_with(PREFIX))
    }
}

impl Diagnostic {
    /// The capture that it points at, and whether that is its main place.
    fn capture(&self) -> Option<(&str, bool)> {
        let own = self.spans.iter().filter_map(|span| Some((span.capture()?, span.is_primary)));
        let noted = || self.children.iter().flat_map(|note| &note.spans).find_map(Span::capture);
        own.max_by_key(|&(_, is_primary)| is_primary).or_else(|| Some((noted()?, false)))
    }

    /// Its line in the list, if it is a capture's fault.
    fn rejection(&self) -> Option<String> {
        let (capture, is_primary) = self.capture()?;
        let is_moved = is_primary && self.code.as_ref().is_some_and(|it| it.code == "E0382");
        Some(format!("{} {capture}", if is_moved { "moved" } else { "rejected" }))
    }

    /// Its lines in the list, which take all captures from the function around it.
    fn lines(&self) -> impl Iterator<Item = String> {
        let places = self.spans.iter().filter(|span| span.is_primary);
        places.map(|span| format!("line {} {}", span.line_start, span.file_name))
    }
}
