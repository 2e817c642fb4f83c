//! Text in aligned columns.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::escape;

/// Labels on the left and figures on the right, under a line of headings.
#[derive(Debug)]
pub struct Table {
    labels: usize,
    lines: Vec<Vec<String>>,
}

impl Table {
    /// The first `labels` columns are aligned left, and the others right.
    pub fn new(labels: usize, headings: &[&str]) -> Self {
        let mut table = Self { labels, lines: Vec::new() };
        table.push(headings);
        table
    }

    /// Adds a line.
    pub fn push(&mut self, cells: &[impl AsRef<str>]) {
        self.lines.push(cells.iter().map(|cell| escape(cell.as_ref()).into_owned()).collect());
    }

    /// The columns that are not blank throughout.
    fn columns(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.lines[0].len())
            .filter(|&column| self.lines[1..].iter().any(|line| !line[column].is_empty()))
    }

    /// Its lines as they would print, the headings first.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let columns = Vec::from_iter(self.columns());
        self.lines.iter().map(|line| columns.iter().map(|&at| line[at].clone()).collect()).collect()
    }

    /// Whether it has only its headings.
    pub fn is_empty(&self) -> bool {
        self.lines.len() == 1
    }
}

/// Leaves out columns whose cells are all blank. The last line has no line break.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<(usize, usize)> = self
            .columns()
            .map(|column| {
                (column, self.lines.iter().map(|line| line[column].width()).fold(0, usize::max))
            })
            .collect();
        for (index, line) in self.lines.iter().enumerate() {
            let mut text = String::new();
            for &(column, width) in &columns {
                let (cell, padding) = (&*line[column], " ".repeat(width - line[column].width()));
                text.extend(if column < self.labels { [cell, &padding] } else { [&padding, cell] });
                text.push_str("  ");
            }
            write!(f, "{}{}", if index == 0 { "" } else { "\n" }, text.trim_end())?;
        }
        Ok(())
    }
}
