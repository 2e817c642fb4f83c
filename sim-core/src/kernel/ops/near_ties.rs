//! The search for two timers that were meant to be due together, and that rounding has parted.
//!
//! Random times also come close by chance, and more often the longer a run is. So a gap counts only
//! if rounding could have made it, and chance would in under one run of a million.

use super::findings;
use crate::data::finding::FindingKind;
use crate::kernel::calendar::Moment;
use crate::kernel::finding_log::Instants;
use crate::kernel::sim::Sim;

pub(in crate::kernel) fn look_in_debug_build(sim: &Sim) {
    if cfg!(debug_assertions) {
        look(sim);
    }
}

/// To be called as a step begins.
pub(in crate::kernel) fn look(sim: &Sim) {
    let (now, mut instants) = (sim.now(), sim.findings.instants.get());
    if now != instants.time {
        let (count, gaps) = (instants.count + 1, [now - instants.time, instants.gaps[0]]);
        instants =
            Instants { count, time: now, serial: sim.clock.last_serial(), gaps, is_noted: false };
        sim.findings.instants.set(instants);
    }
    // Each instant may have added half a unit in the last place.
    let reach = Moment::end_of(now + (instants.count / 2 + 2) as f64 * f64::EPSILON * now);
    if !(instants.is_noted
        || sim.has_resolution()
        || sim.scheduler.borrow().is_clear_between(Moment::end_of(now), reach))
    {
        look_closely(sim, instants, reach);
    }
}

#[cold]
fn look_closely(sim: &Sim, instants: Instants, reach: Moment) {
    let next = sim.scheduler.borrow_mut().first_entry();
    let (now, Some(next)) = (instants.time, next.filter(|next| next.moment <= reach)) else {
        return;
    };
    let later = next.moment.time();
    // A timer that was set at this instant is a tiny delay, and meant.
    if next.tie_order > instants.serial || !is_near_tie(&instants, later) {
        return;
    }
    let Some(site) = sim.scheduler.borrow().site_of(&next) else { return };
    sim.findings.instants.set(Instants { is_noted: true, ..instants });
    findings::note(sim, FindingKind::NearTie, site, 1, || {
        format!(
            "One timer is due at {now} and this one at {later}. They differ only by rounding.\n\
             So rounding decides which comes first, and with that a timeout or a count.\n\
             Call `set_resolution` at the start, or count time in whole units."
        )
    });
}

/// Whether chance is ruled out.
fn is_near_tie(&Instants { count, time, gaps, .. }: &Instants, later: f64) -> bool {
    let (gap, count) = (later - time, count as f64);
    // A run has few round times, so chance has few tries at those.
    let tries = if is_round(time) || is_round(later) { count.min(10.0) } else { count };
    gap > 0.0 && gap * tries <= 1e-7 * gaps[0].min(gaps[1])
}

/// Whether it has at most three significant digits.
fn is_round(time: f64) -> bool {
    let power = libm::log10(time).floor() - 2.0;
    let scale = libm::exp10(power.abs());
    time == if power < 0.0 {
        (time * scale).round() / scale
    } else {
        (time / scale).round() * scale
    }
}
