//! Rows that a model writes for pandas, R or a spreadsheet.

use std::panic::Location;
use std::rc::Rc;

use serde::Serialize;

use crate::data::raise::misuse;
use crate::kernel::{self, checks};

/// Rows that go to `NAME.csv`, in the folder that `SIMSTEP_TABLES`,
/// [`Simulation::tables_to`](crate::Simulation::tables_to) or an experiment's `tables_to` names.
/// Without a folder they go nowhere. Tables of one name share their file.
///
/// ```
/// # use simstep_core::{Simulation, Table, now};
/// #[derive(serde::Serialize)]
/// struct Sale {
///     time: f64,
///     item: &'static str,
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// Simulation::new(1).tables_to(folder).run(async {
///     Table::new("sales").push(Sale { time: now(), item: "tea" });
/// })?;
/// assert_eq!(std::fs::read_to_string(folder.join("sales.csv"))?, "time,item\n0.0,tea\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table(Rc<str>);

impl Table {
    /// The table of this name.
    pub fn new(name: impl Into<String>) -> Self {
        let table = Self(name.into().into());
        kernel::try_with(|sim| sim.tables.borrow_mut().announce(&table.0));
        table
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0
    }

    /// Adds a row: a struct of plain values, whose fields are the columns. A row with other columns
    /// than the first is a misuse.
    #[track_caller]
    pub fn push(&self, row: impl Serialize) {
        let sim = kernel::current(Location::caller());
        checks::before_change(&sim, Location::caller(), "adding a row");
        // Whether rows are kept must not change the run.
        let push = || sim.tables.borrow_mut().push(&self.0, &row);
        if let Err(problem) = sim.observe("a `Serialize` implementation", push) {
            misuse(format_args!("in the table {:?}, {problem}", self.0));
        }
    }
}
