//! A line of styled text that is safe to print and knows its width in cells.
//!
//! Everything on the screen is drawn from a [`Text`], so this is the one place where the model's
//! names, messages and source are made harmless.

use ratatui::buffer::CellWidth;
use simstep_core::__cli::text::escape;
use unicode_segmentation::UnicodeSegmentation;

use super::theme::Ink;

/// No screen shows more of one piece of text, and measuring a huge message would be slow.
const LONGEST_PIECE: usize = 4096;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Text {
    pieces: Vec<(String, Ink)>,
    width: usize,
}

pub(crate) fn text(content: impl AsRef<str>, ink: Ink) -> Text {
    Text::default().and(content, ink)
}

pub(crate) fn width(content: impl AsRef<str>) -> usize {
    text(content, Ink::Plain).width
}

fn cells(grapheme: &str) -> usize {
    grapheme.cell_width().into()
}

impl Text {
    pub(crate) fn and(mut self, content: impl AsRef<str>, ink: Ink) -> Self {
        let content = content.as_ref();
        let kept = &content[..content.floor_char_boundary(LONGEST_PIECE)];
        let mut piece = escape(kept).into_owned();
        if kept.len() < content.len() {
            piece.push('…');
        }
        self.width +=
            if piece.is_ascii() { piece.len() } else { piece.graphemes(true).map(cells).sum() };
        self.pieces.push((piece, ink));
        self
    }

    pub(crate) fn then(mut self, other: Self) -> Self {
        self.width += other.width;
        self.pieces.extend(other.pieces);
        self
    }

    pub(crate) fn gap(self, cells: usize) -> Self {
        self.and(" ".repeat(cells), Ink::Plain)
    }

    pub(crate) fn joined(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let join = |all: Self, part| all.and(separator, Ink::Faint).then(part);
        parts.into_iter().reduce(join).unwrap_or_default()
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn pieces(&self) -> impl Iterator<Item = (&str, Ink)> {
        self.pieces.iter().map(|(piece, ink)| (piece.as_str(), *ink))
    }

    pub(crate) fn inked(mut self, ink: Ink) -> Self {
        self.pieces.iter_mut().for_each(|piece| piece.1 = ink);
        self
    }

    pub(crate) fn emboldened(mut self) -> Self {
        let plain = self.pieces.iter_mut().filter(|piece| piece.1 == Ink::Plain);
        plain.for_each(|piece| piece.1 = Ink::Strong);
        self
    }

    /// At most `width` cells, ending in an ellipsis if something is missing.
    pub(crate) fn cut(self, width: usize) -> Self {
        match width {
            _ if self.width <= width => self,
            0 => Self::default(),
            _ => take(self.graphemes(), width - 1).and("…", Ink::Faint),
        }
    }

    /// At most `width` cells from the end, as suits a path or a numbered name.
    pub(crate) fn cut_left(self, width: usize) -> Self {
        if self.width <= width || width == 0 {
            return self.cut(width);
        }
        text("…", Ink::Faint).then(self.skip(self.width + 1 - width))
    }

    /// Without the first `count` cells. Half of a wide character becomes a space.
    pub(crate) fn skip(&self, count: usize) -> Self {
        let (mut graphemes, mut skipped) = (self.graphemes(), 0);
        while skipped < count
            && let Some((grapheme, _)) = graphemes.next()
        {
            skipped += cells(grapheme);
        }
        Self::default().gap(skipped.saturating_sub(count)).then(take(graphemes, usize::MAX))
    }

    /// Exactly `width` cells, against the left edge.
    pub(crate) fn left(self, width: usize) -> Self {
        let cut = self.cut(width);
        let missing = width - cut.width;
        cut.gap(missing)
    }

    /// Exactly `width` cells, against the right edge.
    pub(crate) fn right(self, width: usize) -> Self {
        let cut = self.cut(width);
        Self::default().gap(width - cut.width).then(cut)
    }

    /// Exactly `width` cells, with `aside` against the right edge if there is room for both.
    pub(crate) fn beside(self, aside: Self, width: usize) -> Self {
        if self.width + 1 + aside.width > width {
            return self.left(width);
        }
        self.left(width - aside.width).then(aside)
    }

    /// Lines of at most `width` cells, broken at spaces where possible.
    pub(crate) fn wrap(self, width: usize) -> Vec<Self> {
        if self.width <= width || width < 2 {
            return vec![self.cut(width)];
        }
        let graphemes: Vec<_> = self.graphemes().collect();
        let (mut lines, mut rest) = (Vec::new(), &graphemes[..]);
        while !rest.is_empty() {
            let mut used = 0;
            let overflows = rest.iter().position(|(grapheme, _)| {
                used += cells(grapheme);
                used > width
            });
            let space = overflows.and_then(|at| (at / 2 + 1..=at).rfind(|at| rest[*at].0 == " "));
            let length = space.or(overflows).unwrap_or(rest.len()).max(1);
            lines.push(take(rest[..length].iter().copied(), width));
            rest = &rest[length + usize::from(space.is_some())..];
        }
        lines
    }

    fn graphemes(&self) -> impl Iterator<Item = (&str, Ink)> {
        self.pieces().flat_map(|(piece, ink)| piece.graphemes(true).map(move |part| (part, ink)))
    }
}

/// As many graphemes as fit in `width` cells.
fn take<'a>(graphemes: impl Iterator<Item = (&'a str, Ink)>, width: usize) -> Text {
    let mut text = Text::default();
    for (grapheme, ink) in graphemes {
        if text.width + cells(grapheme) > width {
            break;
        }
        text.width += cells(grapheme);
        match text.pieces.last_mut() {
            Some((piece, last)) if *last == ink => piece.push_str(grapheme),
            _ => text.pieces.push((grapheme.to_owned(), ink)),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(content: &str) -> Text {
        text(content, Ink::Plain)
    }

    fn shown(text: &Text) -> String {
        text.pieces().map(|(piece, _)| piece).collect()
    }

    #[test]
    fn wide_characters_take_two_cells_and_are_never_halved() {
        assert_eq!(shown(&plain("窓口").left(5)), "窓口 ");
        assert_eq!(shown(&plain("窓口係員").left(4)), "窓… ");
        assert_eq!(shown(&plain("窓口係員").cut_left(4)), "… 員");
        assert_eq!(shown(&plain("e\u{301}").right(2)), " e\u{301}");
    }

    #[test]
    fn fitted_text_has_exactly_the_width_asked_for() {
        let awkward = plain("a窓👩‍👩‍👧 \x1b[2J\u{301}x\tﾊﾟ");
        for cells in 0..30 {
            assert_eq!(width(shown(&awkward.clone().left(cells))), cells);
            assert!(awkward.clone().cut_left(cells).width() <= cells);
            assert!(awkward.clone().wrap(cells).iter().all(|line| line.width() <= cells));
        }
    }

    #[test]
    fn control_characters_are_spelled_out() {
        let shown = shown(&plain("a\x1b]0;title\x07\r\n\u{9b}\u{202e}z"));
        assert!(shown.chars().all(|c| !c.is_control() && c != '\u{202e}'), "{shown:?}");
        assert!(shown.contains("]0;title") && shown.ends_with('z'));
    }

    #[test]
    fn wrapping_prefers_spaces_and_loses_nothing_else() {
        let lines =
            |content, width| plain(content).wrap(width).iter().map(shown).collect::<Vec<_>>();
        assert_eq!(lines("waits for tellers", 9), ["waits for", "tellers"]);
        assert_eq!(lines("a bcdefgh", 4), ["a bc", "defg", "h"]);
    }
}
