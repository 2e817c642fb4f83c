//! The shared state as one value, which tells the panes what has changed in it.

use std::time::Instant;

use super::bookmarks::Bookmarks;
use super::breakpoints::Breakpoints;
use super::chance::Chance;
use super::focus::Focus;
use super::history::History;
use super::job::Job;
use super::playback::Playback;
use super::runs::Runs;
use super::scan::{Scan, ScanOutcome};
use super::selection::{Inspected, Selection};
use super::window::{TimeWindow, Zoom};
use crate::replay::{Direction, Error, Location, Measure, Name, Progress, Query, Trace};
use crate::ui::input::PaneId;
use crate::ui::widgets::rotate;

/// A remark on the last action, shown until the next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Notice {
    Remark(String),
    Problem(String),
}

/// Something that a pane may have to follow with its own state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    CursorMoved,
    /// The source is to show another process, frame or line.
    LocationChanged,
    /// The user picked a process or a thing.
    Selected,
    WhyClosed,
}

pub(crate) struct Context {
    pub(crate) runs: Runs,
    pub(crate) focus: Focus,
    pub(crate) selection: Selection,
    pub(crate) window: TimeWindow,
    pub(crate) playback: Playback,
    pub(crate) bookmarks: Bookmarks,
    pub(crate) breakpoints: Breakpoints,
    pub(crate) chance: Option<Chance>,
    pub(crate) notice: Option<Notice>,
    pub(super) history: History,
    /// The latest search, which can be repeated.
    pub(super) search: Option<Query>,
    scan: Option<Scan>,
    /// Those that the panes have yet to hear of.
    changes: Vec<Change>,
}

impl Context {
    pub(crate) fn new(runs: Runs) -> Self {
        Self {
            window: TimeWindow::new(runs.trace()),
            runs,
            focus: Focus::default(),
            selection: Selection::default(),
            playback: Playback::default(),
            bookmarks: Bookmarks::default(),
            breakpoints: Breakpoints::default(),
            chance: None,
            notice: None,
            history: History::default(),
            search: None,
            scan: None,
            changes: Vec::new(),
        }
    }

    /// Brings up to date all that follows from the cursor.
    pub(crate) fn refresh(&mut self) {
        self.runs.list_ids();
        self.runs.pair_with(self.selection.chosen_process());
        self.selection.ensure_thing(self.runs.active());
        self.window.follow(self.runs.trace(), self.runs.time());
    }

    pub(crate) fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    pub(crate) fn remark(&mut self, text: impl ToString) {
        self.notice = Some(Notice::Remark(text.to_string()));
    }

    pub(crate) fn complain(&mut self, text: impl ToString) {
        self.notice = Some(Notice::Problem(text.to_string()));
    }

    pub(crate) fn scan(&self) -> Option<&Scan> {
        self.scan.as_ref()
    }

    /// Runs `work` on the active trace, in the background.
    pub(crate) fn start_scan(
        &mut self,
        label: impl Into<String>,
        work: impl FnOnce(&Trace, Progress<'_>) -> Result<ScanOutcome, Error> + Send + 'static,
    ) {
        let trace = self.runs.trace().clone();
        let job = Job::start(move |progress| work(&trace, progress));
        self.scan = Some(Scan::new(label.into(), job));
    }

    /// The scan's outcome, if it comes before the deadline.
    pub(crate) fn finish_scan(&mut self, deadline: Instant) -> Option<Result<ScanOutcome, Error>> {
        let outcome = self.scan.as_ref()?.wait(deadline)?;
        self.scan = None;
        Some(outcome)
    }

    pub(crate) fn cancel_scan(&mut self) {
        self.scan = None;
        self.remark("cancelled");
    }

    /// Moves the cursor, without a mark in the history.
    pub(crate) fn seek(&mut self, step: u64) {
        if let Err(error) = self.runs.seek(step) {
            self.playback.pause();
            self.complain(error);
        }
        // Among the events the source follows whoever runs. Elsewhere the user has chosen.
        let follows = matches!(
            self.focus.pane(),
            PaneId::Events | PaneId::Things | PaneId::Chart | PaneId::Sequence
        );
        self.pin(self.selection.chosen_process().filter(|_| !follows).cloned(), None);
        self.changes.push(Change::CursorMoved);
    }

    pub(crate) fn selected_process(&self) -> Option<Name> {
        self.selection.process(self.runs.active())
    }

    /// Shows a process, and a line in place of its own.
    pub(crate) fn point_at(&mut self, process: Option<Name>, line: Option<Location>) {
        self.pin(process, line);
        self.selection.inspect(Inspected::Process);
    }

    /// Shows the line of one of the step's events, and the values there.
    pub(super) fn point_at_event(&mut self, index: Option<usize>) {
        if let Some(event) =
            index.and_then(|index| self.runs.active().replay.step().events.get(index))
        {
            self.pin(None, event.location.clone());
            self.selection.set_event(index);
        }
    }

    pub(crate) fn change_event(&mut self, direction: Direction) {
        let count = self.runs.active().replay.step().events.len();
        let first = if direction == Direction::Forward { 0 } else { count - 1 };
        self.point_at_event(Some(
            self.selection.event().map_or(first, |at| rotate(at, direction, count)),
        ));
    }

    /// Lets the source follow whoever runs.
    pub(crate) fn unpin(&mut self) {
        self.pin(None, None);
    }

    fn pin(&mut self, process: Option<Name>, line: Option<Location>) {
        self.selection.set_process(process, line);
        self.changes.push(Change::LocationChanged);
    }

    /// `known_as` names the process if it is not alive at the cursor.
    pub(crate) fn select_process(&mut self, id: u64, known_as: Option<Name>) {
        let live = self.runs.active().replay.process(id);
        self.point_at(live.map(|live| Name { id, name: live.name.into() }).or(known_as), None);
        self.changes.push(Change::Selected);
    }

    pub(crate) fn select_thing(&mut self, id: u64, measure: Measure) {
        self.selection.set_thing(self.runs.active().thing_name(id), measure);
        self.changes.push(Change::Selected);
    }

    pub(crate) fn cycle_thing(&mut self, direction: Direction) {
        let things = self.runs.active().things();
        if things.is_empty() {
            return self.remark("there are no things at this step");
        }
        let index = self.selection.thing().and_then(|thing| things.binary_search(&thing.id).ok());
        let next = index.map_or(0, |index| rotate(index, direction, things.len()));
        self.select_thing(things[next], Measure::Level);
    }

    pub(crate) fn change_frame(&mut self, direction: Direction) {
        if !self.selection.change_frame(self.runs.active(), direction) {
            self.remark(if direction == Direction::Backward { "no caller" } else { "no callee" });
        }
        self.changes.push(Change::LocationChanged);
    }

    pub(crate) fn zoom(&mut self, zoom: Zoom) {
        if let Some(length) = self.window.zoom(self.runs.trace(), zoom) {
            self.remark(format_args!("the whole run, {} long", self.runs.clock().show(length)));
        }
    }

    pub(crate) fn close_why(&mut self) {
        if self.focus.pane() == PaneId::Why {
            self.focus.set(PaneId::Events);
        }
        self.changes.push(Change::WhyClosed);
    }
}
