//! The page of one run, from its trace.

use std::cmp::Reverse;

use maud::{Markup, html};
use simstep_core::__cli::text::{counted, escape};
use simstep_core::__cli::trace::Definition;

use super::charts::{self, Curve};
use super::diagram;
use super::frame::{alert, at, page, table};
use crate::replay::{Bucket, Flows, Measure, Result, ThingKind, Trace};

/// Each chart takes one pass through the trace.
const MOST_THINGS: usize = 12;
const COLUMNS: usize = 100;

/// The page.
pub fn of_run(trace: &Trace) -> Result<String> {
    let (flows, clock) = (trace.flows()?, trace.clock());
    let steps = counted((trace.last_step() - trace.first_step() + 1) as usize, "step");
    let summary = format!(
        "One simulated run: {steps}, from time {} to {}. Another seed would give other figures.",
        clock.show(trace.start_time()),
        clock.show(trace.end_time())
    );
    let body = html! {
        @if let Some(failure) = trace.failure() {
            @let at = at(failure.location.as_ref());
            (alert(&format!("The run failed in step {}: {}{at}", failure.step, failure.kind), &failure.message))
        }
        @if let Some(why) = trace.ending() { (alert("The trace ends before the run did", &why)) }
        @for finding in trace.findings() {
            @let at = at(finding.location.as_ref());
            (alert(&format!("Finding: {}{at}", finding.kind.replace('_', " ")), &finding.text))
        }
        (report(trace)) (levels(trace, &flows)?) (diagram::flows(&flows))
    };
    let repeat = html! {
        "Run with simstep " (escape(&trace.reader().header().version)) " and the seed " code { (format!("{:#x}", trace.seed())) } "."
        @if let Some(command) = trace.command() { " This repeats it: " code { (escape(command)) } }
    };
    Ok(page(trace.model(), &summary, &body, &repeat))
}

fn report(trace: &Trace) -> Markup {
    let report = trace.reader().definitions().iter().find_map(|definition| match definition {
        Definition::Report { title, tables, hidden } => Some(html! {
            h2 { (escape(title)) }
            @for lines in tables { (table(lines)) }
            @if *hidden > 0 { p.note { (hidden) " more rows are left out." } }
        }),
        _ => None,
    });
    report.unwrap_or(html! { p.note { "This trace has no report: its run did not finish, or its format is version 1." } })
}

fn levels(trace: &Trace, flows: &Flows) -> Result<Markup> {
    let mut things = Vec::from_iter(&flows.things);
    things.sort_by_key(|(_, (.., changes))| Reverse(changes));
    things.truncate(MOST_THINGS);
    things.sort_by_key(|&(id, _)| id);
    let (start, end) = (trace.start_time(), trace.end_time());
    let mut figures = Vec::new();
    for (&thing, (name, kind, _)) in things.into_iter().filter(|_| end > start) {
        let level = match kind {
            ThingKind::Resource | ThingKind::Pool => "units in use",
            ThingKind::Queue | ThingKind::PriorityQueue => "items",
            _ => "level",
        };
        let line = (level == "units in use").then_some((Measure::Waiting, "waiting"));
        for (series, (measure, what)) in
            [(Measure::Level, level)].into_iter().chain(line).enumerate()
        {
            let buckets = trace.series(thing, measure, start..end, COLUMNS, &mut |_| true)?;
            let time =
                |column: usize| start + (end - start) * (column as f64 + 0.5) / COLUMNS as f64;
            let known: Vec<(f64, Bucket)> = buckets
                .into_iter()
                .enumerate()
                .filter_map(|(at, it)| Some((time(at), it?)))
                .collect();
            if measure == Measure::Level || known.iter().any(|(_, it)| it.max > 0.0) {
                let points = known.iter().map(|(time, it)| (*time, it.mean)).collect();
                let band = known.iter().map(|(time, it)| (*time, [it.min, it.max])).collect();
                figures.push(charts::curves(
                    &format!("{name}: {what}"),
                    &[Curve { series, points, band }],
                    &[],
                ));
            }
        }
    }
    Ok(html! { @if !figures.is_empty() {
        h2 { "Levels over time" }
        p.note {
            "A line is the mean over a short stretch, and its shade reaches from the least value to the greatest."
            @if flows.things.len() > MOST_THINGS { " These are the " (MOST_THINGS) " busiest of " (flows.things.len()) " things." }
        }
        div.pair { @for figure in figures { (figure) } }
    } })
}
