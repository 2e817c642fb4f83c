//! What each kind of text looks like.
//!
//! There is one theme. It never paints a background, and its colours are mid-tones that stand out
//! from both black and white, so nothing has to guess what the terminal looks like. No meaning
//! rests on colour alone.

use ratatui::style::{Color, Style};

/// The part that a piece of text plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ink {
    Plain,
    Faint,
    Strong,
    /// Keys, the cursor and the focus.
    Accent,
    /// The title of the focused pane, and its selected row.
    Selected,
    /// What this step changed.
    Changed,
    Alarm,
    /// The model's own words: messages and string literals.
    Message,
    Keyword,
    Holding,
    Waiting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theme {
    Colour,
    Monochrome,
}

const GREY: u8 = 243;
const BLUE: u8 = 32;
const ORANGE: u8 = 166;
const RED: u8 = 196;
const GREEN: u8 = 64;
const PURPLE: u8 = 133;

impl Theme {
    /// Follows <https://no-color.org>: any value but the empty one turns colour off.
    pub(crate) fn from_env() -> Self {
        match std::env::var_os("NO_COLOR") {
            Some(value) if !value.is_empty() => Self::Monochrome,
            _ => Self::Colour,
        }
    }

    pub(crate) fn style(self, ink: Ink) -> Style {
        let plain = Style::new();
        let (colour, style) = match ink {
            Ink::Plain => (None, plain),
            Ink::Faint if self == Self::Monochrome => (None, plain.dim()),
            Ink::Faint => (Some(GREY), plain),
            Ink::Strong => (None, plain.bold()),
            Ink::Accent => (Some(BLUE), plain.bold()),
            Ink::Selected => (None, plain.reversed()),
            Ink::Changed => (Some(ORANGE), plain.bold()),
            Ink::Alarm => (Some(RED), plain.bold()),
            Ink::Message => (Some(GREEN), plain),
            Ink::Keyword => (Some(PURPLE), plain),
            Ink::Holding => (Some(BLUE), plain),
            Ink::Waiting => (Some(ORANGE), plain),
        };
        match colour {
            Some(index) if self == Self::Colour => style.fg(Color::Indexed(index)),
            _ => style,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The WCAG relative luminance of an entry in xterm's colour cube or grey ramp.
    fn luminance(index: u8) -> f64 {
        let cube = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
        let rgb = match index {
            232.. => [8 + 10 * (index - 232); 3],
            _ => [(index - 16) / 36, (index - 16) / 6 % 6, (index - 16) % 6].map(cube),
        };
        let [r, g, b] = rgb.map(|part| match f64::from(part) / 255.0 {
            part @ ..=0.04045 => part / 12.92,
            part => ((part + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * r + 0.7152 * g + 0.0722 * b
    }

    #[test]
    fn every_colour_stands_out_from_light_and_dark_backgrounds() {
        let (white, charcoal) = (luminance(231), luminance(234));
        for colour in [GREY, BLUE, ORANGE, RED, GREEN, PURPLE] {
            let on_light = (white + 0.05) / (luminance(colour) + 0.05);
            let on_dark = (luminance(colour) + 0.05) / (charcoal + 0.05);
            assert!(on_light > 3.5 && on_dark > 3.5, "{colour}: {on_light} and {on_dark}");
        }
    }
}
