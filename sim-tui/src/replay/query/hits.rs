//! Finds the hits in a range of steps, on all cores.
//!
//! Each part between two snapshots goes through up to three passes, the cheapest first. The
//! prefilter reads only records. The second pass replays the state without narrating it, up to the
//! first step that the state does not rule out. From there on, each step is narrated and tested.

use std::collections::VecDeque;
use std::ops::Range;

use simstep_core::__cli::trace::ThingId;

use super::eval::Scope;
use super::expression::Query;
use super::passing::Passing;
use super::prefilter::Prefilter;
use crate::replay::error::Result;
use crate::replay::events::{Detail, Player, Step};
use crate::replay::trace::{Direction, Meter, Outbox, Trace, Workers};

/// Which steps are hits.
pub(super) enum Goal {
    /// Those that change a thing.
    Change(ThingId),
    /// Those that match, unless a condition on things or on variables held already.
    Onset(Query),
    /// All that match.
    Match(Query),
}

/// The numbers of the steps that are hits, the nearest first.
pub(super) struct Hits {
    batches: Workers<Batch>,
    hits: VecDeque<u64>,
}

/// Some steps that have been searched.
#[derive(Default)]
struct Batch {
    steps: u64,
    hits: Vec<u64>,
}

impl Hits {
    pub fn start(trace: &Trace, goal: Goal, range: Range<u64>, direction: Direction) -> Self {
        let mut parts: Vec<_> = trace.parts(range, Direction::Backward).collect();
        if direction == Direction::Forward {
            parts.reverse();
        }
        let batches = Workers::start(trace, parts, move |trace, steps, outbox| {
            let (steps, hits) = (steps.clone(), Vec::new());
            Part { trace, direction, outbox, steps, hits }.search(&goal)
        });
        Self { batches, hits: VecDeque::new() }
    }

    pub fn next(&mut self, meter: &mut Meter<'_>) -> Result<Option<u64>> {
        while self.hits.is_empty()
            && let Some(batch) = self.batches.next().transpose()?
        {
            meter.add(batch.steps)?;
            self.hits = batch.hits.into();
        }
        Ok(self.hits.pop_front())
    }
}

/// The search of the steps that follow one snapshot.
struct Part<'a> {
    trace: &'a Trace,
    direction: Direction,
    outbox: &'a Outbox<Batch>,
    /// Those that have not been reported.
    steps: Range<u64>,
    hits: Vec<u64>,
}

impl Part<'_> {
    fn search(mut self, goal: &Goal) -> Result<()> {
        let prefilter = match goal {
            Goal::Change(id) => Prefilter::for_thing(self.trace, self.steps.clone(), *id),
            Goal::Onset(query) | Goal::Match(query) => {
                Prefilter::for_query(self.trace, self.steps.clone(), query)
            }
        };
        if prefilter.may_match(|| self.outbox.send(Batch::default()))? {
            let searched = match goal {
                Goal::Change(id) => self.find_changes(*id),
                Goal::Onset(query) => self.find_matches(query, true),
                Goal::Match(query) => self.find_matches(query, false),
            };
            // Going forwards, the hits before any damage are still the nearest.
            searched.or_else(|error| self.report(self.steps.start).and(Err(error)))?;
        }
        if self.direction == Direction::Backward {
            self.hits.reverse();
        }
        self.outbox.send(Batch { steps: self.steps.end - self.steps.start, hits: self.hits })
    }

    fn find_changes(&mut self, id: ThingId) -> Result<()> {
        let player = Player::at(self.trace, self.steps.start)?;
        self.test_each(player, |player, step| {
            player.narrate_into(Detail::Facts, step)?;
            Ok(step.changed_thing(id))
        })
    }

    fn find_matches(&mut self, query: &Query, is_onset: bool) -> Result<()> {
        let (mut passing, mut held, detail) = (query.passing(), Vec::new(), query.detail());
        let mut player = Player::at(self.trace, self.steps.start)?;
        passing.follow(&mut player.state);
        if query.alternatives.iter().all(|it| Scope::of_state(&player, &passing).can_rule_out(it)) {
            let Some(first) = self.first_candidate(query, is_onset, &mut player, &mut passing)?
            else {
                return Ok(());
            };
            player.go_to(first)?;
            passing.follow(&mut player.state);
        }
        self.test_each(player, |player, step| {
            if is_onset {
                query.list_held(&Scope::of_state(player, &passing), &mut held);
            }
            player.narrate_into(detail, step)?;
            passing.follow(&mut player.state);
            let scope = Scope::of_step(player, &passing, step);
            Ok(if is_onset { query.hits(&scope, &held) } else { query.matches(&scope) })
        })
    }

    /// The first step that the state does not rule out. The player ends up past it.
    fn first_candidate(
        &mut self,
        query: &Query,
        is_onset: bool,
        player: &mut Player,
        passing: &mut Passing<'_>,
    ) -> Result<Option<u64>> {
        let mut held = Vec::new();
        while player.next < self.steps.end {
            self.report_if_due(player.next)?;
            if is_onset {
                query.list_held(&Scope::of_state(player, passing), &mut held);
            }
            let (step, time) = (player.next, player.next_time().unwrap_or_default());
            player.play(|_, _| {})?;
            passing.follow(&mut player.state);
            if query.may_hit(&Scope { time, ..Scope::of_state(player, passing) }, &held) {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// `is_hit` narrates one step each time it is called.
    fn test_each(
        &mut self,
        mut player: Player,
        mut is_hit: impl FnMut(&mut Player, &mut Step) -> Result<bool>,
    ) -> Result<()> {
        let mut step = Step::default();
        while player.next < self.steps.end {
            self.report_if_due(player.next)?;
            if is_hit(&mut player, &mut step)? {
                self.hits.push(step.number);
            }
        }
        Ok(())
    }

    fn report_if_due(&mut self, next: u64) -> Result<()> {
        if next - self.steps.start < Meter::EVERY { Ok(()) } else { self.report(next) }
    }

    /// Reports the steps before `next`. Going backwards, no hit is the nearest until the end.
    fn report(&mut self, next: u64) -> Result<()> {
        let steps = next - std::mem::replace(&mut self.steps.start, next);
        let hits = match self.direction {
            Direction::Forward => std::mem::take(&mut self.hits),
            Direction::Backward => Vec::new(),
        };
        self.outbox.send(Batch { steps, hits })
    }
}
