//! A hunt among the master seeds of an experiment.

use std::ops::RangeInclusive;

use super::error::results_in;
use super::plan::Plan;
use super::runner::Runner;
use super::{Error, Results, Trial};
use crate::data::flags::Flags;
use crate::data::raise::Site;
use crate::run::harness::{Coverage, Groups, Note, tell_launcher, unrepeatable};
use crate::util::text::counted;

impl Runner<'_> {
    /// Tries each master seed in turn. `caller` is the line that runs the experiment.
    pub(super) fn hunt(&self, seeds: RangeInclusive<u64>, caller: Site) -> Result<(), Error> {
        let (variables, coverage) = (&self.settings.variables, Coverage::default());
        let log = variables.log.or(Some(Flags::NONE));
        let plan = |seed| Plan {
            journal: None,
            tables: None,
            allows_failures: false,
            seed,
            log,
            ..self.plan.clone()
        };
        let whole = |seed| {
            Runner { plan: &plan(seed), coverage: Some(&coverage), spools: None, ..*self }.whole()
        };
        let (mut tried, mut trials, mut groups) = (0, 0, Groups::new());
        let (mut first, mut first_error) = (None, None);
        tell_launcher(Note::Hunted, "");
        for seed in seeds.clone() {
            let outcome = whole(seed);
            tried += 1;
            first.get_or_insert_with(|| fingerprints(&outcome));
            for trial in results_in(&outcome).into_iter().flat_map(Results::trials) {
                trials += 1;
                if let Some(failure) = trial.failure() {
                    let when = (failure.step().unwrap_or(0), seed);
                    groups.add(
                        failure.kind(),
                        failure.location().as_ref(),
                        when,
                        trial.to_string(),
                    );
                }
            }
            match outcome {
                Ok(_) | Err(Error::TooWide(_)) => {}
                Err(error @ Error::TrialsFailed(_)) if variables.hunts_all => {
                    first_error.get_or_insert((seed, error));
                }
                Err(error) => {
                    eprintln!(
                        "simstep: master seed {seed:#x} fails; {} tried",
                        counted(tried, "seed")
                    );
                    first_error = Some((seed, error));
                    break;
                }
            }
        }
        if let Some((seed, error)) = first_error {
            let report = groups.report(trials, "trials", |_, trial| trial);
            report.filter(|_| variables.hunts_all).inspect(|report| eprintln!("{report}\n"));
            return Runner { plan: &plan(seed), ..*self }.with_trace(Err(error)).map(drop);
        }
        let repeats = first == Some(fingerprints(&whole(*seeds.start())));
        let unclean = |text: String| Error::Hunt(text.trim_start_matches("simstep: ").to_owned());
        coverage
            .judge(self.origin, (caller.file(), caller.line()), tried as u128)
            .map_err(unclean)?;
        if !repeats {
            unrepeatable(self.origin, *seeds.start()).map_err(unclean)?;
        }
        eprintln!("simstep: no trial fails with {}", counted(tried, "master seed"));
        Ok(())
    }
}

fn fingerprints(outcome: &Result<Results, Error>) -> Vec<Option<u64>> {
    results_in(outcome).into_iter().flat_map(Results::trials).map(Trial::fingerprint).collect()
}
