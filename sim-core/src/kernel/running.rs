//! Who is running, and what its code is inside of.
//!
//! The model may catch a panic anywhere. So what is entered here is left by a guard.

use std::cell::Cell;
use std::task::Waker;

use super::ids::Actor;
use crate::trace::FrameId;
use crate::util::restore::Restore;

pub(super) struct Running {
    /// Who runs this step, or ran the last one.
    actor: Cell<Actor>,
    /// The address behind the waker that processes are polled with.
    waker: Cell<usize>,
    /// The process is about to be polled, and so needs no waking.
    is_imminent: Cell<bool>,
    /// The call that the code is in, for the trace.
    frame: Cell<FrameId>,
    /// How many interruptible scopes the code is inside.
    scope_depth: Cell<i32>,
    /// The scope that this step delivers an interrupt to, until it has.
    target_scope: Cell<Option<u32>>,
    /// What the code is, while it may only look at the model.
    observer: Cell<&'static str>,
    /// How many states have been entered.
    entries: Cell<u64>,
}

impl Running {
    pub fn new() -> Running {
        let (waker, is_imminent, frame, scope_depth, target_scope, observer) = Default::default();
        let (actor, entries) = (Cell::new(Actor::NOBODY), Cell::new(0));
        Running { actor, waker, is_imminent, frame, scope_depth, target_scope, observer, entries }
    }

    pub fn actor(&self) -> Actor {
        self.actor.get()
    }

    pub fn set_actor(&self, actor: Actor) {
        self.actor.set(actor);
    }

    /// Whether this is the process's own waker, and not one that a combinator has made.
    #[inline]
    pub fn is_own(&self, waker: &Waker) -> bool {
        waker.data().addr() == self.waker.get()
    }

    pub fn set_own(&self, waker: &Waker) {
        self.waker.set(waker.data().addr());
    }

    /// Has `is_own` say no to every waker.
    pub fn disown_waker(&self) {
        // The cell's own address is behind no waker.
        self.waker.set(self.waker.as_ptr().addr());
    }

    /// Tells a combinator which of its parts to poll, in the step that is about to begin.
    pub fn wake_part(&self, waker: Waker) {
        let _imminent = Restore::set(&self.is_imminent, true);
        waker.wake();
    }

    pub fn is_imminent(&self) -> bool {
        self.is_imminent.get()
    }

    pub fn frame(&self) -> FrameId {
        self.frame.get()
    }

    pub fn enter_frame(&self, frame: FrameId) -> Restore<'_, FrameId> {
        Restore::set(&self.frame, frame)
    }

    pub fn replace_frame(&self, frame: FrameId) -> FrameId {
        self.frame.replace(frame)
    }

    #[inline]
    pub fn count_entry(&self) -> u64 {
        self.entries.update(|entries| entries + 1);
        self.entries.get()
    }

    pub fn scope_depth(&self) -> i32 {
        self.scope_depth.get()
    }

    #[inline]
    pub fn enter_scope(&self) -> Restore<'_, i32> {
        Restore::set(&self.scope_depth, self.scope_depth() + 1)
    }

    pub fn target_scope(&self) -> Option<u32> {
        self.target_scope.get()
    }

    pub fn set_target_scope(&self, scope: Option<u32>) {
        self.target_scope.set(scope);
    }

    pub fn observer(&self) -> &'static str {
        self.observer.get()
    }

    #[inline]
    pub fn enter_observer(&self, observer: &'static str) -> Restore<'_, &'static str> {
        Restore::set(&self.observer, observer)
    }
}
