//! Draws the debugger. Views read the [`App`] and never change it.

mod calendar;
mod canvas;
mod chart;
mod details;
mod events;
mod footer;
mod header;
mod highlight;
mod lanes;
mod overlay;
mod pane;
mod processes;
mod source;
mod states;
mod strip;
mod text;
mod theme;
mod things;
mod why;

use ratatui::Frame;

use self::canvas::Canvas;
use self::pane::PaneView;
pub(crate) use self::theme::Theme;
use crate::app::{App, Drawn, Pane};

/// Returns what the next input needs to know about this frame.
pub(crate) fn draw(frame: &mut Frame<'_>, app: &App, theme: Theme) -> Drawn {
    let mut canvas = Canvas::new(frame.buffer_mut(), theme);
    let layout = app.layout();
    header::draw(&mut canvas, app, &layout);
    for &placed in &layout.panes {
        let view = &mut PaneView::new(&mut canvas, app, placed);
        match placed.pane {
            Pane::Events => events::draw(view),
            Pane::Why => why::draw(view),
            Pane::Source => source::draw(view),
            Pane::Processes => processes::draw(view),
            Pane::Things => things::draw(view),
            Pane::Details => details::draw(view),
            Pane::Calendar => calendar::draw(view),
            Pane::Chart => chart::draw(view),
            Pane::Lanes => lanes::draw(view),
        }
    }
    pane::draw_dividers(&mut canvas, &layout);
    strip::draw(&mut canvas, app, layout.strip);
    footer::draw(&mut canvas, app, layout.footer);
    overlay::draw(&mut canvas, app, &layout);

    let Canvas { drawn, caret, .. } = canvas;
    if let Some(caret) = caret {
        frame.set_cursor_position(caret);
    }
    drawn
}
