//! The top of the screen: where the cursor is, and what went wrong with the run.

use crate::replay::Direction;
use crate::ui::context::Context;
use crate::ui::input::Action;
use crate::ui::layout::Layout;
use crate::ui::widgets::{Canvas, Ink, Text, text};

pub(crate) fn draw_header(canvas: &mut Canvas<'_>, context: &Context, layout: &Layout) {
    let (trace, width) = (context.runs.trace(), layout.header.width.saturating_sub(2));
    let step = text("step ", Ink::Plain)
        .and(context.runs.cursor().to_string(), Ink::Accent)
        .and(format!("/{}", trace.last_step()), Ink::Plain);
    let time =
        text("t = ", Ink::Plain).and(context.runs.clock().show(context.runs.time()), Ink::Accent);
    let model = text(trace.model(), Ink::Strong).cut_left(width / 3);
    let seed = text(format!("seed {:#x}", trace.seed()), Ink::Plain);
    let mode = mode(context).cut(width * 2 / 5);

    // A narrow screen gives up the seed first, and then the model.
    let position = Text::joined([step, time], " · ");
    let choices = [vec![model.clone(), seed, position.clone()], vec![model, position.clone()]];
    let mut lines = choices.into_iter().map(|parts| Text::joined(parts, " · "));
    let line = lines.find(|line| line.width() + mode.width() < width).unwrap_or(position);
    canvas.put(layout.header.split_left(1).1, line.beside(mode, width));

    if let Some(banner) = context.runs.banner() {
        draw_banner(canvas, context, layout, &banner);
    }
}

fn mode(context: &Context) -> Text {
    if let Some(direction) = context.playback.direction() {
        let arrow = if direction == Direction::Forward { "▶▶" } else { "◀◀" };
        return text(format!("{arrow} {} steps/s", context.playback.steps_a_second()), Ink::Accent);
    }
    let mut enabled = context.breakpoints.enabled();
    match (enabled.next(), enabled.count()) {
        (None, _) => Text::default(),
        (Some(only), 0) => text("break: ", Ink::Faint).and(only.text(), Ink::Plain),
        (Some(_), more) => text(format!("{} breakpoints", more + 1), Ink::Plain),
    }
}

/// It keeps its place away from the failure too, so that the panes do not shift.
fn draw_banner(canvas: &mut Canvas<'_>, context: &Context, layout: &Layout, banner: &str) {
    let parting = context.runs.parting_step();
    let trouble = parting.or(context.runs.active().failing_step());
    let ink = match trouble {
        Some(step) if step == context.runs.cursor() => Ink::Alarm,
        Some(_) => Ink::Faint,
        None => Ink::Changed,
    };
    let (mark, area) = layout.banner.split_left(3);
    canvas.put(mark, text(" !", if trouble.is_some() { Ink::Alarm } else { ink }));
    let mut lines = text(banner, ink).wrap(area.width);
    if lines.len() > area.height && area.height > 0 {
        let rest = lines.split_off(area.height - 1);
        lines.push(Text::joined(rest, " "));
    }
    canvas.put_lines(area, lines);
    if trouble.is_some() {
        canvas.on_click(layout.banner, Action::Trouble);
    }
}
