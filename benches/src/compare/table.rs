//! The results as Markdown.

use std::fmt;

use super::measure::Cost;
use super::plan::Figure;
use super::{Comparison, Program};

/// Times and memory, simstep's ratio to each peer, and its other figures. Shown as Markdown.
#[derive(Debug)]
pub struct Tables {
    costs: Table,
    ratios: Table,
    figures: Table,
}

impl Tables {
    pub(super) fn new(programs: &[Program]) -> Self {
        let programs: Vec<String> = programs.iter().map(|p| p.name().into()).collect();
        let ratios = programs[1..].iter().map(|peer| format!("simstep ÷ {peer}"));
        Tables {
            costs: Table::new(programs.clone()),
            ratios: Table::new(ratios),
            figures: Table::new(["figure", "measured"].map(String::from)),
        }
    }

    /// `costs` has an entry for each program, simstep's first. It is empty if that has no such model.
    pub(super) fn add(&mut self, row: &Comparison, costs: &[Option<Cost>], baseline: Option<Cost>) {
        let own = costs[0].expect("a failure of simstep ends the comparison");
        if row.against_peers() {
            let cells = |costs: &[Option<Cost>], show: &dyn Fn(Cost) -> String| -> Vec<String> {
                costs.iter().map(|cost| cost.map_or("-".into(), show)).collect()
            };
            self.costs.add(&row.name, cells(costs, &time_and_memory));
            self.ratios.add(&row.name, cells(&costs[1..], &|c| figure(own.seconds / c.seconds)));
        }
        for &shown in &row.figures {
            if let Some((label, value)) = evaluate(shown, row, own, baseline) {
                self.figures.add(&row.name, [label, figure(value)]);
            }
        }
    }
}

/// A figure's label and value, if the run has it.
fn evaluate(
    figure: Figure,
    row: &Comparison,
    own: Cost,
    baseline: Option<Cost>,
) -> Option<(String, f64)> {
    Some(match figure {
        Figure::TimeOverBaseline => {
            let label = format!("time ({:.0} ms) ÷ {}", own.seconds * 1e3, row.baseline?);
            (label, own.seconds / baseline?.seconds)
        }
        Figure::MemoryOverBaseline => {
            let label = format!("memory ({:.1} MB) ÷ {}", own.megabytes, row.baseline?);
            (label, own.megabytes / baseline?.megabytes)
        }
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
            [&self.costs, &self.ratios, &self.figures].into_iter().filter(|t| t.has_data());
        f.write_str(&filled.map(Table::to_string).collect::<Vec<_>>().join("\n"))
    }
}

/// Rows of cells: the heading first, and the workload first in each.
#[derive(Debug)]
pub(super) struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(headings: impl IntoIterator<Item = String>) -> Self {
        let mut table = Table(Vec::new());
        table.add("workload", headings);
        table
    }

    pub fn add(&mut self, workload: &str, cells: impl IntoIterator<Item = String>) {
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
    fn simstep_is_set_beside_the_peers_that_ran() {
        let programs = ["simstep=a", "odem-rs=b", "Cimba=c"].map(|text| text.parse().unwrap());
        let cost = |seconds| Some(Cost { seconds, megabytes: 3.0, bytes_a_step: None });
        let rows =
            Comparison::select(&["queue".into(), "renege".into(), "trivial".into()]).unwrap();
        let mut tables = Tables::new(&programs);
        tables.add(&rows[0], &[cost(0.05), cost(0.1), cost(0.04)], None);
        tables.add(&rows[1], &[cost(0.2), cost(0.25), None], None);
        tables.add(&rows[2], &[cost(0.12)], None);
        let expected = "\
| workload | simstep      | odem-rs      | Cimba       |
| -------- | ------------ | ------------ | ----------- |
| queue    | 50 ms, 3 MB  | 100 ms, 3 MB | 40 ms, 3 MB |
| renege   | 200 ms, 3 MB | 250 ms, 3 MB | -           |

| workload | simstep ÷ odem-rs | simstep ÷ Cimba |
| -------- | ----------------- | --------------- |
| queue    | 0.50              | 1.25            |
| renege   | 0.80              | -               |

| workload | figure          | measured |
| -------- | --------------- | -------- |
| trivial  | µs a simulation | 0.12     |
";
        assert_eq!(tables.to_string(), expected);
    }
}
