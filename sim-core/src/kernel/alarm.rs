//! What a wait does with its alarm: open it, schedule it, be woken, close it.

use std::rc::Rc;
use std::task::{Context, Waker};

use super::agenda::{Link, Purpose, Stage};
use super::calendar::Moment;

use super::processes::ProcessKey;
use super::{Sim, Site, lane, mode};
use crate::trace::Record;

/// An alarm of a wait. Dropping it cancels the wait.
pub(crate) struct Alarm {
    sim: Rc<Sim>,
    id: u32,
}

const CLOSED: u32 = u32::MAX;

impl Alarm {
    /// An idle alarm of the running process, which wakes `cx`.
    pub fn open(
        sim: &Rc<Sim>,
        cx: &Context<'_>,
        purpose: Purpose,
        link: Link,
        site: Site,
    ) -> Alarm {
        Alarm { id: sim.open_wait(cx, purpose, link, site), sim: sim.clone() }
    }

    #[inline]
    pub fn id(&self) -> u32 {
        self.id
    }

    #[inline]
    pub fn sim(&self) -> &Rc<Sim> {
        &self.sim
    }

    pub fn set_link(&self, link: Link) {
        self.sim.agenda.borrow_mut().alarms[self.id as usize].link = link;
    }

    /// Whether the alarm has been signalled since it was last silenced.
    pub fn is_signalled(&self) -> bool {
        self.sim.agenda.borrow().alarms[self.id as usize].stage != Stage::Idle
    }

    /// Whether a wait that is `ready` may end now. If it may not, it will wake `cx`.
    pub fn may_complete(&self, ready: bool, cx: &Context<'_>) -> bool {
        self.sim.may_complete(self.id, ready, cx)
    }

    /// Closes the alarm of a wait that got what it wanted.
    #[inline]
    pub fn complete(&mut self) {
        self.sim.close_alarm(std::mem::replace(&mut self.id, CLOSED), true);
    }
}

impl Drop for Alarm {
    #[inline]
    fn drop(&mut self) {
        if self.id != CLOSED {
            self.sim.cancel_alarm(self.id);
        }
    }
}

impl Sim {
    #[inline(always)]
    pub fn open_wait(&self, cx: &Context<'_>, purpose: Purpose, link: Link, site: Site) -> u32 {
        let id = self.open_alarm(self.running().key, purpose, link, site);
        if !self.is_own(cx.waker()) {
            self.rebind(id, cx.waker());
        }
        id
    }

    /// `open_wait` and `schedule_alarm` in one, for a hold with the process's own waker.
    #[inline(always)]
    pub(super) fn open_hold(&self, moment: Moment, site: Site) -> u32 {
        let (running, serial) = (self.running(), lane::next_serial());
        let mut agenda = self.agenda.borrow_mut();
        let id = agenda.open(running.key, Purpose::Hold, Link::default(), site, serial);
        let entry = agenda.entry(id, moment, running.priority, serial);
        agenda.calendar.push(entry);
        drop(agenda);
        if self.is_noting() {
            self.note_hold(id, site, moment.time());
        }
        if self.is(mode::INDEXED) {
            self.index_alarm(running.key, id);
        }
        id
    }

    /// `open_wait` in a plain run, for the process's own waker, if that allocates nothing.
    #[inline(always)]
    pub fn try_open_plain(&self, purpose: Purpose, link: Link, site: Site) -> Option<u32> {
        let mut agenda = self.agenda.try_borrow_mut().ok().filter(|agenda| agenda.has_vacancy())?;
        Some(agenda.open(self.running().key, purpose, link, site, lane::next_serial()))
    }

    /// `close_alarm` in a plain run, if the alarm has rung and has no waker.
    #[inline(always)]
    pub fn try_close_rung(&self, id: u32) -> bool {
        let Ok(mut agenda) = self.agenda.try_borrow_mut() else { return false };
        let slot = agenda.alarms.get(id as usize);
        let is_plain = slot.is_some_and(|slot| slot.stage == Stage::Rung && !slot.foreign);
        if is_plain {
            agenda.close_rung(id);
        }
        is_plain
    }

    #[inline(always)]
    pub(super) fn open_alarm(
        &self,
        owner: ProcessKey,
        purpose: Purpose,
        link: Link,
        site: Site,
    ) -> u32 {
        let id = self.agenda.borrow_mut().open(owner, purpose, link, site, lane::next_serial());
        if self.is(mode::NOTING | mode::INDEXED) {
            std::hint::cold_path();
            if self.is_noting() {
                self.note_wait(id);
            }
            if self.is(mode::INDEXED) {
                self.index_alarm(owner, id);
            }
        }
        id
    }

    #[inline(always)]
    pub fn may_complete(&self, id: u32, ready: bool, cx: &Context<'_>) -> bool {
        ready && self.may_wait() || self.may_complete_fully(id, ready, cx)
    }

    #[inline(never)]
    fn may_complete_fully(&self, id: u32, ready: bool, cx: &Context<'_>) -> bool {
        let (site, owner, foreign) = {
            let slot = &self.agenda.borrow().alarms[id as usize];
            (slot.site, slot.owner, slot.foreign)
        };
        self.before_wait(site);
        if ready && !self.holds_back(cx) {
            return true;
        }
        if foreign || owner != self.running().key || !self.is_own(cx.waker()) {
            self.rebind(id, cx.waker());
        }
        false
    }

    #[inline]
    pub fn close_alarm(&self, id: u32, completed: bool) {
        let foreign = self.agenda.borrow_mut().close(id, &self.processes);
        if foreign || self.is_tracing() {
            self.close_alarm_fully(id, completed, foreign);
        }
    }

    #[inline(never)]
    fn close_alarm_fully(&self, id: u32, completed: bool, foreign: bool) {
        if self.is_tracing() {
            self.with_recorder(|recorder| {
                recorder.put(self, || Record::Done { wait: id, completed })
            });
        }
        let waker = foreign.then(|| self.agenda.borrow_mut().replace_waker(id, None));
        drop(waker);
    }

    /// Out of line, so that the code to drop a wait is small enough to be inlined and folded away.
    #[inline(never)]
    fn cancel_alarm(&self, id: u32) {
        self.close_alarm(id, false);
    }

    #[inline]
    pub(super) fn schedule_alarm(&self, id: u32, moment: Moment, priority: i32) {
        let mut agenda = self.agenda.borrow_mut();
        let entry = agenda.entry(id, moment, priority, lane::next_serial());
        agenda.calendar.push_any(entry);
        drop(agenda);
        self.note_due(id, moment.time(), priority);
    }

    /// Schedules an idle alarm for this instant, at its owner's priority.
    #[inline(always)]
    pub fn signal(&self, id: u32) {
        let mut agenda = self.agenda.borrow_mut();
        let slot = &agenda.alarms[id as usize];
        if slot.stage == Stage::Idle {
            let priority =
                self.processes.borrow_mut().get(slot.owner).map_or(0, |owner| owner.priority);
            let entry = agenda.entry(id, Moment::at(self.now()), priority, lane::next_serial());
            agenda.calendar.push_now(entry);
            drop(agenda);
            self.note_due(id, self.now(), priority);
        }
    }

    /// Takes a signal back.
    pub fn silence(&self, id: u32) {
        let was_due = self.agenda.borrow_mut().silence(id, &self.processes);
        if was_due {
            self.record(|| Record::Undue { wait: id });
        }
    }

    #[inline]
    pub(super) fn reorder(&self, id: u32, priority: i32) {
        let was_due = self.agenda.borrow_mut().reorder(id, priority, &self.processes);
        if was_due {
            self.record(|| Record::Reorder { wait: id, priority });
        }
    }

    pub fn owner_of(&self, id: u32) -> ProcessKey {
        self.agenda.borrow().alarms[id as usize].owner
    }

    /// Hands an alarm to the running process and to `waker`, which a combinator may have made.
    #[cold]
    fn rebind(&self, id: u32, waker: &Waker) {
        let waker = (!self.is_own(waker)).then(|| waker.clone());
        let owner = self.running().key;
        let mut agenda = self.agenda.borrow_mut();
        let moved = std::mem::replace(&mut agenda.alarms[id as usize].owner, owner) != owner;
        let replaced = agenda.replace_waker(id, waker);
        drop(agenda);
        drop(replaced);
        if moved {
            self.index_alarm(owner, id);
            self.note_handover(id);
        }
    }
}
