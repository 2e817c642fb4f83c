//! Plays a trace forwards from a snapshot.

use std::collections::VecDeque;
use std::mem;
use std::ops::ControlFlow;
use std::sync::Arc;

use simstep_core::__cli::trace::{Record, Records};

use super::narrator::{Detail, Narrator, Scratch};
use super::step::Step;
use crate::replay::error::{Error, Result};
use crate::replay::state::State;
use crate::replay::trace::{Trace, read_until};

/// A state, and the records that come after it. Between calls, the next record begins a step.
#[derive(Debug)]
pub(crate) struct Player {
    pub trace: Arc<Trace>,
    pub state: State,
    /// The step that it will play next.
    pub next: u64,
    /// Collects the records that are played while it is `Some`.
    pub played: Option<Vec<Record>>,
    /// Records that come before those of `records`.
    unread: VecDeque<Record>,
    records: Records,
    scratch: Scratch,
}

impl Player {
    /// A player whose next step is `step` or, since it starts at a snapshot, an earlier one.
    pub fn before(trace: &Trace, step: u64) -> Result<Self> {
        Self::from_snapshot(trace, step, State::default())
    }

    /// The same, but its processes have no arguments, variables or watched values. Those are much
    /// of a large state, and only the events of variables tell of them.
    pub fn without_values(trace: &Trace, step: u64) -> Result<Self> {
        let mut state = State::default();
        state.ignores_notes = true;
        Self::from_snapshot(trace, step, state)
    }

    /// A player whose next step is `step`.
    pub fn at(trace: &Trace, step: u64) -> Result<Self> {
        let mut player = Self::before(trace, step)?;
        player.skip_to(step)?;
        Ok(player)
    }

    /// Fills an empty state from the last snapshot at or before `step`.
    fn from_snapshot(trace: &Trace, step: u64, mut state: State) -> Result<Self> {
        let snapshot = trace.reader().snapshot_before(step).ok_or_else(|| Error::missing(step))?;
        let step = snapshot.next_step;
        let inconsistent = |reason| Error::Inconsistent { step, reason };
        state.clock = trace.clock();
        let mut apply = |record: &Record| state.apply(record, None).map_err(inconsistent);
        read_until(&mut trace.reader().snapshot_records(snapshot), |_| false, &mut apply)?;
        apply(&Record::Clock { time: snapshot.time })?;
        let mut records = trace.reader().records_after(snapshot);
        let mut unread = VecDeque::new();
        // An embedding program may change the model before the first step.
        for record in &mut records {
            match record? {
                first @ Record::Step { .. } => {
                    unread.push_back(first);
                    break;
                }
                record => apply(&record)?,
            }
        }
        Ok(Self {
            trace: trace.clone().into(),
            state,
            next: step,
            played: None,
            unread,
            records,
            scratch: Scratch::default(),
        })
    }

    /// Whether reaching `step` from a snapshot is less work than playing on to it.
    pub fn should_jump_to(&self, step: u64) -> bool {
        let snapshot = self.trace.reader().snapshot_before(step);
        let saved = snapshot.map_or(0, |snapshot| snapshot.next_step.saturating_sub(self.next));
        step < self.next || saved > self.state.size() as u64 / 2
    }

    /// Makes `step` the next step, in the quickest way, which may leave the state without indexes.
    pub fn go_to(&mut self, step: u64) -> Result<()> {
        if self.should_jump_to(step) {
            self.restart_before(step)?;
        } else if step - self.next > self.state.size() as u64 / 4 {
            self.state.drop_indexes();
        }
        self.skip_to(step)
    }

    /// Starts again from the last snapshot at or before `step`.
    pub fn restart_before(&mut self, step: u64) -> Result<()> {
        *self = Self::from_snapshot(&self.trace, step, mem::take(&mut self.state).emptied())?;
        Ok(())
    }

    pub fn skip_to(&mut self, step: u64) -> Result<()> {
        // The last step, and those that were taken back, need more than applying their records.
        let plain_end = step.min(self.trace.last_step());
        while self.next < step {
            match self.unread.len() {
                1 if self.next < plain_end => self.apply_up_to(plain_end)?,
                _ => self.play(|_, _| {})?,
            }
        }
        Ok(())
    }

    fn apply_up_to(&mut self, step: u64) -> Result<()> {
        let (mut left, mut running) = (step - self.next, None);
        let is_end = |record: &Record| {
            left -= u64::from(matches!(record, Record::Step { .. }));
            left == 0
        };
        let mut apply = |record: &Record| {
            if let Record::Step { process, .. } = *record {
                (running, self.next) = (process, self.next + 1);
            }
            let applied = self.state.apply(record, running);
            applied.map_err(|reason| Error::Inconsistent { step: self.next - 1, reason })
        };
        self.unread.pop_front().iter().try_for_each(&mut apply)?;
        self.unread.extend(read_until(&mut self.records, is_end, apply)?);
        Ok(())
    }

    /// The time of the next step, if there is one.
    pub fn next_time(&self) -> Option<f64> {
        match self.unread.front()? {
            Record::Step { time, .. } => Some(*time),
            _ => None,
        }
    }

    /// Plays the next step and returns its events.
    pub fn narrate(&mut self, detail: Detail) -> Result<Step> {
        let mut step = Step::default();
        self.narrate_into(detail, &mut step).map(|()| step)
    }

    /// The same, in the place and the memory of an earlier step.
    pub fn narrate_into(&mut self, detail: Detail, step: &mut Step) -> Result<()> {
        let (trace, mut scratch) = (Arc::clone(&self.trace), mem::take(&mut self.scratch));
        step.reset(self.next);
        let mut narrator = Narrator::new(&trace, detail, step, &mut scratch);
        self.play(|state, record| narrator.observe(state, record))?;
        narrator.finish(&self.state);
        self.scratch = scratch;
        Ok(())
    }

    /// Plays the next step, and shows each record to `listen` just before it is applied.
    pub fn play(&mut self, mut listen: impl FnMut(&State, &Record)) -> Result<()> {
        let step = self.next;
        let Some(&Record::Step { process: running, .. }) = self.unread.front() else {
            return Err(Error::missing(step));
        };
        let is_last = step == self.trace.last_step();
        let Self { state, played, unread, records, .. } = self;
        let mut play = |record: &mut Record| {
            listen(state, record);
            // The root drops its things as it returns, but their final state is worth seeing.
            if !(is_last && matches!(record, Record::Free { .. })) {
                state.apply(record, running)?;
            }
            if let Some(played) = played {
                keep(record, played);
            }
            Ok(())
        };
        let inconsistent = |reason| Error::Inconsistent { step, reason };
        loop {
            play(&mut unread[0]).map_err(inconsistent)?;
            unread.pop_front();
            if let None | Some(Record::Step { .. }) = unread.front() {
                break;
            }
        }
        if unread.is_empty() {
            let ended = records.visit(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |record| match *record {
                    Record::Step { time, process, wait, cause } => {
                        unread.push_back(Record::Step { time, process, wait, cause });
                        ControlFlow::Break(Ok(()))
                    }
                    _ => play(record)
                        .map_or_else(|why| ControlFlow::Break(Err(why)), ControlFlow::Continue),
                },
            );
            ended?.transpose().map_err(inconsistent)?;
        }
        self.next += 1;
        Ok(())
    }

    /// Takes back the records of the last step. The caller puts the state back.
    pub fn unplay(&mut self, records: Vec<Record>) {
        self.next -= 1;
        records.into_iter().rev().for_each(|record| self.unread.push_front(record));
    }
}

/// Out of line, since a search or a jump keeps no records.
#[cold]
fn keep(record: &mut Record, kept: &mut Vec<Record>) {
    kept.push(mem::replace(record, Record::Reset));
}
