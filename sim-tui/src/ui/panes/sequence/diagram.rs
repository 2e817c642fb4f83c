//! Lays out arrows between upright lines.
//!
//! An arrow leaves its sender on one row, runs down beside its receiver, and arrives on a later
//! row. So its length is its delay, and one that overtakes another crosses it.

use crate::ui::widgets::{Ink, Text};

/// An arrow. Its rows may lie above and below the diagram.
pub(super) struct Span {
    /// Of its sender and its receiver.
    pub(super) columns: [usize; 2],
    pub(super) rows: [isize; 2],
    pub(super) ink: Ink,
}

pub(super) struct Diagram(Vec<Vec<(char, Ink)>>);

impl Diagram {
    /// Each column is `width` cells wide, which is at least 4, and has its line in the last.
    pub(super) fn new(columns: usize, width: usize, rows: usize, mut spans: Vec<Span>) -> Self {
        let line_of = |column: usize| (column + 1) * width - 1;
        let blank = (0..columns * width)
            .map(|x| (if x % width == width - 1 { '┊' } else { ' ' }, Ink::Faint));
        let mut diagram = Diagram(vec![blank.collect(); rows]);
        // The last row of the arrow that runs down each place.
        let (mut taken, mut tracks) = (vec![isize::MIN; columns * width], Vec::new());
        spans.sort_by_key(|span| span.rows);
        for Span { columns: [from, to], rows: [sent, received], ink } in &spans {
            let beside = |distance| {
                if from < to { line_of(*to) - distance } else { line_of(*to) + distance }
            };
            let free = (2..width - 1).map(beside).find(|&x| taken[x] < *sent);
            let track = free.unwrap_or(beside(width - 2));
            taken[track] = taken[track].max(*received);
            ((sent + 1).max(0)..*received)
                .take(rows)
                .for_each(|row| diagram.put(row, track, '│', *ink));
            tracks.push(track);
        }
        for (Span { columns: [from, to], rows: [sent, received], ink }, track) in
            spans.into_iter().zip(tracks)
        {
            let [turn, last_turn, head] =
                if from < to { ['╮', '╰', '▶'] } else { ['╭', '╯', '◀'] };
            let tip = if from < to { line_of(to) - 1 } else { line_of(to) + 1 };
            diagram.across(sent, [(line_of(from), '●'), (track, turn)], ink);
            diagram.across(received, [(track, last_turn), (tip, head)], ink);
            diagram.put(received, line_of(to), '●', ink);
        }
        diagram
    }

    fn cell(&mut self, row: isize, x: usize) -> Option<&mut (char, Ink)> {
        self.0.get_mut(usize::try_from(row).ok()?)?.get_mut(x)
    }

    fn put(&mut self, row: isize, x: usize, symbol: char, ink: Ink) {
        self.cell(row, x).into_iter().for_each(|cell| *cell = (symbol, ink));
    }

    /// A level line between two ends, each with its symbol.
    fn across(&mut self, row: isize, ends: [(usize, char); 2], ink: Ink) {
        let [(a, _), (b, _)] = ends;
        for x in a.min(b)..a.max(b) {
            let crosses = self.cell(row, x).is_some_and(|cell| cell.0 == '│');
            self.put(row, x, if crosses { '┼' } else { '─' }, ink);
        }
        ends.into_iter().for_each(|(x, symbol)| self.put(row, x, symbol, ink));
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Text> {
        let row = |cells: &Vec<(char, Ink)>| {
            cells
                .iter()
                .fold(Text::default(), |row, (symbol, ink)| row.and(symbol.to_string(), *ink))
        };
        self.0.iter().map(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arrow_that_overtakes_another_crosses_it() {
        let span = |columns, rows| Span { columns, rows, ink: Ink::Plain };
        let spans = vec![span([0, 1], [0, 3]), span([0, 1], [1, 2]), span([1, 0], [4, 9])];
        let rows = Diagram::new(2, 6, 6, spans)
            .rows()
            .map(|row| String::from_iter(row.pieces().map(|it| it.0)))
            .collect::<Vec<_>>();
        let expected = [
            "     ●───╮ ┊",
            "     ●──╮│ ┊",
            "     ┊  ╰┼▶●",
            "     ┊   ╰▶●",
            "     ┊ ╭───●",
            "     ┊ │   ┊",
        ];
        assert_eq!(rows, expected);
    }
}
