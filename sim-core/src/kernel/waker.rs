//! Wakers, for futures that are not ours.
//!
//! Our own waits recognise the running process's waker by its address, and never clone it. So all
//! processes share one, until some other future keeps a clone: then that is left to it.

use std::cell::Cell;
use std::panic::Location;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Wake, Waker};

use super::processes::ProcessKey;
use super::{Sim, ambient};

/// No waker's data is at this address.
pub(super) const NO_WAKER: usize = usize::MAX;

/// Wake-ups that came while their simulation was not running.
type Inbox = Mutex<Vec<ProcessKey>>;

#[derive(Default)]
pub(super) struct Wakers {
    inbox: Arc<Inbox>,
    /// The process that is about to be polled, and so needs no waking.
    imminent: Cell<Option<ProcessKey>>,
    /// The shared waker, between calls of the loop.
    pub spare: Cell<Option<SharedWaker>>,
}

struct Target {
    process: AtomicU64,
    inbox: Arc<Inbox>,
}

impl Wake for Target {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let key = ProcessKey(self.process.load(Relaxed));
        let poked = ambient::try_with(|sim| {
            let ours = Arc::ptr_eq(&sim.wakers.inbox, &self.inbox);
            if ours && sim.wakers.imminent.get() != Some(key) {
                sim.before_change("waking a process");
                sim.poke(key, Location::caller());
            }
            ours
        });
        if poked != Some(true) {
            self.inbox.lock().unwrap_or_else(PoisonError::into_inner).push(key);
        }
    }
}

pub(super) struct SharedWaker {
    target: Arc<Target>,
    pub waker: Waker,
}

impl SharedWaker {
    pub fn of(sim: &Sim) -> SharedWaker {
        let shared = sim.wakers.spare.take().unwrap_or_else(|| SharedWaker::new(sim));
        sim.own_waker.set(shared.waker.data().addr());
        shared
    }

    #[cold]
    pub fn new(sim: &Sim) -> SharedWaker {
        let inbox = sim.wakers.inbox.clone();
        let target = Arc::new(Target { process: AtomicU64::new(0), inbox });
        let waker = Waker::from(target.clone());
        sim.own_waker.set(waker.data().addr());
        sim.update_lane();
        SharedWaker { target, waker }
    }

    #[inline(always)]
    pub fn aim_at(&self, key: ProcessKey) {
        self.target.process.store(key.0, Relaxed);
    }

    /// Whether some future has a clone of it.
    #[inline(always)]
    pub fn is_kept(&self) -> bool {
        Arc::strong_count(&self.target) > 2
    }
}

impl Sim {
    #[inline(always)]
    pub fn is_own(&self, waker: &Waker) -> bool {
        waker.data().addr() == self.own_waker.get()
    }

    /// Tells a combinator which of its parts to poll, in the step that is about to begin.
    pub(super) fn wake_part(&self, waker: Waker) {
        self.wakers.imminent.set(Some(self.running().key));
        waker.wake();
        self.wakers.imminent.set(None);
    }

    pub(super) fn empty_inbox(&self) {
        let mut inbox = self.wakers.inbox.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::take(&mut *inbox).into_iter().for_each(|key| self.poke(key, Location::caller()));
    }
}
