//! Who has the units of a resource, and in which order they would be evicted.

use std::ops::{Index, IndexMut};

use crate::kernel::{Actor, Ticket};
use crate::trace::WaitId;
use crate::util::ranked::Ranked;
use crate::wait::line::Priority;
use crate::wait::order::Order;

/// Some units that one request has. Its key is the number of the grant in the trace.
#[derive(Clone, Copy)]
pub(crate) struct Allocation {
    pub units: usize,
    pub standing: Standing,
    /// Nobody, until it is held.
    pub holder: Actor,
    /// When it was handed over, or when it was taken from work that has gone back to the line.
    pub since: f64,
    /// Its priority is its holder's, and follows that.
    pub inherits: bool,
    pub origin: Origin,
    /// The work that it is for. If there is one, an eviction interrupts nobody.
    pub work: Option<Worker>,
}

/// The timer of some work, and what an eviction does with it.
#[derive(Clone, Copy)]
pub(crate) enum Worker {
    /// It goes back to this line.
    Plain(WaitId),
    /// It is woken too, since the work has other lines to go back to.
    Flexible(WaitId),
}

impl Worker {
    pub fn timer(self) -> WaitId {
        let (Worker::Plain(timer) | Worker::Flexible(timer)) = self;
        timer
    }
}

/// What an allocation remembers of its request, for a return to the line.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub order: Order,
    pub preempts: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Standing {
    SetAside(Ticket),
    Held,
    /// Its units are gone, but its grant has yet to be dropped.
    Evicted,
    /// The same, and its work waits in the line again.
    Requeued(Ticket),
}

#[derive(Default)]
pub(crate) struct Allocations {
    /// Ranked for eviction: the least urgent first, then the latest.
    ranked: Ranked<Allocation>,
    /// Whether they stand in that order, which they do from the first preemption on.
    is_ordered: bool,
    count: u64,
    /// The memory of the last list of victims.
    pub spare: Vec<u32>,
}

impl Allocations {
    #[inline(always)]
    pub fn add(
        &mut self,
        units: usize,
        priority: Priority,
        origin: Origin,
        standing: Standing,
    ) -> u32 {
        self.count += 1;
        let (rank, inherits) = ((!priority.value, !self.count), priority.is_inherited);
        let key = self.ranked.insert_unordered(
            rank,
            Allocation {
                units,
                standing,
                holder: Actor::NOBODY,
                since: 0.0,
                inherits,
                origin,
                work: None,
            },
        );
        if self.is_ordered {
            self.step_in(key);
        }
        key
    }

    /// As `remove` and then `add`, if that is for the same units and they are held.
    #[inline(always)]
    pub fn reuse(
        &mut self,
        key: u32,
        units: usize,
        priority: Priority,
        origin: Origin,
        standing: Standing,
    ) -> bool {
        let allocation = &mut self.ranked[key];
        let fits = allocation.units == units && allocation.standing == Standing::Held;
        if fits {
            (allocation.origin, allocation.standing) = (origin, standing);
            (allocation.holder.key, allocation.inherits) = (None, priority.is_inherited);
            self.count += 1;
            self.ranked.set_rank(key, (!priority.value, !self.count));
        }
        fits
    }

    /// False if it is plain that none is less urgent than `priority`.
    #[inline]
    pub fn may_yield_to(&self, priority: i32) -> bool {
        !self.is_ordered || self.ranked.first().is_some_and(|key| self.priority(key) > priority)
    }

    #[inline(never)]
    fn step_in(&mut self, key: u32) {
        self.ranked.step_in(key);
    }

    #[inline]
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

    /// How many there have been.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Its place in that count, from 1.
    pub fn number(&self, key: u32) -> u64 {
        !self.ranked.rank(key).1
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

    /// Chooses victims that are less urgent than any `priority`, have `units` between them, and
    /// are not spared, by their number or otherwise. If there are not enough, it chooses none.
    pub fn choose_victims(
        &mut self,
        mut units: usize,
        priority: Option<i32>,
        is_spared: impl Fn(u64, &Allocation) -> bool,
    ) -> Option<Vec<u32>> {
        if !std::mem::replace(&mut self.is_ordered, true) {
            self.ranked.keys().into_iter().for_each(|key| self.step_in(key));
        }
        let (mut victims, mut spared) = (std::mem::take(&mut self.spare), Vec::new());
        victims.clear();
        while units > 0
            && let Some(first) =
                self.ranked.first().filter(|&key| Some(self.priority(key)) > priority)
        {
            self.ranked.step_out(first);
            if self[first].units == 0 || is_spared(self.number(first), &self[first]) {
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
