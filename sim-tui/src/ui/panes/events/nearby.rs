//! The steps of one run that lie around the cursor.

use std::sync::Arc;
use std::time::Instant;

use crate::replay::{Direction, Error, Query, Replay, Step};
use crate::ui::context::CachedJob;

#[derive(Clone, PartialEq)]
struct FilterRequest {
    text: String,
    cursor: u64,
    /// How many matches are wanted on each side of the cursor.
    reach: usize,
}

#[derive(Default)]
pub(super) struct NearbySteps {
    steps: Vec<Arc<Step>>,
    /// The cursor and the reach for which `steps` was read.
    read_for: Option<(u64, usize)>,
    matches: CachedJob<FilterRequest, Vec<Step>>,
}

impl NearbySteps {
    pub(super) fn unfiltered(&self) -> &[Arc<Step>] {
        &self.steps
    }

    /// There are none until the matches of this very filter have been found.
    pub(super) fn passing(&self, filter: Option<&Query>) -> Vec<&Step> {
        match (filter, self.matches.answer()) {
            (None, _) => self.steps.iter().map(|step| &**step).collect(),
            (Some(filter), Some((request, Ok(steps)))) if request.text == filter.text() => {
                steps.iter().collect()
            }
            (Some(_), _) => Vec::new(),
        }
    }

    /// How far the filter has come, while it is at work.
    pub(super) fn percent(&self) -> Option<u8> {
        self.matches.percent()
    }

    pub(super) fn filter_error(&self) -> Option<&Error> {
        self.matches.answer()?.1.err()
    }

    pub(super) fn wait(&mut self, deadline: Instant) -> bool {
        self.matches.wait(deadline)
    }

    /// Reads `reach` steps on each side of the cursor.
    pub(super) fn refresh(
        &mut self,
        replay: &mut Replay,
        reach: usize,
        filter: Option<&Query>,
    ) -> Result<(), Error> {
        let cursor = replay.step().number;
        let (trace, query) = (replay.trace().clone(), filter.cloned());
        let request =
            filter.map(|filter| FilterRequest { text: filter.to_string(), cursor, reach });
        self.matches.request(request, move |_, progress| {
            let Some(query) = query else { return Ok(Vec::new()) };
            let first_half = &mut |done: f64| progress(done / 2.0);
            let mut steps = trace.filter(&query, cursor, Direction::Backward, reach, first_half)?;
            steps.pop_if(|step| step.number == cursor);
            let second_half = &mut |done: f64| progress(0.5 + done / 2.0);
            steps.extend(trace.filter(&query, cursor, Direction::Forward, reach, second_half)?);
            Ok(steps)
        });

        if self.read_for.replace((cursor, reach)) != Some((cursor, reach)) {
            self.steps.clear();
            let reach = reach as u64;
            self.steps =
                replay.steps(cursor.saturating_sub(reach)..=cursor.saturating_add(reach))?;
        }
        Ok(())
    }
}
