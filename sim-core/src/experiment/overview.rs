//! Means as one table of metric × scenario, which fits on a screen.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::{Estimate, Estimates};
use crate::util::text::table::Table;
use crate::util::text::{escape, number_or_dash};

/// Scenarios beyond this many columns go into a further table.
const WIDEST: usize = 120;
/// If a label is longer, the scenarios are numbered and listed.
const LONGEST_LABEL: usize = 20;

fn cell(estimate: &Estimate) -> String {
    let text = estimate
        .interval
        .map_or_else(|| number_or_dash(estimate.summary.mean()), |it| it.to_string());
    text + if estimate.failed + estimate.missing > 0 { "*" } else { "" }
}

pub(super) fn write(estimates: &Estimates, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let scenarios = Vec::from_iter(estimates.rows().chunk_by(|a, b| a.scenario == b.scenario));
    let Some(metrics) = scenarios.first() else { return f.write_str("(nothing to estimate)") };
    let is_numbered = scenarios.iter().any(|rows| rows[0].scenario.width() > LONGEST_LABEL);
    let column = |(at, rows): (usize, &&[Estimate])| {
        let label = if is_numbered { format!("({})", at + 1) } else { rows[0].scenario.clone() };
        Vec::from_iter([label].into_iter().chain(rows.iter().map(cell)))
    };
    let names = Vec::from_iter(
        ["metric"].into_iter().chain(metrics.iter().map(|row| &*row.metric)).map(str::to_owned),
    );
    let width = |column: &[String]| 2 + column.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let mut columns = scenarios.iter().enumerate().map(column).peekable();
    while let Some(first) = columns.next() {
        let mut block = vec![names.clone(), first];
        let fits = |block: &[Vec<String>], next: &[String]| {
            block.iter().map(|it| width(it)).sum::<usize>() + width(next) <= WIDEST
        };
        while let Some(next) = columns.next_if(|next| fits(&block, next)) {
            block.push(next);
        }
        let line = |at: usize| Vec::from_iter(block.iter().map(|column| column[at].as_str()));
        let mut table = Table::new(1, &line(0));
        (1..names.len()).for_each(|at| table.push(&line(at)));
        write!(f, "{table}\n\n")?;
    }
    for (at, rows) in scenarios.iter().enumerate().filter(|_| is_numbered) {
        writeln!(f, "({}) {}", at + 1, escape(&rows[0].scenario))?;
    }
    write!(f, "Each is a mean with its {}.", estimates.interval_name())?;
    if estimates.rows().iter().any(|row| row.failed + row.missing > 0) {
        f.write_str(" One marked * lacks trials that failed or had no value.")?;
    }
    Ok(())
}
