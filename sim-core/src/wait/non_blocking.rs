//! The waiters of a line who let others pass, grouped by what they ask for.
//!
//! What the first of a group lacks, they all lack. So a search takes time for each group, and not
//! for each waiter.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::order::{FIRST_RANK, Rank};
use crate::kernel::{ThingKey, Ticket};

/// What tells groups apart: the units that a request needs of each thing, in the order of their keys.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shape(pub Option<Rc<[(ThingKey, usize)]>>);

/// What a search makes of one waiter. Of the verdicts on its parts, the greatest counts.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Serve,
    Pass,
    /// Nobody in its group can be served.
    PassGroup,
}

#[derive(Default)]
pub(super) struct NonBlocking {
    members: BTreeMap<(Shape, Rank), Ticket>,
    /// The first of each group.
    leaders: BTreeMap<Rank, Shape>,
}

impl NonBlocking {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The members of a group, in order.
    pub fn group<'a>(&'a self, shape: &'a Shape) -> impl Iterator<Item = (Rank, Ticket)> + 'a {
        let from_first = self.members.range((shape.clone(), FIRST_RANK)..);
        from_first.take_while(move |(key, _)| key.0 == *shape).map(|(key, &ticket)| (key.1, ticket))
    }

    /// The first of each group.
    pub fn leaders(&self) -> impl Iterator<Item = Ticket> {
        self.leaders.values().filter_map(|shape| Some(self.group(shape).next()?.1))
    }

    pub fn insert(&mut self, shape: Shape, rank: Rank, ticket: Ticket) {
        let leader = self.group(&shape).next().map(|(leader, _)| leader);
        if leader.is_none_or(|leader| rank < leader) {
            leader.and_then(|leader| self.leaders.remove(&leader));
            self.leaders.insert(rank, shape.clone());
        }
        self.members.insert((shape, rank), ticket);
    }

    pub fn remove(&mut self, shape: Shape, rank: Rank) {
        self.members.remove(&(shape, rank));
        if let Some(shape) = self.leaders.remove(&rank) {
            let next = self.group(&shape).next();
            next.map(|(next, _)| self.leaders.insert(next, shape));
        }
    }

    /// The first waiter that can be served, of those who are ahead of the rank `before`.
    pub fn find(
        &self,
        mut before: Option<Rank>,
        mut judge: impl FnMut(Ticket) -> Verdict,
    ) -> Option<Ticket> {
        let is_ahead = |rank, before: Option<Rank>| before.is_none_or(|before| rank < before);
        let mut found = None;
        for (&leader, shape) in &self.leaders {
            if !is_ahead(leader, before) {
                break;
            }
            let bound = before;
            for (rank, ticket) in self.group(shape).take_while(|&(rank, _)| is_ahead(rank, bound)) {
                match judge(ticket) {
                    Verdict::Pass => continue,
                    Verdict::Serve => (found, before) = (Some(ticket), Some(rank)),
                    Verdict::PassGroup => {}
                }
                break;
            }
        }
        found
    }
}
