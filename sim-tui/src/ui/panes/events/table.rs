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
    pub(super) is_filtered: bool,
    /// The events of the cursor's step that pass the filter.
    pub(super) matches: &'a [Event],
    /// The event of the cursor's step that the source points at.
    pub(super) picked: Option<usize>,
    /// The steps around the cursor in this run, and in the other run of a diff.
    pub(super) own: &'a [Arc<Step>],
    pub(super) twins: Option<&'a [Arc<Step>]>,
}

impl StepTable<'_, '_, '_> {
    /// Also returns how far the step can scroll, if it has more events than the pane has rows.
    pub(super) fn rows_at_cursor(&self, step: &Step, scroll: usize) -> (Vec<(u64, Text)>, usize) {
        let height = self.view.area.height.max(2);
        let all = Vec::from_iter(self.events(step));
        let overflow = all.len().saturating_sub(height);
        let picked = all.iter().position(|event| self.is_picked(step, event));
        // Until it is scrolled, a long step gives up its earliest values first, and then its last events.
        let is_key = |event: &Event| event.kind == Kind::Fail || self.matches.contains(event);
        let is_condensed = overflow > 0 && all.iter().any(|it| it.is_detail || is_key(it));
        let limit = overflow + usize::from(is_condensed);
        if is_condensed && scroll == 0 && picked.is_none() {
            let mut kept = Vec::from_iter(0..all.len());
            kept.sort_by_cached_key(|&at| {
                let order = if all[at].is_detail { all.len() - at } else { at };
                (!is_key(all[at]), all[at].is_detail, order)
            });
            kept.truncate(height - 1);
            kept.sort_unstable();
            let kept = Vec::from_iter(kept.into_iter().map(|at| all[at]));
            return (self.listed(step, &kept, all.len() - kept.len(), false), limit);
        }
        let scroll = scroll.saturating_sub(usize::from(is_condensed));
        let skip = picked.map_or(scroll, |at| at.saturating_sub(height / 2)).min(overflow);
        let wrapped = self.rows(step, skip, height, true);
        let fits = wrapped.len() <= height || step.events.len() == 1;
        (if fits { wrapped } else { self.rows(step, skip, height, false) }, limit)
    }

    pub(super) fn events<'s>(&self, step: &'s Step) -> impl Iterator<Item = &'s Event> + use<'s> {
        // Of other steps, the values would bury what happened, unless a filter has asked for them.
        let is_current = step.number == self.view.run.replay.step().number;
        let has_details = is_current || (self.is_filtered && step.main_events().next().is_none());
        let hidden = self.hidden;
        step.events
            .iter()
            .filter(move |it| !hidden.hides(it.flags) && (has_details || !it.is_detail))
    }

    fn is_picked(&self, step: &Step, event: &Event) -> bool {
        let picked = self.picked.filter(|_| step.number == self.view.run.replay.step().number);
        picked.and_then(|at| step.events.get(at)).is_some_and(|picked| std::ptr::eq(picked, event))
    }

    pub(super) fn rows(
        &self,
        step: &Step,
        skip: usize,
        limit: usize,
        wrap: bool,
    ) -> Vec<(u64, Text)> {
        let events = Vec::from_iter(self.events(step).skip(skip));
        let listed = if events.len() > limit { limit - 1 } else { events.len() };
        self.listed(step, &events[..listed], events.len() - listed, wrap)
    }

    /// The rows of some of a step's events, and a count of the `others`.
    fn listed(
        &self,
        step: &Step,
        events: &[&Event],
        others: usize,
        wrap: bool,
    ) -> Vec<(u64, Text)> {
        let current = step.number == self.view.run.replay.step().number;
        let mut rows: Vec<_> = (events.iter())
            .flat_map(|event| {
                let (words, is_picked) = (self.words(event, current), self.is_picked(step, event));
                let words = if is_picked {
                    text("› ", Ink::Accent).then(words.inked(Ink::Accent))
                } else {
                    words
                };
                self.columns.rows(
                    words,
                    event.location.as_ref(),
                    wrap && (is_picked || !event.is_detail),
                )
            })
            .collect();
        if events.len() + others == 0 {
            rows.push(text("(hidden messages)", Ink::Faint));
        } else if others > 0 {
            let how = if current { "; ↓ scrolls" } else { "" };
            rows.push(text(format!("… {others} more{how}"), Ink::Faint));
        }

        let pointer = text(if current { "▶" } else { " " }, Ink::Accent);
        let head = self.columns.head(Some(step.number), step.time, step.actor(), current);
        let mut heads = [pointer.then(self.mark(step)).then(head)].into_iter();
        let bracket = if self.is_tied(step, 1) { "│" } else { " " };
        let blank = || {
            let pointer = text(if current { "│" } else { " " }, Ink::Accent);
            pointer.and(bracket, Ink::Faint).left(self.columns.indent())
        };
        rows.into_iter()
            .map(|row| (step.number, heads.next().unwrap_or_else(blank).then(row)))
            .collect()
    }

    fn mark(&self, step: &Step) -> Text {
        let differs = self.twins.is_some_and(|twins| {
            let own = self.own.iter().find(|own| own.number == step.number);
            own.is_some_and(|own| !twins.iter().any(|twin| is_same(own, twin)))
        });
        let parting = self.view.context.runs.parting_step();
        if differs || parting == Some(step.number) {
            text("≠", Ink::Alarm)
        } else if self.view.context.bookmarks.contains(step.number) {
            text("◆", Ink::Keyword)
        } else if step.events.iter().any(|event| event.kind == Kind::Overtake) {
            text("⇅", Ink::Alarm)
        } else {
            let bracket = match [-1, 1].map(|offset| self.is_tied(step, offset)) {
                [false, true] => "┌",
                [true, true] => "├",
                [true, false] => "└",
                [false, false] => " ",
            };
            text(bracket, Ink::Faint)
        }
    }

    /// Whether a step is tied with its neighbour. A filter may hide that, so it has no brackets.
    fn is_tied(&self, step: &Step, offset: i64) -> bool {
        let number = step.number.checked_add_signed(offset).filter(|_| !self.is_filtered);
        self.own.iter().any(|other| Some(other.number) == number && other.is_tied_with(step))
    }

    fn words(&self, event: &Event, current: bool) -> Text {
        let ink = match event.kind {
            Kind::Log => Ink::Message,
            Kind::Fail | Kind::Overtake => Ink::Alarm,
            Kind::Timeout | Kind::Preempt | Kind::Interrupted | Kind::Discard | Kind::Lose => {
                Ink::Waiting
            }
            Kind::Local | Kind::Draw => Ink::Keyword,
            _ if event.is_detail => Ink::Faint,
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
    let (a_texts, b_texts) = (a.main_events().map(|e| &e.text), b.main_events().map(|e| &e.text));
    a.time == b.time && a.actor() == b.actor() && a_texts.eq(b_texts)
}
