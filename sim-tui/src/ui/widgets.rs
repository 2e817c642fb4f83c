//! The parts that screens are drawn from. They know nothing of the debugger's state.

mod area;
mod axis;
mod canvas;
mod columns;
mod figures;
mod highlight;
mod labels;
mod list;
mod scroll;
mod states;
mod text;
mod theme;
mod values;

pub(super) use self::area::Area;
pub(super) use self::axis::{Axis, MARGIN, draw_ruler, jump_on_click};
pub(super) use self::canvas::{Canvas, ClickTargets};
pub(super) use self::columns::Columns;
pub(super) use self::figures::{Scale, draw_figures};
pub(super) use self::highlight::highlight;
pub(super) use self::labels::{hint, progress_bar, rule};
pub(super) use self::list::{extent, ink_if, marks, name_column, window};
pub(super) use self::scroll::{Scroll, neighbour, rotate, shift};
pub(super) use self::states::{commonest_states, draw_states, state_band};
pub(super) use self::text::{Text, text, width};
pub(super) use self::theme::{Ink, Theme};
pub(super) use self::values::{note, note_mark, thing_value};
