//! One of each pane.

use std::time::Instant;

use super::calendar::CalendarPane;
use super::chart::ChartPane;
use super::details::DetailsPane;
use super::events::EventsPane;
use super::lanes::LanesPane;
use super::pane::Pane;
use super::processes::ProcessesPane;
use super::sequence::SequencePane;
use super::source::SourcePane;
use super::things::ThingsPane;
use super::view::PaneView;
use super::why::WhyPane;
use crate::ui::context::Context;
use crate::ui::input::PaneId;
use crate::ui::layout::Layout;
use crate::ui::widgets::Canvas;

#[derive(Default)]
pub(crate) struct Panes {
    pub(crate) events: EventsPane,
    pub(crate) why: WhyPane,
    source: SourcePane,
    processes: ProcessesPane,
    things: ThingsPane,
    details: DetailsPane,
    calendar: CalendarPane,
    pub(crate) chart: ChartPane,
    pub(crate) lanes: LanesPane,
    sequence: SequencePane,
}

impl Panes {
    pub(crate) fn get(&self, id: PaneId) -> &dyn Pane {
        match id {
            PaneId::Events => &self.events,
            PaneId::Why => &self.why,
            PaneId::Source => &self.source,
            PaneId::Processes => &self.processes,
            PaneId::Things => &self.things,
            PaneId::Details => &self.details,
            PaneId::Calendar => &self.calendar,
            PaneId::Chart => &self.chart,
            PaneId::Lanes => &self.lanes,
            PaneId::Sequence => &self.sequence,
        }
    }

    pub(crate) fn get_mut(&mut self, id: PaneId) -> &mut dyn Pane {
        match id {
            PaneId::Events => &mut self.events,
            PaneId::Why => &mut self.why,
            PaneId::Source => &mut self.source,
            PaneId::Processes => &mut self.processes,
            PaneId::Things => &mut self.things,
            PaneId::Details => &mut self.details,
            PaneId::Calendar => &mut self.calendar,
            PaneId::Chart => &mut self.chart,
            PaneId::Lanes => &mut self.lanes,
            PaneId::Sequence => &mut self.sequence,
        }
    }

    pub(crate) fn draw(&mut self, canvas: &mut Canvas<'_>, context: &Context, layout: &Layout) {
        for &placed in &layout.panes {
            self.get_mut(placed.pane).draw(&mut PaneView::new(canvas, context, placed));
        }
        for id in PaneId::ALL {
            if layout.find(id, context.runs.active_index()).is_none() {
                self.get_mut(id).on_hidden();
            }
        }
    }

    /// Tells every pane what has changed in the context since the last call.
    pub(crate) fn notify(&mut self, context: &mut Context) {
        for change in context.take_changes() {
            PaneId::ALL.into_iter().for_each(|id| self.get_mut(id).on_change(change));
        }
    }

    pub(crate) fn refresh(&mut self, context: &mut Context, layout: &Layout) {
        PaneId::ALL.into_iter().for_each(|id| self.get_mut(id).refresh(context, layout));
    }

    pub(crate) fn is_busy(&self) -> bool {
        PaneId::ALL.into_iter().any(|id| self.get(id).is_busy())
    }

    /// Returns whether any work ended before the deadline.
    pub(crate) fn wait(&mut self, deadline: Instant) -> bool {
        PaneId::ALL.into_iter().any(|id| self.get_mut(id).wait(deadline))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::input::keys::{COMPARISON_HINTS, LAST_HINTS, PLAYING_HINTS, STEP, label};

    #[test]
    fn every_hint_names_a_key_for_each_of_its_actions() {
        let panes = Panes::default();
        let by_pane = PaneId::ALL.into_iter().flat_map(|id| panes.get(id).hints());
        for (actions, word) in
            by_pane.chain(LAST_HINTS).chain(COMPARISON_HINTS).chain(PLAYING_HINTS)
        {
            assert!(actions.iter().all(|action| !label(&[*action]).is_empty()), "{word}");
        }
        assert_eq!(label(STEP.0), "←/→");
    }
}
