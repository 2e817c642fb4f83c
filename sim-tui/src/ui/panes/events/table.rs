//! The rows of a step.

use std::sync::Arc;

use simstep::Flags;

use super::flags::HiddenFlags;
use crate::replay::{Event, Kind, Step};
use crate::ui::panes::view::PaneView;
use crate::ui::widgets::{Columns, Ink, Text, text};

pub(super) struct StepTable<'a, 'b, 'c> {
    pub(super) view: &'a PaneView<'b, 'c>,
    pub(super) columns: Columns,
    pub(super) hidden: HiddenFlags,
    /// The steps around the cursor in this run, and in the other run of a diff.
    pub(super) own: &'a [Arc<Step>],
    pub(super) twins: Option<&'a [Arc<Step>]>,
}

impl StepTable<'_, '_, '_> {
    /// Also returns how far the step can scroll, if it has more events than the pane has rows.
    pub(super) fn rows_at_cursor(&self, step: &Step, scroll: usize) -> (Vec<(u64, Text)>, usize) {
        let height = self.view.area.height.max(2);
        let overflow = self.events(step).count().saturating_sub(height);
        let skip = scroll.min(overflow);
        let wrapped = self.rows(step, skip, height, true);
        let fits = wrapped.len() <= height || step.events.len() == 1;
        (if fits { wrapped } else { self.rows(step, skip, height, false) }, overflow)
    }

    pub(super) fn events<'s>(&self, step: &'s Step) -> impl Iterator<Item = &'s Event> {
        step.events.iter().filter(|event| !self.hidden.hides(event.flags))
    }

    pub(super) fn rows(
        &self,
        step: &Step,
        skip: usize,
        limit: usize,
        wrap: bool,
    ) -> Vec<(u64, Text)> {
        let current = step.number == self.view.run.replay.step().number;
        let count = self.events(step).count() - skip;
        let listed = if count > limit { limit - 1 } else { count };
        let events = self.events(step).skip(skip).take(listed);
        let mut rows: Vec<_> = events
            .flat_map(|event| {
                self.columns.rows(self.words(event, current), event.location.as_ref(), wrap)
            })
            .collect();
        if count == 0 {
            rows.push(text("(hidden messages)", Ink::Faint));
        } else if listed < count {
            let how = if current { "; ↓ scrolls" } else { "" };
            rows.push(text(format!("… {} more{how}", count - listed), Ink::Faint));
        }

        let pointer = text(if current { "▶" } else { " " }, Ink::Accent);
        let head = self.columns.head(Some(step.number), step.time, step.actor(), current);
        let mut heads = [pointer.then(self.mark(step)).then(head)].into_iter();
        let blank =
            || text(if current { "│" } else { " " }, Ink::Accent).left(self.columns.indent());
        rows.into_iter()
            .map(|row| (step.number, heads.next().unwrap_or_else(blank).then(row)))
            .collect()
    }

    fn mark(&self, step: &Step) -> Text {
        let differs = self.twins.is_some_and(|twins| {
            let own = self.own.iter().find(|own| own.number == step.number);
            let twin = twins.iter().find(|twin| twin.number == step.number);
            own.is_some_and(|own| twin.is_none_or(|twin| !is_same(own, twin)))
        });
        let parting = self.view.context.runs.parting_step();
        if differs || parting == Some(step.number) {
            text("≠", Ink::Alarm)
        } else if self.view.context.bookmarks.contains(step.number) {
            text("◆", Ink::Keyword)
        } else {
            text(" ", Ink::Plain)
        }
    }

    fn words(&self, event: &Event, current: bool) -> Text {
        let ink = match event.kind {
            Kind::Log => Ink::Message,
            Kind::Fail => Ink::Alarm,
            Kind::Timeout | Kind::Preempt | Kind::Interrupted | Kind::Discard => Ink::Waiting,
            _ if current => Ink::Strong,
            _ => Ink::Plain,
        };
        let flags: Vec<_> =
            self.view.run.replay.trace().flag_names(event.flags & !Flags::LOG.bits()).collect();
        let flags = if flags.is_empty() { String::new() } else { format!("{} ", flags.join("|")) };
        let phrase = event.phrase();
        // The details pane has the rest of a failure's message.
        let phrase =
            if event.kind == Kind::Fail { phrase.lines().next().unwrap_or("") } else { &phrase };
        text(flags, Ink::Faint).and(phrase, ink)
    }
}

/// Lines of source are left out, since two builds of a model may differ in them alone.
fn is_same(a: &Step, b: &Step) -> bool {
    let (a_texts, b_texts) = (a.events.iter().map(|e| &e.text), b.events.iter().map(|e| &e.text));
    a.time == b.time && a.actor() == b.actor() && a_texts.eq(b_texts)
}
