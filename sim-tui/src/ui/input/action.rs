//! Everything that a key or the mouse can ask of the debugger.

use super::pane_id::PaneId;
use crate::replay::Direction;

/// A request, apart from the key or click that made it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    Step(Direction),
    /// Within the step.
    Event(Direction),
    Instant(Direction),
    StepOfProcess(Direction),
    ChangeOfThing(Direction),
    /// To the start or the end.
    Edge(Direction),
    /// To the failure, or to where two runs part.
    Trouble,
    /// To a step that raised the chance of the failure.
    Rise(Direction),
    AskDestination,
    JumpToStep(u64),
    JumpToTime(f64),
    /// Through the earlier jumps.
    Retrace(Direction),
    ToggleBookmark,
    Bookmark(Direction),
    Play(Direction),
    Speed(Direction),

    Why,
    Follow,
    Findings,
    /// Filters the events down to the steps that led to this one.
    LedTo,
    /// Opens the step in gdb or lldb.
    Debug,
    AskSearch(Direction),
    Hit(Direction),
    AskBreakpoint,
    ListBreakpoints,
    Continue(Direction),
    AskFilter,
    ListFlags,
    /// An entry of the open list of breakpoints or flags.
    ToggleEntry(usize),

    /// One row in the focused pane.
    Row(Direction),
    Page(Direction),
    /// The wheel, over a pane that need not have the focus.
    Scroll(PaneId, Direction),
    Open,
    Close,
    CycleFocus(Direction),
    Focus(PaneId),
    /// Shows a picture, or hides it if it is showing.
    Toggle(PaneId),
    Maximise,
    Frame(Direction),
    CycleThing(Direction),
    SelectProcess(u64),
    SelectThing(u64),
    SelectRow(PaneId, usize),
    Zoom(Direction),
    ZoomToFit,
    SwitchRun,

    Help,
    Quit,
}

/// What a prompt asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Destination,
    Search(Direction),
    Breakpoint,
    Filter,
}
