//! A terminal's screen as SVG.

use std::fmt::Write;

use vt100::{Cell, Color, Screen};

const WIDTH: u16 = 9;
const HEIGHT: u16 = 19;
const MARGIN: u16 = 10;
const BACKGROUND: &str = "#1b1e24";
const FOREGROUND: &str = "#d8dce3";
const PALETTE: [&str; 9] = [
    BACKGROUND, "#f0747c", "#8fca76", "#e3bd66", "#6cb0f2", "#c68be0", "#5cc2cc", FOREGROUND,
    "#8a92a0",
];

#[derive(PartialEq)]
struct Style {
    ink: &'static str,
    paper: &'static str,
    is_bold: bool,
    is_dim: bool,
}

fn style(cell: &Cell) -> Style {
    let colour = |colour, default| match colour {
        Color::Idx(index @ ..=8) => PALETTE[usize::from(index)],
        Color::Idx(bright @ ..16) => PALETTE[usize::from(bright - 8)],
        _ => default,
    };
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
