//! Titles, key hints and the progress bar.

use super::text::{Text, text};
use super::theme::Ink;

const BAR_CELLS: usize = 10;

pub(crate) fn rule(label: Text, remark: Text, width: usize) -> Text {
    let mut line = text("─", Ink::Faint).then(label);
    if remark.width() > 0 && line.width() + 6 < width {
        let remark = remark.cut(width - line.width() - 4);
        line = line.and("─ ", Ink::Faint).then(remark).gap(1);
    }
    let missing = width.saturating_sub(line.width());
    line.and("─".repeat(missing), Ink::Faint)
}

pub(crate) fn progress_bar(label: &str, percent: u8, width: usize) -> Text {
    let done = usize::from(percent) * BAR_CELLS / 100;
    let bar = text("█".repeat(done), Ink::Accent)
        .and("░".repeat(BAR_CELLS - done), Ink::Faint)
        .and(format!(" {percent:>2}%  "), Ink::Plain);
    let cancel = hint("Esc", "cancel").gap(1);
    let label = text(label, Ink::Plain).cut(width.saturating_sub(bar.width() + cancel.width() + 1));
    bar.then(label).beside(cancel, width)
}

pub(crate) fn hint(keys: &str, word: &str) -> Text {
    text(keys, Ink::Accent).gap(1).and(word, Ink::Plain)
}
