//! Where the rows of a run go.

use std::io;
use std::path::{Path, PathBuf};

use crate::data::failure::FailureKind;
use crate::data::tables::{Draft, Spool, TableFiles};
use crate::kernel::Driver;

#[derive(Clone, Debug)]
pub(crate) enum Tables {
    /// To a file for each table.
    Folder(PathBuf),
    /// To this spool, which an experiment deals out.
    #[cfg_attr(not(feature = "experiments"), expect(dead_code))]
    Spool(PathBuf),
}

/// The tables of a run in progress.
pub(super) struct Spooling {
    path: PathBuf,
    /// The spool, if the run itself deals it out to the folder at `path`.
    draft: Option<Draft>,
}

impl Tables {
    pub(super) fn begin(self, driver: &Driver) -> Option<Spooling> {
        let spooling = match self {
            Tables::Folder(path) => Spooling { draft: Some(Draft::new(&path)), path },
            Tables::Spool(path) => Spooling { draft: None, path },
        };
        let spool = Spool::create(spooling.draft.as_ref().map_or(&spooling.path, Draft::path));
        driver
            .sim()
            .tables
            .replace(spool.map_err(|error| fail(driver, &spooling.path, &error)).ok()?);
        Some(spooling)
    }
}

impl Spooling {
    pub fn finish(&self, driver: &Driver) {
        let deal_out = |spool: &Draft| {
            let mut files = TableFiles::new(&self.path, &[]);
            files.add(spool.path(), &[]).and_then(|()| files.finish())
        };
        if let Err(error) =
            driver.finish_tables().and_then(|()| self.draft.iter().try_for_each(deal_out))
        {
            fail(driver, &self.path, &error);
        }
    }
}

fn fail(driver: &Driver, path: &Path, error: &io::Error) {
    driver.fail(
        FailureKind::Error,
        format!("cannot write the tables to {}: {error}", path.display()),
        None,
    );
}
