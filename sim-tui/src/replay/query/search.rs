//! Searching a trace in either direction.

use std::ops::{ControlFlow, Range};

use simstep_core::__cli::trace::{ProcessId, Record, ThingId};

use super::eval::Scope;
use super::expression::Query;
use super::hits::{Goal, Hits};
use crate::replay::error::{Error, Result};
use crate::replay::events::{Detail, Player, Step};
use crate::replay::trace::{Direction, Meter, Progress, Trace};

/// What to look for.
#[derive(Clone, Debug)]
pub enum Target {
    /// The first step of another instant.
    Instant,
    /// A step of this process.
    Process(ProcessId),
    /// A step that changes this thing.
    Thing(ThingId),
    /// A step that matches. A condition on things alone hits where it becomes true.
    Query(Query),
}

impl Trace {
    /// The nearest step past `from` that is a hit.
    pub fn find(
        &self,
        target: &Target,
        from: u64,
        direction: Direction,
        progress: Progress<'_>,
    ) -> Result<Option<u64>> {
        let from = self.clamp(from);
        let range = match direction {
            Direction::Forward => from + 1..self.last_step() + 1,
            Direction::Backward => self.first_step()..from,
        };
        let meter = &mut Meter::new(progress, range.end - range.start);
        let goal = match *target {
            Target::Instant => return self.instant(from, direction),
            Target::Process(id) => return self.step_of(id, range, direction, meter),
            Target::Thing(id) => Goal::Change(id),
            Target::Query(ref query) => Goal::Onset(query.clone()),
        };
        Hits::start(self, goal, range, direction).next(meter)
    }

    /// The `limit` matching steps nearest to `from`, which is included. They come in the order of
    /// the run, and keep only their matching events.
    pub fn filter(
        &self,
        query: &Query,
        from: u64,
        direction: Direction,
        limit: usize,
        progress: Progress<'_>,
    ) -> Result<Vec<Step>> {
        let range = match direction {
            Direction::Forward => from.max(self.first_step())..self.last_step() + 1,
            Direction::Backward => self.first_step()..from.min(self.last_step()) + 1,
        };
        let meter = &mut Meter::new(progress, range.end.saturating_sub(range.start));
        let mut search = Hits::start(self, Goal::Match(query.clone()), range, direction);
        let hits = std::iter::from_fn(move || search.next(meter).transpose());
        let mut hits = hits.take(limit).collect::<Result<Vec<_>>>()?;
        hits.sort_unstable();
        self.tell(hits.into_iter().map(Ok), Some(query)).collect()
    }

    /// Every recorded step in `range`, in order, cut down to the events that match `query`.
    pub fn steps<'a>(
        &self,
        range: Range<u64>,
        query: Option<&'a Query>,
    ) -> Result<impl Iterator<Item = Result<Step>> + use<'a>> {
        let mut range = range.start.max(self.first_step())..range.end.min(self.last_step() + 1);
        let start = |query: &Query| {
            Hits::start(self, Goal::Match(query.clone()), range.clone(), Direction::Forward)
        };
        let mut search = query.map(start);
        let numbers = std::iter::from_fn(move || match &mut search {
            Some(search) => search.next(&mut Meter::new(&mut |_| true, 0)).transpose(),
            None => range.next().map(Ok),
        });
        Ok(self.tell(numbers, query))
    }

    /// Puts steps into words, whose numbers ascend. It ends at an error.
    fn tell<'a, Numbers: Iterator<Item = Result<u64>>>(
        &self,
        numbers: Numbers,
        query: Option<&'a Query>,
    ) -> impl Iterator<Item = Result<Step>> + use<'a, Numbers> {
        let (trace, mut player, mut passing) = (self.clone(), None, query.map(Query::passing));
        let mut tell = move |number| {
            let player = match &mut player {
                Some(player) => player,
                none => none.insert(Player::before(&trace, number)?),
            };
            player.go_to(number)?;
            let mut step = player.narrate(Detail::Words)?;
            if let Some((query, passing)) = query.zip(passing.as_mut()) {
                passing.follow(&mut player.state);
                let mut events = std::mem::take(&mut step.events);
                let scope = Scope::of_step(player, passing, &step);
                events.retain(|event| query.holds(&scope.at(event)));
                step.events = events;
            }
            Ok(step)
        };
        numbers.scan(false, move |has_failed, number| {
            let step = (!*has_failed).then(|| number.and_then(&mut tell))?;
            *has_failed = step.is_err();
            Some(step)
        })
    }

    /// A process's steps need no state, and the search ends with the process's life.
    fn step_of(
        &self,
        id: ProcessId,
        range: Range<u64>,
        direction: Direction,
        meter: &mut Meter<'_>,
    ) -> Result<Option<u64>> {
        let forward = direction == Direction::Forward;
        for part in self.parts(range, direction) {
            let (mut hit, mut is_born) = (None, false);
            self.read(part, meter, |step, record| {
                match *record {
                    Record::Step { process, .. } if process == Some(id) => hit = Some(step),
                    Record::Spawn { process, .. } if process == id => is_born = true,
                    Record::Exit { process, .. } if process == id => return ControlFlow::Break(()),
                    _ => {}
                }
                if forward && hit.is_some() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            if hit.is_some() || is_born {
                return Ok(hit);
            }
        }
        Ok(None)
    }

    fn instant(&self, from: u64, direction: Direction) -> Result<Option<u64>> {
        let first_at = |time| Ok::<_, Error>(self.reader().step_at_time(time)?);
        let (now, _) = self.heading(from)?;
        if direction == Direction::Forward {
            return first_at(now.next_up());
        }
        match first_at(now)? {
            Some(first) if first > self.first_step() => first_at(self.heading(first - 1)?.0),
            first => Ok(first.filter(|&first| first < from)),
        }
    }
}
