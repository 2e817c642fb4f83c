//! Telling waiters who are starved from those whom the end of the run has only cut off.

use super::line::Line;
use crate::kernel::{Outlook, Starved};

/// A starved waiter has waited this many times as long as any who was served.
const LONGER: f64 = 5.0;
/// It has also waited for this many usual services, which one exponential service in three million lasts.
const SERVICES: f64 = 15.0;
/// Unless the line has grown this long meanwhile, which is as rare at a load below 1.
const LONG_LINE: usize = 20;
/// Fewer services than this say little about the usual gap between two.
const FEW_SERVED: u64 = 5;

/// For a line whose holders have had `usage` of units times time between them.
pub(crate) fn starved_of_units<R>(line: &Line<R>, outlook: Outlook, usage: f64) -> Option<Starved> {
    let (served, _) = line.figures.service();
    starved(line, outlook, if outlook.is_stuck { 0.0 } else { usage / served.max(1) as f64 })
}

/// `service` is how long a service usually takes.
fn starved<R>(
    line: &Line<R>,
    Outlook { now, pause, .. }: Outlook,
    service: f64,
) -> Option<Starved> {
    let (served, longest) = line.figures.service();
    let service = if line.len() < LONG_LINE { service } else { 0.0 };
    let limit = (LONGER * longest).max(SERVICES * service).max(pause);
    let mut starved = line.waiting_since();
    // Those who were served before a reset are forgotten, and so is the waiting before it.
    starved.retain(|&(since, _)| now - since.max(line.figures.since()) > limit);
    let &(since, wait) = starved.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Starved {
        count: starved.len(),
        wait,
        waited: now - since,
        longest: (served > 0).then_some(longest),
    })
}

/// For a line that no holder serves, so that the usual gap between services stands in for one.
pub(crate) fn starved_of_flow<R>(line: &Line<R>, outlook: Outlook) -> Option<Starved> {
    let ((served, _), now) = (line.figures.service(), outlook.now);
    let flowed = now - line.oldest_wait(now)? - line.figures.since();
    let gap = if served < FEW_SERVED { f64::INFINITY } else { flowed.max(0.0) / served as f64 };
    starved(line, outlook, gap)
}
