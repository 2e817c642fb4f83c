//! A machine's states over time, or the values of a `Var` that is no number.

use std::collections::BTreeMap;

use super::area::Area;
use super::axis::MARGIN;
use super::canvas::Canvas;
use super::list::name_column;
use super::text::{Text, text};
use super::theme::Ink;
use crate::replay::Stay;

const INKS: [Ink; 4] = [Ink::Holding, Ink::Waiting, Ink::Message, Ink::Keyword];

/// It goes by the name alone, so a state keeps its colour as the window moves.
fn ink(state: &str) -> Ink {
    INKS[state.bytes().map(usize::from).sum::<usize>() % INKS.len()]
}

/// A cell for each column. Each stretch spells as much of its state's name as fits, and begins
/// with a capital, so that neighbours stay apart without colour.
pub(crate) fn state_band(columns: &[Vec<Stay>]) -> Vec<Text> {
    let longest: Vec<_> = columns.iter().map(|stays| Some(&*stays.first()?.state)).collect();
    let stretches = longest.chunk_by(|a, b| a == b).flat_map(|stretch| {
        let name = stretch[0].map(|state| state.trim_matches('"'));
        // The start of a list says nothing, so it shows only where the list changes.
        let name = name.map(|name| if name.starts_with(['[', '{']) { "┣" } else { name });
        let innermost = name.and_then(|name| name.rsplit('/').next()).unwrap_or_default();
        let mut letters = innermost.chars();
        let first = letters.next().and_then(|first| first.to_uppercase().next());
        let ink = stretch[0].map_or(Ink::Plain, ink);
        let letters = first.into_iter().chain(letters).map(move |letter| {
            let cell = text(letter.to_string(), ink);
            if cell.width() == 1 { cell } else { text("?", ink) }
        });
        let rest = text(if name.is_some() { "━" } else { " " }, ink);
        letters.chain(std::iter::repeat(rest)).take(stretch.len())
    });
    stretches.collect()
}

/// The states that `rows` rows can show under the band, and how many there are.
pub(crate) fn commonest_states(columns: &[Vec<Stay>], rows: usize) -> (Vec<&str>, usize) {
    let mut times = BTreeMap::new();
    for stay in columns.iter().flatten() {
        *times.entry(&*stay.state).or_insert(0.0) += stay.time;
    }
    let mut states = Vec::from_iter(times.keys().copied());
    states.sort_by(|a, b| f64::total_cmp(&times[b], &times[a]));
    states.truncate(rows.saturating_sub(1));
    states.sort_unstable();
    (states, times.len())
}

/// The band, and under it a row for each state: solid where it lasted longest, shaded where it
/// occurred at all.
pub(crate) fn draw_states(
    canvas: &mut Canvas<'_>,
    area: Area,
    columns: &[Vec<Stay>],
    states: &[&str],
    cursor: Option<usize>,
) {
    let rows = states.iter().map(|&state| {
        let cell = |stays: &Vec<Stay>| match stays.iter().position(|stay| *stay.state == *state) {
            Some(0) => text("█", ink(state)),
            Some(_) => text("░", ink(state)),
            None => text(" ", Ink::Plain),
        };
        (state, columns.iter().map(cell).collect())
    });
    let lines = [("", state_band(columns))].into_iter().chain(rows).map(|(label, cells)| {
        let label = Text::default().gap(1).then(name_column(label, Ink::Plain, MARGIN - 2));
        cells.into_iter().enumerate().fold(label.and("│", Ink::Faint), |line, (column, cell)| {
            match Some(column) == cursor {
                true if cell == text(" ", Ink::Plain) => line.and("│", Ink::Changed),
                true => line.then(cell.inked(Ink::Changed)),
                false => line.then(cell),
            }
        })
    });
    canvas.put_lines(area, lines);
}
