//! Writing for people. All of the model's text goes through `escape` here.

use std::io::{self, Write};

use simstep_core::__cli::text::{escape, escape_lines};
use unicode_width::UnicodeWidthStr;

use crate::replay::{Clock, Location, Step};

/// A longer cell pushes its own row to the right, and leaves the other rows alone.
const WIDEST: usize = 60;

/// Says something on stderr.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "simstep: {}", escape_lines(message));
}

/// Text made safe, and filled to `width` columns.
pub fn pad(text: &str, width: usize) -> String {
    let text = escape(text);
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}

pub fn place(location: Option<&Location>) -> String {
    location.map(Location::to_string).unwrap_or_default()
}

/// The mark of what a step changed.
pub fn mark(changed: bool) -> String {
    if changed { "*" } else { " " }.to_owned()
}

/// Rows whose columns line up.
#[derive(Default)]
pub struct Table {
    rows: Vec<Row>,
}

struct Row {
    cells: Vec<String>,
    /// The spaces before the last cell. Stored, those of a stack would take the square of its depth.
    indent: usize,
}

impl Table {
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.push_indented(cells, 0);
    }

    /// Adds a row whose last cell stands `indent` columns further right.
    pub fn push_indented(
        &mut self,
        cells: impl IntoIterator<Item = impl Into<String>>,
        indent: usize,
    ) {
        self.rows.push(Row { cells: cells.into_iter().map(Into::into).collect(), indent });
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut widths = Vec::new();
        // The last cell of a row needs no room after it, so it may run under later columns.
        for Row { cells: row, .. } in &self.rows {
            widths.resize(widths.len().max(row.len()), 0);
            for (width, cell) in widths.iter_mut().zip(&row[..row.len().saturating_sub(1)]) {
                *width = escape(cell).width().min(WIDEST).max(*width);
            }
        }
        for Row { cells, indent } in &self.rows {
            let mut cells: Vec<_> =
                cells.iter().zip(&widths).map(|(cell, &w)| pad(cell, w)).collect();
            if let Some(last) = cells.last_mut() {
                last.insert_str(0, &" ".repeat(*indent));
            }
            writeln!(out, "{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }

    /// Writes it after a blank line and a title, unless it is empty.
    pub fn write_under(&self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        if !self.rows.is_empty() {
            writeln!(out, "\n{}", escape(title))?;
        }
        self.write(out)
    }

    /// Adds the events of a step, or the first and the last few of very many.
    pub fn push_step(&mut self, step: &Step, clock: Clock, at_cursor: bool) {
        const EACH_END: usize = 8;
        /// One variable can fill a screen. `dump` has all of it.
        const LONGEST_EVENT: usize = 400;
        let events = Vec::from_iter(step.events.iter().filter(|it| at_cursor || !it.is_detail));
        let hidden = EACH_END..events.len().saturating_sub(EACH_END);
        let mut heading = [
            if at_cursor { ">" } else { " " }.to_owned(),
            step.number.to_string(),
            clock.show(step.time),
            step.actor().to_owned(),
        ];
        for (index, event) in events.into_iter().enumerate() {
            let text = match hidden.len() > 1 && hidden.contains(&index) {
                true if index == EACH_END => format!("… {} more events", hidden.len()),
                true => continue,
                false => event.phrase(),
            };
            let text = match text.char_indices().nth(LONGEST_EVENT) {
                Some((end, _)) if event.is_detail => format!("{}…", &text[..end]),
                _ => text,
            };
            self.push(std::mem::take(&mut heading).into_iter().chain([text]));
        }
    }
}
