//! Runs the debugger in the terminal.

mod events;
mod guard;

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crossterm::event::{self, Event};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use simstep_core::__cli::launch::Blame;

use self::guard::Guard;
use super::app::App;
use super::input::{Input, Key};
use super::widgets::{Area, Theme};
use crate::replay::{Difference, Replay, Trace};

/// A scan that ends within this time never shows its progress, so quick ones do not flicker.
const GRACE: Duration = Duration::from_millis(12);
/// While input keeps coming, as from a held key, the screen is drawn only this often.
const BUSY_FRAME: Duration = Duration::from_millis(30);

/// Runs gdb or lldb at a step of a trace, or says why not.
pub type Native<'a> = &'a dyn Fn(&Trace, u64) -> Result<(), String>;

/// What the debugger shows first, besides its step.
#[derive(Debug)]
pub enum Opening {
    /// Nothing.
    Step,
    /// The list of findings.
    Findings,
    /// The chance of the failure.
    Blame(Blame),
}

/// Whether there is a terminal to run the debugger in.
pub fn is_interactive() -> bool {
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb
}

/// Opens the debugger on the replay's step, and returns when the user quits.
pub fn debug(replay: Replay, opening: Opening, native: Native<'_>) -> io::Result<()> {
    let mut app = App::new(replay, screen()?);
    match opening {
        Opening::Step => {}
        Opening::Findings => app.open_findings(),
        Opening::Blame(blame) => app.open_blame(blame),
    }
    run(app, native)
}

/// Opens two runs side by side at the step where they part, and returns when the user quits.
pub fn compare(
    runs: [(Replay, String); 2],
    parting: Difference,
    native: Native<'_>,
) -> io::Result<()> {
    run(App::comparing(runs, parting, screen()?), native)
}

fn screen() -> io::Result<Area> {
    crossterm::terminal::size().map(|(width, height)| Area::screen(width, height))
}

fn run(mut app: App, native: Native<'_>) -> io::Result<()> {
    let theme = Theme::from_env();
    let guard = Guard::take()?;
    let mut terminal =
        Terminal::new(CrosstermBackend::new(Frames { guard: &guard, frame: Vec::new() }))?;
    while !app.has_quit() {
        app.tick(Instant::now());
        app.wait(Instant::now() + GRACE);
        if let Some((trace, step)) = app.take_native_request() {
            guard.lend(|| native(&trace, step))?.unwrap_or_else(|problem| app.complain(problem));
            terminal.resize(Rect::from(terminal.size()?))?;
        }
        terminal.draw(|frame| {
            app.resize(Area::screen(frame.area().width, frame.area().height));
            app.draw(frame, theme);
        })?;

        // With nothing to play or scan, this sleeps in the system until there is input.
        let mut timeout = app.timeout(Instant::now());
        let mut next_frame = None;
        while !app.has_quit() && timeout.map_or(Ok(true), poll)? {
            let event = event::read()?;
            let is_resize = matches!(event, Event::Resize(..));
            match events::translate(event) {
                Some(Input::Key(Key::Control('z'))) => guard.suspend()?,
                input if is_resize || input == Some(Input::Key(Key::Control('l'))) => {
                    // This forgets what is on the screen, which a suspension may have spoilt.
                    terminal.resize(Rect::from(terminal.size()?))?;
                    break;
                }
                Some(input) => app.handle(input),
                None if timeout.is_none() => continue,
                None => {}
            }
            if Instant::now() >= *next_frame.get_or_insert_with(|| Instant::now() + BUSY_FRAME) {
                break;
            }
            timeout = Some(Duration::ZERO);
        }
    }
    Ok(())
}

/// With no time at all, crossterm would not look.
fn poll(timeout: Duration) -> io::Result<bool> {
    event::poll(timeout.max(Duration::from_millis(1)))
}

/// Collects a frame, so that it reaches the terminal whole.
struct Frames<'a> {
    guard: &'a Guard,
    frame: Vec<u8>,
}

impl Write for Frames<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.frame.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.guard.show(&std::mem::take(&mut self.frame))
    }
}
