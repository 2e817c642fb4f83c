//! Labelled rows, wrapped to the pane, in which long values fold.

use std::collections::BTreeSet;

use simstep_core::__cli::value::{Compound, DEEPEST};

use crate::replay::Name;
use crate::ui::input::Action;
use crate::ui::widgets::{Ink, Text, text, width};

const LABEL_WIDTH: usize = 10;
/// This many equal items in a row are shown as one.
const SHORTEST_RUN: usize = 4;

pub(super) struct Row {
    pub(super) text: Text,
    pub(super) click: Option<Action>,
    /// The path of the value that it opens and folds.
    pub(super) fold: Option<String>,
}

pub(super) struct Sheet<'a> {
    pub(super) rows: Vec<Row>,
    width: usize,
    /// Waits for the next row.
    label: &'static str,
    /// The paths of the values that are open.
    open: &'a BTreeSet<String>,
}

/// A value, or a part of one.
pub(super) struct Value<'a> {
    /// It is the same from step to step, so that what is open stays so.
    pub(super) path: String,
    pub(super) depth: usize,
    /// What stands before it, such as `node = `.
    pub(super) name: Text,
    pub(super) text: &'a str,
    /// Its text before this step.
    pub(super) before: Option<&'a str>,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(width: usize, open: &'a BTreeSet<String>) -> Self {
        Self { rows: Vec::new(), width: width.saturating_sub(LABEL_WIDTH), label: "", open }
    }

    pub(super) fn section(&mut self, label: &'static str) -> &mut Self {
        self.label = label;
        self
    }

    pub(super) fn row(&mut self, content: Text, process: Option<&Name>) {
        let click = process.map(|process| Action::SelectProcess(process.id));
        content.wrap(self.width).into_iter().for_each(|line| self.push(line, click, None));
    }

    fn push(&mut self, line: Text, click: Option<Action>, fold: Option<String>) {
        let label = format!("  {}", std::mem::take(&mut self.label));
        self.rows.push(Row {
            text: text(label, Ink::Faint).left(LABEL_WIDTH).then(line),
            click,
            fold,
        });
    }

    pub(super) fn more(&mut self, listed: usize, total: usize) {
        if total > listed {
            self.row(text(format!("… {} more", total - listed), Ink::Faint), None);
        }
    }

    /// One row if it fits or is folded, and otherwise a row for each of its parts.
    pub(super) fn value(&mut self, Value { path, depth, name, text: whole, before }: Value<'_>) {
        let ink =
            if before.is_some_and(|before| before != whole) { Ink::Changed } else { Ink::Plain };
        let indent = Text::default().gap(2 * depth);
        let fits = indent.width() + 2 + name.width() + width(whole) <= self.width;
        let Some(value) = Compound::of(whole).filter(|_| !fits && depth < DEEPEST) else {
            return self.row(indent.gap(2).then(name).and(whole, ink), None);
        };
        if !self.open.contains(&path) {
            let row = indent.and("▸ ", Ink::Accent).then(name).and(whole, ink);
            return self.push(row, None, Some(path));
        }
        // A cell or a `Some` is not worth a level of its own.
        let (mut value, mut before, mut head) =
            (value, before.and_then(Compound::of), String::new());
        while let Some(inner) =
            value.wrapped().and_then(Compound::of).filter(|_| head.len() < self.width)
        {
            head += &format!("{} ", value.head);
            (value, before) = (inner, before.and_then(|before| Compound::of(before.wrapped()?)));
        }
        head += &if value.head.is_empty() {
            format!("{} in all", value.parts.len())
        } else {
            value.head.into()
        };
        let row = indent.and("▾ ", Ink::Accent).then(name).and(head, ink);
        self.push(
            row.and(if value.is_cut { ", and more that is not recorded" } else { "" }, Ink::Faint),
            None,
            Some(path.clone()),
        );
        let old = |index: usize| {
            let part = before.as_ref().map(|before| match value.parts[index].key {
                None => before.parts.get(index),
                key => before.parts.iter().find(|old| old.key == key),
            });
            part.map(|part| part.map_or("", |part| part.text))
        };
        let mut next = 0;
        while let Some(part) = value.parts.get(next) {
            let index = next;
            let is_alike = |&at: &usize| value.parts[at] == *part && old(at) == old(index);
            let run = (index..value.parts.len()).take_while(is_alike).count();
            next += if run >= SHORTEST_RUN { run } else { 1 };
            let key = match part.key {
                Some(key) => key.into(),
                None if run >= SHORTEST_RUN => format!("[{index}..{next}]"),
                None => format!("[{index}]"),
            };
            let old = old(index);
            let mark = if old.is_some_and(|old| old != part.text) { "*" } else { "" };
            let name = text(mark, Ink::Changed).and(&key, Ink::Plain).and(": ", Ink::Faint);
            self.value(Value {
                path: format!("{path}/{key}"),
                depth: depth + 1,
                name,
                text: part.text,
                before: old,
            });
        }
    }
}
