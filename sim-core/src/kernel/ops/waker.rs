//! Waking a process, for interrupts and for futures that are not ours.
//!
//! Our own waits recognise the running process's waker by its address, and never clone it. So all
//! processes share one, until some other future keeps a clone: then that is left to it.

use std::panic::Location;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::{Wake, Waker};

use super::{checks, timer, wait};
use crate::data::raise::Site;
use crate::kernel::ambient;
use crate::kernel::ids::ProcessKey;
use crate::kernel::inbox::Inbox;
use crate::kernel::scheduler::Due;
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;

/// Makes sure that a process runs at this instant.
pub(super) fn wake(sim: &Sim, key: ProcessKey, site: Site) {
    timer::promote_start(sim, key);
    let priority = match sim.scheduler.borrow_mut().processes.alive(key) {
        Some(process) if !process.has_pending_wake() => process.priority(),
        _ => return,
    };
    set_pending_wake(sim, key, Purpose::Wake, priority, site);
}

/// Opens the wait that starts or wakes a process which has none.
#[inline]
pub(super) fn set_pending_wake(
    sim: &Sim,
    key: ProcessKey,
    purpose: Purpose,
    priority: i32,
    site: Site,
) {
    let wait = wait::open(sim, Some(key), purpose, Some(Due::now(sim.now(), priority)), site);
    sim.scheduler.borrow_mut().processes[key].set_pending_wake(wait.id);
}

pub(in crate::kernel) fn empty_inbox(sim: &Sim) {
    sim.inbox.take().into_iter().for_each(|key| wake(sim, key, Location::caller()));
}

struct Target {
    process: AtomicU64,
    inbox: Inbox,
}

impl Wake for Target {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let Some(key) = ProcessKey::from_bits(self.process.load(Relaxed)) else { return };
        let is_running = ambient::try_with(|sim| {
            let is_ours = sim.inbox.is(&self.inbox);
            if is_ours && !(sim.running.is_imminent() && sim.running().key == Some(key)) {
                checks::before_change(sim, Location::caller(), "waking a process");
                wake(sim, key, Location::caller());
            }
            is_ours
        });
        if is_running != Some(true) {
            self.inbox.push(key);
        }
    }
}

pub(in crate::kernel) struct SharedWaker {
    target: Arc<Target>,
    waker: Waker,
}

impl SharedWaker {
    pub fn new(sim: &Sim) -> SharedWaker {
        let target = Arc::new(Target { process: AtomicU64::new(0), inbox: sim.inbox.clone() });
        let waker = Waker::from(target.clone());
        sim.running.set_own(&waker);
        SharedWaker { target, waker }
    }

    pub fn get(&self) -> &Waker {
        &self.waker
    }

    #[inline]
    pub fn aim_at(&self, key: ProcessKey) {
        self.target.process.store(key.to_bits(), Relaxed);
    }

    /// Whether some future has a clone of it, which must go on waking the same process.
    #[inline]
    fn is_kept(&self) -> bool {
        Arc::strong_count(&self.target) > 2
    }

    /// If it is kept, has the driver make a new one. Meanwhile nobody can pass for the process.
    #[inline]
    pub fn give_up_if_kept(&self, sim: &Sim) {
        if self.is_kept() {
            std::hint::cold_path();
            sim.running.disown_waker();
            sim.clock.pause();
        }
    }
}

/// Restores the simulation that was running before, if any.
pub(in crate::kernel) struct Entered {
    outer: Option<Rc<Sim>>,
    line: Option<Site>,
}

/// Makes `sim` the one that this thread is running.
pub(in crate::kernel) fn enter(sim: &Rc<Sim>) -> Entered {
    Entered { outer: ambient::replace(Some(sim.clone())), line: ambient::await_line() }
}

impl Drop for Entered {
    fn drop(&mut self) {
        ambient::replace(self.outer.clone());
        ambient::set_await_line(self.line);
        // The inner simulation may have woken a process of the outer one.
        if let Some(outer) = &self.outer {
            empty_inbox(outer);
        }
    }
}
