//! The life of a wait: it is opened, gets a timer or a signal, fires, and is closed.

use std::rc::Rc;
use std::task::{Context, Waker};

use super::{background, checks, recording};
use crate::data::raise::Site;
use crate::kernel::calendar::Moment;
use crate::kernel::ids::{LinePlace, ProcessKey};
use crate::kernel::listeners::{Listeners, Listening};
use crate::kernel::mode::Mode;
use crate::kernel::scheduler::Due;
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::{Record, WaitId};

/// A wait that has begun.
#[derive(Clone, Copy)]
pub(crate) struct Opened {
    pub id: WaitId,
    /// Its place in the order of all waits.
    pub arrival: u64,
}

/// A wait that owns its slot. Dropping it cancels the wait.
pub(crate) struct Wait {
    sim: Rc<Sim>,
    opened: Opened,
    is_open: bool,
}

impl Wait {
    /// As [`begin`], for one that waits to be signalled.
    pub fn begin(sim: &Rc<Sim>, cx: &Context<'_>, purpose: Purpose, site: Site) -> Wait {
        Wait { opened: begin(sim, cx, purpose, None, site), sim: sim.clone(), is_open: true }
    }

    /// A hold of the running process that ends at `time`, which may be infinite.
    pub fn until(sim: &Rc<Sim>, cx: &Context<'_>, time: f64, site: Site) -> Wait {
        let opened =
            begin(sim, cx, Purpose::Hold, time.is_finite().then(|| Moment::at(time)), site);
        background::mark_timer(sim, opened.id);
        Wait { opened, sim: sim.clone(), is_open: true }
    }

    /// Leaves its closing to the caller.
    pub fn into_id(mut self) -> WaitId {
        self.is_open = false;
        self.opened.id
    }

    pub fn id(&self) -> WaitId {
        self.opened.id
    }

    pub fn opened(&self) -> Opened {
        self.opened
    }

    pub fn sim(&self) -> &Rc<Sim> {
        &self.sim
    }

    pub fn set_purpose(&self, purpose: Purpose) {
        self.sim.scheduler.borrow_mut().waits[self.opened.id].set_purpose(purpose);
    }

    /// Whether it has been signalled since it was last unscheduled.
    pub fn is_signalled(&self) -> bool {
        !self.sim.scheduler.borrow().waits[self.opened.id].is_idle()
    }

    /// As [`may_complete`].
    pub fn may_complete(&self, is_ready: bool, cx: &Context<'_>) -> bool {
        may_complete(&self.sim, self.opened.id, is_ready, cx)
    }

    /// Closes a wait that got what it wanted.
    pub fn complete(&mut self) {
        self.is_open = false;
        close(&self.sim, self.opened.id, true);
    }

    /// Has it signalled when `listeners` are next notified.
    pub fn listen_to(&self, listeners: Rc<Listeners>) -> Listening {
        listeners.add(self.opened.id, self.opened.arrival)
    }
}

impl Drop for Wait {
    fn drop(&mut self) {
        if self.is_open {
            cancel(&self.sim, self.opened.id);
        }
    }
}

/// Opens a wait of the running process, which wakes `cx` at `until` or when it is signalled.
#[inline(always)]
pub(crate) fn begin(
    sim: &Sim,
    cx: &Context<'_>,
    purpose: Purpose,
    until: Option<Moment>,
    site: Site,
) -> Opened {
    let running = sim.running();
    let wait = open(
        sim,
        running.key,
        purpose,
        until.map(|moment| Due::at(moment, running.priority)),
        site,
    );
    if !sim.running.is_own(cx.waker()) {
        rebind(sim, wait.id, cx.waker());
    }
    wait
}

/// Every wait begins here.
#[inline(always)]
pub(super) fn open(
    sim: &Sim,
    owner: Option<ProcessKey>,
    purpose: Purpose,
    due: Option<Due>,
    site: Site,
) -> Opened {
    let (mut scheduler, serial) = (sim.scheduler.borrow_mut(), sim.clock.next_serial());
    let wait = scheduler.waits.open(owner, purpose, site, serial);
    if let Some(due) = due {
        scheduler.schedule(wait, due, serial);
    }
    drop(scheduler);
    if sim.is(Mode::NOTING | Mode::INDEXED) {
        std::hint::cold_path();
        note_opening(sim, wait);
        if let Some(due) = due {
            recording::schedule_wait(sim, wait, due.moment, due.priority);
        }
    }
    Opened { id: wait, arrival: serial }
}

#[inline(never)]
fn note_opening(sim: &Sim, wait: WaitId) {
    recording::open_wait(sim, wait);
    if sim.is(Mode::INDEXED) {
        sim.scheduler.borrow_mut().index_wait(wait);
    }
}

pub(crate) fn owner(sim: &Sim, wait: WaitId) -> Option<ProcessKey> {
    sim.scheduler.borrow().waits[wait].owner()
}

pub(crate) fn has_fired(sim: &Sim, wait: WaitId) -> bool {
    sim.scheduler.borrow().waits[wait].has_fired()
}

pub(crate) fn is_in_line(sim: &Sim, wait: WaitId) -> bool {
    sim.scheduler.borrow().waits[wait].purpose().place().is_some()
}

/// Whether a wait's timer has fired, or will at this instant.
pub(crate) fn is_over(sim: &Sim, wait: WaitId) -> bool {
    let slot = &sim.scheduler.borrow().waits[wait];
    slot.has_fired() || slot.moment().is_some_and(|due| due.time() <= sim.now())
}

/// Makes a hold a wait at `place`, which it must then take. Returns it, and its line of source.
pub(crate) fn send_to_line(sim: &Sim, wait: WaitId, place: LinePlace) -> (Opened, Site) {
    unschedule(sim, wait);
    recording::restart_wait(sim, wait);
    let slot = &mut sim.scheduler.borrow_mut().waits[wait];
    slot.set_purpose(Purpose::Line(place));
    (Opened { id: wait, arrival: slot.arrival() }, slot.site())
}

/// Has an idle wait polled after all other steps at `time`, unless it is unscheduled before.
pub(crate) fn set_deadline(sim: &Sim, wait: WaitId, time: f64) {
    let priority = sim.scheduler.borrow().signal_priority(wait);
    if let Some(priority) = priority.filter(|_| time.is_finite()) {
        schedule(sim, wait, Due::at(Moment::end_of(sim.due_time(time)), priority));
    }
}

/// Gives an idle wait a timer.
pub(super) fn schedule(sim: &Sim, wait: WaitId, due: Due) {
    sim.scheduler.borrow_mut().schedule(wait, due, sim.clock.next_serial());
    recording::schedule_wait(sim, wait, due.moment, due.priority);
}

/// Schedules a wait for this instant, at its owner's priority, if it is idle.
#[inline(always)]
pub(crate) fn signal(sim: &Sim, wait: WaitId) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let Some(due) = scheduler.signal_priority(wait).map(|priority| Due::now(sim.now(), priority))
    else {
        return;
    };
    scheduler.schedule(wait, due, sim.clock.next_serial());
    drop(scheduler);
    if sim.is_noting() {
        std::hint::cold_path();
        recording::schedule_wait(sim, wait, due.moment, due.priority);
    }
}

/// Signals every listener, once.
#[inline(never)]
pub(super) fn notify(sim: &Sim, listeners: &Listeners) {
    while let Some(wait) = listeners.next() {
        signal(sim, wait);
    }
}

/// Takes a timer or a signal back.
pub(crate) fn unschedule(sim: &Sim, wait: WaitId) {
    if sim.scheduler.borrow_mut().unschedule(wait) {
        sim.record(|| Record::Undue { wait });
    }
}

/// Changes the priority of a wait's timer, if it has one.
pub(super) fn reorder(sim: &Sim, wait: WaitId, priority: i32) {
    if sim.scheduler.borrow_mut().reorder(wait, priority, sim.clock.next_serial()) {
        sim.record(|| Record::Reorder { wait, priority });
    }
}

/// Whether a wait that is polled may end now. If it may not, it will wake `cx`.
#[inline(always)]
pub(crate) fn may_complete(sim: &Sim, wait: WaitId, is_ready: bool, cx: &Context<'_>) -> bool {
    if is_ready && !sim.is(checks::MAY_NOT_CHANGE | Mode::INTERRUPTED) {
        return true;
    }
    std::hint::cold_path();
    check_poll(sim, wait, is_ready, cx)
}

#[inline(never)]
fn check_poll(sim: &Sim, wait: WaitId, is_ready: bool, cx: &Context<'_>) -> bool {
    let (site, owner, has_waker) = {
        let slot = &sim.scheduler.borrow().waits[wait];
        (slot.site(), slot.owner(), slot.has_waker())
    };
    checks::before_wait(sim, site);
    if is_ready && !checks::holds_back(sim, cx) {
        return true;
    }
    if has_waker || owner != sim.running().key || !sim.running.is_own(cx.waker()) {
        rebind(sim, wait, cx.waker());
    }
    false
}

/// Hands a wait to the running process and to `waker`, which a combinator may have made.
#[cold]
fn rebind(sim: &Sim, wait: WaitId, waker: &Waker) {
    let waker = (!sim.running.is_own(waker)).then(|| waker.clone());
    let mut scheduler = sim.scheduler.borrow_mut();
    if scheduler.waits[wait].owner() != sim.running().key {
        scheduler.waits.set_background(wait, false);
    }
    let has_moved = scheduler.waits[wait].set_owner(sim.running().key);
    if has_moved && sim.is(Mode::INDEXED) {
        scheduler.index_wait(wait);
    }
    let replaced = scheduler.waits.replace_waker(wait, waker);
    drop(scheduler);
    drop(replaced);
    if has_moved {
        recording::hand_over_wait(sim, wait);
    }
}

/// Every wait ends here. One that is not `completed` was dropped.
#[inline(always)]
pub(crate) fn close(sim: &Sim, wait: WaitId, completed: bool) {
    let is_unusual = sim.scheduler.borrow_mut().close(wait);
    sim.record(move || Record::Done { wait, completed });
    if is_unusual {
        close_unusual(sim, wait);
    }
}

#[cold]
fn close_unusual(sim: &Sim, wait: WaitId) {
    sim.scheduler.borrow_mut().waits.set_background(wait, false);
    let waker = sim.scheduler.borrow_mut().waits.replace_waker(wait, None);
    drop(waker);
}

/// Out of line, so that the code to drop a wait is small enough to be inlined and folded away.
#[inline(never)]
pub(crate) fn cancel(sim: &Sim, wait: WaitId) {
    close(sim, wait, false);
}
