//! A terminal's screen as SVG.

use std::fmt::Write;

use vt100::{Cell, Color, Screen};

const WIDTH: u16 = 9;
const HEIGHT: u16 = 19;
const MARGIN: u16 = 10;
const BACKGROUND: &str = "#1b1e24";
const FOREGROUND: &str = "#d8dce3";

#[derive(PartialEq)]
struct Style {
    ink: String,
    paper: String,
    is_bold: bool,
    is_dim: bool,
}

/// The debugger uses only the colours that all terminals agree on: xterm's cube and its greys.
fn colour(colour: Color, default: &str) -> String {
    let [red, green, blue] = match colour {
        Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Idx(cube @ 16..) => [36, 6, 1]
            .map(|place| [0, 95, 135, 175, 215, 255][usize::from((cube - 16) / place % 6)]),
        _ => return default.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn style(cell: &Cell) -> Style {
    let (ink, paper) = (colour(cell.fgcolor(), FOREGROUND), colour(cell.bgcolor(), BACKGROUND));
    let (ink, paper) = if cell.inverse() { (paper, ink) } else { (ink, paper) };
    Style { ink, paper, is_bold: cell.bold(), is_dim: cell.dim() }
}

pub fn svg(screen: &Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) = (columns * WIDTH + 2 * MARGIN, rows * HEIGHT + 2 * MARGIN);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
         font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' font-size='15'>\n\
         <rect width='{width}' height='{height}' rx='6' fill='{BACKGROUND}'/>\n"
    );
    for row in 0..rows {
        let cells = Vec::from_iter((0..columns).map(|at| (at, screen.cell(row, at).unwrap())));
        // Each word has its own place, so that the columns line up in any font.
        let is_blank = |cell: &Cell| cell.contents().trim().is_empty();
        for run in cells.chunk_by(|a, b| (style(a.1), is_blank(a.1)) == (style(b.1), is_blank(b.1)))
        {
            let (x, y) = (MARGIN + run[0].0 * WIDTH, MARGIN + row * HEIGHT);
            let (Style { ink, paper, is_bold, is_dim }, length) =
                (style(run[0].1), run.len() as u16 * WIDTH);
            if paper != BACKGROUND {
                let size = format!("width='{length}' height='{HEIGHT}'");
                write!(svg, "<rect x='{x}' y='{y}' {size} fill='{paper}'/>").unwrap();
            }
            if !is_blank(run[0].1) {
                let text = String::from_iter(run.iter().map(|(_, cell)| cell.contents()));
                let text = text.replace('&', "&amp;").replace('<', "&lt;");
                let weight = if is_bold { " font-weight='bold'" } else { "" };
                let opacity = if is_dim { " opacity='.6'" } else { "" };
                let place = format!("x='{x}' y='{}' textLength='{length}'", y + 14);
                write!(svg, "<text {place} fill='{ink}'{weight}{opacity}>{text}</text>").unwrap();
            }
        }
        svg.push('\n');
    }
    svg + "</svg>\n"
}
