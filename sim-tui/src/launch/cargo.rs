//! Building a model with cargo.
//!
//! Cargo runs it too, so that it has the folder, the variables and the runner that it usually has.

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde::Deserialize;
use simstep_core::__cli::launch::{Metadata, Target};

use super::args::{ModelArgs, Purpose};
use super::capture;
use super::error::Error;
use super::steering;
use super::target::{choose, list};

/// A model that is ready to run.
pub(super) struct Built {
    /// The command of cargo's that runs it.
    pub command: Command,
    /// The program itself, as cargo would start it.
    pub direct: Command,
    pub target_dir: PathBuf,
    pub workspace_root: PathBuf,
}

pub(super) fn build(args: &ModelArgs, purpose: Purpose) -> Result<Built, Error> {
    let workspace = describe(args)?;
    let (package, target) = choose(&workspace, args)?;
    let is_test = matches!(target.kind(), "test" | "bench" | "lib") || args.filter.is_some();
    let on_target = |subcommand: &str| {
        let mut command = cargo(subcommand, args);
        command
            .arg("--manifest-path")
            .arg(&package.manifest_path)
            .arg(format!("--{}", target.kind()));
        command.args((target.kind() != "lib").then_some(&target.name));
        command.args(args.release.then_some("--release"));
        command.args(args.profile.iter().map(|profile| format!("--profile={profile}")));
        command.args(target.required_features.iter().map(|name| format!("--features={name}")));
        command.args(args.feature_arguments());
        if purpose == Purpose::Recording {
            capture::turn_on(&mut command);
        } else if purpose == Purpose::Debugging {
            let usual = if args.release {
                "release"
            } else if is_test {
                "test"
            } else {
                "dev"
            };
            let table = format!(
                "profile.{:?}.package.{:?}",
                args.profile.as_deref().unwrap_or(usual),
                package.name
            );
            command.args(
                ["debug=2", "opt-level=0", "strip=false"]
                    .map(|it| format!("--config={table}.{it}")),
            );
        }
        command
    };
    let quietly = |subcommand: &str| {
        let mut command = on_target(subcommand);
        command.args(["--quiet", "--"]);
        command
    };

    let (program, mut command, mut words) = if is_test {
        let program = compile(on_target("test").arg("--no-run"), &target.name)?;
        let tests = select_tests(quietly("test"), args.filter.as_deref())?;
        (program, quietly("test"), Vec::from_iter(tests.into_iter().map(OsString::from)))
    } else {
        (compile(&mut on_target("build"), &target.name)?, quietly("run"), Vec::new())
    };
    words.extend(args.trailing.iter().cloned());
    let (mut direct, folder) =
        (Command::new(program), package.manifest_path.parent().unwrap_or(".".as_ref()));
    direct.env("CARGO_MANIFEST_DIR", folder).env("CARGO_PKG_NAME", &package.name);
    steering::enter_folder(&mut direct, args);
    if is_test {
        direct.current_dir(folder);
    }
    for command in [&mut command, &mut direct] {
        // These are not the tests that nextest is running, even if it started simstep.
        command.args(&words).env_remove("NEXTEST");
        // Not an argument, which a test without a harness would take for the model's.
        command.env("RUST_TEST_NOCAPTURE", "1");
    }
    Ok(Built {
        command,
        direct,
        target_dir: workspace.target_directory,
        workspace_root: workspace.workspace_root,
    })
}

fn cargo(subcommand: &str, args: &ModelArgs) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand);
    steering::enter_folder(&mut command, args);
    command
}

fn describe(args: &ModelArgs) -> Result<Metadata, Error> {
    let mut command = cargo("metadata", args);
    command.args(["--no-deps", "--format-version=1"]);
    if let Some(manifest) = &args.manifest_path {
        command.arg("--manifest-path").arg(manifest);
    }
    serde_json::from_str(&ask(&mut command, "find the project")?).map_err(|error| {
        Error::Cargo(format!("cannot read what cargo says of the project: {error}"))
    })
}

/// The output of a command that should not fail.
fn ask(command: &mut Command, purpose: &str) -> Result<String, Error> {
    let output = command.output().map_err(|source| Error::start(command, source))?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = said.trim().trim_start_matches("error: ");
        return Err(Error::Cargo(format!("cargo cannot {purpose}: {said}")));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

#[derive(Deserialize)]
struct CompilerMessage {
    message: Diagnostic,
}

#[derive(Deserialize)]
struct Diagnostic {
    rendered: String,
}

#[derive(Deserialize)]
struct Artifact {
    target: Target,
    executable: PathBuf,
}

/// Builds a target, and gives its program. The compiler's messages are shown only on failure,
/// since cargo repeats its warnings on running.
fn compile(command: &mut Command, target: &str) -> Result<PathBuf, Error> {
    let colour = io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none();
    let format = if colour { "json-diagnostic-rendered-ansi" } else { "json" };
    command.args(["--message-format", format]).stderr(Stdio::inherit());
    let output = command.output().map_err(|source| Error::start(command, source))?;
    let lines = output.stdout.split(|&byte| byte == b'\n');
    if output.status.success() {
        let artifacts = lines.filter_map(|line| serde_json::from_slice::<Artifact>(line).ok());
        // A test may have the name of a program that is built for it, and comes after that.
        let own = artifacts.rev().find(|artifact| artifact.target.name == target);
        return own
            .map(|it| it.executable)
            .ok_or_else(|| Error::Choice(format!("{target:?} is not a program")));
    }
    for line in lines {
        if let Ok(CompilerMessage { message }) = serde_json::from_slice(line) {
            let _ = io::stderr().write_all(message.rendered.as_bytes());
        }
    }
    Err(Error::Build)
}

/// The harness's arguments for the test of just that name, or else for all that contain it.
fn select_tests(mut harness: Command, filter: Option<&str>) -> Result<Vec<String>, Error> {
    let Some(filter) = filter else { return Ok(vec![]) };
    let listing = ask(harness.arg("--list"), "list the tests")?;
    let tests = listing.lines().filter_map(|line| line.strip_suffix(": test"));
    if tests.clone().any(|test| test == filter) {
        Ok(vec![filter.into(), "--exact".into(), "--include-ignored".into()])
    } else if tests.clone().any(|test| test.contains(filter)) {
        Ok(vec![filter.into()])
    } else {
        let names = list(tests.map(str::to_owned));
        Err(Error::Choice(format!("no test has {filter:?} in its name; {names}")))
    }
}
