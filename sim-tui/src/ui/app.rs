//! The debugger as a whole: it routes input to the context, a pane or an overlay, and draws them.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use ratatui::Frame;
use simstep_core::__cli::launch::Blame;

use super::context::{Context, Inspected, Runs, ScanOutcome, Zoom};
use super::input::{Action, Input, Key, PaneId, Purpose};
use super::layout::{Layout, LayoutParams, Placed};
use super::overlays::{MenuKind, Overlays};
use super::panes::{Motion, Panes};
use super::view::{Strip, draw_dividers, draw_footer, draw_header};
use super::widgets::{Area, Canvas, ClickTargets, Theme, rotate};
use crate::replay::{Difference, Direction, Error, Measure, Query, Replay, Trace};
use crate::ui::input::keys;

/// How often the screen is drawn while a scan shows its progress.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(30);

pub(crate) struct App {
    context: Context,
    panes: Panes,
    strip: Strip,
    overlays: Overlays,
    screen: Area,
    /// Those of the last frame.
    targets: ClickTargets,
    /// Input that came during a scan, and belongs after it.
    typed_ahead: VecDeque<Input>,
    /// The user has asked for gdb or lldb, which needs the terminal.
    wants_native: bool,
    has_quit: bool,
}

impl App {
    /// Opens on the replay's step.
    pub(crate) fn new(replay: Replay, screen: Area) -> Self {
        Self::open(Runs::single(replay), screen)
    }

    /// Opens two runs side by side, where they part.
    pub(crate) fn comparing(
        runs: [(Replay, String); 2],
        parting: Difference,
        screen: Area,
    ) -> Self {
        Self::open(Runs::pair(runs, parting), screen)
    }

    fn open(runs: Runs, screen: Area) -> Self {
        let mut context = Context::new(runs);
        if context.runs.is_pair() || context.runs.active().is_at_failure() {
            context.go_to_trouble();
        }
        let (panes, strip, overlays, targets, typed_ahead) = Default::default();
        let mut app = Self {
            context,
            panes,
            strip,
            overlays,
            screen,
            targets,
            typed_ahead,
            wants_native: false,
            has_quit: false,
        };
        app.refresh();
        app
    }

    pub(crate) fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// Begins on the findings.
    pub(crate) fn open_findings(&mut self) {
        self.context.list_findings();
    }

    /// Has the strip show the chance of the failure.
    pub(crate) fn open_blame(&mut self, blame: Blame) {
        self.context.show_blame(blame);
        self.refresh();
    }

    /// The step that the user wants in gdb or lldb, once.
    pub(crate) fn take_native_request(&mut self) -> Option<(Trace, u64)> {
        let runs = &self.context.runs;
        std::mem::take(&mut self.wants_native).then(|| (runs.trace().clone(), runs.cursor()))
    }

    pub(crate) fn complain(&mut self, problem: String) {
        self.context.complain(problem);
    }

    pub(crate) fn resize(&mut self, screen: Area) {
        if std::mem::replace(&mut self.screen, screen) != screen {
            self.refresh();
        }
    }

    pub(crate) fn draw(&mut self, frame: &mut Frame<'_>, theme: Theme) {
        let (layout, context) = (self.layout(), &self.context);
        let mut canvas = Canvas::new(frame.buffer_mut(), theme);
        draw_header(&mut canvas, context, &layout);
        self.panes.draw(&mut canvas, context, &layout);
        draw_dividers(&mut canvas, &layout);
        self.strip.draw(&mut canvas, context, layout.strip);
        let hints = self.panes.get(context.focus.pane()).hints();
        draw_footer(&mut canvas, context, hints, layout.footer);
        self.overlays.draw(&mut canvas, context, &self.panes.events, layout.screen);

        self.targets = canvas.targets;
        if let Some(caret) = canvas.caret {
            frame.set_cursor_position(caret);
        }
    }

    /// How long the screen can stay as it is without input. For ever, if there is no limit.
    pub(crate) fn timeout(&self, now: Instant) -> Option<Duration> {
        let progress = self.is_busy().then_some(PROGRESS_INTERVAL);
        progress.into_iter().chain(self.context.playback.until_next_frame(now)).min()
    }

    /// Plays one frame, if it is due.
    pub(crate) fn tick(&mut self, now: Instant) {
        if self.context.play_frame(now) {
            self.refresh();
        }
    }

    /// Takes in the scans that finish before the deadline.
    pub(crate) fn wait(&mut self, deadline: Instant) {
        while let Some(outcome) = self.context.finish_scan(deadline) {
            self.conclude(outcome);
            self.refresh();
            while self.context.scan().is_none()
                && let Some(input) = self.typed_ahead.pop_front()
            {
                self.handle(input);
            }
        }
        while self.panes.wait(deadline) || self.strip.wait(deadline) {
            self.refresh();
        }
    }

    pub(crate) fn handle(&mut self, input: Input) {
        self.context.notice = None;
        if self.context.scan().is_some() {
            return self.handle_during_scan(input);
        }
        if self.overlays.is_open() {
            let page = self.layout().body.height.max(2) - 1;
            let events = &mut self.panes.events;
            self.overlays.handle(input, &self.targets, page, &mut self.context, events);
        } else {
            self.handle_in_panes(input);
        }
        self.refresh();
    }

    fn handle_during_scan(&mut self, input: Input) {
        match input {
            Input::Key(Key::Escape | Key::Control('c')) => {
                self.context.cancel_scan();
                self.typed_ahead.clear();
            }
            // With keys still queued, this may be a letter of some text.
            Input::Key(Key::Char('q')) if self.typed_ahead.is_empty() => self.has_quit = true,
            Input::Key(_) | Input::Paste(_) => self.typed_ahead.push_back(input),
            _ => {}
        }
    }

    fn handle_in_panes(&mut self, input: Input) {
        match input {
            Input::Key(key) => match keys::action(key) {
                Some(action) => self.interrupt_with(action),
                None => self.context.remark(format!("{key} does nothing here; ? lists the keys")),
            },
            Input::Click { x, y } => {
                if let Some(pane) = self.activate_at(x, y) {
                    self.focus(pane);
                }
                if let Some(action) = self.targets.at(x, y) {
                    self.interrupt_with(action);
                }
            }
            Input::Drag { x, y } => {
                if let Some(Action::JumpToTime(time)) = self.targets.at(x, y) {
                    self.context.drag_to_time(time);
                }
            }
            Input::Wheel { x, y, direction } => {
                let action = match self.activate_at(x, y) {
                    Some(PaneId::Chart) => Action::Zoom(direction.opposite()),
                    Some(pane) => Action::Scroll(pane, direction),
                    None => Action::Step(direction),
                };
                self.interrupt_with(action);
            }
            Input::Paste(_) => {}
        }
    }

    /// The pane under the pointer, whose run becomes the active one.
    fn activate_at(&mut self, x: usize, y: usize) -> Option<PaneId> {
        let placed = self.layout().panes.into_iter().find(|placed| placed.area.contains(x, y))?;
        if placed.run != self.context.runs.active_index() {
            self.context.switch_run();
            // The switch resets scrolling, which must not undo what the pointer goes on to do.
            self.panes.notify(&mut self.context);
        }
        Some(placed.pane)
    }

    /// Whatever moves the cursor or asks a question pauses the playback; looking around does not.
    fn interrupt_with(&mut self, action: Action) {
        let cursor = self.cursor();
        self.act(action);
        let asks = self.overlays.is_open() || self.context.scan().is_some();
        if !matches!(action, Action::Play(_)) && (asks || self.cursor() != cursor) {
            self.context.playback.pause();
        }
    }

    fn act(&mut self, action: Action) {
        let (focus, context) = (self.context.focus.pane(), &mut self.context);
        match action {
            Action::Step(direction) => context.step(direction, 1),
            Action::Event(direction) => context.change_event(direction),
            Action::Instant(direction) => context.go_to_instant(direction),
            Action::StepOfProcess(direction) => context.go_to_step_of_process(direction),
            Action::ChangeOfThing(direction) => context.go_to_change_of_thing(direction),
            Action::Edge(direction) => context.jump(context.runs.edge(direction)),
            Action::Trouble => context.go_to_trouble(),
            Action::Rise(direction) => context.go_to_rise(direction),
            Action::AskDestination => self.overlays.open_prompt(Purpose::Destination, ""),
            Action::JumpToStep(step) => context.jump(step),
            Action::JumpToTime(time) => context.jump_to_time(time),
            Action::Retrace(direction) => context.retrace(direction),
            Action::ToggleBookmark => context.toggle_bookmark(),
            Action::Bookmark(direction) => context.go_to_bookmark(direction),
            Action::Play(direction) => context.toggle_play(direction),
            Action::Speed(direction) => context.change_speed(direction),

            Action::Why => context.explain(),
            Action::Follow => context.follow(),
            Action::Findings => context.list_findings(),
            Action::LedTo => context.filter_to_past(),
            Action::Debug => self.wants_native = true,
            Action::AskSearch(direction) => {
                self.overlays.open_prompt(Purpose::Search(direction), "")
            }
            Action::Hit(direction) => context.go_to_hit(direction),
            Action::AskBreakpoint => self.overlays.open_prompt(Purpose::Breakpoint, ""),
            Action::ListBreakpoints => self.overlays.open_menu(MenuKind::Breakpoints, context),
            Action::Continue(direction) => context.go_to_breakpoint(direction),
            Action::AskFilter => {
                let text = self.panes.events.filter().map_or("", Query::text);
                self.overlays.open_prompt(Purpose::Filter, text);
            }
            Action::ListFlags => self.overlays.open_menu(MenuKind::Flags, context),
            // A menu takes its own clicks, so this one has closed since it was drawn.
            Action::ToggleEntry(_) => {}

            Action::Row(direction) => self.move_in(focus, direction, 1),
            Action::Page(direction) => self.move_in(focus, direction, self.rows_of(focus).max(1)),
            Action::Scroll(pane, direction) => {
                self.focus(pane);
                self.move_in(pane, direction, 1);
            }
            Action::Open => {
                if let Some(action) = self.panes.get_mut(focus).open(context) {
                    self.act(action);
                }
            }
            Action::Close => self.close(),
            Action::CycleFocus(direction) => self.cycle_focus(direction),
            Action::Focus(pane) => self.focus(pane),
            Action::Toggle(pane) => context.focus.toggle_plot(pane),
            Action::Maximise => context.focus.toggle_maximised(),
            Action::Frame(direction) => context.change_frame(direction),
            Action::CycleThing(direction) => context.cycle_thing(direction),
            Action::SelectProcess(id) => {
                context.select_process(id, self.panes.lanes.process_name(id))
            }
            Action::SelectThing(id) => context.select_thing(id, Measure::Level),
            Action::SelectRow(pane, index) => self.panes.get_mut(pane).select_row(context, index),
            Action::Zoom(Direction::Forward) => self.zoom(Zoom::In),
            Action::Zoom(Direction::Backward) => self.zoom(Zoom::Out),
            Action::ZoomToFit => self.zoom(Zoom::Fit),
            Action::SwitchRun => context.switch_run(),

            Action::Help => self.overlays.open_help(),
            Action::Quit => self.has_quit = true,
        }
    }

    fn conclude(&mut self, outcome: Result<ScanOutcome, Error>) {
        let context = &mut self.context;
        match outcome {
            Ok(ScanOutcome::Jump(step)) => context.jump(step),
            Ok(ScanOutcome::Hit(step, query)) => context.jump_to_hit(step, &query),
            Ok(ScanOutcome::Steps(steps)) => self.panes.why.show_and_go(context, steps),
            Ok(ScanOutcome::Seek(step)) => context.seek(step),
            Ok(ScanOutcome::Miss(remark)) => context.remark(remark),
            Ok(ScanOutcome::Play { direction, breakpoint }) => context.play(direction, breakpoint),
            Ok(ScanOutcome::Explanation(explanation)) => self.panes.why.show(context, explanation),
            Ok(ScanOutcome::Query(purpose, query)) => {
                self.overlays.accept(purpose, query, context, &mut self.panes.events);
            }
            Err(error) => self.overlays.report(error, context),
        }
    }

    fn move_in(&mut self, pane: PaneId, direction: Direction, count: usize) {
        let motion = Motion { direction, count, page: self.rows_of(pane) };
        self.panes.get_mut(pane).move_by(&mut self.context, motion);
    }

    fn focus(&mut self, pane: PaneId) {
        let previous = self.context.focus.pane();
        self.context.focus.set(pane);
        self.panes.get_mut(pane).on_focus(&mut self.context, previous);
    }

    /// Visits the panes on the screen, and those that a small screen brings up on demand.
    fn cycle_focus(&mut self, direction: Direction) {
        let focus = &self.context.focus;
        let is_visited = |&pane: &PaneId| match pane {
            PaneId::Why => self.panes.why.is_open(),
            _ if pane.is_plot() => focus.plot() == Some(pane) || self.placed(pane).is_some(),
            _ => true,
        };
        let panes: Vec<_> = PaneId::ALL.into_iter().filter(is_visited).collect();
        let index = panes.iter().position(|pane| *pane == focus.pane()).unwrap_or(0);
        self.focus(panes[rotate(index, direction, panes.len())]);
    }

    /// Undoes one thing, the most recent kind first.
    fn close(&mut self) {
        let context = &mut self.context;
        if context.playback.is_playing() {
            context.playback.pause();
        } else if context.focus.is_maximised() {
            context.focus.toggle_maximised();
        } else if context.focus.pane() != PaneId::Events {
            self.panes.get_mut(context.focus.pane()).close(context);
        } else if self.panes.why.is_open() {
            context.close_why();
        } else if context.selection.is_pinned() {
            context.unpin();
        } else if !context.focus.hide_plot() && self.panes.events.clear_filter() {
            context.remark("filter cleared");
        }
        if context.focus.pane() == PaneId::Events {
            context.selection.inspect(Inspected::Process);
        }
    }

    fn zoom(&mut self, zoom: Zoom) {
        if self.layout().panes.iter().any(|placed| placed.pane.has_time_axis()) {
            self.context.zoom(zoom);
        } else {
            self.context.remark("there is no picture to zoom; v shows the chart, V the lanes");
        }
    }

    /// Reads, or starts to work out, all that the next frame needs.
    fn refresh(&mut self) {
        self.panes.notify(&mut self.context);
        self.context.refresh();
        let layout = self.layout();
        self.panes.refresh(&mut self.context, &layout);
        self.strip.refresh(&self.context, layout.strip);
    }

    fn cursor(&self) -> u64 {
        self.context.runs.cursor()
    }

    fn is_busy(&self) -> bool {
        self.context.scan().is_some() || self.panes.is_busy() || self.strip.is_busy()
    }

    fn layout(&self) -> Layout {
        let Context { runs, focus, .. } = &self.context;
        let rows =
            |banner: String| if banner.chars().count() + 4 > self.screen.width { 2 } else { 1 };
        Layout::new(LayoutParams {
            screen: self.screen,
            focus: focus.pane(),
            maximised: focus.is_maximised(),
            why: self.panes.why.rows(),
            plot: focus.plot(),
            banner_rows: runs.banner().map_or(0, rows),
            runs: runs.all().len(),
            active_run: runs.active_index(),
        })
    }

    fn placed(&self, pane: PaneId) -> Option<Placed> {
        self.layout().find(pane, self.context.runs.active_index())
    }

    /// The rows of a pane below its title, or 0 if it is not on the screen.
    fn rows_of(&self, pane: PaneId) -> usize {
        self.placed(pane).map_or(0, |placed| placed.inside().height)
    }
}
