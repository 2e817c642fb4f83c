//! Reads back the command that a model prints to repeat a run.

use std::process::Command;

use clap::Parser;

use super::args::RunArgs;
use super::steering;

const EXPERIMENT: &str = "SIMSTEP_EXPERIMENT";

#[derive(Parser)]
pub(super) struct Printed {
    #[command(flatten)]
    pub args: RunArgs,
    /// Which experiment of the program the trial is of.
    #[arg(skip)]
    experiment: Option<String>,
}

impl Printed {
    /// Gives nothing for any other command.
    pub fn parse(command: &str) -> Option<Self> {
        let mut words = shlex::split(command)?.into_iter().peekable();
        let experiment =
            words.next_if(|word| word.split_once('=').is_some_and(|it| it.0 == EXPERIMENT));
        let experiment = experiment.map(|word| word[EXPERIMENT.len() + 1..].to_owned());
        let is_ours = words.next()? == "simstep" && words.peek()? == "run";
        Some(Self { experiment, ..is_ours.then(|| Self::try_parse_from(words).ok())?? })
    }

    pub fn steer(&self, model: &mut Command) {
        // The command names its ties unless they are in order, whatever the user's variable says.
        steering::one_run(model.env_remove("SIMSTEP_TIES"), &self.args);
        model.envs(self.experiment.iter().map(|ordinal| (EXPERIMENT, ordinal)));
    }
}
