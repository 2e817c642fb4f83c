//! What the kernel knows of one process.

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::rc::Rc;
use std::task::Waker;

use super::interruption::Interruption;
use super::machine::MachineState;
use super::task::BoxedTask;
use crate::data::raise::Site;
use crate::kernel::ids::{Actor, ProcessKey};
use crate::kernel::inline_timer::{InlineTimer, InlineUse};
use crate::kernel::listeners::Listeners;
use crate::trace::{ProcessId, WaitId};
use crate::util::ranked::Ranked;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Alive,
    Returned,
    Stopped,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    /// `stem#number`.
    Numbered,
    /// The stem alone.
    Bare,
    InExtras,
}

pub(in crate::kernel) struct ProcessSlot {
    /// Absent while it is polled. After it has returned, this holds its value.
    pub(super) task: Option<BoxedTask>,
    pub(super) id: ProcessId,
    /// The `.await` at which it is suspended, if a macro has said.
    pub(super) line: Option<Site>,
    inline_timer: InlineTimer,
    inline_use: InlineUse,
    pub(super) extras: Option<Box<Extras>>,
    pub(super) naming: Naming,
    pub(super) stem: u32,
    pub(super) number: u64,
    /// Rises each time that the slot is given up.
    pub(super) generation: NonZeroU32,
    /// The handles to it. They keep the slot after it has finished.
    pub(super) handles: u32,
    pub(super) priority: i32,
    /// The wait that starts or wakes it at this instant, counted from 1 to fit in four bytes.
    pending_wake: Option<NonZeroU32>,
    pub(super) status: Status,
}

/// What most processes never need. It stays with the slot, so that it is allocated only once.
#[derive(Default)]
pub(in crate::kernel) struct Extras {
    pub(super) name: String,
    /// The state of each machine that it runs.
    pub machines: Vec<Rc<MachineState>>,
    /// It has stopped itself, and ends at its next wait.
    pub is_stopping: bool,
    pub interrupts: VecDeque<Interruption>,
    /// Its interruptible scopes, innermost first, each with its waker unless that is its own.
    pub scopes: Ranked<Option<Waker>>,
    /// How many it has opened, and how many of those are still open.
    pub scopes_opened: u64,
    pub scopes_open: u32,
    /// How many uninterruptible futures it is awaiting.
    pub shields: u32,
    /// Told when it finishes.
    pub joiners: Option<Rc<Listeners>>,
    /// Told when it finishes, or changes its state or priority.
    pub watchers: Option<Rc<Listeners>>,
    /// Its waits, among others that once were. Kept only in the `INDEXED` mode.
    pub waits: Vec<WaitId>,
}

impl Extras {
    /// Whether the end of its process has nobody to tell, and nothing to clear.
    #[inline]
    pub fn is_clear(&self) -> bool {
        let is_awaited = self.joiners.is_some() | self.watchers.is_some();
        let counts = self.machines.len() | self.waits.len() | self.interrupts.len();
        !(is_awaited | self.is_stopping) && (counts, self.scopes_open | self.shields) == (0, 0)
    }

    /// Readies them for the slot's next process. What is returned may run the model's code when
    /// it is dropped.
    pub fn clear(&mut self) -> Option<impl Sized + use<>> {
        (self.is_stopping, self.shields) = (false, 0);
        self.machines.clear();
        self.waits.clear();
        // A scope is left over if its future lives on in another process.
        let has_scopes = std::mem::take(&mut self.scopes_open) > 0;
        (has_scopes || !self.interrupts.is_empty()).then(|| {
            Box::new((std::mem::take(&mut self.interrupts), std::mem::take(&mut self.scopes)))
        })
    }
}

impl ProcessSlot {
    pub(super) fn vacant() -> ProcessSlot {
        ProcessSlot {
            task: None,
            id: 0,
            line: None,
            inline_timer: InlineTimer::BLANK,
            inline_use: InlineUse::Unused,
            extras: None,
            naming: Naming::Bare,
            stem: 0,
            number: 0,
            generation: NonZeroU32::MIN,
            handles: 0,
            priority: 0,
            pending_wake: None,
            status: Status::Stopped,
        }
    }

    pub fn id(&self) -> ProcessId {
        self.id
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn priority(&self) -> i32 {
        self.priority
    }

    pub fn set_priority(&mut self, priority: i32) {
        self.priority = priority;
    }

    pub fn actor(&self, key: ProcessKey) -> Actor {
        Actor { key: Some(key), id: self.id, priority: self.priority }
    }

    pub fn line(&self) -> Option<Site> {
        self.line
    }

    /// Whether its task is in the slot, and so is not being polled.
    pub fn has_task(&self) -> bool {
        self.task.is_some()
    }

    pub fn take_task(&mut self) -> Option<BoxedTask> {
        self.task.take()
    }

    /// Takes back the task of a process that has been polled up to `line`.
    #[inline]
    pub fn suspend(&mut self, task: BoxedTask, line: Option<Site>) {
        debug_assert!(self.task.is_none());
        // This spares the test for a task to drop.
        std::mem::forget(self.task.replace(task));
        self.line = line;
    }

    pub fn set_status(&mut self, status: Status) {
        self.status = status;
    }

    pub fn add_handle(&mut self) {
        self.handles += 1;
    }

    /// For a process that is alive, and so keeps its slot anyway.
    pub fn remove_handle(&mut self) {
        self.handles -= 1;
    }

    pub fn inline_use(&self) -> InlineUse {
        self.inline_use
    }

    pub fn inline_timer(&self) -> Option<InlineTimer> {
        matches!(self.inline_use, InlineUse::Start | InlineUse::Hold).then_some(self.inline_timer)
    }

    pub fn has_inline_timer(&self, serial: u64) -> bool {
        self.inline_timer.serial == serial
    }

    pub fn inline_serial(&self) -> u64 {
        self.inline_timer.serial
    }

    pub fn set_inline_timer(&mut self, timer: InlineTimer, purpose: InlineUse) {
        (self.inline_timer, self.inline_use) = (timer, purpose);
    }

    pub fn clear_inline_timer(&mut self) {
        (self.inline_timer.serial, self.inline_use) =
            (InlineTimer::BLANK.serial, InlineUse::Unused);
    }

    pub fn is_background(&self) -> bool {
        self.inline_use == InlineUse::Barred
    }

    /// For a process that has no inline timer.
    pub fn set_background(&mut self) {
        self.inline_use = InlineUse::Barred;
    }

    pub fn has_pending_wake(&self) -> bool {
        self.pending_wake.is_some()
    }

    pub fn set_pending_wake(&mut self, wait: WaitId) {
        self.pending_wake = NonZeroU32::new(wait + 1);
    }

    pub fn take_pending_wake(&mut self) -> Option<WaitId> {
        Some(self.pending_wake.take()?.get() - 1)
    }

    pub fn extras(&self) -> Option<&Extras> {
        self.extras.as_deref()
    }

    #[inline]
    pub fn extras_mut(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    /// The path of the state that it entered last.
    pub fn state(&self) -> Option<&Rc<str>> {
        Some(self.extras()?.machines.iter().max_by_key(|machine| machine.entry())?.path())
    }

    /// The next interrupt that it is to get, unless it is shielded from them.
    #[inline]
    pub fn first_interrupt(&self) -> Option<&Interruption> {
        self.extras().filter(|extras| extras.shields == 0)?.interrupts.front()
    }

    pub fn is_stopping(&self) -> bool {
        self.extras().is_some_and(|extras| extras.is_stopping)
    }
}
