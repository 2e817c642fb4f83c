//! The process, the thing and the line of source that all panes are about.

use super::runs::Run;
use crate::replay::{Direction, Location, Measure, Name, suspects};

/// Which of the two selections the details are of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inspected {
    Process,
    Thing,
}

#[derive(Debug)]
pub(crate) struct Selection {
    /// The process that the user chose. Without one, whoever runs is selected.
    chosen: Option<Name>,
    /// How many calls out from the innermost the selected frame is.
    frames_out: usize,
    /// A line to show in place of the one where the process stands.
    line: Option<Location>,
    thing: Option<Name>,
    /// What is plotted of the thing.
    measure: Measure,
    inspected: Inspected,
}

impl Default for Selection {
    fn default() -> Self {
        Self {
            chosen: None,
            frames_out: 0,
            line: None,
            thing: None,
            measure: Measure::Level,
            inspected: Inspected::Process,
        }
    }
}

impl Selection {
    pub(crate) fn process(&self, run: &Run) -> Option<Name> {
        self.chosen.clone().or_else(|| run.replay.step().process.clone())
    }

    pub(super) fn chosen_process(&self) -> Option<&Name> {
        self.chosen.as_ref()
    }

    /// Whether the source has been pointed away from whoever runs.
    pub(crate) fn is_pinned(&self) -> bool {
        self.chosen.is_some() || self.line.is_some()
    }

    pub(crate) fn frames_out(&self) -> usize {
        self.frames_out
    }

    pub(crate) fn thing(&self) -> Option<&Name> {
        self.thing.as_ref()
    }

    pub(crate) fn measure(&self) -> Measure {
        self.measure
    }

    pub(crate) fn inspected(&self) -> Inspected {
        self.inspected
    }

    /// The line to point at. One that was chosen belongs to the active run alone.
    pub(crate) fn location(&self, run: &Run, is_active: bool) -> Option<Location> {
        if let Some(line) = self.line.as_ref().filter(|_| is_active) {
            return Some(line.clone());
        }
        let step = run.replay.step();
        let Some(name) = self.process(run) else { return step.location.clone() };
        let process = run.replay.process(name.id)?;
        if self.frames_out > 0 {
            process.stack.iter().rev().nth(self.frames_out)?.location.clone()
        } else if step.process.as_ref().is_some_and(|running| running.id == name.id) {
            step.location.clone().or(process.location)
        } else {
            process.location
        }
    }

    pub(crate) fn inspect(&mut self, inspected: Inspected) {
        self.inspected = inspected;
    }

    pub(super) fn set_process(&mut self, process: Option<Name>, line: Option<Location>) {
        (self.chosen, self.line, self.frames_out) = (process, line, 0);
    }

    pub(super) fn set_thing(&mut self, thing: Option<Name>, measure: Measure) {
        (self.thing, self.measure, self.inspected) = (thing, measure, Inspected::Thing);
    }

    /// Goes back to the caller or on to the callee, and returns whether there was one.
    pub(super) fn change_frame(&mut self, run: &Run, direction: Direction) -> bool {
        let process = self.process(run).and_then(|name| run.replay.process(name.id));
        let outermost = process.map_or(0, |process| process.stack.len().saturating_sub(1));
        let frames_out = match direction {
            Direction::Backward => (self.frames_out + 1).min(outermost),
            Direction::Forward => self.frames_out.saturating_sub(1),
        };
        self.line = None;
        std::mem::replace(&mut self.frames_out, frames_out) != frames_out
    }

    /// Until the user chooses, the thing is the likeliest suspect, or else the first.
    pub(super) fn ensure_thing(&mut self, run: &Run) {
        if self.thing.is_none() {
            let first = run.things().first().and_then(|id| run.thing_name(*id));
            self.thing = suspects(&run.replay).into_iter().next().or(first);
        }
    }
}
