//! The lines that the logger prints.

use std::fmt::Write;
use std::panic::{self, Location};
use std::sync::atomic::{AtomicBool, Ordering};

use super::flags::Flags;
use crate::util::text::escape;

/// Prints `time process file:line flag: text` on stderr.
pub(crate) fn print_line(
    time: Option<&str>,
    process: Option<&str>,
    location: Option<&Location<'_>>,
    flags: Flags,
    text: &str,
) {
    let mut line = String::new();
    if let Some(time) = time {
        let _ = write!(line, "{time:>12}  {:<14}  ", escape(process.unwrap_or("-")));
    }
    if let Some(location) = location {
        let _ = write!(line, "{}:{}  ", escape(location.file()), location.line());
    }
    if flags != Flags::LOG {
        let _ = write!(line, "{flags}: ");
    }
    line.push_str(&escape(text));
    print_error(&line);
}

/// As `eprintln!`, which a test harness captures, but a closed stderr does not end the run.
pub(crate) fn print_error(text: &str) {
    static CLOSED: AtomicBool = AtomicBool::new(false);
    // One piece, so that lines from several threads or programs do not mix.
    let line = format!("{text}\n");
    if !CLOSED.load(Ordering::Relaxed) && panic::catch_unwind(|| eprint!("{line}")).is_err() {
        CLOSED.store(true, Ordering::Relaxed);
    }
}
