//! Drives the debugger on a screen in memory.

use std::time::{Duration, Instant};

use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, CellWidth};

use crate::replay::{Replay, Trace, diff};
use crate::ui::app::App;
use crate::ui::input::{Input, Key};
use crate::ui::widgets::{Area, Theme};

const NAMED_KEYS: [Key; 16] = {
    use Key::*;
    [
        Left, Right, ShiftLeft, ShiftRight, Up, Down, Home, End, PageUp, PageDown, Tab, BackTab,
        Enter, Escape, Backspace, Delete,
    ]
};

pub(super) struct Session {
    pub(super) app: App,
    pub(super) theme: Theme,
    pub(super) buffer: Buffer,
}

impl Session {
    /// On a screen of 80 × 24.
    pub(super) fn at(trace: &Trace, step: u64) -> Self {
        Self::of(App::new(Replay::new(trace.clone(), step).unwrap(), Area::screen(80, 24)))
    }

    pub(super) fn comparing(a: &Trace, b: &Trace) -> Self {
        let parting = diff(a, b, &mut |_| true).unwrap().expect("the runs differ");
        let run = |trace: &Trace, name: &str| (Replay::new(trace.clone(), 0).unwrap(), name.into());
        Self::of(App::comparing([run(a, "before"), run(b, "after")], parting, Area::screen(80, 24)))
    }

    fn of(app: App) -> Self {
        let mut session = Self { app, theme: Theme::Colour, buffer: Buffer::default() };
        session.settle();
        session
    }

    pub(super) fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.app.resize(Area::screen(width, height));
        self.settle()
    }

    /// Types each character. Other keys go by their names in braces, as in `w{↑}{Enter}`.
    pub(super) fn keys(&mut self, mut keys: &str) -> &mut Self {
        while let Some(character) = keys.chars().next() {
            let key;
            (key, keys) = match keys.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
                Some((name, rest)) => {
                    (NAMED_KEYS.into_iter().find(|key| key.to_string() == name).expect(name), rest)
                }
                None => (Key::Char(character), &keys[character.len_utf8()..]),
            };
            self.input(Input::Key(key));
        }
        self
    }

    pub(super) fn input(&mut self, input: Input) -> &mut Self {
        self.app.handle(input);
        self.settle()
    }

    /// The cell at which `text` first appears.
    pub(super) fn locate(&self, text: &str) -> (usize, usize) {
        let screen = self.screen();
        let mut rows = screen.lines().enumerate();
        let found = rows.find_map(|(y, row)| Some((row[..row.find(text)?].cell_width().into(), y)));
        found.unwrap_or_else(|| panic!("{text:?} is not on the screen:\n{screen}"))
    }

    pub(super) fn click(&mut self, text: &str) -> &mut Self {
        let (x, y) = self.locate(text);
        self.input(Input::Click { x, y })
    }

    /// Lets every scan finish, and draws.
    pub(super) fn settle(&mut self) -> &mut Self {
        while self.app.is_busy() {
            self.app.wait(Instant::now() + Duration::from_secs(1));
        }
        self.draw()
    }

    pub(super) fn draw(&mut self) -> &mut Self {
        let Area { width, height, .. } = self.app.screen;
        let mut terminal = Terminal::new(TestBackend::new(width as u16, height as u16)).unwrap();
        let frame = terminal.draw(|frame| self.app.draw(frame, self.theme));
        self.buffer = frame.unwrap().buffer.clone();
        self
    }

    pub(super) fn screen(&self) -> String {
        let mut screen = String::new();
        for y in 0..self.buffer.area.height {
            let (mut row, mut x) = (String::new(), 0);
            while x < self.buffer.area.width {
                let symbol = self.buffer[(x, y)].symbol();
                row += symbol;
                x += symbol.cell_width().max(1);
            }
            screen += row.trim_end();
            screen.push('\n');
        }
        screen
    }

    /// The steps on which the cursor stands after each group of keys.
    pub(super) fn visits<const N: usize>(&mut self, groups: [&str; N]) -> [u64; N] {
        groups.map(|keys| self.keys(keys).app.cursor())
    }

    #[track_caller]
    pub(super) fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "{text:?} is not on the screen:\n{screen}");
        self
    }

    #[track_caller]
    pub(super) fn lacks(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(!screen.contains(text), "{text:?} is on the screen:\n{screen}");
        self
    }
}
