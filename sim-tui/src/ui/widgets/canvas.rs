//! The surface that views draw on. It also notes what a click on each part would do.

use ratatui::buffer::Buffer;
use ratatui::style::Style;

use super::area::Area;
use super::text::Text;
use super::theme::Theme;
use crate::ui::input::Action;

/// What a click on each part of a frame would do. Later ones lie on top.
#[derive(Debug, Default)]
pub(crate) struct ClickTargets(Vec<(Area, Action)>);

impl ClickTargets {
    pub(crate) fn at(&self, x: usize, y: usize) -> Option<Action> {
        self.0.iter().rev().find(|(area, _)| area.contains(x, y)).map(|(_, action)| *action)
    }
}

pub(crate) struct Canvas<'a> {
    buffer: &'a mut Buffer,
    theme: Theme,
    pub(crate) targets: ClickTargets,
    /// Where the terminal's own cursor belongs, while text is being typed.
    pub(crate) caret: Option<(u16, u16)>,
}

impl<'a> Canvas<'a> {
    pub(crate) fn new(buffer: &'a mut Buffer, theme: Theme) -> Self {
        Self { buffer, theme, targets: ClickTargets::default(), caret: None }
    }

    /// Draws on the first row of `area`, and never outside it.
    pub(crate) fn put(&mut self, area: Area, text: Text) {
        let screen = Area::screen(self.buffer.area.width, self.buffer.area.height);
        if area.height == 0 || !screen.contains(area.x, area.y) {
            return;
        }
        let (mut x, y) = (area.x as u16, area.y as u16);
        for (piece, ink) in text.cut(area.width).pieces() {
            let style = Style::reset().patch(self.theme.style(ink));
            (x, _) = self.buffer.set_stringn(x, y, piece, area.width, style);
        }
    }

    pub(crate) fn put_lines(&mut self, area: Area, lines: impl IntoIterator<Item = Text>) {
        for (index, line) in lines.into_iter().take(area.height).enumerate() {
            self.put(area.row(index), line);
        }
    }

    pub(crate) fn clear(&mut self, area: Area) {
        self.put_lines(area, std::iter::repeat(Text::default().gap(area.width)));
    }

    pub(crate) fn on_click(&mut self, area: Area, action: Action) {
        self.targets.0.push((area, action));
    }
}
