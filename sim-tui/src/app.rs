//! The debugger's state, and how keys and clicks change it. Nothing here draws.

mod action;
mod destination;
mod editor;
mod focus;
mod history;
mod input;
mod job;
pub(crate) mod keys;
mod layout;
mod movement;
mod overlay;
mod pictures;
mod playback;
mod prompt;
mod rows;
mod scan;
mod selection;
mod side;
#[cfg(test)]
mod tests;
mod why;

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

pub(crate) use self::action::Action;
use self::history::History;
pub(crate) use self::input::{Drawn, Input, Key};
use self::layout::Wishes;
pub(crate) use self::layout::{Area, Layout, Pane, Placed};
pub(crate) use self::overlay::{Menu, Overlay};
use self::pictures::Pictures;
pub(crate) use self::pictures::{Axis, MARGIN, Plot};
use self::playback::Playback;
use self::prompt::Queries;
pub(crate) use self::prompt::{Prompt, Purpose, Reply};
use self::scan::Scan;
use self::selection::Selection;
pub(crate) use self::side::Side;
pub(crate) use self::why::{Explanation, Reason, Row};
use crate::replay::{Difference, Failure, Replay, Trace};

/// How often the screen is drawn while a scan shows its progress.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(30);

/// A remark on the last action, shown until the next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Notice {
    Remark(String),
    Problem(String),
}

pub(crate) struct App {
    /// One run, or the two of a diff.
    pub(crate) sides: Vec<Side>,
    /// The side that scans and pictures are about. The other follows its step.
    pub(crate) active: usize,
    pub(crate) parting: Option<Difference>,
    pub(crate) focus: Pane,
    pub(crate) selection: Selection,
    pub(crate) queries: Queries,
    pub(crate) why: Option<Explanation>,
    pub(crate) pictures: Pictures,
    pub(crate) playback: Playback,
    /// Steps, with their times.
    pub(crate) bookmarks: BTreeMap<u64, f64>,
    pub(crate) overlay: Option<Overlay>,
    pub(crate) notice: Option<Notice>,
    pub(crate) scan: Option<Scan>,
    /// What the last frame put where.
    pub(crate) drawn: Drawn,
    pub(crate) has_quit: bool,
    pub(crate) maximised: bool,
    screen: Area,
    history: History,
    /// Input that came during a scan, and belongs after it.
    typed_ahead: VecDeque<Input>,
}

impl App {
    /// Opens on the replay's step.
    pub(crate) fn new(replay: Replay, screen: Area) -> Self {
        Self::open(vec![Side::new(replay, None)], None, screen)
    }

    /// Opens two runs side by side, where they part.
    pub(crate) fn comparing(
        runs: [(Replay, String); 2],
        parting: Difference,
        screen: Area,
    ) -> Self {
        let sides = runs.map(|(replay, name)| Side::new(replay, Some(name)));
        Self::open(sides.into(), Some(parting), screen)
    }

    fn open(sides: Vec<Side>, parting: Option<Difference>, screen: Area) -> Self {
        let mut app = Self {
            pictures: Pictures::new(sides[0].replay.trace()),
            sides,
            active: 0,
            parting,
            focus: Pane::Events,
            selection: Selection::default(),
            queries: Queries::default(),
            why: None,
            playback: Playback::default(),
            bookmarks: BTreeMap::new(),
            overlay: None,
            notice: None,
            scan: None,
            drawn: Drawn::default(),
            has_quit: false,
            screen,
            maximised: false,
            history: History::default(),
            typed_ahead: VecDeque::new(),
        };
        if app.parting.is_some() || app.is_at_failure() {
            app.go_to_trouble();
        }
        app.refresh();
        app
    }

    pub(crate) fn side(&self) -> &Side {
        &self.sides[self.active]
    }

    pub(crate) fn trace(&self) -> &Trace {
        self.side().replay.trace()
    }

    /// The step after which the state is shown.
    pub(crate) fn cursor(&self) -> u64 {
        self.side().replay.step().number
    }

    pub(crate) fn time(&self) -> f64 {
        self.side().replay.step().time
    }

    pub(crate) fn clock(&self, time: f64) -> String {
        self.trace().clock().show(time)
    }

    pub(crate) fn is_at_failure(&self) -> bool {
        self.side().is_at_failure()
    }

    /// What stands above the panes throughout: why the run ended badly, or how two runs part.
    pub(crate) fn banner(&self) -> Option<String> {
        if let Some(parting) = &self.parting {
            return Some(parting.clauses().join("; "));
        }
        self.trace().failure().map(Failure::headline).or_else(|| self.trace().ending())
    }

    pub(crate) fn layout(&self) -> Layout {
        let rows =
            |banner: String| if banner.chars().count() + 4 > self.screen.width { 2 } else { 1 };
        Layout::new(Wishes {
            screen: self.screen,
            focus: self.focus,
            maximised: self.maximised,
            why: self.why.as_ref().map(|why| why.rows.len()),
            picture: self.pictures.shown,
            banner_rows: self.banner().map_or(0, rows),
            sides: self.sides.len(),
            active_side: self.active,
        })
    }

    pub(crate) fn resize(&mut self, screen: Area) {
        if std::mem::replace(&mut self.screen, screen) != screen {
            self.refresh();
        }
    }

    /// Whether any scan is under way.
    pub(crate) fn is_busy(&self) -> bool {
        self.scan.is_some()
            || self.pictures.is_busy()
            || self.sides.iter().any(|side| side.filtered.percent().is_some())
    }

    /// How long the screen can stay as it is without input. For ever, if there is no limit.
    pub(crate) fn patience(&self, now: Instant) -> Option<Duration> {
        let progress = self.is_busy().then_some(PROGRESS_INTERVAL);
        progress.into_iter().chain(self.playback.until_next_frame(now)).min()
    }

    /// Takes in the scans that finish before the deadline.
    pub(crate) fn wait(&mut self, deadline: Instant) {
        while self.finish_scan(deadline) {
            self.refresh();
            while self.scan.is_none()
                && let Some(input) = self.typed_ahead.pop_front()
            {
                self.handle(input);
            }
        }
        while self.sides.iter_mut().any(|side| side.filtered.wait(deadline))
            || self.pictures.wait(deadline)
        {
            self.refresh();
        }
    }

    fn act(&mut self, action: Action) {
        use Action::*;
        match action {
            Step(direction) => self.step(direction, 1),
            Instant(direction) => self.go_to_instant(direction),
            StepOfProcess(direction) => self.go_to_step_of_process(direction),
            ChangeOfThing(direction) => self.go_to_change_of_thing(direction),
            Edge(direction) => self.jump(self.edge(direction)),
            Trouble => self.go_to_trouble(),
            AskDestination => self.ask(Purpose::Destination),
            JumpToStep(step) => self.jump(step),
            JumpToTime(time) => self.jump_to_time(time),
            Retrace(direction) => self.retrace(direction),
            ToggleBookmark => self.toggle_bookmark(),
            Bookmark(direction) => self.go_to_bookmark(direction),
            Play(direction) => self.toggle_play(direction),
            Speed(direction) => self.change_speed(direction),

            Why => self.explain(),
            AskSearch(direction) => self.ask(Purpose::Search(direction)),
            Hit(direction) => self.go_to_hit(direction),
            AskBreakpoint => self.ask(Purpose::Breakpoint),
            ListBreakpoints => self.open_menu(Menu::Breakpoints),
            Continue(direction) => self.go_to_breakpoint(direction),
            AskFilter => self.ask(Purpose::Filter),
            ListFlags => self.open_menu(Menu::Flags),
            ToggleEntry(index) => self.toggle_entry(index),

            Row(direction) => self.move_in(self.focus, direction, 1),
            Page(direction) => self.move_in(self.focus, direction, self.rows_of(self.focus).max(1)),
            Scroll(pane, direction) => {
                self.focus(pane);
                self.move_in(pane, direction, 1);
            }
            Open => self.open_row(),
            Close => self.close(),
            CycleFocus(direction) => self.cycle_focus(direction),
            Focus(pane) => self.focus(pane),
            Toggle(pane) => self.toggle_picture(pane),
            Maximise => self.maximised ^= true,
            Frame(direction) => self.change_frame(direction),
            CycleThing(direction) => self.cycle_thing(direction),
            SelectProcess(id) => self.select_process(id),
            SelectThing(id) => self.select_thing(id),
            SelectPending(index) => self.select_pending(index),
            SelectLink(index) => self.follow_link(index),
            Zoom(direction) => self.zoom(Some(direction)),
            ZoomToFit => self.zoom(None),
            SwitchSide => self.switch_side(),

            Help => self.overlay = Some(Overlay::Help { scroll: 0 }),
            Quit => self.has_quit = true,
        }
    }

    /// Reads, or starts to work out, all that the views need after a change.
    fn refresh(&mut self) {
        let rows = self.screen.height;
        let filter = self.queries.filter.as_ref();
        let outcomes: Vec<_> =
            self.sides.iter_mut().map(|side| side.refresh(rows, filter)).collect();
        if let Some(error) = outcomes.into_iter().find_map(Result::err) {
            self.complain(error);
        }
        self.select_a_thing();
        self.refresh_pictures();
    }

    /// The rows of a pane below its title, or 0 if it is not on the screen.
    fn rows_of(&self, pane: Pane) -> usize {
        self.layout().find(pane, self.active).map_or(0, |placed| placed.inside().height)
    }

    fn switch_side(&mut self) {
        if self.sides.len() == 1 {
            return self.remark("there is only one run; `simstep diff` compares two");
        }
        self.close_why();
        self.active = 1 - self.active;
        self.seek(self.cursor());
    }

    fn remark(&mut self, text: impl ToString) {
        self.notice = Some(Notice::Remark(text.to_string()));
    }

    fn complain(&mut self, text: impl ToString) {
        self.notice = Some(Notice::Problem(text.to_string()));
    }
}
