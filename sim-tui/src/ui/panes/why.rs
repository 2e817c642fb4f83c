//! The steps that answer a question, in the columns of the events pane.

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Direction, Explanation, ExplanationRow, Name};
use crate::ui::context::{Change, Context};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::widgets::{Columns, Ink, Text, extent, marks, text};

#[derive(Default)]
pub(crate) struct WhyPane {
    explanation: Option<Explanation>,
    selected: usize,
    /// The process that the user had chosen on asking.
    chosen: Option<Name>,
}

impl WhyPane {
    /// How long the answer is, if one is open.
    pub(crate) fn rows(&self) -> Option<usize> {
        self.explanation.as_ref().map(|why| why.rows.len())
    }

    pub(crate) fn is_open(&self) -> bool {
        self.explanation.is_some()
    }

    pub(crate) fn show(&mut self, context: &mut Context, explanation: Explanation) {
        // While an answer is open, the choice is its own.
        let is_own = context.focus.pane() == PaneId::Why;
        self.chosen = context.selection.chosen_process().filter(|_| !is_own).cloned();
        context.focus.set(PaneId::Why);
        self.selected = explanation.selected;
        if let Some(ExplanationRow::Reason(reason)) = explanation.rows.get(self.selected) {
            context.point_at(reason.process.clone(), reason.location.clone());
        }
        self.explanation = Some(explanation);
    }

    /// As `show`, and goes to the step of the selected row.
    pub(crate) fn show_and_go(&mut self, context: &mut Context, explanation: Explanation) {
        self.show(context, explanation);
        self.select_row(context, self.selected);
    }
}

impl Pane for WhyPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let Some(why) = &self.explanation else { return };
        let reasons = why.rows.iter().filter_map(|row| match row {
            ExplanationRow::Reason(reason) => Some(reason),
            ExplanationRow::Heading(_) => None,
        });
        let sizes = reasons.map(|r| (r.step.unwrap_or(0), r.time, r.actor(), r.location.as_ref()));
        let columns = Columns::new(view.context.runs.clock(), sizes, view.area.width);

        let (mut lines, mut selected_line) = (Vec::new(), 0);
        for (index, row) in why.rows.iter().enumerate() {
            let selected = index == self.selected;
            if selected {
                selected_line = lines.len();
            }
            match row {
                ExplanationRow::Heading(heading) => {
                    lines.push((index, text(format!("  {heading}"), Ink::Faint)))
                }
                ExplanationRow::Reason(reason) => {
                    let head = columns.head(reason.step, reason.time, reason.actor(), selected);
                    let mut heads = [marks(selected, false, false).then(head)].into_iter();
                    let words = text(&reason.text, Ink::Plain);
                    for row in columns.rows(words, reason.location.as_ref(), selected) {
                        let head =
                            heads.next().unwrap_or_else(|| Text::default().gap(columns.indent()));
                        lines.push((index, head.then(row)));
                    }
                }
            }
        }

        // What follows the selected step, such as the last change to a suspect, comes into view first.
        let (total, height) = (lines.len(), view.area.height);
        let start = selected_line.saturating_sub(height / 3).min(total.saturating_sub(height));
        let shown = start..total.min(start + height);
        view.title(&why.title, extent(&shown, total));
        if height >= 6 {
            let below = total - shown.end;
            for (hidden, edge, arrow) in
                [(start, start, '↑'), (below, shown.end.saturating_sub(1), '↓')]
            {
                if hidden > 0 {
                    let more = format!("  {arrow} {} more rows; {arrow} goes there", hidden + 1);
                    let enlarge =
                        if view.context.focus.is_maximised() { "" } else { ", z maximises" };
                    lines[edge].1 = text(more + enlarge, Ink::Accent);
                }
            }
        }
        if lines.is_empty() {
            view.say("the trace shows nothing that it waits for");
        }
        for (place, (index, line)) in lines.drain(shown).enumerate() {
            view.choice(place, line, index == self.selected, Action::SelectRow(PaneId::Why, index));
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[
            (keys::ROWS, "follow"),
            (&[Action::Open], "stay here"),
            (&[Action::Why], "ask again"),
            (&[Action::Close], "return"),
            (&[Action::Follow], "item"),
            (&[Action::Maximise], "maximise"),
        ]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, .. }: Motion) {
        let Some(why) = &self.explanation else { return };
        let is_reason = |index: &usize| matches!(why.rows[*index], ExplanationRow::Reason(_));
        let next = match direction {
            Direction::Backward => (0..self.selected).rev().filter(is_reason).take(count).last(),
            Direction::Forward => {
                (self.selected + 1..why.rows.len()).filter(is_reason).take(count).last()
            }
        };
        self.select_row(context, next.unwrap_or(self.selected));
    }

    fn select_row(&mut self, context: &mut Context, index: usize) {
        let Some(why) = &self.explanation else { return };
        let Some(ExplanationRow::Reason(reason)) = why.rows.get(index) else { return };
        match reason.step {
            // However many links are followed, they count as one jump.
            Some(step) if context.runs.cursor() == why.origin => context.jump(step),
            Some(step) => context.seek(step),
            None => context.remark("that happened before the recording began"),
        }
        self.selected = index;
        context.point_at(reason.process.clone(), reason.location.clone());
    }

    fn open(&mut self, context: &mut Context) -> Option<Action> {
        context.close_why();
        None
    }

    fn close(&mut self, context: &mut Context) {
        let origin = self.explanation.as_ref().map_or(context.runs.cursor(), |why| why.origin);
        context.close_why();
        context.jump(origin);
        context.point_at(self.chosen.take(), None);
    }

    fn on_change(&mut self, change: Change) {
        if change == Change::WhyClosed {
            self.explanation = None;
        }
    }
}
