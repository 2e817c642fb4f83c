//! The steps around the cursor, an event a row.

mod flags;
mod nearby;
mod table;

use std::time::Instant;

use self::flags::HiddenFlags;
use self::nearby::NearbySteps;
use self::table::StepTable;
use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::Direction::{self, Backward, Forward};
use crate::replay::{Query, Step};
use crate::ui::context::{Change, Context, ScanOutcome};
use crate::ui::input::{Action, Hint, keys};
use crate::ui::layout::Layout;
use crate::ui::widgets::{Columns, Ink, Scroll, Text, text};

/// The events of a step beyond this are counted rather than listed, until the cursor is on it.
const MOST_EVENTS_OF_OTHER_STEPS: usize = 6;

#[derive(Default)]
pub(crate) struct EventsPane {
    filter: Option<Query>,
    hidden: HiddenFlags,
    /// Within the events of one long step.
    scroll: Scroll,
    /// One for each run.
    nearby: Vec<NearbySteps>,
}

impl EventsPane {
    pub(crate) fn filter(&self) -> Option<&Query> {
        self.filter.as_ref()
    }

    pub(crate) fn set_filter(&mut self, filter: Query) {
        self.filter = Some(filter);
    }

    /// Returns whether there was one.
    pub(crate) fn clear_filter(&mut self) -> bool {
        self.filter.take().is_some()
    }

    pub(crate) fn shows_flag(&self, bit: u8) -> bool {
        !self.hidden.hides(1 << bit)
    }

    pub(crate) fn toggle_flag(&mut self, bit: u8) {
        self.hidden.toggle(bit);
    }

    fn remark(&self, view: &PaneView<'_, '_>) -> Text {
        let (context, run, nearby) = (view.context, view.run, &self.nearby[view.run_index()]);
        let mut parts = Vec::new();
        if let Some(name) = run.name() {
            parts.push(text(name, Ink::Strong).cut_left(24));
        }
        let step = run.replay.step().number;
        if context.runs.has_parted() {
            let has_ended = run.replay.trace().end_time() < context.runs.time();
            parts.extend(has_ended.then(|| text(format!("ends at step {step}"), Ink::Alarm)));
        } else if step != context.runs.cursor() {
            let verb = if step < context.runs.cursor() { "ends" } else { "starts" };
            parts.push(text(format!("{verb} at step {step}"), Ink::Alarm));
        }
        if let Some(percent) = nearby.percent() {
            parts.push(text(format!("filtering {percent}%"), Ink::Accent));
        } else if let Some(error) = nearby.filter_error() {
            parts.push(text(error.to_string(), Ink::Alarm));
        }
        if let Some(filter) = &self.filter {
            parts.push(text("only ", Ink::Faint).and(filter.text(), Ink::Plain));
        }
        let hidden: Vec<_> = run.replay.trace().flag_names(self.hidden.mask()).collect();
        if !hidden.is_empty() {
            parts.push(text(format!("without {}", hidden.join(", ")), Ink::Faint));
        }
        Text::joined(parts, " · ")
    }
}

impl Pane for EventsPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (context, run, height) = (view.context, view.run, view.area.height);
        view.title("Events", self.remark(view));
        let (nearby, current) = (&self.nearby[view.run_index()], run.replay.step());
        // The cursor's own step shows in full, whatever the filter.
        let mut others = nearby.passing(self.filter.as_ref());
        let own = others.iter().find(|step| step.number == current.number).copied();
        others.retain(|step| step.number != current.number);
        let (before, after) =
            others.split_at(others.partition_point(|it| it.number < current.number));
        let shown = before.iter().chain([&current]).chain(after);
        let shown =
            shown.map(|step| (step.number, step.time, step.actor(), step.location.as_ref()));
        let table = StepTable {
            view,
            columns: Columns::new(context.runs.clock(), shown, view.area.width),
            hidden: self.hidden,
            is_filtered: self.filter.is_some(),
            matches: own.filter(|_| self.filter.is_some()).map_or(&[], |step| &step.events),
            picked: context.selection.event().filter(|_| view.is_active),
            own: nearby.unfiltered(),
            twins: self.nearby.get(1 - view.run_index()).map(NearbySteps::unfiltered),
        };

        let (mut rows, overflow) = table.rows_at_cursor(current, self.scroll.offset());
        let spare = height.saturating_sub(rows.len());
        let rows_of = |step: &&Step| table.rows(step, 0, MOST_EVENTS_OF_OTHER_STEPS, false);
        let below: Vec<_> = after.iter().flat_map(rows_of).take(spare).collect();
        // Two thirds of the spare rows go to the past, which is what explains the present.
        let room_above = spare - below.len().min(spare.div_ceil(3));
        let own_rows = rows.len();
        for step in before.iter().rev() {
            let room = own_rows + room_above - rows.len();
            if room == 0 {
                break;
            }
            let mut earlier = rows_of(step);
            if earlier.len() > room {
                // The top row still says whose it is.
                earlier = table.rows(step, table.events(step).count() - room, room, false);
            }
            rows.splice(..0, earlier);
        }
        rows.extend(below);

        if view.is_active {
            self.scroll.set_limit(overflow);
        }
        for (index, (step, row)) in rows.into_iter().take(height).enumerate() {
            view.choice(index, row, false, Action::JumpToStep(step));
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[
            keys::STEP,
            keys::PROCESS,
            keys::CHANGE,
            (&[Action::Why], "why"),
            (&[Action::AskSearch(Forward)], "search"),
            (&[Action::AskDestination], "go to"),
            (&[Action::Follow], "item"),
            (&[Action::Findings], "findings"),
            (&[Action::Event(Backward), Action::Event(Forward)], "event"),
            (&[Action::AskBreakpoint], "break"),
            (&[Action::Continue(Backward), Action::Continue(Forward)], "continue"),
            (&[Action::AskFilter], "filter"),
            (&[Action::Play(Forward)], "play"),
            (&[Action::Retrace(Backward)], "jump back"),
            (&[Action::CycleFocus(Forward)], "pane"),
        ]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, .. }: Motion) {
        if self.scroll.move_by(direction, count) {
            return;
        }
        match self.filter.clone() {
            Some(filter) => move_through_matches(context, filter, direction, count),
            // A step takes two or three rows, so a page of rows is fewer steps.
            None => context.step(direction, count.div_ceil(2) as u64),
        }
    }

    fn open(&mut self, _context: &mut Context) -> Option<Action> {
        Some(Action::Why)
    }

    fn on_change(&mut self, change: Change) {
        if change == Change::CursorMoved {
            self.scroll.rewind();
        }
    }

    fn on_hidden(&mut self) {
        self.scroll.set_limit(0);
    }

    fn refresh(&mut self, context: &mut Context, layout: &Layout) {
        let (runs, reach) = (context.runs.all_mut(), layout.screen.height);
        self.nearby.resize_with(runs.len(), NearbySteps::default);
        let outcomes: Vec<_> = (self.nearby.iter_mut().zip(runs))
            .map(|(nearby, run)| nearby.refresh(&mut run.replay, reach, self.filter.as_ref()))
            .collect();
        if let Some(error) = outcomes.into_iter().find_map(Result::err) {
            context.complain(error);
        }
    }

    fn is_busy(&self) -> bool {
        self.nearby.iter().any(|nearby| nearby.percent().is_some())
    }

    fn wait(&mut self, deadline: Instant) -> bool {
        self.nearby.iter_mut().any(|nearby| nearby.wait(deadline))
    }
}

fn move_through_matches(context: &mut Context, filter: Query, direction: Direction, count: usize) {
    let cursor = context.runs.cursor();
    let miss = format!("no {} step passes the filter", direction.comparative());
    context.start_scan("filtering", move |trace, progress| {
        let steps = trace.filter(&filter, cursor, direction, count + 1, progress)?;
        let mut steps: Vec<_> = steps.iter().map(|step| step.number).collect();
        steps.retain(|step| *step != cursor);
        steps.sort_by_key(|step| step.abs_diff(cursor));
        let farthest = steps.into_iter().take(count).next_back();
        Ok(farthest.map_or(ScanOutcome::Miss(miss), ScanOutcome::Seek))
    });
}
