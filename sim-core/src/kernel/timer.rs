//! The timer of a wait: a nap if it can be, and otherwise an alarm.

use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::task::Context;

use super::agenda::{Link, Purpose, Stage};
use super::calendar::Moment;
use super::nap::Nap;
use super::{Sim, Site};

/// Dropping it cancels the wait. Its fields are plain, so that the compiler sees through one that
/// is made, awaited and dropped in the same function.
#[derive(Default)]
pub(crate) struct Timer {
    /// There while it is set. `drop` takes it out.
    sim: ManuallyDrop<Option<Rc<Sim>>>,
    /// That of its nap, or 0 if it has an alarm.
    serial: u64,
    /// The slot of the process that naps, or the alarm.
    index: u32,
}

impl Timer {
    #[inline(always)]
    pub fn is_set(&self) -> bool {
        self.sim.is_some()
    }

    /// Sets it to ring after `delay`, if the running process can nap that long.
    #[inline(always)]
    pub fn try_nap(&mut self, sim: &Rc<Sim>, cx: &Context<'_>, delay: f64, site: Site) -> bool {
        let time = sim.now() + delay;
        let is_usual = sim.is_plain() && sim.is_own(cx.waker()) && sim.naps.is_awake();
        if !(is_usual && delay >= 0.0 && time < f64::INFINITY) {
            std::hint::cold_path();
            return false;
        }
        (self.serial, self.index) = (sim.next_serial(), sim.running().key.slot());
        sim.naps.begin(Nap { serial: self.serial, moment: Moment::at(time), site });
        self.sim = ManuallyDrop::new(Some(sim.clone()));
        true
    }

    /// Sets it to ring at `moment`, or never.
    #[inline]
    pub fn set(
        &mut self,
        sim: &Rc<Sim>,
        cx: &Context<'_>,
        purpose: Purpose,
        moment: Option<Moment>,
        site: Site,
    ) {
        sim.before_wait(site);
        (self.serial, self.index) = (0, sim.open_wait(cx, purpose, Link::default(), site));
        self.sim = ManuallyDrop::new(Some(sim.clone()));
        if let Some(moment) = moment {
            sim.schedule_alarm(self.index, moment, sim.running().priority);
        }
    }

    /// `complete` for a nap that has just rung in a plain run.
    #[inline(always)]
    pub fn try_complete(&mut self) -> bool {
        let has_rung = |sim: &mut Rc<Sim>| sim.naps.has_just_rung(self.serial) && sim.is_plain();
        self.sim.take_if(has_rung).is_some()
    }

    /// Ends it if it has rung. Otherwise it will wake `cx`.
    #[inline]
    pub fn complete(&mut self, cx: &Context<'_>, site: Site) -> bool {
        let sim = self.sim.as_ref().expect("the timer is set");
        if self.serial != 0 {
            sim.before_wait(site);
            if sim.is_napping(self.index, self.serial) {
                if sim.is_own(cx.waker()) && sim.running().key.slot() == self.index {
                    return false;
                }
                sim.promote_nap(self.index);
            }
            match sim.naps.take_promoted(self.serial) {
                Some(alarm) => (self.serial, self.index) = (0, alarm),
                None => return !sim.holds_back(cx) && self.sim.take().is_some(),
            }
        }
        let rung = sim.agenda.borrow().alarms[self.index as usize].stage == Stage::Rung;
        if !sim.may_complete(self.index, rung, cx) {
            return false;
        }
        sim.close_alarm(self.index, true);
        self.sim.take().is_some()
    }

    #[inline(always)]
    pub fn cancel(&mut self) {
        // Asking first spares a timer that has rung the store.
        if self.is_set()
            && let Some(sim) = self.sim.take()
        {
            std::hint::cold_path();
            cancel(sim, self.serial, self.index);
        }
    }
}

#[inline(never)]
fn cancel(sim: Rc<Sim>, serial: u64, index: u32) {
    if serial == 0 {
        sim.close_alarm(index, false);
    } else if !sim.cancel_nap(index, serial)
        && let Some(alarm) = sim.naps.take_promoted(serial)
    {
        sim.close_alarm(alarm, false);
    }
}

impl Drop for Timer {
    #[inline(always)]
    fn drop(&mut self) {
        self.cancel();
    }
}
