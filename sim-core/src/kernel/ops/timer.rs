//! The timer of a hold, and its special path: inline timers.
//!
//! Most steps begin when a process's only timer fires, and end by setting another. So unless the run
//! is recorded, a process keeps one timer, or its start, *inline*: in its own slot, with no wait
//! slot. It is *filed* there and on the calendar only when the step ends, and not at all if it is
//! the next to fire. Whatever is unusual first *promotes* it to an ordinary wait, which changes
//! nothing that the model can see.

use std::rc::Rc;
use std::task::Context;

use super::{background, checks, findings, wait};
use crate::data::raise::Site;
use crate::kernel::ambient;
use crate::kernel::calendar::{Entry, Moment, TimerPlace};
use crate::kernel::ids::ProcessKey;
use crate::kernel::inline_timer::{InlineTimer, InlineUse, Vacancy};
use crate::kernel::mode::Mode;
use crate::kernel::process::ProcessSlot;
use crate::kernel::scheduler::{Due, Scheduler, entry};
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::WaitId;

/// The modes in which a hold needs a check, a record or a wait slot.
const UNUSUAL: Mode = checks::MAY_NOT_CHANGE
    .union(Mode::INTERRUPTED)
    .union(Mode::NOTING)
    .union(Mode::STRICT)
    .union(Mode::TIES);

/// A timer that is set. Its owner must poll it until it has fired, or cancel it.
pub(crate) struct Timer {
    sim: Rc<Sim>,
    place: TimerPlace,
    /// Tells it from others that have had that place.
    serial: u64,
}

impl Timer {
    /// A timer of the running process, which wakes `cx` at `until` or never.
    #[inline]
    pub fn set(
        sim: Rc<Sim>,
        cx: &Context<'_>,
        purpose: Purpose,
        until: Option<Moment>,
        site: Site,
    ) -> Timer {
        // An inline timer does not know its purpose, which the end of `settled()` needs.
        let soon = until.filter(|&moment| moment != Moment::SETTLED);
        if let Some(timer) = soon.and_then(|moment| Timer::inline(&sim, cx, moment, site, UNUSUAL))
        {
            return timer;
        }
        checks::before_wait(&sim, site);
        let wait = wait::begin(&sim, cx, purpose, until, site);
        background::mark_timer(&sim, wait.id);
        Timer { sim, place: TimerPlace::Wait(wait.id), serial: wait.arrival }
    }

    /// What `set` would give for the time that `due` makes of the present, if that is an inline timer.
    #[inline(always)]
    pub fn inline_at(
        cx: &Context<'_>,
        due: impl FnOnce(f64) -> Option<f64>,
        site: Site,
    ) -> Option<Timer> {
        ambient::briefly(
            #[inline(always)]
            |sim| {
                let time = due(sim.now()).filter(|&time| time < f64::INFINITY)?;
                Timer::inline(sim, cx, Moment::at(time), site, UNUSUAL.union(Mode::ROUNDING))
            },
        )
    }

    #[inline(always)]
    fn inline(
        sim: &Rc<Sim>,
        cx: &Context<'_>,
        moment: Moment,
        site: Site,
        unless: Mode,
    ) -> Option<Timer> {
        let is_vacant = sim.inline.vacancy.get() == Vacancy::Vacant;
        if !(is_vacant && sim.running.is_own(cx.waker()) && !sim.is(unless)) {
            std::hint::cold_path();
            return None;
        }
        // Only a process is polled with that waker.
        let place = TimerPlace::Process(sim.running().key.map_or(0, ProcessKey::slot));
        let serial = sim.clock.next_serial();
        sim.inline.unfiled.set(InlineTimer { serial, moment, site });
        sim.inline.vacancy.set(Vacancy::Unfiled);
        Some(Timer { sim: sim.clone(), place, serial })
    }

    /// Whether it is an inline timer that has just fired. If not, `poll` knows more.
    #[inline]
    pub fn has_just_fired(&self) -> bool {
        self.sim.inline.fired.get() == self.serial && !self.sim.is(UNUSUAL)
    }

    /// Says whether it is over. If it is not, it will wake `cx`.
    pub fn poll(&mut self, cx: &Context<'_>, site: Site) -> bool {
        match self.place {
            TimerPlace::Wait(wait) => {
                let sim = &self.sim;
                if !wait::may_complete(sim, wait, wait::has_fired(sim, wait), cx) {
                    return false;
                }
                let has_settled = sim.scheduler.borrow().waits[wait].purpose() == Purpose::Settled;
                wait::close(sim, wait, true);
                if has_settled {
                    findings::look_for_cycle(sim);
                }
                true
            }
            TimerPlace::Process(slot) => self.poll_inline(slot, cx, site),
        }
    }

    #[inline(never)]
    fn poll_inline(&mut self, slot: u32, cx: &Context<'_>, site: Site) -> bool {
        let (sim, serial) = (&self.sim, self.serial);
        checks::before_wait(sim, site);
        let key = sim.scheduler.borrow().processes.key_at(slot);
        if is_unfiled(sim, serial) || sim.scheduler.borrow().processes[key].has_inline_timer(serial)
        {
            if sim.running().key == Some(key) && sim.running.is_own(cx.waker()) {
                return false;
            }
            promote(sim, key);
        }
        let Some(wait) = take_promoted(sim, serial) else { return !checks::holds_back(sim, cx) };
        self.place = TimerPlace::Wait(wait);
        self.poll(cx, site)
    }

    pub fn cancel(self) {
        let (sim, serial) = (&*self.sim, self.serial);
        match self.place {
            TimerPlace::Wait(wait) => wait::cancel(sim, wait),
            TimerPlace::Process(_) if is_unfiled(sim, serial) => {
                sim.inline.vacancy.set(Vacancy::Vacant)
            }
            TimerPlace::Process(slot) => {
                let mut scheduler = sim.scheduler.borrow_mut();
                let key = scheduler.processes.key_at(slot);
                if scheduler.processes[key].has_inline_timer(serial) {
                    clear(sim, key, &mut scheduler.processes[key]);
                    return scheduler.count_cancelled();
                }
                drop(scheduler);
                take_promoted(sim, serial).inspect(|&wait| wait::cancel(sim, wait));
            }
        }
    }
}

/// Schedules the first step of a process that has just been given its slot.
#[inline(always)]
pub(super) fn start_inline(
    sim: &Sim,
    scheduler: &mut Scheduler,
    key: ProcessKey,
    priority: i32,
    site: Site,
) {
    let (serial, moment) = (sim.clock.next_serial(), Moment::at(sim.now()));
    scheduler.processes[key]
        .set_inline_timer(InlineTimer { serial, moment, site }, InlineUse::Start);
    scheduler.push_now(entry(TimerPlace::Process(key.slot()), moment, priority, serial));
}

/// To be called when the inline timer of a process begins a step.
#[inline]
pub(in crate::kernel) fn fire(sim: &Sim, process: &mut ProcessSlot) {
    sim.inline.fired.set(process.inline_serial());
    process.clear_inline_timer();
    sim.inline.vacancy.set(Vacancy::Vacant);
}

/// To be called before a process is polled in any other step.
#[inline]
pub(in crate::kernel) fn before_poll(sim: &Sim, process: &ProcessSlot) {
    let is_vacant = process.inline_use() == InlineUse::Unused;
    sim.inline.vacancy.set(if is_vacant { Vacancy::Vacant } else { Vacancy::Filed });
}

/// Follows a poll that was pending. If the process's unfiled timer is the next to fire, this begins
/// that step, which then costs no visit to the process's slot or to the calendar.
#[inline(always)]
pub(in crate::kernel) fn run_ahead(
    sim: &Sim,
    scheduler: &Scheduler,
    may: impl Fn() -> bool,
) -> bool {
    let InlineTimer { serial, moment, .. } = sim.inline.unfiled.get();
    let goes_on = sim.inline.vacancy.get() == Vacancy::Unfiled
        && scheduler.would_be_next(moment)
        && may()
        && sim.clock.spend_at(moment.time());
    if goes_on {
        sim.inline.vacancy.set(Vacancy::Vacant);
        sim.inline.fired.set(serial);
        ambient::begin_step(sim, moment.time());
    }
    goes_on
}

/// Files the timer that the running process has begun, if it has. Its entry must be pushed.
#[inline(always)]
pub(in crate::kernel) fn file(
    sim: &Sim,
    key: ProcessKey,
    process: &mut ProcessSlot,
) -> Option<Entry> {
    (sim.inline.vacancy.get() == Vacancy::Unfiled).then(|| {
        sim.inline.vacancy.set(Vacancy::Filed);
        let timer = sim.inline.unfiled.get();
        process.set_inline_timer(timer, InlineUse::Hold);
        entry(TimerPlace::Process(key.slot()), timer.moment, process.priority(), timer.serial)
    })
}

/// Whether a process has an inline timer, filed or not, or may have.
pub(super) fn may_have_inline(sim: &Sim, process: &ProcessSlot) -> bool {
    process.inline_use() != InlineUse::Unused || sim.inline.vacancy.get() == Vacancy::Unfiled
}

/// Gives the inline timer of a process a wait slot, if it has one.
#[inline(never)]
pub(super) fn promote(sim: &Sim, key: ProcessKey) {
    let mut scheduler = sim.scheduler.borrow_mut();
    if sim.running().key == Some(key)
        && let Some(entry) = file(sim, key, &mut scheduler.processes[key])
    {
        scheduler.push(entry);
    }
    let Some(InlineTimer { serial, moment, .. }) = scheduler.processes[key].inline_timer() else {
        return;
    };
    let wait = move_to_wait(sim, &mut scheduler, key);
    scheduler.count_cancelled();
    let due = Due::at(moment, scheduler.processes[key].priority());
    scheduler.schedule(wait, due, serial);
}

/// The same, but only for a start, which is then the pending wake of its process.
pub(super) fn promote_start(sim: &Sim, key: ProcessKey) {
    let is_starting = |process: &ProcessSlot| process.inline_use() == InlineUse::Start;
    if sim.scheduler.borrow_mut().processes.get(key).is_some_and(is_starting) {
        promote(sim, key);
    }
}

/// Makes an idle wait of the inline timer of a process, whose entry is the caller's to deal with.
#[cold]
pub(in crate::kernel) fn move_to_wait(
    sim: &Sim,
    scheduler: &mut Scheduler,
    key: ProcessKey,
) -> WaitId {
    let process = &mut scheduler.processes[key];
    let InlineTimer { serial, site, .. } =
        process.inline_timer().expect("the process has an inline timer");
    let is_start = process.inline_use() == InlineUse::Start;
    clear(sim, key, process);
    let wait = scheduler.waits.open(
        Some(key),
        if is_start { Purpose::Start } else { Purpose::Hold },
        site,
        serial,
    );
    if is_start {
        process.set_pending_wake(wait);
    } else {
        sim.inline.promoted.borrow_mut().insert(serial, wait);
    }
    if sim.is(Mode::INDEXED) {
        scheduler.index_wait(wait);
    }
    wait
}

fn clear(sim: &Sim, key: ProcessKey, process: &mut ProcessSlot) {
    process.clear_inline_timer();
    if sim.running().key == Some(key) {
        sim.inline.vacancy.set(Vacancy::Vacant);
    }
}

fn is_unfiled(sim: &Sim, serial: u64) -> bool {
    sim.inline.vacancy.get() == Vacancy::Unfiled && sim.inline.unfiled.get().serial == serial
}

/// The wait that an inline timer was promoted to. It is told once.
fn take_promoted(sim: &Sim, serial: u64) -> Option<WaitId> {
    sim.inline.promoted.borrow_mut().remove(&serial)
}
