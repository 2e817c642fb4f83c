//! The variables through which simstep tells a model what to do.

use std::process::Command;

use super::args::{ModelArgs, RunArgs};

/// A model that cargo does not build.
pub(super) fn foreign(model: &ModelArgs) -> Option<Command> {
    let (program, arguments) = model.command()?;
    let mut command = Command::new(program);
    enter_folder(&mut command, model);
    // Under `cargo run` these describe simstep's own package, and would mislead the model.
    command.args(arguments).env_remove("CARGO_PKG_NAME").env_remove("CARGO_MANIFEST_DIR");
    Some(command)
}

pub(super) fn enter_folder(command: &mut Command, model: &ModelArgs) {
    if let Some(folder) = &model.folder {
        command.current_dir(folder).envs(std::path::absolute(folder).map(|it| ("PWD", it)));
    }
}

/// What holds for every seed.
pub(super) fn any_run(command: &mut Command, model: &ModelArgs) {
    command.envs(model.strict.then_some(("SIMSTEP_STRICT", "1")));
    command.envs(model.ties.as_ref().map(|ties| ("SIMSTEP_TIES", ties.to_string())));
    command.envs(model.check.then_some(("SIMSTEP_CHECK", "1")));
}

fn seed(command: &mut Command, seed: u64) {
    command.env("SIMSTEP_SEED", format!("{seed:#x}")).env_remove("SIMSTEP_SEEDS");
}

pub(super) fn one_run(command: &mut Command, args: &RunArgs) {
    any_run(command, &args.model);
    if let Some(value) = args.seed {
        seed(command, value);
    }
    command.envs(args.trial.map(|trial| ("SIMSTEP_TRIAL", trial.to_string())));
    command.envs(args.from.map(|step| ("SIMSTEP_TRACE_FROM", step.to_string())));
    command.envs(args.log.as_ref().map(|flags| ("SIMSTEP_LOG", flags)));
}
