//! Which pane takes the keys, and which panes the user has asked to see.

use crate::ui::input::PaneId;

#[derive(Debug)]
pub(crate) struct Focus {
    pane: PaneId,
    is_maximised: bool,
    /// The picture that was asked for. A large screen shows the chart and the lanes anyway.
    plot: Option<PaneId>,
}

impl Default for Focus {
    fn default() -> Self {
        Self { pane: PaneId::Events, is_maximised: false, plot: None }
    }
}

impl Focus {
    pub(crate) fn pane(&self) -> PaneId {
        self.pane
    }

    pub(crate) fn is_maximised(&self) -> bool {
        self.is_maximised
    }

    pub(crate) fn plot(&self) -> Option<PaneId> {
        self.plot
    }

    pub(crate) fn set(&mut self, pane: PaneId) {
        self.pane = pane;
        if pane.is_plot() {
            self.plot = Some(pane);
        }
    }

    pub(crate) fn toggle_maximised(&mut self) {
        self.is_maximised ^= true;
    }

    pub(crate) fn toggle_plot(&mut self, pane: PaneId) {
        if self.plot != Some(pane) {
            return self.set(pane);
        }
        self.plot = None;
        if self.pane == pane {
            (self.pane, self.is_maximised) = (PaneId::Events, false);
        }
    }

    /// Returns whether one was showing.
    pub(crate) fn hide_plot(&mut self) -> bool {
        self.plot.take().is_some()
    }
}
