//! Building a model with cargo.
//!
//! Cargo runs it too, so that it has the folder, the variables and the runner that it usually has.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde::Deserialize;

use super::args::ModelArgs;
use super::error::Error;
use super::target::{Workspace, list};

/// Builds the model, and gives the command that runs it and cargo's target folder.
pub(super) fn build(args: &ModelArgs) -> Result<(Command, PathBuf), Error> {
    let workspace = describe(args)?;
    let (package, target) = workspace.choose(args)?;
    let is_test = matches!(target.kind(), "test" | "lib") || args.filter.is_some();
    let on_target = |subcommand: &str| {
        let mut command = cargo(subcommand);
        command.arg("--manifest-path").arg(package.manifest()).arg(format!("--{}", target.kind()));
        command.args((target.kind() != "lib").then_some(&target.name));
        command.args(args.release.then_some("--release"));
        command.args(args.profile.iter().map(|profile| format!("--profile={profile}")));
        command.args(target.required_features.iter().map(|name| format!("--features={name}")));
        command.args(args.feature_arguments());
        command
    };
    let quietly = |subcommand: &str| {
        let mut command = on_target(subcommand);
        command.args(["--quiet", "--"]);
        command
    };

    let mut command = if is_test {
        compile(on_target("test").arg("--no-run"))?;
        let mut command = quietly("test");
        command.args(select_tests(quietly("test"), args.filter.as_deref())?).arg("--nocapture");
        command
    } else {
        compile(&mut on_target("build"))?;
        quietly("run")
    };
    // These are not the tests that nextest is running, even if it started simstep.
    command.args(&args.trailing).env_remove("NEXTEST");
    Ok((command, workspace.target_directory))
}

fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand);
    command
}

fn describe(args: &ModelArgs) -> Result<Workspace, Error> {
    let mut command = cargo("metadata");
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

/// Shows the compiler's messages only on failure, since cargo repeats its warnings on running.
fn compile(command: &mut Command) -> Result<(), Error> {
    let colour = io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none();
    let format = if colour { "json-diagnostic-rendered-ansi" } else { "json" };
    command.args(["--message-format", format]).stderr(Stdio::inherit());
    let output = command.output().map_err(|source| Error::start(command, source))?;
    if output.status.success() {
        return Ok(());
    }
    for line in output.stdout.split(|&byte| byte == b'\n') {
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
