//! A report as text: one table for each family of figures.

use std::fmt;

use super::{Report, Row, ThingKind};
use crate::trace::Definition;
use crate::util::text::table::Table;
use crate::util::text::{number, number_or_dash};
use crate::util::{labels, time};

/// A model with more things than this is better read as data.
const MOST_ROWS: usize = 200;
const MOST_UNITS: usize = 20;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title())?;
        self.tables().try_for_each(|table| write!(f, "\n\n{table}"))?;
        if let hidden @ 1.. = self.rows.len().saturating_sub(MOST_ROWS) {
            write!(f, "\n\n{hidden} more rows are in `Report::rows()`")?;
        }
        self.findings.iter().try_for_each(|finding| write!(f, "\n\n{finding}"))
    }
}

impl Report {
    fn title(&self) -> String {
        let Report { since, until, unit, .. } = *self;
        let (from, to) = (time::label(unit, since, until), time::label(unit, until, since));
        let unit = unit.map(|unit| format!("; times are in {unit:?}").to_lowercase());
        format!("Report from time {from} to {to}{}", unit.unwrap_or_default())
    }

    fn tables(&self) -> impl Iterator<Item = Table> {
        let shown = &self.rows[..self.rows.len().min(MOST_ROWS)];
        let period = self.until - self.since;
        let tables = [
            levels(shown, period),
            lines(shown),
            wait_quantiles(shown),
            tallies(shown),
            gauges(shown, period),
            states(shown),
        ];
        tables.into_iter().filter(|table| !table.is_empty())
    }

    /// The report as a trace keeps it.
    pub(crate) fn definition(&self) -> Definition {
        let hidden = self.rows.len().saturating_sub(MOST_ROWS) as u64;
        Definition::Report {
            title: self.title(),
            tables: self.tables().map(|it| it.cells()).collect(),
            hidden,
        }
    }
}

/// The 50th, 90th and 99th percentile, which are blank if they are not kept.
fn percentiles(row: &Row) -> [String; 3] {
    [0.5, 0.9, 0.99]
        .map(|p| row.quantiles().map_or_else(String::new, |it| number_or_dash(it.quantile(p))))
}

fn wait_quantiles(rows: &[Row]) -> Table {
    let mut table = Table::new(1, &["wait", "p50", "p90", "p99"]);
    for row in rows.iter().filter(|row| row.summary().is_none() && row.quantiles().is_some()) {
        let put_line = row.put_line().filter(|line| line.max_line() > 0);
        let own = (row, if row.figures.put_line.is_some() { " (get)" } else { "" });
        for (line, suffix) in [own].into_iter().chain(put_line.iter().map(|line| (line, " (put)")))
        {
            let [p50, p90, p99] = percentiles(line);
            table.push(&[label(line, suffix), p50, p90, p99]);
        }
    }
    table
}

fn label(row: &Row, suffix: &str) -> String {
    match row.instances() {
        1 => format!("{}{suffix}", row.name),
        instances => format!("{}{suffix} ×{instances}", row.name),
    }
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// A column that is blank throughout is left out.
fn unless_zero(figure: f64) -> String {
    if figure > 0.0 { number(figure) } else { String::new() }
}

/// The time that a row's averages cover, if the title would overstate it. A row of several things
/// has a mark already.
fn lifetime(row: &Row, span: f64, period: f64) -> String {
    if row.instances() == 1 && span < 0.99 * period { number(span) } else { String::new() }
}

fn levels(rows: &[Row], period: f64) -> Table {
    let headings = [
        "level",
        "of",
        "mean",
        "max",
        "utilization",
        "discarded",
        "preempted",
        "overtime",
        "lifetime",
    ];
    let mut table = Table::new(2, &headings);
    for (row, level) in rows.iter().filter_map(|row| Some((row, row.figures.level?))) {
        let measure = match row.kind {
            ThingKind::Resource | ThingKind::Pool => "units in use",
            ThingKind::Queue | ThingKind::PriorityQueue => "items",
            _ => "amount",
        };
        table.push(&[
            label(row, ""),
            measure.to_owned(),
            number_or_dash(row.mean()),
            number_or_dash(row.max()),
            row.utilization().map(percent).unwrap_or_default(),
            unless_zero(row.discarded() as f64),
            unless_zero(row.preempted() as f64),
            unless_zero(row.overtime()),
            lifetime(row, level.span, period),
        ]);
        for unit in 0..row.figures.units.len().min(MOST_UNITS) {
            let mut cells = vec![String::new(); headings.len()];
            cells[1] = format!("unit {unit}");
            cells[4] = row.unit_utilization(unit).map(percent).unwrap_or_default();
            table.push(&cells);
        }
    }
    table
}

fn lines(rows: &[Row]) -> Table {
    let headings = [
        "line",
        "served",
        "gave up",
        "mean wait",
        "max wait",
        "mean length",
        "max length",
        "refused",
        "waiting",
        "oldest",
    ];
    let mut table = Table::new(1, &headings);
    let mut push = |row: &Row, suffix| {
        table.push(&[
            label(row, suffix),
            row.served().to_string(),
            row.gave_up().to_string(),
            number_or_dash(row.mean_wait()),
            number_or_dash(row.max_wait()),
            number_or_dash(row.mean_line()),
            number_or_dash(row.figures.line.as_ref().and_then(|line| line.length.known_peak())),
            unless_zero(row.refused() as f64),
            unless_zero(row.still_waiting() as f64),
            row.oldest_wait().map(number).unwrap_or_default(),
        ]);
    };
    for row in rows {
        // Where nobody ever waited for room, that line has nothing to tell.
        let put_line = row.put_line().filter(|line| line.max_line() > 0 || line.refused() > 0);
        if row.figures.line.as_ref().is_some_and(|line| line.is_used()) {
            push(row, if row.figures.put_line.is_some() { " (get)" } else { "" });
        }
        if let Some(put_line) = put_line {
            push(&put_line, " (put)");
        }
    }
    table
}

fn tallies(rows: &[Row]) -> Table {
    let mut table =
        Table::new(1, &["tally", "count", "mean", "sd", "min", "max", "p50", "p90", "p99"]);
    let mut tallies = Vec::from_iter(rows.iter().filter_map(|row| Some((row, row.summary()?))));
    labels::group(&mut tallies, |(row, _)| &row.name);
    for (row, tally) in tallies {
        let [mean, sd, min, max] =
            [tally.mean(), tally.std_dev(), tally.min(), tally.max()].map(number_or_dash);
        let [p50, p90, p99] = percentiles(row);
        table.push(&[label(row, ""), tally.count().to_string(), mean, sd, min, max, p50, p90, p99]);
    }
    table
}

fn gauges(rows: &[Row], period: f64) -> Table {
    let mut table = Table::new(1, &["gauge", "mean", "sd", "min", "max", "lifetime"]);
    for (row, gauge) in rows.iter().filter_map(|row| Some((row, row.weighted_summary()?))) {
        let [mean, sd, min, max] =
            [gauge.mean(), gauge.std_dev(), gauge.min(), gauge.max()].map(number_or_dash);
        table.push(&[label(row, ""), mean, sd, min, max, lifetime(row, gauge.duration(), period)]);
    }
    table
}

fn states(rows: &[Row]) -> Table {
    let mut table = Table::new(2, &["machine", "state", "time", "share", "entries"]);
    for row in rows {
        for (index, state) in row.states().iter().enumerate() {
            table.push(&[
                if index == 0 { label(row, "") } else { String::new() },
                state.path.clone(),
                number(state.time),
                row.share(&state.path).map_or("-".to_owned(), percent),
                state.entries.to_string(),
            ]);
        }
    }
    table
}
