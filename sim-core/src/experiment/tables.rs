//! The tables of an experiment. Each trial spools its rows, and they are dealt out at the end.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::plan::Plan;
use super::trial::Success;
use super::{Error, Results};
use crate::data::tables::{Draft, TableFiles};

/// The folder of the trials' spools.
pub(super) struct Spools {
    tables: PathBuf,
    folder: PathBuf,
    /// Without a journal it is the folder, which so goes with the run.
    _scratch: Draft,
}

impl Spools {
    pub fn of(plan: &Plan) -> Result<Option<Self>, Error> {
        let Some(tables) = plan.tables.clone() else { return Ok(None) };
        let scratch = Draft::new(&tables);
        let folder = plan
            .journal
            .as_ref()
            .map_or(scratch.path().into(), |it| it.with_added_extension("rows"));
        let spools = Self { tables, folder, _scratch: scratch };
        // Better now than after all the trials.
        fs::create_dir_all(&spools.tables).map_err(|error| spools.problem(&error))?;
        Ok(Some(spools))
    }

    pub fn draft(&self) -> Draft {
        Draft::new(&self.folder)
    }

    /// The fingerprint keeps the rows of another model from being taken for this one's.
    fn path(&self, trial: u64, success: &Success) -> PathBuf {
        self.folder.join(format!("{trial}-{}", success.fingerprint))
    }

    pub fn has(&self, trial: u64, success: &Success) -> bool {
        self.path(trial, success).is_file()
    }

    /// To be called before the trial goes into the journal.
    pub fn keep(&self, spool: &Path, trial: u64, success: &Success) -> Result<(), Error> {
        fs::rename(spool, self.path(trial, success)).map_err(|error| self.problem(&error))
    }

    pub fn deal_out(&self, results: &Results) -> Result<(), Error> {
        let mut files = TableFiles::new(&self.tables, &["scenario", "replication"]);
        let added = results.trials().try_for_each(|trial| match &trial.outcome {
            Ok(success) => files.add(
                &self.path(trial.number, success),
                &[&trial.scenario, &trial.replication.to_string()],
            ),
            Err(_) => Ok(()),
        });
        added.and_then(|()| files.finish()).map_err(|error| self.problem(&error))
    }

    fn problem(&self, error: &io::Error) -> Error {
        Error::Setup(format!("cannot write the tables to {}: {error}", self.tables.display()))
    }
}
