//! The figures of a run.

mod figures;
mod level;
mod line;
mod retired;
mod row;
mod table;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Index;

pub(crate) use figures::Figures;
pub(crate) use level::Level;
pub(crate) use line::{LineFigures, LineTotals};
pub(crate) use retired::Retired;
pub use row::{Row, StateTime};

use super::finding::Finding;
use super::raise::misuse;
#[doc(inline)]
pub use crate::trace::ThingKind;
use crate::util::time::TimeUnit;

/// The figures of every named thing in a run, since its start or the last `reset_stats()`.
///
/// It prints as a table, and `report["tellers"]` gives one [`Row`]. Things of the same kind and
/// name share a row, whether or not they still exist.
///
/// ```
/// # use simstep_core::{Resource, Simulation, hold};
/// let outcome = Simulation::new(1).run(async {
///     let tellers = Resource::new("tellers", 2);
///     let _turn = tellers.acquire().await;
///     hold(10.0).await;
/// })?;
/// assert_eq!(outcome.report["tellers"].utilization(), Some(0.5));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    since: f64,
    until: f64,
    rows: Vec<Row>,
    pub(crate) unit: Option<TimeUnit>,
    pub(crate) findings: Vec<Finding>,
}

impl Report {
    pub(crate) fn new(since: f64, now: f64, mut live: Vec<(u64, Row)>, retired: &Retired) -> Self {
        live.extend(retired.rows());
        live.sort_by_key(|&(id, _)| id);
        let mut rows: Vec<Row> = Vec::with_capacity(live.len());
        let mut places = HashMap::with_capacity(live.len());
        for (_, row) in live {
            match places.entry((row.kind, row.name.clone())) {
                Entry::Vacant(place) => {
                    place.insert(rows.len());
                    rows.push(row);
                }
                Entry::Occupied(place) => rows[*place.get()].figures.merge(&row.figures),
            }
        }
        let findings = rows.iter().filter_map(Row::counted_races).collect();
        Self { since, until: now, rows, unit: None, findings }
    }

    /// When the figures begin: 0, or the time of the last `reset_stats()`.
    pub fn since(&self) -> f64 {
        self.since
    }

    /// When the report was made.
    pub fn until(&self) -> f64 {
        self.until
    }

    /// The figures of the period from an `earlier` report of the same run to this one.
    ///
    /// A wait counts in the period in which it ends. A maximum or a minimum is `None` unless the
    /// period set a new one, since the two reports cannot tell it. The findings are the whole run's.
    ///
    /// ```
    /// # use simstep_core::{Resource, Simulation, hold, report};
    /// let outcome = Simulation::new(1).run(async {
    ///     let oven = Resource::new("oven", 1);
    ///     hold(8.0).await;
    ///     let at_eight = report();
    ///     oven.acquire().work(2.0).await;
    ///     report().period_since(&at_eight)["oven"].utilization()
    /// })?;
    /// assert_eq!(outcome.value, Some(1.0));
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[must_use]
    #[track_caller]
    pub fn period_since(&self, earlier: &Report) -> Report {
        if earlier.since != self.since || earlier.until > self.until {
            misuse(format_args!(
                "`period_since` needs an earlier report with no `reset_stats()` after it, but got \
                 one from {} to {} for one from {} to {}",
                earlier.since, earlier.until, self.since, self.until
            ));
        }
        let old = HashMap::<_, _>::from_iter(
            earlier.rows.iter().map(|row| ((row.kind, &row.name), &row.figures)),
        );
        let row = |row: &Row| match old.get(&(row.kind, &row.name)) {
            Some(old) => Row::new(row.kind, &row.name, row.figures.without(old)),
            None => row.clone(),
        };
        let (rows, findings) = (self.rows.iter().map(row).collect(), self.findings.clone());
        Report { since: earlier.until, rows, findings, ..*self }
    }

    /// All rows, in the order in which their things joined the run.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// What probably makes a figure wrong, in the order of their steps. A sound model has none.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The row called `name`.
    ///
    /// # Panics
    ///
    /// If things of different kinds have that name: [`find`](Self::find) tells them apart.
    #[track_caller]
    pub fn get(&self, name: &str) -> Option<&Row> {
        let mut named = self.rows.iter().filter(|row| row.name == name);
        let first = named.next()?;
        if let Some(second) = named.next() {
            panic!(
                "the report has a {:?} and a {:?} called {name:?}: use `find(kind, name)`",
                first.kind, second.kind
            );
        }
        Some(first)
    }

    /// The row of this kind and name.
    pub fn find(&self, kind: ThingKind, name: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.kind == kind && row.name == name)
    }
}

/// As [`Report::get`], but panics if there is no such row.
impl Index<&str> for Report {
    type Output = Row;

    #[track_caller]
    fn index(&self, name: &str) -> &Row {
        let Some(row) = self.get(name) else {
            let names: Vec<_> = self.rows.iter().take(20).map(Row::name).collect();
            panic!("the report has no row called {name:?}; its rows include {names:?}");
        };
        row
    }
}
