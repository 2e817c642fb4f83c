//! Rectangles of cells, and how they are split.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub(crate) x: usize,
    pub(crate) y: usize,
    pub(crate) width: usize,
    pub(crate) height: usize,
}

impl Area {
    pub(crate) fn screen(width: u16, height: u16) -> Self {
        Self { x: 0, y: 0, width: width.into(), height: height.into() }
    }

    pub(crate) fn contains(self, x: usize, y: usize) -> bool {
        (self.x..self.x + self.width).contains(&x) && (self.y..self.y + self.height).contains(&y)
    }

    /// The first `rows` rows, or as many as there are, and the rest.
    pub(crate) fn split_top(self, rows: usize) -> (Self, Self) {
        let height = rows.min(self.height);
        (Self { height, ..self }, Self { y: self.y + height, height: self.height - height, ..self })
    }

    /// The rest, and the last `rows` rows or as many as there are.
    pub(crate) fn split_bottom(self, rows: usize) -> (Self, Self) {
        self.split_top(self.height.saturating_sub(rows))
    }

    /// The first `columns` columns, or as many as there are, and the rest.
    pub(crate) fn split_left(self, columns: usize) -> (Self, Self) {
        let width = columns.min(self.width);
        (Self { width, ..self }, Self { x: self.x + width, width: self.width - width, ..self })
    }

    /// One row, which is empty if it lies outside.
    pub(crate) fn row(self, index: usize) -> Self {
        self.split_top(index).1.split_top(1).0
    }

    /// Side by side, with a column between them for a rule.
    pub(crate) fn split_with_rule(self, percent: usize) -> (Self, Self) {
        let (left, rest) = self.split_left(self.width * percent / 100);
        (left, rest.split_left(1).1)
    }
}
