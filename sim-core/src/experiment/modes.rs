//! The ways to run an experiment: whole, one trial, one shard, or a merge.

use std::io::{self, Write};
use std::path::Path;
use std::process;

use super::error::results_in;
use super::journal::{self, Endings, Journal};
use super::plan::Plan;
use super::results::describe_failures;
use super::runner::{Model, Runner};
use super::settings::{Part, Settings};
use super::tables::Spools;
use super::trial::Ending;
use super::{Error, Results, Trial};
use crate::data::failure::FailureKind;
use crate::data::flags::Flags;
use crate::data::raise::Site;
use crate::run::harness::Origin;
use crate::util::text::{counted, escape};

/// The most trials of a journal that are run again, to see that the model is still the same.
const SPOT_CHECKS: usize = 4;

pub(super) fn run(plan: &Plan, caller: Site, model: &Model<'_>) -> Result<Results, Error> {
    let mut plan = plan.clone();
    let settings = Settings::read(&mut plan)?;
    plan.validate()?;
    plan.doubt().inspect(|doubt| eprintln!("simstep: warning: {doubt}"));
    let spools = if matches!(settings.part, Part::Trial(_)) { None } else { Spools::of(&plan)? };
    let runner = Runner {
        plan: &plan,
        model,
        settings: &settings,
        origin: &Origin::detect(),
        spools: spools.as_ref(),
        coverage: None,
    };
    let results = match (settings.part, &settings.variables.seeds) {
        (Part::Trial(number), _) => exit(runner.one_trial(number)?),
        (Part::Shard { shard, shards }, _) => exit(runner.shard(shard, shards)?),
        (Part::Merge, _) => runner.merge(),
        (Part::All, Some(seeds)) => {
            runner.hunt(seeds.clone(), caller).and_then(|()| runner.whole())
        }
        (Part::All, None) => runner.with_trace(runner.whole()),
    }?;
    if settings.variables.check && settings.part == Part::All {
        eprintln!("simstep: the two runs of each trial agree");
    }
    Ok(results)
}

/// The last words of a program that ran only part of an experiment.
struct Farewell {
    text: String,
    failed: bool,
}

fn exit(farewell: Farewell) -> ! {
    let _ = io::stdout().flush();
    // Not `eprintln!`: a test harness would capture that, and have no chance to show it.
    if !farewell.text.is_empty() {
        let _ = writeln!(io::stderr(), "simstep: {}", farewell.text);
    }
    process::exit(farewell.failed.into())
}

impl Runner<'_> {
    pub(super) fn whole(&self) -> Result<Results, Error> {
        let mut endings = Endings::new();
        let mut journal = None;
        if let Some(path) = &self.plan.journal {
            journal = Some(Journal::open(path, self.plan, &mut endings)?);
            for shard in journal::shard_paths(path)? {
                journal::load(&shard, self.plan, &mut endings)?;
            }
            self.prepare_to_resume(path, &mut endings)?;
        }
        self.with_tables(
            self.replicate(endings, |numbers| self.run_many(&numbers, journal.as_mut())),
        )
    }

    /// Writes the tables of the results, if there are any.
    fn with_tables(&self, outcome: Result<Results, Error>) -> Result<Results, Error> {
        if let Some((spools, results)) = self.spools.zip(results_in(&outcome)) {
            spools.deal_out(results)?;
        }
        outcome
    }

    /// Runs those trials again whose rows are wanted, but do not lie beside the journal.
    fn recover_rows(&self, path: &Path, endings: &Endings) -> Result<(), Error> {
        let Some(spools) = self.spools else { return Ok(()) };
        let lacks_rows = |(number, ending): &(&u64, &Ending)| {
            **number < self.plan.most_trials()
                && ending.as_ref().is_ok_and(|it| !spools.has(**number, it))
        };
        self.repeat(
            path,
            endings,
            &Vec::from_iter(endings.iter().filter(lacks_rows).map(|it| *it.0)),
        )
    }

    fn merge(&self) -> Result<Results, Error> {
        let path = self.journal_for_shards()?;
        let mut paths = journal::shard_paths(path)?;
        paths.extend(path.exists().then(|| path.to_owned()));
        if paths.is_empty() {
            return Err(journal::problem(path, "does not exist, nor do its shards".to_owned()));
        }
        let mut endings = Endings::new();
        for path in &paths {
            journal::load(path, self.plan, &mut endings)?;
        }
        self.spot_check(path, &endings)?;
        self.recover_rows(path, &endings)?;
        self.with_tables(self.replicate(endings, |numbers| Err(Error::MissingTrials(numbers))))
    }

    fn shard(&self, shard: u64, shards: u64) -> Result<Farewell, Error> {
        if !self.plan.goals.is_empty() {
            let problem = "a shard cannot tell when an interval is narrow enough: \
                           with SIMSTEP_SHARD, give a fixed number of replications";
            return Err(Error::Setup(problem.to_owned()));
        }
        let path = journal::shard_path(self.journal_for_shards()?, shard, shards);
        let mut endings = Endings::new();
        let mut journal = Journal::open(&path, self.plan, &mut endings)?;
        self.prepare_to_resume(&path, &mut endings)?;
        let mut numbers = self.plan.share(shard, shards);
        let share = numbers.len();
        numbers.retain(|number| !endings.contains_key(number));
        let endings = self.run_many(&numbers, Some(&mut journal))?;
        self.stop_if_fatal(&endings)?;
        let failures: Vec<Trial> = (endings.into_iter().filter(|(_, ending)| ending.is_err()))
            .map(|(number, ending)| self.trial(number, ending))
            .collect();
        let text = format!(
            "shard {shard}/{shards} has its {} in {} ({} new, {} failed){}",
            counted(share, "trial"),
            escape(&path.to_string_lossy()),
            numbers.len(),
            failures.len(),
            describe_failures(failures.iter()),
        );
        Ok(Farewell { text, failed: !failures.is_empty() && !self.plan.allows_failures })
    }

    fn one_trial(&self, number: u64) -> Result<Farewell, Error> {
        let last = self.plan.most_trials() - 1;
        if number > last {
            let problem = format!("SIMSTEP_TRIAL is {number}, but the trials are 0 to {last}");
            return Err(Error::Setup(problem));
        }
        if self.blame(number).is_some() {
            return Ok(Farewell { text: String::new(), failed: false });
        }
        let ending = self.run_observed(number, self.plan.log.unwrap_or(Flags::DEFAULT));
        let trial = self.trial(number, ending);
        let metrics = trial.metrics().map(|(name, value)| match value {
            Some(value) => format!("\n  {} = {value}", escape(name)),
            None => format!("\n  {} has no value", escape(name)),
        });
        let findings = trial.findings().map(|finding| format!("\n{finding}"));
        let is_checked = self.settings.variables.check && trial.failure().is_none();
        let verdict = is_checked.then(|| "\nsimstep: its two runs agree".to_owned());
        let text = std::iter::once(trial.to_string())
            .chain(metrics)
            .chain(findings)
            .chain(verdict)
            .collect();
        Ok(Farewell { text, failed: trial.failure().is_some() })
    }

    /// If a trace is asked for, records the first trial that failed, or else the first of all.
    pub(super) fn with_trace(&self, outcome: Result<Results, Error>) -> Result<Results, Error> {
        let results = results_in(&outcome);
        let trial = match &outcome {
            Err(Error::Fatal(trial)) => Some(&**trial),
            _ => results.and_then(|results| results.failures().chain(results.trials()).next()),
        };
        if let Some(trial) = trial.filter(|_| self.settings.variables.trace.is_some()) {
            match self.run_observed(trial.number(), Flags::NONE) {
                Err(facts) if facts.is(FailureKind::Trace) => {
                    // The results matter more than the trace, so they are still returned.
                    eprintln!(
                        "simstep: trial {} has no trace: {}",
                        trial.number(),
                        escape(&facts.message)
                    );
                }
                _ => eprintln!("simstep: the trace is of trial {}", trial.number()),
            }
        }
        outcome
    }

    /// Asks `obtain` for the trials that `endings` lacks, in rounds, until there are enough.
    fn replicate(
        &self,
        mut endings: Endings,
        mut obtain: impl FnMut(Vec<u64>) -> Result<Endings, Error>,
    ) -> Result<Results, Error> {
        let plan = self.plan;
        let mut counts = vec![plan.replications; plan.scenarios.len()];
        endings.retain(|&number, _| number < plan.most_trials());
        loop {
            let numbers = |(scenario, &count)| (0..count).map(move |r| plan.number(scenario, r));
            let wanted = || counts.iter().enumerate().map(numbers);
            let mut lacking: Vec<_> =
                wanted().flatten().filter(|n| !endings.contains_key(n)).collect();
            lacking.sort_unstable();
            // A shard that met `fatal!` left trials out, and that is the thing to report.
            self.stop_if_fatal(&endings)?;
            if !lacking.is_empty() {
                endings.append(&mut obtain(lacking)?);
                self.reduce_first_failure(&mut endings);
                self.stop_if_fatal(&endings)?;
            }
            let trial = |number| self.trial(number, endings[&number].clone());
            let results = Results::new(plan, wanted().map(|n| n.map(trial).collect()).collect());
            if !plan.allows_failures && results.failures().next().is_some() {
                return Err(Error::TrialsFailed(Box::new(results)));
            }
            if let Some(problem) =
                plan.goals.iter().find_map(|g| results.shared.unknown_metric(&g.metric))
            {
                return Err(Error::Setup(problem));
            }
            let next: Vec<_> =
                results.scenarios().iter().map(|s| plan.next_replications(s)).collect();
            if next == counts {
                let is_too_wide =
                    results.scenarios().iter().any(|s| plan.excess_width(s).is_some());
                return if is_too_wide {
                    Err(Error::TooWide(Box::new(results)))
                } else {
                    Ok(results)
                };
            }
            counts = next;
        }
    }

    fn stop_if_fatal(&self, endings: &Endings) -> Result<(), Error> {
        match endings
            .iter()
            .find(|(_, ending)| ending.as_ref().is_err_and(|m| m.is(FailureKind::Fatal)))
        {
            Some((&number, ending)) => {
                Err(Error::Fatal(Box::new(self.trial(number, ending.clone()))))
            }
            None => Ok(()),
        }
    }

    fn journal_for_shards(&self) -> Result<&Path, Error> {
        let problem = "SIMSTEP_SHARD needs a journal: set SIMSTEP_JOURNAL, or call `journal(path)`";
        self.plan.journal.as_deref().ok_or_else(|| Error::Setup(problem.to_owned()))
    }

    /// Failed trials run again, for their cause may have been mended. In a strict run, so do those with findings.
    fn prepare_to_resume(&self, path: &Path, endings: &mut Endings) -> Result<(), Error> {
        let is_strict = self.settings.variables.strict;
        endings.retain(|_, ending| {
            ending.as_ref().is_ok_and(|success| !is_strict || success.findings.is_empty())
        });
        self.spot_check(path, endings)?;
        self.recover_rows(path, endings)
    }

    /// A journal's heading cannot show that the model or its input has changed, but a trial that
    /// comes out differently does.
    fn spot_check(&self, path: &Path, endings: &Endings) -> Result<(), Error> {
        let mut numbers: Vec<_> =
            endings.iter().filter(|(_, e)| e.is_ok()).map(|(&n, _)| n).collect();
        numbers.sort_by_key(|&number| self.plan.scenario_of(number));
        let checks = numbers.len().div_ceil(10).min(SPOT_CHECKS);
        let spread = |check| numbers[check * (numbers.len() - 1) / (checks - 1).max(1)];
        let mut chosen: Vec<_> = (0..checks).map(spread).collect();
        chosen.sort_unstable();
        self.repeat(path, endings, &chosen)
    }

    /// Runs some trials of a journal again, which must come out the same.
    fn repeat(&self, path: &Path, endings: &Endings, numbers: &[u64]) -> Result<(), Error> {
        let again = self.run_many(numbers, None)?;
        let differs = |(number, ending): &(&u64, &Ending)| match (&endings[*number], ending) {
            (Ok(before), Ok(now)) => !before.agrees_with(now),
            // A strict run fails on what the journal's run let pass.
            (_, now) => !now.as_ref().is_err_and(|facts| facts.is(FailureKind::Finding)),
        };
        match again.iter().find(differs) {
            None => Ok(()),
            Some((number, _)) => Err(journal::problem(
                path,
                format!(
                    "is from a different model: trial {number} now comes out otherwise; \
                     remove it and any shards, or name another"
                ),
            )),
        }
    }
}
