//! What a pane draws with.

use crate::ui::context::{Context, Run};
use crate::ui::input::{Action, keys};
use crate::ui::layout::Placed;
use crate::ui::widgets::{Area, Canvas, Ink, Text, rule, text};

/// One pane being drawn.
pub(crate) struct PaneView<'a, 'b> {
    pub(crate) canvas: &'a mut Canvas<'b>,
    pub(crate) context: &'a Context,
    pub(crate) run: &'a Run,
    /// The other run of a diff.
    pub(crate) other: Option<&'a Run>,
    /// Below the title.
    pub(crate) area: Area,
    pub(crate) is_active: bool,
    pub(crate) has_focus: bool,
    placed: Placed,
}

impl<'a, 'b> PaneView<'a, 'b> {
    pub(crate) fn new(canvas: &'a mut Canvas<'b>, context: &'a Context, placed: Placed) -> Self {
        let is_active = placed.run == context.runs.active_index();
        Self {
            canvas,
            context,
            run: &context.runs.all()[placed.run],
            other: context.runs.all().get(1 - placed.run),
            area: placed.inside(),
            is_active,
            has_focus: is_active && context.focus.pane() == placed.pane,
            placed,
        }
    }

    pub(crate) fn run_index(&self) -> usize {
        self.placed.run
    }

    /// A rule that carries the pane's key, its name and a remark.
    pub(crate) fn title(&mut self, name: &str, remark: Text) {
        let key = keys::label(&[Action::Focus(self.placed.pane)]);
        let key = if key.is_empty() {
            text(" ", Ink::Plain)
        } else {
            text(format!(" {key} "), Ink::Accent)
        };
        let label = key.and(name, Ink::Strong).gap(1);
        let label = if self.has_focus { label.inked(Ink::Selected) } else { label };
        self.canvas.put(self.placed.area, rule(label, remark, self.placed.area.width));
    }

    /// Stands in for content that does not exist.
    pub(crate) fn say(&mut self, words: impl AsRef<str>) {
        let area = self.area.split_left(2).1;
        self.canvas.put_lines(area, text(words, Ink::Faint).wrap(area.width));
    }

    /// Draws the row at `index` on the screen, which a click selects.
    pub(crate) fn choice(&mut self, index: usize, row: Text, selected: bool, click: Action) {
        let row = if selected && self.has_focus {
            row.left(self.area.width).inked(Ink::Selected)
        } else {
            row
        };
        self.canvas.put(self.area.row(index), row);
        self.canvas.on_click(self.area.row(index), click);
    }
}
