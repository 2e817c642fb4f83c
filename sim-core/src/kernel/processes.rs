//! The table of processes.

use std::collections::VecDeque;
use std::rc::Rc;
use std::task::Waker;

use super::Site;
use super::interrupts::Notice;
use super::listeners::Listeners;
use super::names::{Name, Stems, Style};
use super::nap::Nap;
use super::task::BoxedTask;
use crate::trace::ProcessId;
use crate::util::ranked::Ranked;
use crate::util::sort;

pub(super) const NO_ALARM: u32 = u32::MAX;

/// Finds a process in the table, and nothing once its slot has been given up.
/// It is a slot and a generation in one word, to be moved and compared as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProcessKey(pub(super) u64);

impl ProcessKey {
    pub const NOBODY: ProcessKey = ProcessKey::new(u32::MAX, 0);

    #[inline]
    pub(super) const fn new(slot: u32, generation: u32) -> ProcessKey {
        ProcessKey((generation as u64) << 32 | slot as u64)
    }

    #[inline]
    pub fn slot(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn generation(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// Who runs a step: a process, or nobody for a scheduled closure.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Actor {
    pub key: ProcessKey,
    pub id: ProcessId,
    pub priority: i32,
}

impl Actor {
    pub const NOBODY: Actor = Actor { key: ProcessKey::NOBODY, id: u64::MAX, priority: 0 };

    pub fn process_id(self) -> Option<ProcessId> {
        (self.key != ProcessKey::NOBODY).then_some(self.id)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Alive,
    Returned,
    Stopped,
}

#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Numbered,
    Bare,
    InExtras,
}

pub(super) struct ProcessSlot {
    /// Absent while it runs. After it has returned, this holds its value.
    pub task: Option<BoxedTask>,
    pub id: ProcessId,
    /// The `.await` at which it is suspended, if a macro has said.
    pub line: Option<Site>,
    pub nap: Nap,
    pub extras: Option<Box<Extras>>,
    number: u64,
    stem: u32,
    generation: u32,
    /// The handles to it. They keep the slot after it has finished.
    pub leases: u32,
    pub priority: i32,
    /// The alarm that starts or wakes it, or `STARTING`. In a vacant slot, the next vacant slot.
    pub poke: u32,
    pub status: Status,
    naming: Naming,
}

/// What most processes never need. It stays with the slot, so that it is allocated only once.
#[derive(Default)]
pub(super) struct Extras {
    name: String,
    /// The state path of each machine that it runs, in the order in which they were entered.
    pub states: Vec<(u64, Rc<str>)>,
    pub stopping: bool,
    pub interrupts: VecDeque<Notice>,
    /// Its interruptible scopes, innermost first, each with its waker unless that is its own.
    pub scopes: Ranked<Option<Waker>>,
    /// Told when it finishes.
    pub joiners: Option<Rc<Listeners>>,
    /// Told when it finishes or changes its state.
    pub watchers: Option<Rc<Listeners>>,
    /// Its alarms, among others that once were, each after a key to sort by. Kept only in the
    /// `INDEXED` mode.
    pub alarms: Vec<(u64, usize)>,
}

impl Extras {
    pub fn state(&self) -> Option<String> {
        self.states.last().map(|(_, path)| path.to_string())
    }
}

pub(super) struct Processes {
    pub slots: Vec<ProcessSlot>,
    vacant: u32,
    spawned: u64,
    stems: Stems,
}

impl Default for Processes {
    fn default() -> Processes {
        Processes { slots: Vec::new(), vacant: u32::MAX, spawned: 0, stems: Stems::default() }
    }
}

impl ProcessSlot {
    #[inline(always)]
    pub fn key(&self, index: u32) -> ProcessKey {
        ProcessKey::new(index, self.generation)
    }
    #[inline(always)]
    pub fn actor(&self, key: ProcessKey) -> Actor {
        Actor { key, id: self.id, priority: self.priority }
    }

    #[inline(always)]
    pub fn is_alive_as(&self, key: ProcessKey) -> bool {
        self.generation == key.generation() && self.status == Status::Alive
    }

    #[inline(always)]
    pub fn is_interrupted(&self) -> bool {
        self.extras.as_ref().is_some_and(|extras| !extras.interrupts.is_empty())
    }

    /// Gives a task to a slot that has none, which spares the test for one to drop.
    #[inline(always)]
    pub fn set_task(&mut self, task: BoxedTask) {
        debug_assert!(self.task.is_none());
        std::mem::forget(self.task.replace(task));
    }

    /// Gives it a name that is not simply numbered.
    #[inline(never)]
    fn set_name(&mut self, name: &Name, stems: &mut Stems) {
        if let Style::Constant(stem) = name.0 {
            (self.stem, self.number) = stems.next(stem);
            self.naming = if self.number == 0 { Naming::Bare } else { Naming::Numbered };
        } else {
            self.naming = Naming::InExtras;
            name.text().clone_into(&mut self.extras().name);
        }
    }

    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }
}

impl Processes {
    #[inline]
    pub fn get(&self, key: ProcessKey) -> Option<&ProcessSlot> {
        self.slots.get(key.slot() as usize).filter(|slot| slot.generation == key.generation())
    }

    #[inline]
    pub fn get_mut(&mut self, key: ProcessKey) -> Option<&mut ProcessSlot> {
        self.slots.get_mut(key.slot() as usize).filter(|slot| slot.generation == key.generation())
    }

    #[inline]
    pub fn alive(&mut self, key: ProcessKey) -> Option<&mut ProcessSlot> {
        self.slots.get_mut(key.slot() as usize).filter(|slot| slot.is_alive_as(key))
    }

    /// The slot of a process that is known to have one.
    #[inline]
    pub fn slot(&mut self, key: ProcessKey) -> &mut ProcessSlot {
        &mut self.slots[key.slot() as usize]
    }

    pub fn actor(&self, key: ProcessKey) -> Option<Actor> {
        self.get(key).map(|slot| slot.actor(key))
    }

    /// The processes that are alive, in the order of spawning.
    pub fn living(&self) -> Vec<ProcessKey> {
        let slots = (0..).zip(&self.slots).filter(|(_, slot)| slot.status == Status::Alive);
        let mut living: Vec<_> = slots.map(|(index, slot)| slot.key(index)).collect();
        sort::by_number(&mut living, |key| self.slots[key.slot() as usize].id);
        living
    }

    /// Adds a process with one lease and, as yet, no alarm to start it.
    #[inline(always)]
    pub fn insert(
        &mut self,
        task: BoxedTask,
        name: &Name,
        priority: i32,
    ) -> (ProcessKey, &mut ProcessSlot) {
        if self.vacant as usize >= self.slots.len() {
            self.add_vacant_slot();
        }
        let index = self.vacant;
        let slot = &mut self.slots[index as usize];
        self.vacant = slot.poke;
        slot.set_task(task);
        (slot.id, slot.line) = (self.spawned, None);
        (slot.leases, slot.priority, slot.status) = (1, priority, Status::Alive);
        self.spawned += 1;
        match name.0 {
            Style::Numbered(stem) => {
                (slot.stem, slot.number) = self.stems.next(stem);
                slot.naming = Naming::Numbered;
            }
            _ => slot.set_name(name, &mut self.stems),
        }
        (ProcessKey::new(index, slot.generation), slot)
    }

    #[inline(never)]
    fn add_vacant_slot(&mut self) {
        self.vacant = self.slots.len() as u32;
        self.slots.push(ProcessSlot {
            task: None,
            id: 0,
            line: None,
            nap: Nap::NONE,
            extras: None,
            number: 0,
            stem: 0,
            generation: 0,
            leases: 0,
            priority: 0,
            poke: u32::MAX,
            status: Status::Stopped,
            naming: Naming::Bare,
        });
    }

    /// Gives up the slot of a finished process that has no handles and no task.
    #[inline(always)]
    pub fn release(&mut self, key: ProcessKey) {
        let slot = &mut self.slots[key.slot() as usize];
        slot.generation = slot.generation.wrapping_add(1);
        slot.poke = std::mem::replace(&mut self.vacant, key.slot());
    }

    pub fn name(&self, key: ProcessKey) -> Option<String> {
        self.name_in(self.get(key)?)
    }

    /// The name of a process, also if it has just finished and given up its slot.
    pub fn last_name(&self, actor: Actor) -> Option<String> {
        self.name_in(self.slots.get(actor.key.slot() as usize).filter(|slot| slot.id == actor.id)?)
    }

    fn name_in(&self, slot: &ProcessSlot) -> Option<String> {
        Some(match slot.naming {
            Naming::Numbered => format!("{}#{}", self.stems.text(slot.stem), slot.number),
            Naming::Bare => self.stems.text(slot.stem).to_owned(),
            Naming::InExtras => slot.extras.as_ref()?.name.clone(),
        })
    }
}
