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
    Sequence,
}

impl PaneId {
    /// In the order in which Tab visits them.
    pub(crate) const ALL: [Self; 10] = [
        Self::Events,
        Self::Why,
        Self::Source,
        Self::Processes,
        Self::Things,
        Self::Details,
        Self::Calendar,
        Self::Chart,
        Self::Lanes,
        Self::Sequence,
    ];

    /// Whether it is a picture, of which the user asks for one at a time.
    pub(crate) fn is_plot(self) -> bool {
        self.has_time_axis() || self == Self::Sequence
    }

    pub(crate) fn has_time_axis(self) -> bool {
        matches!(self, Self::Chart | Self::Lanes)
    }
}
