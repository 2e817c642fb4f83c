//! Plays a trace forwards from a snapshot.

use std::collections::VecDeque;
use std::sync::Arc;

use simstep_core::__cli::trace::{Record, Records, Snapshot};

use super::narrator::{Detail, Narrator};
use super::step::Step;
use crate::replay::error::{Error, Result};
use crate::replay::state::State;
use crate::replay::trace::Trace;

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
}

impl Player {
    /// A player whose next step is `step` or, since it starts at a snapshot, an earlier one.
    pub fn before(trace: &Trace, step: u64) -> Result<Self> {
        let snapshot = trace.reader().snapshot_before(step).ok_or_else(|| Error::missing(step))?;
        Self::from_snapshot(trace, snapshot)
    }

    /// A player whose next step is `step`.
    pub fn at(trace: &Trace, step: u64) -> Result<Self> {
        let mut player = Self::before(trace, step)?;
        player.skip_to(step)?;
        Ok(player)
    }

    fn from_snapshot(trace: &Trace, snapshot: &Snapshot) -> Result<Self> {
        let step = snapshot.next_step;
        let inconsistent = |reason| Error::Inconsistent { step, reason };
        let mut state = State::default();
        state.clock = trace.clock();
        for record in trace.reader().snapshot_records(snapshot) {
            state.apply(&record?, None).map_err(inconsistent)?;
        }
        state.apply(&Record::Clock { time: snapshot.time }, None).map_err(inconsistent)?;
        let mut records = trace.reader().records_after(snapshot);
        let mut unread = VecDeque::new();
        // An embedding program may change the model before the first step.
        for record in &mut records {
            match record? {
                first @ Record::Step { .. } => {
                    unread.push_back(first);
                    break;
                }
                record => state.apply(&record, None).map_err(inconsistent)?,
            }
        }
        Ok(Self { trace: trace.clone().into(), state, next: step, played: None, unread, records })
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
        // A large state is not kept twice.
        self.state = State::default();
        *self = Self::before(&self.trace, step)?;
        Ok(())
    }

    pub fn skip_to(&mut self, step: u64) -> Result<()> {
        while self.next < step {
            self.play(|_, _| {})?;
        }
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
        let trace = Arc::clone(&self.trace);
        let mut narrator = Narrator::new(&trace, self.next, detail);
        self.play(|state, record| narrator.observe(state, record))?;
        Ok(narrator.finish(&self.state))
    }

    /// Plays the next step, and shows each record to `listen` just before it is applied.
    pub fn play(&mut self, mut listen: impl FnMut(&State, &Record)) -> Result<()> {
        let step = self.next;
        let Some(first @ Record::Step { process: running, .. }) = self.unread.pop_front() else {
            return Err(Error::missing(step));
        };
        let is_last = step == self.trace.last_step();
        let mut play = |record: &Record| {
            listen(&self.state, record);
            if let Some(played) = &mut self.played {
                played.push(record.clone());
            }
            // The root drops its things as it returns, but their final state is worth seeing.
            if is_last && matches!(record, Record::Free { .. }) {
                return Ok(());
            }
            self.state.apply(record, running).map_err(|reason| Error::Inconsistent { step, reason })
        };
        play(&first)?;
        while let Some(record) = self.unread.pop_front_if(|it| !matches!(it, Record::Step { .. })) {
            play(&record)?;
        }
        while self.unread.is_empty() {
            match self.records.next() {
                Some(Ok(next @ Record::Step { .. })) => self.unread.push_back(next),
                Some(Ok(ref record)) => play(record)?,
                Some(Err(error)) => return Err(error.into()),
                None => break,
            }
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
