//! The arguments of `simstep run`, `simstep hunt` and `simstep blame`.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use simstep_core::__cli::launch::Ties;
use simstep_core::__cli::parse::{parse_seeds, parse_size, parse_u64};

const MODEL: &str = "Choosing the model";
const BUILD: &str = "Building it";

/// The arguments of `simstep run`.
#[derive(Args, Clone, Debug)]
pub struct RunArgs {
    /// The seed, such as 42 or 0x2a
    #[arg(long, value_parser = parse_u64, allow_negative_numbers = true)]
    pub(super) seed: Option<u64>,
    /// Run only this trial of an experiment
    #[arg(long, value_name = "N", value_parser = parse_u64)]
    pub(super) trial: Option<u64>,
    /// Start recording at this step
    #[arg(long, value_name = "STEP", value_parser = parse_u64)]
    pub(super) from: Option<u64>,
    /// The logger flags to print, by name or as a mask
    #[arg(long, value_name = "FLAGS")]
    pub(super) log: Option<String>,
    #[command(flatten)]
    pub(super) keep: KeepArgs,
    #[command(flatten)]
    pub(super) model: ModelArgs,
}

/// The arguments of `simstep hunt`.
#[derive(Args, Clone, Debug)]
pub struct HuntArgs {
    /// How many seeds to try, from 0; or a range, such as 1000..2000
    #[arg(long, value_name = "N", value_parser = parse_seeds)]
    pub(super) seeds: RangeInclusive<u64>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub(super) threads: Option<u16>,
    /// Go on after a failure, and group the failures by kind and line
    #[arg(long)]
    pub(super) all: bool,
    #[command(flatten)]
    pub(super) keep: KeepArgs,
    #[command(flatten)]
    pub(super) model: ModelArgs,
}

/// The arguments of `simstep blame`.
#[derive(Args, Clone, Debug)]
pub struct BlameArgs {
    /// Stop after this many seconds of reruns [default: 10, or no limit with --reruns]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    pub(super) budget: Option<Duration>,
    /// Stop after this many reruns. The same number gives the same answer
    #[arg(long, value_name = "N", value_parser = parse_u64)]
    pub(super) reruns: Option<u64>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub(super) threads: Option<u16>,
    /// Print JSON, and do not open the debugger
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub(super) run: RunArgs,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().trim_end_matches('s').parse().ok().filter(|it| *it > 0.0);
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a positive number of seconds, such as 30")
}

#[derive(Args, Clone, Debug)]
pub(super) struct KeepArgs {
    /// Keep the trace here [default: in target/simstep]
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Stop the model if its trace outgrows this, such as 500M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub trace_limit: Option<u64>,
    /// Record the trace, but do not open it
    #[arg(long)]
    pub no_open: bool,
    /// Do not record the model's variables
    #[arg(long)]
    pub no_locals: bool,
}

#[derive(Args, Clone, Debug)]
pub(super) struct ModelArgs {
    /// Run each seed twice, and fail at the first step that differs
    #[arg(long)]
    pub check: bool,
    /// Fail at the first finding, such as a lost item
    #[arg(long)]
    pub strict: bool,
    /// The order of tied timers: shuffle, or the list from a failure's report
    #[arg(long, value_name = "ORDER")]
    pub ties: Option<Ties>,

    /// An example
    #[arg(long, value_name = "NAME", group = "target", help_heading = MODEL)]
    pub example: Option<String>,
    /// A binary [default: the one that `cargo run` would run]
    #[arg(long, value_name = "NAME", group = "target", help_heading = MODEL)]
    pub bin: Option<String>,
    /// An integration test
    #[arg(long, value_name = "NAME", group = "target", help_heading = MODEL)]
    pub test: Option<String>,
    /// A benchmark
    #[arg(long, value_name = "NAME", group = "target", help_heading = MODEL)]
    pub bench: Option<String>,
    /// The library's unit tests
    #[arg(long, group = "target", help_heading = MODEL)]
    pub lib: bool,
    /// The name of a test in that target, or a part of it
    #[arg(requires = "target", help_heading = MODEL)]
    pub filter: Option<String>,
    /// The model's own arguments; or, with no option of cargo's, a command to run as it is
    #[arg(last = true, value_name = "COMMAND", help_heading = MODEL)]
    pub trailing: Vec<OsString>,

    /// Build and run the model in this folder
    #[arg(short = 'C', value_name = "FOLDER", value_hint = ValueHint::DirPath, help_heading = BUILD)]
    pub folder: Option<PathBuf>,
    /// The package, if several have such a target
    #[arg(long, short, value_name = "NAME", help_heading = BUILD)]
    pub package: Option<String>,
    /// The path of Cargo.toml
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath, help_heading = BUILD)]
    pub manifest_path: Option<PathBuf>,
    /// Build with optimisations
    #[arg(long, short, conflicts_with = "profile", help_heading = BUILD)]
    pub release: bool,
    /// Build with this profile
    #[arg(long, value_name = "NAME", help_heading = BUILD)]
    pub profile: Option<String>,
    /// Turn on these features
    #[arg(long, short = 'F', help_heading = BUILD)]
    pub features: Vec<String>,
    /// Turn on all features
    #[arg(long, help_heading = BUILD)]
    pub all_features: bool,
    /// Leave the default features off
    #[arg(long, help_heading = BUILD)]
    pub no_default_features: bool,
}

/// What a build is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// As cargo would build it anyway.
    Speed,
    /// With the model's variables captured.
    Recording,
    /// With the model's package unoptimised, and all of its debug information.
    Debugging,
}

impl KeepArgs {
    /// What a model is built for, to be recorded.
    pub fn purpose(&self) -> Purpose {
        if self.no_locals { Purpose::Speed } else { Purpose::Recording }
    }
}

impl ModelArgs {
    /// The program and its arguments, if the model is not cargo's to build.
    pub fn command(&self) -> Option<(&OsString, &[OsString])> {
        let names =
            [&self.example, &self.bin, &self.test, &self.bench, &self.package, &self.profile];
        let is_cargos = self.lib
            || self.release
            || !self.feature_arguments().is_empty()
            || self.manifest_path.is_some()
            || names.iter().any(|n| n.is_some());
        self.trailing.split_first().filter(|_| !is_cargos)
    }

    pub fn feature_arguments(&self) -> Vec<String> {
        let mut words: Vec<_> = self.features.iter().map(|f| format!("--features={f}")).collect();
        words.extend(self.all_features.then(|| "--all-features".into()));
        words.extend(self.no_default_features.then(|| "--no-default-features".into()));
        words
    }
}
