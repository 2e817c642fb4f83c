//! The timer of a wait: a nap if it can be, and otherwise an alarm.

use std::marker::PhantomData;
use std::rc::Rc;
use std::task::Context;

use super::agenda::{Link, Purpose, Stage};
use super::ambient::{self, SimId};
use super::calendar::Moment;
use super::nap::Nap;
use super::{Sim, Site, lane, misuse_at};
use crate::trace::Record;

/// A simulation and an index in it, in one word.
#[derive(Clone, Copy)]
pub(super) struct Place(u64);

impl Place {
    #[inline(always)]
    pub const fn new(sim: SimId, index: u32) -> Place {
        Place((sim as u64) << 32 | index as u64)
    }

    #[inline(always)]
    fn sim(self) -> SimId {
        (self.0 >> 32) as SimId
    }

    #[inline(always)]
    fn index(self) -> u32 {
        self.0 as u32
    }
}

/// A timer that is set. Its owner must complete or cancel it. It knows its simulation only by id,
/// so that the usual hold is a few stores.
#[derive(Clone, Copy)]
pub(crate) struct Timer {
    /// That of its nap, or 0 if it has an alarm.
    serial: u64,
    /// The slot of the process that naps, or the alarm.
    place: Place,
    /// Ids and serials mean nothing on another thread.
    sim: PhantomData<Rc<Sim>>,
}

impl Timer {
    /// One that rings after `delay`, if the running process can nap that long.
    #[inline(always)]
    pub fn try_nap(cx: &Context<'_>, delay: f64, site: Site) -> Option<Timer> {
        let time = ambient::clock() + delay;
        if !(lane::is_open_to(cx.waker()) && delay >= 0.0 && time < f64::INFINITY) {
            std::hint::cold_path();
            return None;
        }
        let serial = lane::next_serial();
        let place = lane::begin(Nap { serial, moment: Moment::at(time), site });
        Some(Timer { serial, place, sim: PhantomData })
    }

    /// A shortcut to `set` for a hold that cannot be a nap, as in a recording.
    #[inline(always)]
    pub fn try_hold(sim: &Sim, cx: &Context<'_>, delay: f64, site: Site) -> Option<Timer> {
        let time = sim.now() + delay;
        if !(sim.may_wait() && sim.is_own(cx.waker()) && delay >= 0.0 && time < f64::INFINITY) {
            return None;
        }
        let alarm = sim.open_hold(Moment::at(time), site);
        Some(Timer { serial: 0, place: Place::new(sim.id, alarm), sim: PhantomData })
    }

    /// A shortcut to `complete` for an alarm that has rung. With `false` it has changed nothing.
    #[inline(always)]
    pub fn try_complete(&self, sim: &Sim) -> bool {
        let wait = self.place.index();
        let is_ours = self.serial == 0 && sim.id == self.place.sim();
        let completes = is_ours && sim.may_wait() && sim.try_close_rung(wait);
        if completes
            && sim.is_tracing()
            && let Some(mut recorder) = sim.recorder()
        {
            recorder.put(sim, || Record::Done { wait, completed: true });
        }
        completes
    }

    /// One that rings at `moment`, or never.
    #[inline(always)]
    pub fn set(
        sim: &Sim,
        cx: &Context<'_>,
        purpose: Purpose,
        moment: Option<Moment>,
        site: Site,
    ) -> Timer {
        sim.before_wait(site);
        let alarm = sim.open_wait(cx, purpose, Link::default(), site);
        if let Some(moment) = moment {
            sim.schedule_alarm(alarm, moment, sim.running().priority);
        }
        Timer { serial: 0, place: Place::new(sim.id, alarm), sim: PhantomData }
    }

    /// Whether it is a nap that has begun this step, and needs no completing.
    #[inline(always)]
    pub fn has_just_rung(&self) -> bool {
        lane::has_just_rung(self.serial)
    }

    /// Ends it if it has rung. Otherwise it will wake `cx`.
    #[inline(always)]
    pub fn complete(&mut self, sim: &Sim, cx: &Context<'_>, site: Site) -> bool {
        if sim.id != self.place.sim() {
            misuse_at(site, format_args!("a wait, with a handle from another simulation"));
        }
        if self.serial != 0 {
            sim.before_wait(site);
            let slot = self.place.index();
            if sim.is_napping(slot, self.serial) {
                if sim.is_own(cx.waker()) && sim.running().key.slot() == slot {
                    return false;
                }
                sim.promote_nap(slot);
            }
            match sim.take_promoted(self.serial) {
                Some(alarm) => (self.serial, self.place) = (0, Place::new(sim.id, alarm)),
                None => return !sim.holds_back(cx),
            }
        }
        let alarm = self.place.index();
        let rung = sim.agenda.borrow().alarms[alarm as usize].stage == Stage::Rung;
        let completes = sim.may_complete(alarm, rung, cx);
        if completes {
            sim.close_alarm(alarm, true);
        }
        completes
    }

    #[inline(never)]
    pub fn cancel(self) {
        let Some(sim) = ambient::find(self.place.sim()) else { return };
        if self.serial == 0 {
            sim.close_alarm(self.place.index(), false);
        } else if !sim.cancel_nap(self.place.index(), self.serial)
            && let Some(alarm) = sim.take_promoted(self.serial)
        {
            sim.close_alarm(alarm, false);
        }
    }
}
