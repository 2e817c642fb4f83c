//! The calendar, and the two tables that its timers are in. They are borrowed as one.
//!
//! An entry of the calendar counts only while its version is its timer's. So a cancelled entry stays
//! where it is and is skipped, and no wake-up can be stale.

use std::hint::black_box;

use super::calendar::{Calendar, Entry, Moment, TimerId, TimerPlace};
use super::ids::ProcessKey;
use super::process::Processes;
use super::waits::{Purpose, Waits};
use crate::data::raise::Site;
use crate::trace::WaitId;

/// Fewer cancelled entries than this are not worth a sweep.
const FEW_CANCELLED: usize = 64;
/// From about this many processes on, each step finds its own outside the cache.
const BEYOND_CACHE: usize = 4096;

/// When a timer is to fire.
#[derive(Clone, Copy)]
pub(super) struct Due {
    pub moment: Moment,
    pub priority: i32,
    /// The moment is the current instant, which the calendar can use.
    is_now: bool,
}

impl Due {
    pub fn at(moment: Moment, priority: i32) -> Due {
        Due { moment, priority, is_now: false }
    }

    pub fn now(now: f64, priority: i32) -> Due {
        Due { moment: Moment::at(now), priority, is_now: true }
    }
}

/// The entry of a timer that is set with this serial. The order of ties is decided here: the first
/// to be set runs first.
pub(super) fn entry(place: TimerPlace, moment: Moment, priority: i32, serial: u64) -> Entry {
    Entry { moment, priority, tie_order: serial, timer: TimerId::new(place), version: serial }
}

pub(super) struct Scheduler {
    pub waits: Waits,
    pub processes: Processes,
    calendar: Calendar,
    /// How many entries of the calendar are cancelled.
    cancelled: usize,
}

impl Scheduler {
    pub fn new() -> Scheduler {
        let (waits, processes, cancelled) = Default::default();
        Scheduler { waits, processes, calendar: Calendar::new(), cancelled }
    }

    #[inline(always)]
    pub fn push(&mut self, entry: Entry) {
        self.calendar.push(entry);
    }

    /// `push` for an entry at the current instant, whose serial is the latest.
    #[inline]
    pub fn push_now(&mut self, entry: Entry) {
        self.calendar.push_now(entry);
    }

    /// Gives an idle wait a timer.
    #[inline(always)]
    pub fn schedule(&mut self, wait: WaitId, due: Due, serial: u64) {
        let entry = entry(TimerPlace::Wait(wait), due.moment, due.priority, serial);
        self.waits[wait].set_timer(entry.moment, entry.tie_order, entry.version);
        if due.is_now { self.push_now(entry) } else { self.push(entry) }
    }

    /// The priority that a signal to this wait has, if it is idle: that of its owner.
    #[inline]
    pub fn signal_priority(&self, wait: WaitId) -> Option<i32> {
        let owner = Some(&self.waits[wait]).filter(|slot| slot.is_idle())?.owner();
        Some(owner.and_then(|owner| self.processes.get(owner)).map_or(0, |owner| owner.priority()))
    }

    /// Ends a wait. Says whether it is unusual, which the caller must then put right.
    #[inline]
    pub fn close(&mut self, wait: WaitId) -> bool {
        let closed = self.waits.close(wait);
        if closed.was_due {
            self.count_cancelled();
        }
        closed.is_unusual
    }

    /// Makes a wait idle, and says whether it was due.
    pub fn unschedule(&mut self, wait: WaitId) -> bool {
        self.waits.set_background(wait, false);
        self.waits[wait].clear_timer().then(|| self.count_cancelled()).is_some()
    }

    /// Changes the priority of a wait's timer, and says whether it has one. `serial` is a new one.
    pub fn reorder(&mut self, wait: WaitId, priority: i32, serial: u64) -> bool {
        let slot = &mut self.waits[wait];
        let Some((moment, tie_order)) = slot.moment().zip(slot.tie_order()) else { return false };
        slot.set_timer(moment, tie_order, serial);
        self.count_cancelled();
        self.push(Entry { tie_order, ..entry(TimerPlace::Wait(wait), moment, priority, serial) });
        true
    }

    /// Sweeps once most entries are cancelled, so that timeouts which never come take no memory.
    #[inline]
    pub fn count_cancelled(&mut self) {
        self.cancelled += 1;
        if self.cancelled > FEW_CANCELLED {
            self.sweep_if_worthwhile();
        }
    }

    #[inline(never)]
    fn sweep_if_worthwhile(&mut self) {
        if 2 * self.cancelled > self.calendar.len() {
            self.sweep(|_| ());
        }
    }

    /// Drops the cancelled entries, and shows the others to `visit`.
    fn sweep(&mut self, mut visit: impl FnMut(Entry)) {
        let Scheduler { waits, processes, calendar, cancelled } = self;
        calendar.retain(|entry| is_live(entry, waits, processes).then(|| visit(*entry)).is_some());
        *cancelled = 0;
    }

    /// Takes the next entry off the calendar, unless none is due by the time of `stop_after`. If it
    /// is cancelled, the caller must `skip` it.
    #[inline(always)]
    pub fn pop(&mut self, now: impl Fn() -> f64) -> Option<Entry> {
        (self.calendar.is_front_ready() || self.prepare_pop(now()))
            .then(|| self.calendar.take_front())
    }

    /// Whether `replace_front` may be called for an entry at `moment`.
    #[inline]
    pub fn would_follow_front(&self, moment: Moment) -> bool {
        self.calendar.would_follow_front(moment)
    }

    /// `push` and `pop` in one move.
    #[inline]
    pub fn replace_front(&mut self, entry: Entry) -> Entry {
        self.calendar.replace_front(entry)
    }

    pub fn skip(&mut self) {
        self.cancelled -= 1;
    }

    #[cold]
    #[inline(never)]
    fn prepare_pop(&mut self, now: f64) -> bool {
        let is_due = self.calendar.bring_to_front(now);
        if let Some(batch) = self.calendar.take_batch() {
            prefetch(batch, &self.processes);
        }
        is_due
    }

    /// Whether a timer for `moment` is known to be what `pop` would give next.
    #[inline]
    pub fn would_be_next(&self, moment: Moment) -> bool {
        self.calendar.would_be_next(moment)
    }

    /// Has `pop` leave the timers after `until`.
    pub fn stop_after(&mut self, until: Moment) {
        self.calendar.stop_after(until);
    }

    /// When the next timer is due.
    pub fn first_moment(&mut self) -> Option<Moment> {
        let (first, dropped) =
            self.calendar.first_moment(|entry| is_live(entry, &self.waits, &self.processes));
        self.cancelled -= dropped;
        first
    }

    /// Whether one look at the calendar shows that the next timer is not after `from` and due by `to`.
    pub fn is_clear_between(&self, from: Moment, to: Moment) -> bool {
        let is_sooner =
            |front: Entry| front.moment <= from && is_live(&front, &self.waits, &self.processes);
        self.calendar.would_be_next(to) || self.calendar.peek().is_some_and(is_sooner)
    }

    /// The next timer, unless it waits for everything to settle.
    pub fn first_entry(&mut self) -> Option<Entry> {
        self.first_moment().filter(|&first| first != Moment::SETTLED).and(self.calendar.peek())
    }

    pub fn is_live(&self, entry: &Entry) -> bool {
        is_live(entry, &self.waits, &self.processes)
    }

    /// Whether an entry may change places with its ties. While those do, no hold is inline.
    pub fn can_tie(&self, entry: &Entry) -> bool {
        let TimerPlace::Wait(wait) = entry.timer.place() else { return false };
        matches!(
            self.waits[wait].purpose(),
            Purpose::Hold | Purpose::Patience | Purpose::Closure(_)
        )
    }

    /// The first entry, and those that follow it directly and are tied with it.
    pub fn tied_with(&mut self, first: Entry) -> Vec<Entry> {
        let mut tied = Vec::new();
        while let Some(next) = self.first_entry()
            && (next.moment, next.priority) == (first.moment, first.priority)
            && self.can_tie(&next)
        {
            tied.push(self.calendar.take_front());
        }
        tied.iter().for_each(|&entry| self.push(entry));
        tied
    }

    /// Puts a timer ahead of its ties. It must be the very next to fire, which cancels its old entry.
    pub fn bring_forward(&mut self, entry: Entry) {
        self.push(Entry { tie_order: 0, ..entry });
        self.cancelled += 1;
    }

    /// The line that set the timer of a live entry.
    pub fn site_of(&self, entry: &Entry) -> Option<Site> {
        match entry.timer.place() {
            TimerPlace::Wait(wait) => Some(self.waits[wait].site()),
            TimerPlace::Process(slot) => {
                Some(self.processes[self.processes.key_at(slot)].inline_timer()?.site)
            }
        }
    }

    /// Whether any timer is set that is not in the background, and does not wait for everything
    /// to settle. `popped` counts the background entries that the caller has taken off the calendar.
    pub fn has_foreground(&self, popped: usize) -> bool {
        let others = self.calendar.len() + popped - self.cancelled - self.waits.background().len();
        others > self.calendar.settled().len() || others > self.live_settled().count()
    }

    pub fn is_awaiting_settlement(&self) -> bool {
        self.live_settled().next().is_some()
    }

    fn live_settled(&self) -> impl Iterator<Item = &Entry> {
        self.calendar.settled().filter(|entry| is_live(entry, &self.waits, &self.processes))
    }

    /// Makes the first wait for everything to settle due `now`, ahead of the background's timers.
    pub fn settle(&mut self, now: f64) {
        while let Some(entry) = self.calendar.pop_settled() {
            if is_live(&entry, &self.waits, &self.processes) {
                return self.push(Entry { moment: Moment::at(now), ..entry });
            }
            self.skip();
        }
    }

    /// The timers of all waits, in their order among ties.
    pub fn timers(&mut self) -> Vec<(WaitId, Entry)> {
        let mut timers = Vec::new();
        self.sweep(|entry| {
            if let TimerPlace::Wait(wait) = entry.timer.place() {
                timers.push((wait, entry));
            }
        });
        timers.sort_unstable_by_key(|(_, entry)| entry.tie_order);
        timers
    }

    /// Adds a wait to the index of its owner. Entries are not removed one by one, but in `waits_of`.
    pub fn index_wait(&mut self, wait: WaitId) {
        let Some(owner) = self.waits[wait].owner() else { return };
        let Some(process) = self.processes.alive(owner) else { return };
        let index = &mut process.extras_mut().waits;
        if index.len() == index.capacity() {
            prune(index, &self.waits, owner);
            index.reserve(index.len());
        }
        index.push(wait);
    }

    /// The waits of a process, oldest first, if all waits have been indexed.
    pub fn waits_of(&mut self, owner: ProcessKey) -> Vec<(WaitId, Purpose)> {
        let Some(process) = self.processes.alive(owner) else { return Vec::new() };
        let index = &mut process.extras_mut().waits;
        prune(index, &self.waits, owner);
        index.iter().map(|&wait| (wait, self.waits[wait].purpose())).collect()
    }

    /// Where a process is suspended: its last `.await` if a macro has said, or else its oldest wait.
    /// A timer that has fired counts only if it is `firing`, for a step that fails before its poll.
    pub fn line_of(&self, process: Option<ProcessKey>, firing: Option<WaitId>) -> Option<Site> {
        let slot = self.processes.get(process?)?;
        slot.line().or_else(|| {
            let waits = self.waits.by_age().into_iter().filter(|&(wait, slot)| {
                let is_awaited = !slot.is_spent() || firing == Some(wait);
                is_awaited && slot.owner() == process && slot.purpose() != Purpose::Wake
            });
            let inline = slot.inline_timer().map(|timer| (timer.serial, timer.site));
            let sites = waits.map(|(_, slot)| (slot.arrival(), slot.site())).chain(inline);
            Some(sites.min_by_key(|&(arrival, _)| arrival)?.1)
        })
    }
}

#[inline]
fn is_live(entry: &Entry, waits: &Waits, processes: &Processes) -> bool {
    match entry.timer.place() {
        TimerPlace::Wait(wait) => waits[wait].is_due_as(entry.version),
        TimerPlace::Process(slot) => {
            processes[processes.key_at(slot)].has_inline_timer(entry.version)
        }
    }
}

fn prune(index: &mut Vec<WaitId>, waits: &Waits, owner: ProcessKey) {
    index.retain(|&wait| waits[wait].is_open() && waits[wait].owner() == Some(owner));
    index.sort_unstable_by_key(|&wait| waits[wait].arrival());
    index.dedup();
}

/// Loads the processes that are about to run. Loads that do not depend on each other overlap, so a
/// batch misses the cache for about as long as one step would.
fn prefetch(batch: &[Entry], processes: &Processes) {
    if processes.peak() <= BEYOND_CACHE {
        return;
    }
    let keys = batch.iter().filter_map(|entry| match entry.timer.place() {
        TimerPlace::Process(slot) => Some(processes.key_at(slot)),
        TimerPlace::Wait(_) => None,
    });
    for key in keys.clone() {
        // A slot may lie across three lines of the cache.
        let process = &processes[key];
        black_box((process.has_task(), process.inline_serial(), process.inline_use()));
    }
    keys.for_each(|key| processes.prefetch_task(key));
}
