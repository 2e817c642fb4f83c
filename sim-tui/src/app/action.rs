//! Everything that a key or the mouse can ask of the debugger.

use super::layout::Pane;
use crate::replay::Direction;

/// A request, apart from the key or click that made it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    Step(Direction),
    Instant(Direction),
    StepOfProcess(Direction),
    ChangeOfThing(Direction),
    /// To the start or the end.
    Edge(Direction),
    /// To the failure, or to where two runs part.
    Trouble,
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
    Scroll(Pane, Direction),
    Open,
    Close,
    CycleFocus(Direction),
    Focus(Pane),
    /// Shows a picture, or hides it if it is showing.
    Toggle(Pane),
    Maximise,
    Frame(Direction),
    CycleThing(Direction),
    SelectProcess(u64),
    SelectThing(u64),
    SelectPending(usize),
    SelectLink(usize),
    Zoom(Direction),
    ZoomToFit,
    SwitchSide,

    Help,
    Quit,
}
