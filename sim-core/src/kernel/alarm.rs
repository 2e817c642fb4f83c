//! What a wait does with its alarm: open it, schedule it, be woken, close it.

use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::agenda::{Link, Purpose, Stage};
use super::calendar::Moment;
use super::processes::ProcessKey;
use super::{Sim, Site, mode};
use crate::trace::Record;

/// An alarm of a wait. Dropping it cancels the wait.
pub(crate) struct Alarm {
    sim: Rc<Sim>,
    id: u32,
}

const CLOSED: u32 = u32::MAX;

impl Alarm {
    /// An idle alarm of the running process, which wakes `cx`.
    #[inline]
    pub fn open(
        sim: &Rc<Sim>,
        cx: &Context<'_>,
        purpose: Purpose,
        link: Link,
        site: Site,
    ) -> Alarm {
        let id = sim.open_alarm(sim.running().key, purpose, link, site);
        if !sim.is_own(cx.waker()) {
            sim.rebind(id, cx.waker());
        }
        Alarm { sim: sim.clone(), id }
    }

    /// `open` and `schedule` in one, for a finite time: the path of nearly every step.
    #[inline(always)]
    pub fn timer(
        sim: &Rc<Sim>,
        cx: &Context<'_>,
        purpose: Purpose,
        time: f64,
        site: Site,
    ) -> Alarm {
        if sim.mode.get() != 0 || !sim.is_own(cx.waker()) {
            return Alarm::at(sim, cx, purpose, Some(Moment::at(time)), site);
        }
        let running = sim.running();
        let mut agenda = sim.agenda.borrow_mut();
        let id = agenda.open(running.key, purpose, site);
        agenda.schedule(id, time, running.priority);
        Alarm { sim: sim.clone(), id }
    }

    /// An alarm that rings at `moment`, or never.
    #[inline(never)]
    pub fn at(
        sim: &Rc<Sim>,
        cx: &Context<'_>,
        purpose: Purpose,
        moment: Option<Moment>,
        site: Site,
    ) -> Alarm {
        sim.before_wait(site);
        let alarm = Alarm::open(sim, cx, purpose, Link::default(), site);
        if let Some(moment) = moment {
            sim.schedule_alarm(alarm.id, moment, sim.running().priority);
        }
        alarm
    }

    #[inline]
    pub fn id(&self) -> u32 {
        self.id
    }

    #[inline]
    pub fn sim(&self) -> &Rc<Sim> {
        &self.sim
    }

    #[inline]
    pub fn set_link(&self, link: Link) {
        self.sim.agenda.borrow_mut().alarms[self.id as usize].link = link;
    }

    /// Closes the alarm if it has rung. Otherwise it will wake `cx`.
    #[inline(always)]
    pub fn poll_rung(&mut self, cx: &Context<'_>) -> Poll<()> {
        if self.sim.mode.get() == 0 && self.sim.agenda.borrow_mut().close_if_rung(self.id) {
            self.id = CLOSED;
            return Poll::Ready(());
        }
        self.poll_rung_slowly(cx)
    }

    #[inline(never)]
    fn poll_rung_slowly(&mut self, cx: &Context<'_>) -> Poll<()> {
        let rung = self.sim.agenda.borrow().alarms[self.id as usize].stage == Stage::Rung;
        if !self.may_complete(rung, cx) {
            return Poll::Pending;
        }
        self.complete();
        Poll::Ready(())
    }

    /// Whether the alarm has been signalled since it was last silenced.
    pub fn is_signalled(&self) -> bool {
        self.sim.agenda.borrow().alarms[self.id as usize].stage != Stage::Idle
    }

    /// Whether a wait that is `ready` may end now. If it may not, it will wake `cx`.
    #[inline]
    pub fn may_complete(&self, ready: bool, cx: &Context<'_>) -> bool {
        let sim = &*self.sim;
        let (site, owner, foreign) = {
            let slot = &sim.agenda.borrow().alarms[self.id as usize];
            (slot.site, slot.owner, slot.foreign)
        };
        sim.before_wait(site);
        if ready && !sim.holds_back(cx) {
            return true;
        }
        if foreign || owner != sim.running().key || !sim.is_own(cx.waker()) {
            sim.rebind(self.id, cx.waker());
        }
        false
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
            self.sim.close_alarm(self.id, false);
        }
    }
}

impl Sim {
    #[inline]
    pub(super) fn open_alarm(
        &self,
        owner: ProcessKey,
        purpose: Purpose,
        link: Link,
        site: Site,
    ) -> u32 {
        let mut agenda = self.agenda.borrow_mut();
        let id = agenda.open(owner, purpose, site);
        agenda.alarms[id as usize].link = link;
        drop(agenda);
        if self.is(mode::NOTING | mode::INDEXED) {
            self.index_alarm(owner, id);
            self.note_wait(id);
        }
        id
    }

    #[inline(never)]
    pub(super) fn close_alarm(&self, id: u32, completed: bool) {
        let waker = self.agenda.borrow_mut().close(id);
        drop(waker);
        self.record(|| Record::Done { wait: id, completed });
    }

    pub(super) fn schedule_alarm(&self, id: u32, moment: Moment, priority: i32) {
        self.agenda.borrow_mut().schedule_any(id, moment, priority);
        self.note_due(id, moment.time(), priority);
    }

    /// Schedules an idle alarm for this instant, at its owner's priority.
    #[inline]
    pub fn signal(&self, id: u32) {
        let mut agenda = self.agenda.borrow_mut();
        let slot = &agenda.alarms[id as usize];
        if slot.stage == Stage::Idle {
            let priority =
                self.processes.borrow().get(slot.owner).map_or(0, |owner| owner.priority);
            agenda.schedule_now(id, self.now(), priority);
            drop(agenda);
            self.note_due(id, self.now(), priority);
        }
    }

    /// Takes a signal back.
    pub fn silence(&self, id: u32) {
        let was_due = self.agenda.borrow_mut().silence(id);
        if was_due {
            self.record(|| Record::Undue { wait: id });
        }
    }

    pub(super) fn reorder(&self, id: u32, priority: i32) {
        let was_due = self.agenda.borrow_mut().reorder(id, priority);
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
