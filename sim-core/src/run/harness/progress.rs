//! The progress bar of hunts and experiments.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread::{self, Builder, Thread};
use std::time::{Duration, Instant};

use console::{Alignment, Term, measure_text_width, pad_str, truncate_str};

use super::start_worker;
use crate::util::text::escape;

const REDRAW_EVERY: Duration = Duration::from_millis(100);

/// How far some work has come.
#[derive(Debug)]
#[doc(hidden)]
pub struct Progress<'a> {
    pub title: &'a str,
    /// What is counted, in the plural.
    pub units: &'static str,
    pub done: &'a AtomicU64,
    pub total: u128,
}

/// Ends the drawing when it is dropped, so also after a panic.
struct Drawing<'a> {
    is_over: &'a AtomicBool,
    thread: Thread,
}

impl Drop for Drawing<'_> {
    fn drop(&mut self) {
        self.is_over.store(true, Relaxed);
        self.thread.unpark();
    }
}

impl Progress<'_> {
    /// Does `work`, with a bar on standard error if that is a terminal. The bar is gone afterwards.
    pub fn show_during(&self, work: &mut dyn FnMut()) {
        let terminal = Term::stderr();
        if !terminal.is_term() || console::is_dumb() {
            return work();
        }
        let is_over = AtomicBool::new(false);
        let draw = || self.draw_until(&is_over, &terminal);
        thread::scope(|scope| {
            let _drawing = start_worker(scope, Builder::new(), &draw)
                .map(|handle| Drawing { is_over: &is_over, thread: handle.thread().clone() });
            work();
        });
    }

    fn draw_until(&self, is_over: &AtomicBool, terminal: &Term) {
        let began = Instant::now();
        loop {
            let line = self.line(began.elapsed(), terminal.size().1.into());
            let _ = terminal.write_str(&format!("\r{line}"));
            thread::park_timeout(REDRAW_EVERY);
            if is_over.load(Relaxed) {
                return drop(terminal.clear_line());
            }
        }
    }

    /// It fills the width exactly, so whatever a model prints begins on the next line.
    fn line(&self, elapsed: Duration, width: usize) -> String {
        let Self { title, units, total, .. } = *self;
        let done = u128::from(self.done.load(Relaxed)).min(total);
        let mut figures = format!("{done}/{total} {units}");
        if done > 0 {
            figures += &time_left(elapsed.as_secs_f64() * (total - done) as f64 / done as f64);
        }
        let room = width.saturating_sub(figures.len() + 2);
        let title = escape(title);
        let title = truncate_str(&title, room / 2, "");
        let cells = room - measure_text_width(&title);
        let full = (cells as u128 * done / total.max(1)) as usize;
        let line = format!("{title} {}{} {figures}", "█".repeat(full), "░".repeat(cells - full));
        pad_str(&line, width, Alignment::Left, Some("")).into_owned()
    }
}

fn time_left(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!(", {seconds:.0} s left"),
        ..7200.0 => format!(", {:.0} min left", seconds / 60.0),
        _ => format!(", {:.0} h left", seconds / 3600.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(title: &str, done: u64, total: u128, seconds: u64, width: usize) -> String {
        let progress = Progress { title, units: "seeds", done: &AtomicU64::new(done), total };
        progress.line(Duration::from_secs(seconds), width)
    }

    #[test]
    fn the_bar_shows_the_share_done_and_the_time_left() {
        assert_eq!(line("bank", 250, 1000, 10, 39), "bank ██░░░░░░ 250/1000 seeds, 30 s left");
        assert_eq!(line("bank", 0, 4, 10, 20), "bank ░░░░░ 0/4 seeds");
        assert_eq!(line("bank", 9, 4, 10, 30), "bank █████ 4/4 seeds, 0 s left");
        assert!(line("bank", 1, 31, 10, 80).ends_with(", 5 min left"));
        assert!(line("bank", 1, 1081, 10, 80).ends_with(", 3 h left"));
    }

    #[test]
    fn a_line_is_as_wide_as_the_terminal_whatever_its_title() {
        for title in ["", "銀行の窓口を三つにした場合", "a\x1b[2J\nb", &"long ".repeat(40)]
        {
            for (done, total) in [(0, 1), (7, 9), (u64::MAX, 1 << 64)] {
                for width in 0..120 {
                    let line = line(title, done, total, 1, width);
                    assert_eq!(measure_text_width(&line), width, "{line:?}");
                    assert!(!line.contains(char::is_control), "{line:?}");
                }
            }
        }
    }
}
