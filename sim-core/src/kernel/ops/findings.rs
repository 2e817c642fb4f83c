//! Noting findings as they happen, and searching a run for those that show only in its state.

use super::wait_graph::{MOST_PROCESSES, WaitGraph};
use super::{background, failing};
use crate::data::failure::FailureKind;
use crate::data::finding::{Finding, FindingKind};
use crate::data::raise::Site;
use crate::kernel::ambient;
use crate::kernel::finding_log::Got;
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;
use crate::kernel::things::{Outlook, Starved};
use crate::trace::{Definition, Record, WaitId};
use crate::util::restore::Restore;
use crate::util::text::number;

pub(crate) fn allow(sim: &Sim, kind: FindingKind) {
    sim.findings.allow(kind);
}

/// Counts a finding of this step. It may be called from a destructor, so it never unwinds.
#[cold]
pub(crate) fn note(
    sim: &Sim,
    kind: FindingKind,
    site: Site,
    count: u64,
    text: impl FnOnce() -> String,
) {
    if sim.is_over() || sim.findings.is_allowed(kind) || std::thread::panicking() {
        return;
    }
    if let Some(first) = sim.findings.add((kind, site), count, sim.step_number(), text) {
        announce(sim, &first, Some(site));
    }
}

/// Records a finding, and fails a strict run.
fn announce(sim: &Sim, Finding { kind, location, text, step, .. }: &Finding, site: Option<Site>) {
    if let Some(mut recorder) = sim.recorder() {
        let location = location.clone().map(|at| (at.file, at.line));
        let (kind, step, text) = (kind.to_string(), *step, text.clone());
        recorder.define(&Definition::Finding { kind, step, location, text });
    }
    sim.record(|| Record::Finding {
        kind: kind.to_string(),
        site: site.map(|site| sim.site(site)),
        text: text.clone(),
    });
    if sim.is(Mode::STRICT) {
        let mut facts = failing::facts(sim, FailureKind::Finding, format!("{kind}: {text}"), None);
        facts.location.clone_from(location);
        failing::store(sim, facts);
    }
}

/// Announces the findings of a run's last report that no step has.
pub(in crate::kernel) fn announce_last(sim: &Sim, findings: &[Finding]) {
    for finding in findings.iter().filter(|finding| !sim.findings.has(finding.kind)) {
        announce(sim, finding, None);
    }
}

/// Adds to the findings of a report those of the steps so far, and those of the state now.
pub(super) fn complete(sim: &Sim, findings: &mut Vec<Finding>) {
    findings.extend(sim.findings.noted());
    let is_idle = background::is_idle(sim);
    if !sim.findings.has(FindingKind::Cycle)
        && let Some((site, count, text)) = find_cycle(sim, is_idle)
    {
        let (step, location) = (sim.step_number(), Some(site.into()));
        findings.push(Finding { kind: FindingKind::Cycle, count, step, location, text });
    }
    // Those in a cycle starve too, and that is nothing new.
    if !findings.iter().any(|finding| finding.kind == FindingKind::Cycle) {
        let live = sim.things.borrow().live();
        let pauses =
            live.iter().filter(|_| !is_idle).map(|live| live.thing.expected_pause(sim.now()));
        let (now, pause) = (sim.now(), pauses.fold(0.0, f64::max));
        findings.extend(live.iter().filter_map(|live| {
            // A holder that asks for the report is not stuck.
            let is_stuck = is_idle && !live.thing.holders().contains(&sim.running().key);
            let starved = live.thing.starved(Outlook { now, is_stuck, pause })?;
            // A run does not wait for its background, so that is always cut off.
            let scheduler = sim.scheduler.borrow();
            let waiter =
                scheduler.waits[starved.wait].owner().and_then(|key| scheduler.processes.get(key));
            waiter
                .is_none_or(|waiter| !waiter.is_background())
                .then(|| of_starved(sim, live.thing.name(), &starved))
        }));
    }
    findings.retain(|finding| !sim.findings.is_allowed(finding.kind));
    findings.sort_by_key(|finding| finding.step);
}

fn of_starved(
    sim: &Sim,
    name: &str,
    &Starved { count, wait, waited, longest }: &Starved,
) -> Finding {
    let slot = &sim.scheduler.borrow().waits[wait];
    let served = match longest {
        Some(longest) => format!("nobody who was served waited over {}", number(longest)),
        None => "nobody was served".to_owned(),
    };
    let text = format!(
        "{} has waited {} for {name} and still waits, though {served}.\n\
         The mean and max wait count only those who were served, so they are too low.\n\
         Judge by `still_waiting` and `oldest_wait` too, give the waiters a patience, or run until the line is empty.",
        sim.name_of(slot.owner()),
        number(waited),
    );
    let (step, location) = (sim.step_number(), Some(slot.site().into()));
    Finding { kind: FindingKind::Starved, count: count as u64, step, location, text }
}

/// The line, the number of processes and the text of a cycle that nothing can break.
fn find_cycle(sim: &Sim, is_idle: bool) -> Option<(Site, u64, String)> {
    let mut graph = WaitGraph::new(sim);
    let stuck = graph.retain_stuck(is_idle);
    let cycle = graph.find_cycle(&stuck);
    let site = graph.site(*cycle.first()?)?;
    let mut text = format!("Processes wait for each other for ever: {}", graph.name_cycle(&cycle));
    cycle.iter().take(MOST_PROCESSES).for_each(|&process| graph.list(&mut text, process));
    text += "\nTheir work is missing from every figure. \
             Acquire in the same order everywhere, or together with `acquire_all`.";
    Some((site, cycle.len() as u64, text))
}

/// To be called when `settled()` returns. A search takes time for each process, so there is a
/// step for each between two searches.
#[cold]
pub(super) fn look_for_cycle(sim: &Sim) {
    let next = &sim.findings.next_cycle_search;
    if sim.steps() >= next.get() && !sim.findings.has(FindingKind::Cycle) {
        next.set(sim.steps() + sim.scheduler.borrow().processes.peak() as u64 / 4);
        if let Some((site, count, text)) = find_cycle(sim, true) {
            note(sim, FindingKind::Cycle, site, count, || text);
        }
    }
}

/// To be called when a resource hands over a grant.
pub(crate) fn note_grant(sim: &Sim) {
    sim.findings.granted_at.set(sim.steps());
}

/// Whether a request that is dropped now may have lost a race to another resource.
pub(crate) fn has_just_lost_race(sim: &Sim, wait: WaitId) -> bool {
    sim.findings.granted_at.get() == sim.steps()
        && sim.running().is(sim.scheduler.borrow().waits[wait].owner())
}

/// To be called when a wait in a line ends, with any items that it has got.
pub(crate) fn note_got(sim: &Sim, got: Option<Got>) {
    if sim.is(Mode::GATHERING) {
        sim.findings.got.set(got);
    }
}

/// Adds to what the last wait has got.
pub(crate) fn note_also_got(sim: &Sim, more: Got) {
    let count = more.count + sim.findings.got.get().map_or(0, |got| got.count);
    note_got(sim, Some(Got { count, ..more }));
}

/// Polls a part of an `all_of`, and tells what the last wait that ended in it has got.
pub(crate) fn gather<R>(poll: impl FnOnce() -> R) -> (R, Option<Got>) {
    let Some(sim) = ambient::try_current() else { return (poll(), None) };
    let _outer = Restore::set(&sim.findings.got, None);
    (sim.mode.during(Mode::GATHERING, poll), sim.findings.got.get())
}
