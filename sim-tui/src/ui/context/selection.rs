//! The process, the thing and the line of source that all panes are about.

use super::runs::Run;
use crate::replay::{Direction, FrameInfo, Location, Measure, Name, ProcessInfo, suspects};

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
    /// The event of the step that `line` is of.
    event: Option<usize>,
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
            event: None,
            thing: None,
            measure: Measure::Level,
            inspected: Inspected::Process,
        }
    }
}

impl Selection {
    pub(crate) fn process(&self, run: &Run) -> Option<Name> {
        run.counterpart
            .clone()
            .or_else(|| self.chosen.clone())
            .or_else(|| run.replay.step().process.clone())
    }

    pub(crate) fn chosen_process(&self) -> Option<&Name> {
        self.chosen.as_ref()
    }

    /// Whether the source has been pointed away from whoever runs.
    pub(crate) fn is_pinned(&self) -> bool {
        self.chosen.is_some() || self.line.is_some() || self.event.is_some()
    }

    /// The frame that the source is of.
    pub(crate) fn frame<'a>(&self, process: &'a ProcessInfo) -> Option<&'a FrameInfo> {
        Some(places(process).nth(self.frames_out)?.0)
    }

    pub(crate) fn event(&self) -> Option<usize> {
        self.event
    }

    /// The selected thing, or the one of its name in the other run.
    pub(crate) fn thing_in(&self, run: &Run) -> Option<Name> {
        let thing = self.thing.as_ref()?;
        let missing = || Name { id: u64::MAX, ..thing.clone() };
        Some(if run.is_follower {
            run.replay.thing_like(thing).unwrap_or_else(missing)
        } else {
            thing.clone()
        })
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
        let is_inside = |frame: &FrameInfo| frame.helper.is_some() || frame.is_traced;
        if self.frames_out > 0 || process.stack.last().is_some_and(is_inside) {
            places(&process).nth(self.frames_out)?.1.cloned()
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
        (self.chosen, self.line, self.frames_out, self.event) = (process, line, 0, None);
    }

    pub(super) fn set_event(&mut self, event: Option<usize>) {
        self.event = event;
    }

    /// Selects a thing, and leaves the details as they are.
    pub(super) fn plot(&mut self, thing: Name, measure: Measure) {
        (self.thing, self.measure) = (Some(thing), measure);
    }

    /// Selects the process and the thing of the same names in the run that has become active.
    pub(super) fn carry_over(&mut self, run: &Run) {
        self.chosen = self.chosen.as_ref().and_then(|process| run.replay.process_like(process));
        self.thing = self.thing.as_ref().and_then(|thing| run.replay.thing_like(thing));
    }

    pub(super) fn set_thing(&mut self, thing: Option<Name>, measure: Measure) {
        (self.thing, self.measure, self.inspected) = (thing, measure, Inspected::Thing);
    }

    /// Goes back to the caller or on to the callee, and returns whether there was one.
    pub(super) fn change_frame(&mut self, run: &Run, direction: Direction) -> bool {
        let process = self.process(run).and_then(|name| run.replay.process(name.id));
        let outermost = process.map_or(0, |process| places(&process).count().saturating_sub(1));
        let frames_out = match direction {
            Direction::Backward => (self.frames_out + 1).min(outermost),
            Direction::Forward => self.frames_out.saturating_sub(1),
        };
        (self.line, self.event) = (None, None);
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

/// The lines at which a process stands, innermost first, each with the frame that has its values.
fn places(process: &ProcessInfo) -> impl Iterator<Item = (&FrameInfo, Option<&Location>)> {
    process.stack.iter().rev().flat_map(|frame| {
        let helper = frame.helper.iter().map(move |helper| (frame, Some(&helper.location)));
        helper.chain([(frame, frame.location.as_ref())])
    })
}
