//! Who has the units of a resource, and in which order they would be evicted.

use std::ops::{Index, IndexMut};

use crate::kernel::{Actor, Ticket};
use crate::util::ranked::Ranked;
use crate::wait::line::Priority;

/// Some units that one request has. Its key is the number of the grant in the trace.
#[derive(Clone, Copy)]
pub(crate) struct Allocation {
    pub units: usize,
    pub standing: Standing,
    /// Nobody, until it is held.
    pub holder: Actor,
    pub since: f64,
    /// Its priority is its holder's, and follows that.
    pub inherits: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Standing {
    SetAside(Ticket),
    Held,
    /// Its units are gone, but its grant has yet to be dropped.
    Evicted,
}

#[derive(Default)]
pub(crate) struct Allocations {
    /// Ranked for eviction: the least urgent first, then the latest.
    ranked: Ranked<Allocation>,
    /// Whether they stand in that order, which they do from the first preemption on.
    is_ordered: bool,
    count: u64,
}

impl Allocations {
    #[inline(always)]
    pub fn add(&mut self, units: usize, priority: Priority, standing: Standing) -> u32 {
        self.count += 1;
        let (rank, inherits) = ((!priority.value, !self.count), priority.is_inherited);
        let key = self.ranked.insert_unordered(
            rank,
            Allocation { units, standing, holder: Actor::NOBODY, since: 0.0, inherits },
        );
        if self.is_ordered {
            self.step_in(key);
        }
        key
    }

    /// As `remove` and then `add`, if that is for the same units and none was ever evicted.
    #[inline(always)]
    pub fn reuse(
        &mut self,
        key: u32,
        units: usize,
        priority: Priority,
        standing: Standing,
    ) -> bool {
        if self.is_ordered {
            return false;
        }
        let (rank, allocation) = self.ranked.unordered_mut(key);
        let fits = allocation.units == units;
        if fits {
            self.count += 1;
            *rank = (!priority.value, !self.count);
            (allocation.standing, allocation.holder.key, allocation.inherits) =
                (standing, None, priority.is_inherited);
        }
        fits
    }

    #[inline(never)]
    fn step_in(&mut self, key: u32) {
        self.ranked.step_in(key);
    }

    #[inline(always)]
    pub fn remove(&mut self, key: u32) -> Allocation {
        if self.is_ordered {
            self.step_out(key);
        }
        self.ranked.remove_unordered(key)
    }

    #[inline(never)]
    fn step_out(&mut self, key: u32) {
        self.ranked.step_out(key);
    }

    pub fn priority(&self, key: u32) -> i32 {
        !self.ranked.rank(key).0
    }

    pub fn set_priority(&mut self, key: u32, priority: i32) {
        self.ranked.set_priority(key, !priority);
    }

    /// Those that are held, the oldest first.
    pub fn held(&self) -> Vec<u32> {
        let mut held = self.ranked.keys();
        held.retain(|&key| self[key].standing == Standing::Held);
        let later = |a, b| self.ranked.rank(b).1.cmp(&self.ranked.rank(a).1);
        held.sort_unstable_by(|&a, &b| self[a].since.total_cmp(&self[b].since).then(later(a, b)));
        held
    }

    /// Chooses victims that are less urgent than `priority`, have `units` between them, and are not
    /// spared. If there are not enough, it chooses none.
    pub fn choose_victims(
        &mut self,
        mut units: usize,
        priority: i32,
        is_spared: impl Fn(&Allocation) -> bool,
    ) -> Option<Vec<u32>> {
        if !std::mem::replace(&mut self.is_ordered, true) {
            self.ranked.keys().into_iter().for_each(|key| self.step_in(key));
        }
        let (mut victims, mut spared) = (Vec::new(), Vec::new());
        while units > 0
            && let Some(first) = self.ranked.first().filter(|&key| self.priority(key) > priority)
        {
            self.ranked.step_out(first);
            if self[first].units == 0 || is_spared(&self[first]) {
                spared.push(first);
            } else {
                units = units.saturating_sub(self[first].units);
                victims.push(first);
            }
        }
        if units > 0 {
            spared.append(&mut victims);
        }
        spared.into_iter().for_each(|key| self.step_in(key));
        (units == 0).then_some(victims)
    }
}

impl Index<u32> for Allocations {
    type Output = Allocation;

    #[inline]
    fn index(&self, key: u32) -> &Allocation {
        &self.ranked[key]
    }
}

impl IndexMut<u32> for Allocations {
    #[inline]
    fn index_mut(&mut self, key: u32) -> &mut Allocation {
        &mut self.ranked[key]
    }
}
