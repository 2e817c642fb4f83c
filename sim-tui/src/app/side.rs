//! One run under the cursor, with the steps and lists that the views draw from.

use std::sync::Arc;

use super::job::Derived;
use crate::replay::{Direction, Error, Query, Replay, Step};

/// The filter's text, the cursor, and how many matches are wanted on each side of it.
type FilterQuestion = (String, u64, usize);

pub(crate) struct Side {
    pub(crate) replay: Replay,
    /// Tells it from the other side of a diff.
    pub(crate) name: Option<String>,
    /// The steps around the cursor.
    pub(crate) steps: Vec<Arc<Step>>,
    /// The matches around the cursor, while there is a filter.
    pub(crate) filtered: Derived<FilterQuestion, Vec<Step>>,
    /// The live processes in order, and one that ended in this step.
    pub(crate) processes: Vec<u64>,
    pub(crate) things: Vec<u64>,
    /// The cursor and the reach for which the lists above were read.
    read: Option<(u64, usize)>,
}

impl Side {
    pub(super) fn new(replay: Replay, name: Option<String>) -> Self {
        let (steps, processes, things) = Default::default();
        Self { replay, name, steps, filtered: Derived::default(), processes, things, read: None }
    }

    pub(crate) fn failing_step(&self) -> Option<u64> {
        self.replay.trace().failure().map(|failure| failure.step)
    }

    pub(crate) fn is_at_failure(&self) -> bool {
        self.failing_step() == Some(self.replay.step().number)
    }

    /// Reads `reach` steps on each side of the cursor.
    pub(super) fn refresh(&mut self, reach: usize, filter: Option<&Query>) -> Result<(), Error> {
        let cursor = self.replay.step().number;
        let (trace, query) = (self.replay.trace().clone(), filter.cloned());
        let question = filter.map(|filter| (filter.to_string(), cursor, reach));
        self.filtered.ask(question, move |_, progress| {
            let Some(query) = query else { return Ok(Vec::new()) };
            let mut first_half = |done: f64| progress(done / 2.0);
            let mut steps =
                trace.filter(&query, cursor, Direction::Backward, reach, &mut first_half)?;
            steps.pop_if(|step| step.number == cursor);
            let mut second_half = |done: f64| progress(0.5 + done / 2.0);
            steps.extend(trace.filter(
                &query,
                cursor,
                Direction::Forward,
                reach,
                &mut second_half,
            )?);
            Ok(steps)
        });

        if self.read.replace((cursor, reach)) == Some((cursor, reach)) {
            return Ok(());
        }
        self.things = self.replay.thing_ids().collect();
        self.processes = self.replay.process_ids().collect();
        if let Some(running) = &self.replay.step().process
            && let Err(place) = self.processes.binary_search(&running.id)
        {
            self.processes.insert(place, running.id);
        }
        self.steps.clear();
        let reach = reach as u64;
        self.steps =
            self.replay.steps(cursor.saturating_sub(reach)..=cursor.saturating_add(reach))?;
        Ok(())
    }
}
