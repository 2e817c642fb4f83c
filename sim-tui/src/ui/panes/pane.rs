//! What the debugger asks of a pane.

use std::time::Instant;

use super::view::PaneView;
use crate::replay::Direction;
use crate::ui::context::{Change, Context};
use crate::ui::input::{Action, Hint, PaneId};
use crate::ui::layout::Layout;

/// A move up or down, by a key or the wheel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    pub(crate) direction: Direction,
    pub(crate) count: usize,
    /// The rows of the pane below its title.
    pub(crate) page: usize,
}

/// In a diff, one pane is drawn once for each run.
pub(crate) trait Pane {
    /// It may note how far it can scroll, and changes nothing else.
    fn draw(&mut self, view: &mut PaneView<'_, '_>);

    /// The most useful come first, because a narrow screen drops the rest.
    fn hints(&self) -> &'static [Hint];

    fn move_by(&mut self, context: &mut Context, motion: Motion);

    /// A click on a row that was drawn with [`Action::SelectRow`].
    fn select_row(&mut self, _context: &mut Context, _index: usize) {}

    /// Enter. The action that it returns is carried out next.
    fn open(&mut self, _context: &mut Context) -> Option<Action> {
        Some(Action::Maximise)
    }

    /// Esc.
    fn close(&mut self, context: &mut Context) {
        context.focus.set(PaneId::Events);
    }

    /// `previous` may be this same pane.
    fn on_focus(&mut self, _context: &mut Context, _previous: PaneId) {}

    fn on_change(&mut self, _change: Change) {}

    /// Called in place of `draw`, in a frame that has no room for the pane.
    fn on_hidden(&mut self) {}

    /// Reads, or starts to work out, what it needs to draw after an input.
    fn refresh(&mut self, _context: &mut Context, _layout: &Layout) {}

    /// Whether it has work under way in the background.
    fn is_busy(&self) -> bool {
        false
    }

    /// Returns whether any of that work ended before the deadline.
    fn wait(&mut self, _deadline: Instant) -> bool {
        false
    }
}
