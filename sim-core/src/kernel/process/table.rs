//! The table of processes.

use std::ops::{Index, IndexMut};

use super::names::{Name, Stems, Style};
use super::slot::{Naming, ProcessSlot, Status};
use super::task::BoxedTask;
use crate::kernel::ids::{Actor, ProcessKey};
use crate::util::slots::Slots;

#[derive(Default)]
pub(in crate::kernel) struct Processes {
    slots: Slots<ProcessSlot>,
    spawned: u64,
    stems: Stems,
}

impl Processes {
    /// Adds a process with one handle and, as yet, no wait to start it.
    #[inline(always)]
    pub fn insert(&mut self, task: BoxedTask, name: Name, priority: i32) -> ProcessKey {
        let (index, slot) = self.slots.claim(ProcessSlot::vacant);
        slot.suspend(task, None);
        (slot.id, slot.handles, slot.priority, slot.status) =
            (self.spawned, 1, priority, Status::Alive);
        self.spawned += 1;
        match name.0 {
            Style::Numbered(stem) | Style::Constant(stem) => {
                (slot.stem, slot.number) = self.stems.next(stem);
                let is_bare = matches!(name.0, Style::Constant(_)) && slot.number == 0;
                slot.naming = if is_bare { Naming::Bare } else { Naming::Numbered };
            }
            _ => set_whole_name(slot, name),
        }
        ProcessKey::new(index, slot.generation)
    }

    /// Drops one handle. A finished process gives up its slot with the last, and its task is then
    /// returned, since dropping that may run the model's code. `returned` is the task of one that
    /// has just finished.
    #[inline(always)]
    pub fn drop_handle(
        &mut self,
        key: ProcessKey,
        returned: Option<BoxedTask>,
    ) -> Option<BoxedTask> {
        let slot = &mut self.slots[key.slot()];
        slot.handles -= 1;
        if slot.status == Status::Alive || slot.handles > 0 {
            if let Some(task) = returned {
                slot.suspend(task, slot.line);
            }
            return None;
        }
        let task = returned.or_else(|| slot.task.take());
        slot.generation = slot.generation.saturating_add(1);
        // A slot that has run out of generations is never used again, so no old key can match.
        if slot.generation.get() < u32::MAX {
            self.slots.release(key.slot());
        }
        task
    }

    /// A process that has its slot still, though it may have finished.
    #[inline]
    pub fn get(&self, key: ProcessKey) -> Option<&ProcessSlot> {
        Some(&self[key]).filter(|slot| slot.generation.get() == key.generation())
    }

    #[inline]
    pub fn alive(&mut self, key: ProcessKey) -> Option<&mut ProcessSlot> {
        let is_alive = self.get(key)?.status == Status::Alive;
        is_alive.then(|| &mut self[key])
    }

    /// As indexing, for code that must be too small to have a panic.
    #[inline]
    pub fn at_mut(&mut self, key: ProcessKey) -> Option<&mut ProcessSlot> {
        self.slots.get_mut(key.slot())
    }

    /// Whoever has this slot now.
    #[inline]
    pub fn key_at(&self, slot: u32) -> ProcessKey {
        ProcessKey::new(slot, self.slots[slot].generation)
    }

    pub fn actor(&self, key: ProcessKey) -> Option<Actor> {
        self.get(key).map(|slot| slot.actor(key))
    }

    /// Whoever has or had each slot. For one look, this is quicker than `in_use`.
    pub fn all(&self) -> impl Iterator<Item = ProcessKey> {
        (0..self.slots.peak() as u32).map(|slot| self.key_at(slot))
    }

    /// The processes that have a slot. Asked again, this takes no time for those that have left.
    pub fn in_use(&self) -> impl Iterator<Item = ProcessKey> {
        self.slots.keys().into_iter().map(|slot| self.key_at(slot))
    }

    /// Those of them that are alive, in the order of spawning.
    pub fn living(&self, among: impl Iterator<Item = ProcessKey>) -> Vec<ProcessKey> {
        let mut living: Vec<_> = among.filter(|&key| self[key].status == Status::Alive).collect();
        living.sort_unstable_by_key(|&key| self[key].id);
        living
    }

    /// The most processes that there were at once.
    pub fn peak(&self) -> usize {
        self.slots.peak()
    }

    /// Loads a process's task into the cache.
    pub fn prefetch_task(&self, key: ProcessKey) {
        self[key].task.as_ref().inspect(|task| task.prefetch());
    }

    pub fn name(&self, key: ProcessKey) -> Option<String> {
        self.name_in(self.get(key)?)
    }

    /// The name of a process, also if it has just finished and given up its slot.
    pub fn last_name(&self, actor: Actor) -> Option<String> {
        self.name_in(Some(&self[actor.key?]).filter(|slot| slot.id == actor.id)?)
    }

    fn name_in(&self, slot: &ProcessSlot) -> Option<String> {
        Some(match slot.naming {
            Naming::Numbered => format!("{}#{}", self.stems.text(slot.stem), slot.number),
            Naming::Bare => self.stems.text(slot.stem).to_owned(),
            Naming::InExtras => slot.extras()?.name.clone(),
        })
    }
}

fn set_whole_name(slot: &mut ProcessSlot, name: Name) {
    slot.naming = Naming::InExtras;
    name.text().clone_into(&mut slot.extras_mut().name);
}

/// The slot of a process that is known to have one.
impl Index<ProcessKey> for Processes {
    type Output = ProcessSlot;

    #[inline]
    fn index(&self, key: ProcessKey) -> &ProcessSlot {
        &self.slots[key.slot()]
    }
}

impl IndexMut<ProcessKey> for Processes {
    #[inline]
    fn index_mut(&mut self, key: ProcessKey) -> &mut ProcessSlot {
        &mut self.slots[key.slot()]
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroU32;

    use super::*;
    use crate::kernel::new_task;

    #[test]
    fn an_old_key_finds_nobody_after_the_last_generation() {
        let mut processes = Processes::default();
        let come_and_go = |processes: &mut Processes, old: &[ProcessKey]| {
            let key = processes.insert(new_task(async {}), Name::numbered("p"), 0);
            assert!(old.iter().all(|&old| processes.get(old).is_none()));
            processes[key].set_status(Status::Returned);
            processes.drop_handle(key, None);
            key
        };
        let mut old = vec![come_and_go(&mut processes, &[])];
        processes.slots[0].generation = NonZeroU32::new(u32::MAX - 2).unwrap();
        for _ in 0..5 {
            old.push(come_and_go(&mut processes, &old));
        }
        assert_eq!(processes.peak(), 2);
    }
}
