//! The progress bar of hunts and experiments.

use std::fmt::Write;
use std::time::Duration;

use console::{Term, truncate_str};
pub(super) use indicatif::ProgressBar;
use indicatif::{HumanDuration, ProgressState, ProgressStyle};

use crate::util::text::escape;

/// What a bar says of the work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress<'a> {
    pub title: &'a str,
    /// What is counted, in the plural.
    pub units: &'static str,
}

impl Progress<'_> {
    /// A bar on standard error, if that is a terminal. It is erased when it is dropped.
    pub(super) fn bar(self, total: u128) -> Option<ProgressBar> {
        let bar = ProgressBar::new(total.try_into().unwrap_or(u64::MAX));
        if bar.is_hidden() {
            return None;
        }
        let (title, units) = (self.title.to_owned(), self.units);
        let figures = move |state: &ProgressState| figures(state.pos(), total, units, state.eta());
        let style = ProgressStyle::with_template("{title} {wide_bar} {figures}")
            .expect("the template is valid")
            .progress_chars("█░")
            .with_key("title", move |state: &ProgressState, out: &mut dyn Write| {
                // The title and the bar share what the figures and two spaces leave.
                let columns = usize::from(Term::stderr().size().1);
                let room = columns.saturating_sub(figures(state).len() + 2);
                let _ = out.write_str(&fit(&title, room / 2));
            })
            .with_key("figures", move |state: &ProgressState, out: &mut dyn Write| {
                let _ = out.write_str(&figures(state));
            });
        Some(bar.with_style(style))
    }
}

/// Counts reruns on standard error, if that is a terminal. Their number is not known ahead.
pub(super) fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("simstep {spinner} {pos} reruns in {elapsed}");
    let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

fn figures(done: u64, total: u128, units: &str, left: Duration) -> String {
    match done {
        0 => format!("0/{total} {units}"),
        _ => format!("{done}/{total} {units}, {:#} left", HumanDuration(left)),
    }
}

/// A user's title, escaped and in at most this many columns.
fn fit(title: &str, columns: usize) -> String {
    truncate_str(&escape(title), columns, if columns == 0 { "" } else { "…" }).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_shows_once_something_is_done() {
        let left = Duration::from_secs(30);
        assert_eq!(figures(0, 4, "seeds", left), "0/4 seeds");
        assert_eq!(figures(250, 1000, "seeds", left), "250/1000 seeds, 30s left");
        assert!(figures(1, 1 << 64, "seeds", Duration::MAX).starts_with("1/18446744073709551616 "));
    }

    #[test]
    fn a_long_title_ends_in_an_ellipsis() {
        assert_eq!(fit("tellers", 7), "tellers");
        assert_eq!(fit("tellers", 5), "tell…");
    }

    #[test]
    fn any_title_fits_its_room_and_is_escaped() {
        for title in ["", "銀行の窓口を三つにした場合", "a\x1b[2J\nb", &"long ".repeat(40)]
        {
            for columns in 0..120 {
                let shown = fit(title, columns);
                assert!(console::measure_text_width(&shown) <= columns, "{shown:?}");
                assert!(!shown.contains(char::is_control), "{shown:?}");
            }
        }
    }
}
