//! The debugger's cursor, which moves either way in bounded memory.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;

use simstep_core::__cli::trace::Record;

use crate::replay::error::Result;
use crate::replay::events::{Detail, Player, Step};
use crate::replay::state::{State, Undo};
use crate::replay::trace::Trace;

/// After a jump, this many steps before the cursor can be undone: more than a screen shows.
const MARGIN: u64 = 256;
/// Rebuilding a large state is slow, so its margin grows, up to this.
const LARGEST_MARGIN: u64 = 8192;
/// The history keeps about this many records,
const RECORDS: usize = 60_000;
/// or up to this many while it is shorter than twice the margin.
const MOST_RECORDS: usize = 600_000;

/// A position in a trace, and the state of the run after the step there.
#[derive(Debug)]
pub struct Replay {
    player: Player,
    step: Arc<Step>,
    /// The latest steps, ending with the cursor's.
    history: VecDeque<Played>,
    records: usize,
    /// After an error the player cannot be trusted, and the next move starts from a snapshot.
    is_stale: bool,
}

#[derive(Debug)]
struct Played {
    step: Arc<Step>,
    time_before: f64,
    records: Vec<Record>,
    undo: Vec<Undo>,
}

impl Replay {
    /// A cursor on `step`, or on the nearest step that was recorded.
    pub fn new(trace: Trace, step: u64) -> Result<Self> {
        let step = trace.clamp(step);
        let player = Player::before(&trace, trace.clamp(step.saturating_sub(MARGIN)))?;
        let mut replay = Self {
            player,
            step: Arc::default(),
            history: VecDeque::new(),
            records: 0,
            is_stale: false,
        };
        replay.go(step)?;
        Ok(replay)
    }

    /// The trace.
    pub fn trace(&self) -> &Trace {
        &self.player.trace
    }

    /// The step at the cursor.
    pub fn step(&self) -> &Step {
        &self.step
    }

    /// Moves to `step`, or to the nearest that was recorded. After an error it stays where it was.
    pub fn seek(&mut self, step: u64) -> Result<()> {
        let from = self.step.number;
        self.go(self.trace().clamp(step)).inspect_err(|_| {
            // The state may be half changed. If even the way back fails, the next move starts anew.
            self.reset();
            if self.go(from).is_err() {
                self.reset();
                self.player.state.index();
            }
        })
    }

    /// The recorded steps in a range, which should be near the cursor. The cursor stays.
    pub fn steps(&mut self, range: RangeInclusive<u64>) -> Result<Vec<Arc<Step>>> {
        let cursor = self.step.number;
        let first = self.trace().first_step().max(*range.start());
        let last = self.trace().last_step().min(*range.end());
        let steps = (first..=last)
            .map(|number| match self.remembered(number) {
                Some(step) => Ok(step),
                None => self.seek(number).map(|()| self.step.clone()),
            })
            .collect();
        self.seek(cursor)?;
        steps
    }

    pub(in crate::replay) fn player(&self) -> &Player {
        &self.player
    }

    pub(in crate::replay) fn state(&self) -> &State {
        &self.player.state
    }

    fn remembered(&self, number: u64) -> Option<Arc<Step>> {
        let index = number.checked_sub(self.history.front()?.step.number)?;
        Some(self.history.get(usize::try_from(index).ok()?)?.step.clone())
    }

    fn go(&mut self, step: u64) -> Result<()> {
        if let Some(remembered) = self.remembered(step) {
            while self.player.next > step + 1 {
                self.undo();
            }
            self.step = remembered;
            return Ok(());
        }
        let margin = (self.state().size() as u64 / 8).clamp(MARGIN, LARGEST_MARGIN);
        let margin = if self.history.is_empty() { MARGIN } else { margin };
        let start = self.trace().clamp(step.saturating_sub(margin));
        if self.is_stale {
            self.player.restart_before(start)?;
            self.player.skip_to(start)?;
            self.is_stale = false;
        } else if step < self.player.next || start > self.player.next {
            self.forget();
            self.player.go_to(start)?;
        }
        self.player.state.index();
        while self.player.next <= step {
            self.advance()?;
        }
        Ok(())
    }

    fn advance(&mut self) -> Result<()> {
        let time_before = self.player.state.time;
        (self.player.played, self.player.state.journal) = (Some(Vec::new()), Some(Vec::new()));
        let narrated = self.player.narrate(Detail::Everything);
        let records = self.player.played.take().unwrap_or_default();
        let undo = self.player.state.journal.take().unwrap_or_default();
        self.step = Arc::new(narrated?);
        self.records += records.len();
        self.history.push_back(Played { step: self.step.clone(), time_before, records, undo });
        while self.is_too_long() {
            self.records -= self.history.pop_front().map_or(0, |oldest| oldest.records.len());
        }
        // The oldest step is never undone, so only its events are of use.
        if let Some(oldest) = self.history.front_mut() {
            self.records -= std::mem::take(&mut oldest.records).len();
            oldest.undo = Vec::new();
        }
        Ok(())
    }

    fn is_too_long(&self) -> bool {
        let limit = if self.history.len() as u64 > 2 * MARGIN { RECORDS } else { MOST_RECORDS };
        self.records > limit && self.history.len() > 1
    }

    fn undo(&mut self) {
        let played = self.history.pop_back().expect("the history ends at the cursor");
        self.records -= played.records.len();
        self.player.state.undo(played.undo);
        self.player.state.time = played.time_before;
        self.player.unplay(played.records);
    }

    fn forget(&mut self) {
        self.history.clear();
        self.records = 0;
    }

    fn reset(&mut self) {
        self.forget();
        self.is_stale = true;
    }
}
