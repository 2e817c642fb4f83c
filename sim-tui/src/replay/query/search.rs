//! Searching a trace in either direction.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};

use simstep_core::__cli::trace::{ProcessId, Record, ThingId};

use super::expression::Query;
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
        let hits = match *target {
            Target::Instant => return self.instant(from, direction),
            Target::Process(id) => return self.step_of(id, range, direction, meter),
            Target::Thing(id) => self.search(range, direction, 1, meter, |player| {
                let step = player.narrate(Detail::Facts)?;
                Ok(step.changed_thing(id).then_some(step.number))
            }),
            Target::Query(ref query) => self.search(range, direction, 1, meter, |player| {
                let held = query.held_before(player);
                let step = player.narrate(query.detail())?;
                Ok(query.hits(&step, player, &held).then_some(step.number))
            }),
        };
        Ok(hits?.pop())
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
        self.search(range, direction, limit, meter, |player| {
            let step = player.narrate(Detail::Words)?;
            Ok(query.keep_matching(step, player))
        })
    }

    /// Every recorded step in `range`, in order, cut down to the events that match `query`.
    pub fn steps<'a>(
        &self,
        range: Range<u64>,
        query: Option<&'a Query>,
    ) -> Result<impl Iterator<Item = Result<Step>> + use<'a>> {
        let mut end = range.end.min(self.last_step() + 1);
        let mut player = Player::at(self, range.start.clamp(self.first_step(), self.last_step()))?;
        if range.start > self.last_step() {
            end = 0;
        }
        Ok(std::iter::from_fn(move || {
            while player.next < end {
                let step = player.narrate(Detail::Words).inspect_err(|_| end = 0);
                let keep_matching = |step| match query {
                    Some(query) => query.keep_matching(step, &player),
                    None => Some(step),
                };
                if let Some(found) = step.map(keep_matching).transpose() {
                    return Some(found);
                }
            }
            None
        }))
    }

    /// Collects what `test` finds, which plays one step each time it is called.
    fn search<T>(
        &self,
        range: Range<u64>,
        direction: Direction,
        limit: usize,
        meter: &mut Meter<'_>,
        mut test: impl FnMut(&mut Player) -> Result<Option<T>>,
    ) -> Result<Vec<T>> {
        let mut found = VecDeque::new();
        for part in self.parts(range, direction) {
            let wanted = limit - found.len();
            if wanted == 0 {
                break;
            }
            let mut player = Player::at(self, part.start)?;
            let mut nearest = VecDeque::new();
            while player.next < part.end {
                meter.tick()?;
                nearest.extend(test(&mut player)?);
                match direction {
                    Direction::Forward if nearest.len() == wanted => break,
                    Direction::Backward if nearest.len() > wanted => drop(nearest.pop_front()),
                    _ => {}
                }
            }
            nearest.append(&mut found);
            found = nearest;
        }
        Ok(found.into())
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
