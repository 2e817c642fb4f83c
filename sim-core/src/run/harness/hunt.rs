//! A hunt among seeds, and its verdict.

mod seeds;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use self::seeds::Hunt;
use super::control::{Note, tell_launcher};
use super::coverage::Coverage;
use super::groups::Groups;
use super::model::Model;
use super::origin::{Origin, Replay};
use super::pool::thread_count;
use super::watchdog::Watchdog;
use crate::data::failure::Failure;
use crate::data::finding::{Finding, FindingKind};
use crate::data::log_line::print_error;
use crate::run::in_progress::Outcome;

/// What a hunt keeps of its seeds.
struct Seen {
    /// For each kind, that of the lowest seed.
    findings: BTreeMap<FindingKind, (u64, Finding)>,
    /// How the first seeds came out.
    first: BTreeMap<u64, String>,
    failures: Groups<Failure>,
}

/// The error is the report of what was found.
pub(super) fn hunt(model: &Model<'_>, seeds: RangeInclusive<u64>) -> Result<(), String> {
    let Model { origin, variables, .. } = model;
    let (first, is_asked) = (*seeds.start(), variables.seeds.is_some());
    let command =
        |job| origin.command(Replay { seed: first + job, trial: None }, &variables.ties, 0);
    let watchdog = Watchdog::new(&command, is_asked);
    let hunt = Hunt {
        seeds,
        threads: variables.threads,
        shows_progress: is_asked,
        watchdog: Some(&watchdog),
    };
    // Any seed that began before the first had ended may have been the one to use something up.
    let last_repeated =
        first.saturating_add(thread_count(variables.threads) as u64).min(*hunt.seeds.end());

    let coverage = Coverage::default();
    let seen = Mutex::new(Seen {
        findings: BTreeMap::new(),
        first: BTreeMap::new(),
        failures: Groups::new(),
    });
    let lowest = hunt.lowest_failure(|seed, is_moot| {
        let result = coverage.collect(seed, || model.try_seed(seed, is_moot))?;
        let mut seen = seen.lock().unwrap_or_else(PoisonError::into_inner);
        match result {
            Ok(outcome) => seen.add(seed, &outcome, seed <= last_repeated),
            Err(failure) if !variables.hunts_all => return Some(failure),
            Err(failure) => seen.failures.add(
                failure.kind(),
                failure.location(),
                (failure.step(), seed),
                failure.clone(),
            ),
        }
        None
    });
    tell_launcher(Note::Hunted, "");
    let (seen, count) = (seen.into_inner().unwrap_or_else(PoisonError::into_inner), hunt.count());
    let repeats = Hunt { seeds: first..=last_repeated, shows_progress: false, ..hunt };
    let differs = |seed, is_moot: &dyn Fn() -> bool| {
        let again = model.try_seed(seed, is_moot)?.ok().map(|outcome| digest(&outcome));
        (again.as_ref() != seen.first.get(&seed)).then_some(())
    };
    let describe =
        |place, failure| if place == 0 { model.record(failure) } else { model.describe(failure) };
    let is_clean = lowest.is_none() && seen.failures.is_empty();
    let unrepeated = is_clean.then(|| repeats.lowest_failure(differs)).flatten();
    drop(watchdog);

    if let Some((seed, failure)) = lowest {
        let (tried, report) = (u128::from(seed - first) + 1, model.record(failure));
        return Err(format!(
            "simstep: the lowest failing seed is {seed} ({seed:#x}); tried {tried} of {count} seeds\n{report}"
        ));
    }
    for (seed, finding) in seen.findings.into_values() {
        print_error(&format!("simstep: seed {seed:#x} has a {finding}"));
    }
    let root = origin.entry.map_or(("", 0), |entry| (entry.file, entry.line));
    let problems = [
        seen.failures.report(count, "seeds", describe),
        coverage.judge(origin, root, count).err(),
        unrepeated.and_then(|(seed, ())| unrepeatable(origin, seed).err()),
    ];
    let problems = Vec::from_iter(problems.into_iter().flatten());
    if !problems.is_empty() {
        return Err(problems.join("\n\n"));
    }
    let twice = if variables.check { ", each twice" } else { "" };
    print_error(&format!("simstep: no failure; tried {count} seeds{twice}"));
    // Whoever asks a test for its trace or its log gets that of its first seed.
    let is_watched = variables.trace.is_some() || variables.log.is_some();
    if is_watched && !is_asked { model.run_once(first, &|| ()) } else { Ok(()) }
}

impl Seen {
    fn add(&mut self, seed: u64, outcome: &Outcome<()>, is_repeated: bool) {
        for finding in outcome.report.findings() {
            if self.findings.get(&finding.kind()).is_none_or(|&(lowest, _)| seed < lowest) {
                self.findings.insert(finding.kind(), (seed, finding.clone()));
            }
        }
        self.first.extend(is_repeated.then(|| (seed, digest(outcome))));
    }
}

/// As text, in which a NaN equals itself.
fn digest(outcome: &Outcome<()>) -> String {
    format!("{} {} {}", outcome.fingerprint, outcome.steps, outcome.report)
}

/// The verdict on a seed that came out otherwise at the end of a hunt. A test only warns.
pub(crate) fn unrepeatable(origin: &Origin, seed: u64) -> Result<(), String> {
    tell_launcher(Note::Unclean, "");
    let text = format!(
        "seed {seed:#x} came out otherwise when it ran again, so this hunt proves nothing\n  \
         something else steers the model, such as standard input, a static, a file or the order of \
         a HashMap; SIMSTEP_CHECK=1 looks for it"
    );
    if origin.test().is_none() {
        return Err(format!("simstep: {text}"));
    }
    // Not `eprintln!`: a test harness shows nothing of a test that passes.
    let _ = writeln!(io::stderr(), "simstep: warning: in {}, {text}", origin.model());
    Ok(())
}
