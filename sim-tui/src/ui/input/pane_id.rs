//! The names by which keys, the layout and the focus refer to panes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PaneId {
    Events,
    Why,
    Source,
    Processes,
    Things,
    Details,
    Calendar,
    Chart,
    Lanes,
}

impl PaneId {
    /// In the order in which Tab visits them.
    pub(crate) const ALL: [Self; 9] = [
        Self::Events,
        Self::Why,
        Self::Source,
        Self::Processes,
        Self::Things,
        Self::Details,
        Self::Calendar,
        Self::Chart,
        Self::Lanes,
    ];

    /// Whether it is drawn along the time axis.
    pub(crate) fn is_plot(self) -> bool {
        matches!(self, Self::Chart | Self::Lanes)
    }
}
