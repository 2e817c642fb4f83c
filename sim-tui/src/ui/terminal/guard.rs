//! Takes over the terminal, and gives it back however the program ends.

use std::io::{self, Write};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crossterm::cursor::Show;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::execute;
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};

/// Changed only with standard output locked, so no frame is drawn on a terminal given back.
static TAKEN: AtomicBool = AtomicBool::new(false);

/// Ctrl-C is then meant for the other program.
static LENT: AtomicBool = AtomicBool::new(false);

/// Restores the terminal when dropped.
#[derive(Debug)]
pub(crate) struct Guard(());

impl Guard {
    pub(super) fn take() -> io::Result<Self> {
        static HOOKS: Once = Once::new();
        let mut installed = Ok(());
        HOOKS.call_once(|| {
            let report = std::panic::take_hook();
            // Restoring first keeps the message off the alternate screen, where it would vanish.
            std::panic::set_hook(Box::new(move |panic| {
                restore();
                report(panic);
            }));
            installed = signals::watch();
        });
        installed?;
        let guard = Self(());
        enter()?;
        Ok(guard)
    }

    /// Sends a whole frame at once.
    pub(super) fn show(&self, frame: &[u8]) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if !TAKEN.load(SeqCst) {
            return Err(io::Error::other("the debugger lost the terminal"));
        }
        out.write_all(frame)?;
        out.flush()
    }

    /// Gives the terminal to another program for a while.
    pub(super) fn lend<R>(&self, program: impl FnOnce() -> R) -> io::Result<R> {
        restore();
        LENT.store(true, SeqCst);
        let result = program();
        LENT.store(false, SeqCst);
        enter().map(|()| result)
    }

    /// Does what Ctrl-Z does outside raw mode.
    pub(super) fn suspend(&self) -> io::Result<()> {
        signals::suspend()
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        restore();
    }
}

fn enter() -> io::Result<()> {
    let mut out = io::stdout().lock();
    terminal::enable_raw_mode()?;
    TAKEN.store(true, SeqCst);
    execute!(out, EnterAlternateScreen, EnableMouseCapture)?;
    // Old Windows consoles lack it, and there pasted text simply arrives as keys.
    let _ = execute!(out, EnableBracketedPaste);
    Ok(())
}

/// Returns whether there was anything to restore.
fn restore() -> bool {
    let mut out = io::stdout().lock();
    let taken = TAKEN.swap(false, SeqCst);
    if taken {
        // After a hang-up these fail, and there is nobody left to tell.
        let _ = execute!(out, DisableBracketedPaste);
        let _ = execute!(out, DisableMouseCapture, SetAttribute(Attribute::Reset));
        let _ = execute!(out, LeaveAlternateScreen, Show);
        let _ = terminal::disable_raw_mode();
    }
    taken
}

#[cfg(unix)]
mod signals {
    use std::{io, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::{emulate_default_handler, raise};

    pub(super) fn watch() -> io::Result<()> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
        crate::signals::hand_over();
        thread::Builder::new().name("signals".into()).spawn(move || {
            for signal in &mut signals {
                if signal == SIGINT && super::LENT.load(super::SeqCst) {
                    continue;
                }
                let _no_frames = io::stdout().lock();
                let was_taken = super::restore();
                // Only a stop comes back from this, when the shell continues the job.
                let _ = emulate_default_handler(signal);
                if was_taken && super::enter().is_ok() {
                    // The event loop answers a resize by drawing everything afresh.
                    let _ = raise(SIGWINCH);
                }
            }
        })?;
        Ok(())
    }

    pub(super) fn suspend() -> io::Result<()> {
        raise(SIGTSTP)
    }
}

#[cfg(not(unix))]
mod signals {
    pub(super) fn watch() -> std::io::Result<()> {
        Ok(())
    }

    pub(super) fn suspend() -> std::io::Result<()> {
        Ok(())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// Runs itself again in a pseudo-terminal, and panics there.
    #[test]
    fn a_panic_is_reported_on_a_restored_terminal() {
        const INSIDE: &str = "PANIC_IN_THE_TERMINAL";
        if std::env::var_os(INSIDE).is_some() {
            // Without its destructor, as when panics abort.
            std::mem::forget(Guard::take().unwrap());
            panic!("on purpose");
        }
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_is_reported_on_a_restored_terminal", "--nocapture"]);
        command.env(INSIDE, "1");
        command.env("RUST_BACKTRACE", "0");
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = String::new();
        pair.master.try_clone_reader().unwrap().read_to_string(&mut output).unwrap();
        assert!(!child.wait().unwrap().success());

        // Only outside raw mode does a line end with a carriage return.
        let signs = ["\x1b[?1049h", "\x1b[?1049l", "on purpose\r\n"].map(|sign| output.find(sign));
        assert!(signs.is_sorted() && signs[0].is_some(), "{output:?}");
    }
}
