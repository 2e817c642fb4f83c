//! The results as Markdown.

use std::fmt;

use super::measure::Cost;
use super::plan::Figure;
use super::{Comparison, Program};

/// Times and memory, simstep's ratio to each peer, and the targets. Shown as Markdown.
#[derive(Debug)]
pub struct Tables {
    programs: Vec<String>,
    costs: Table,
    ratios: Table,
    targets: Table,
}

impl Tables {
    pub(super) fn new(programs: &[Program]) -> Self {
        let programs: Vec<String> = programs.iter().map(|p| p.name().into()).collect();
        let ratios = programs[1..].iter().map(|peer| format!("simstep ÷ {peer}"));
        Tables {
            costs: Table::new(programs.clone()),
            ratios: Table::new(ratios),
            targets: Table::new(["figure", "measured", "at most", "met"].map(String::from)),
            programs,
        }
    }

    /// `costs` has an entry for each program that took part, simstep's first.
    pub(super) fn add(&mut self, row: &Comparison, costs: &[Option<Cost>], baseline: Option<Cost>) {
        let own = costs[0].expect("a failure of simstep ends the comparison");
        if row.against_peers() {
            let cells = |costs: &[Option<Cost>], show: &dyn Fn(Cost) -> String| -> Vec<String> {
                costs.iter().map(|cost| cost.map_or("fails".into(), show)).collect()
            };
            self.costs.add(&row.name, cells(costs, &time_and_memory));
            self.ratios.add(&row.name, cells(&costs[1..], &|c| figure(own.seconds / c.seconds)));
        }
        for &(target, limit) in &row.targets {
            let peer = |name| costs[self.programs.iter().position(|program| program == name)?];
            if let Some((label, value)) = evaluate(target, row, own, baseline, peer) {
                let met = if value <= limit { "yes" } else { "**no**" };
                self.targets.add(&row.name, [label, figure(value), limit.to_string(), met.into()]);
            }
        }
    }
}

/// A figure's label and value; `None` if it needs a peer that did not run.
fn evaluate(
    figure: Figure,
    row: &Comparison,
    own: Cost,
    baseline: Option<Cost>,
    peer: impl Fn(&'static str) -> Option<Cost>,
) -> Option<(String, f64)> {
    Some(match figure {
        Figure::TimeOverPeer(name) => (format!("time ÷ {name}"), own.seconds / peer(name)?.seconds),
        Figure::TimeOverBaseline => {
            let label = format!("time ({:.0} ms) ÷ {}", own.seconds * 1e3, row.baseline?);
            (label, own.seconds / baseline?.seconds)
        }
        Figure::MemoryOverBaseline => {
            let label = format!("memory ({:.1} MB) ÷ {}", own.megabytes, row.baseline?);
            (label, own.megabytes / baseline?.megabytes)
        }
        Figure::Megabytes => ("peak MB".into(), own.megabytes),
        Figure::BytesAStep => ("bytes a step".into(), own.bytes_a_step?),
        Figure::MicrosecondsEach => {
            ("µs a simulation".into(), own.seconds * 1e6 / row.workload.size as f64)
        }
    })
}

fn time_and_memory(cost: Cost) -> String {
    format!("{:.0} ms, {:.0} MB", cost.seconds * 1e3, cost.megabytes)
}

fn figure(value: f64) -> String {
    let decimals = match value {
        ..0.1 => 3,
        ..10.0 => 2,
        _ => 1,
    };
    format!("{value:.decimals$}")
}

impl fmt::Display for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let filled =
            [&self.costs, &self.ratios, &self.targets].into_iter().filter(|t| t.has_data());
        f.write_str(&filled.map(Table::to_string).collect::<Vec<_>>().join("\n"))
    }
}

/// Rows of cells: the heading first, and the workload first in each.
#[derive(Debug)]
struct Table(Vec<Vec<String>>);

impl Table {
    fn new(headings: impl IntoIterator<Item = String>) -> Self {
        let mut table = Table(Vec::new());
        table.add("workload", headings);
        table
    }

    fn add(&mut self, workload: &str, cells: impl IntoIterator<Item = String>) {
        self.0.push([workload.to_string()].into_iter().chain(cells).collect());
    }

    fn has_data(&self) -> bool {
        self.0.len() > 1 && self.0[0].len() > 1
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.0.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.0[0].len()).filter_map(width).collect();
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for row in [&self.0[0], &rule].into_iter().chain(&self.0[1..]) {
            for (cell, width) in row.iter().zip(&widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn targets_are_judged_against_the_peers_that_ran() {
        let programs = ["simstep=a", "odem-rs=b", "Cimba=c"].map(|text| text.parse().unwrap());
        let cost = |seconds| Some(Cost { seconds, megabytes: 3.0, bytes_a_step: None });
        let rows = Comparison::select(&["queue".into(), "renege".into()]).unwrap();
        let mut tables = Tables::new(&programs);
        tables.add(&rows[0], &[cost(0.05), cost(0.1), cost(0.04)], None);
        tables.add(&rows[1], &[cost(0.2), cost(0.25), None], None);
        let expected = "\
| workload | simstep      | odem-rs      | Cimba       |
| -------- | ------------ | ------------ | ----------- |
| queue    | 50 ms, 3 MB  | 100 ms, 3 MB | 40 ms, 3 MB |
| renege   | 200 ms, 3 MB | 250 ms, 3 MB | fails       |

| workload | simstep ÷ odem-rs | simstep ÷ Cimba |
| -------- | ----------------- | --------------- |
| queue    | 0.50              | 1.25            |
| renege   | 0.80              | fails           |

| workload | figure         | measured | at most | met    |
| -------- | -------------- | -------- | ------- | ------ |
| queue    | time ÷ Cimba   | 1.25     | 0.9     | **no** |
| queue    | time ÷ odem-rs | 0.50     | 0.55    | yes    |
| renege   | time ÷ odem-rs | 0.80     | 0.55    | **no** |
";
        assert_eq!(tables.to_string(), expected);
    }
}
