//! Charts as inline SVG.

use std::error::Error;
use std::ops::Range;

use maud::{Markup, PreEscaped, html};
use plotters::coord::Shift;
use plotters::prelude::*;
use simstep_core::__cli::text::{escape, number, rounded};

const WIDTH: u32 = 480;
const FONT: (&str, u32) = ("sans-serif", 15);
const LONGEST_LABEL: usize = 22;
/// Okabe and Ito's, which most people with a colour deficiency can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];
const GRID: RGBColor = RGBColor(227, 231, 236);

fn colour(series: usize) -> RGBColor {
    COLOURS[series % COLOURS.len()]
}

/// A mean with its interval, and the values that it is the mean of.
pub(super) struct Spread {
    pub mean: Option<f64>,
    pub interval: Option<[f64; 2]>,
    /// The mean and the half-width, for people.
    pub text: String,
    pub values: Vec<f64>,
}

/// A line, with a band around it where it has one.
pub(super) struct Curve {
    pub series: usize,
    pub points: Vec<(f64, f64)>,
    pub band: Vec<(f64, [f64; 2])>,
}

type Drawn = Result<(), Box<dyn Error>>;

fn figure(
    height: u32,
    caption: &str,
    draw: impl FnOnce(&DrawingArea<SVGBackend<'_>, Shift>) -> Drawn,
) -> Markup {
    let mut svg = String::new();
    let drawn = {
        let area = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        draw(&area).and_then(|()| Ok(area.present()?))
    };
    html! {
        figure {
            figcaption { (escape(caption)) }
            @match drawn {
                Ok(()) => div role="img" aria-label=(escape(caption)) { (PreEscaped(svg)) },
                Err(error) => p.note { "This cannot be drawn: " (error) },
            }
        }
    }
}

/// An axis that takes in all the values. Ticks cannot be placed on one that is too long or too short.
fn axis(
    values: impl Iterator<Item = f64> + Clone,
    margin: f64,
) -> Result<Range<f64>, &'static str> {
    let (low, high) =
        (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(1.0));
    let size = low.abs().max(high.abs());
    let room = if high - low > size * 1e-9 {
        (high - low) * margin
    } else if size > 0.0 {
        size / 10.0
    } else {
        1.0
    };
    let is_sane = size == 0.0 || (1e-200..1e200).contains(&size);
    is_sane.then_some(low - room..high + room).ok_or("its numbers are out of range")
}

fn tick(value: &f64, range: &Range<f64>) -> String {
    let span = range.end - range.start;
    if !(1e-4..1e9).contains(&span) {
        return number(*value);
    }
    let places = (2.0 - span.log10().floor()).max(0.0) as usize;
    let text = rounded(*value, places);
    if places > 0 { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// Whether an axis has room for all of a label.
pub(super) fn fits(label: &str) -> bool {
    escape(label).chars().count() <= LONGEST_LABEL
}

fn short(label: &str) -> String {
    let letters = Vec::from_iter(escape(label).chars());
    if fits(label) {
        return letters.into_iter().collect();
    }
    let (start, end) =
        (&letters[..LONGEST_LABEL / 2], &letters[letters.len() + 1 - LONGEST_LABEL / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}

/// A row for each of some series, given by its number and its label. With `has_zero`, a line marks 0.
pub(super) fn intervals(caption: &str, rows: &[(usize, &str, Spread)], has_zero: bool) -> Markup {
    const MOST_DOTS: usize = 100;
    figure(44 + 30 * rows.len() as u32, caption, |area| {
        let ends = rows.iter().flat_map(|(.., it)| {
            it.values.iter().chain(it.interval.iter().flatten()).chain(&it.mean)
        });
        let range = axis(ends.copied().chain(has_zero.then_some(0.0)), 0.05)?;
        let labels = Vec::from_iter(rows.iter().map(|row| short(row.1)));
        let label_width =
            14 + 7 * labels.iter().map(|it| it.chars().count()).max().unwrap_or(0) as u32;
        let mut builder = ChartBuilder::on(area);
        builder.margin(6).margin_right(20).x_label_area_size(26).y_label_area_size(label_width);
        let mut chart = builder.build_cartesian_2d(range.clone(), 0.5 - rows.len() as f64..0.5)?;
        let ticks = |value: &f64| tick(value, &range);
        let mut mesh = chart.configure_mesh();
        mesh.disable_y_mesh().disable_y_axis().x_labels(6).max_light_lines(0).bold_line_style(GRID);
        mesh.label_style(FONT).x_label_formatter(&ticks).draw()?;
        if has_zero {
            chart.draw_series([PathElement::new(
                [(0.0, 0.5), (0.0, 0.5 - rows.len() as f64)],
                BLACK,
            )])?;
        }
        for (at, ((series, _, spread), label)) in rows.iter().zip(&labels).enumerate() {
            let (y, ink) = (-(at as f64), colour(*series));
            area.draw_text(
                label,
                &FONT.into_text_style(area),
                (0, chart.backend_coord(&(range.start, y)).1 - 6),
            )?;
            let dots = spread.values.iter().step_by(spread.values.len().div_ceil(MOST_DOTS).max(1));
            chart.draw_series(
                dots.map(|&x| Circle::new((x, y - 0.28), 2, ink.mix(0.25).filled())),
            )?;
            chart.draw_series(
                spread
                    .interval
                    .map(|ends| PathElement::new(ends.map(|x| (x, y)), ink.stroke_width(3))),
            )?;
            chart.draw_series(spread.mean.map(|x| Circle::new((x, y), 4, ink.filled())))?;
        }
        Ok(())
    })
}

/// With `names`, the points stand at 0, 1, 2 and so on, and those are their labels.
pub(super) fn curves(caption: &str, curves: &[Curve], names: &[&str]) -> Markup {
    figure(250, caption, |area| {
        let points = curves.iter().flat_map(|curve| &curve.points);
        let bands = curves.iter().flat_map(|curve| &curve.band).flat_map(|it| it.1);
        let across =
            axis(points.clone().map(|it| it.0), if names.is_empty() { 0.0 } else { 0.03 })?;
        let up = axis(points.map(|it| it.1).chain(bands), 0.04)?;
        let mut builder = ChartBuilder::on(area);
        builder.margin(6).margin_right(24).x_label_area_size(26).y_label_area_size(56);
        let mut chart = builder.build_cartesian_2d(across.clone(), up.clone())?;
        let name = |x: f64| {
            names.get(x as usize).filter(|_| x >= 0.0 && x.fract() == 0.0).map(|it| short(it))
        };
        let x_ticks = |x: &f64| {
            if names.is_empty() { tick(x, &across) } else { name(*x).unwrap_or_default() }
        };
        let y_ticks = |y: &f64| tick(y, &up);
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(8).y_labels(6).max_light_lines(0).bold_line_style(GRID).label_style(FONT);
        mesh.x_label_formatter(&x_ticks).y_label_formatter(&y_ticks).draw()?;
        for Curve { series, points, band } in curves {
            let outline = band
                .iter()
                .map(|&(x, [low, _])| (x, low))
                .chain(band.iter().rev().map(|&(x, [_, high])| (x, high)));
            chart.draw_series([Polygon::new(
                Vec::from_iter(outline),
                colour(*series).mix(0.18).filled(),
            )])?;
            chart.draw_series(LineSeries::new(
                points.iter().copied(),
                colour(*series).stroke_width(2),
            ))?;
        }
        Ok(())
    })
}

/// Says which colour is which series.
pub(super) fn key(labels: &[String]) -> Markup {
    html! {
        p { @for (series, label) in labels.iter().enumerate() {
            @let RGBColor(red, green, blue) = colour(series);
            span.key { span style=(format!("color: rgb({red} {green} {blue})")) { "■ " } (escape(label)) } " "
        } }
    }
}
