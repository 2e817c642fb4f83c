//! The scan that the user is waiting for, such as a search.

use std::time::Instant;

use super::App;
use super::job::Job;
use crate::replay::{Error, Progress, Trace};

type Sequel = Box<dyn FnOnce(&mut App) + Send>;

pub(crate) struct Scan {
    pub(crate) label: String,
    job: Job<Sequel>,
}

impl Scan {
    pub(crate) fn percent(&self) -> u8 {
        self.job.percent()
    }
}

impl App {
    /// Runs `work` in the background, and then `sequel` unless it failed or was cancelled.
    pub(super) fn start_scan<T: Send + 'static>(
        &mut self,
        label: impl ToString,
        work: impl FnOnce(&Trace, Progress<'_>) -> Result<T, Error> + Send + 'static,
        sequel: impl FnOnce(&mut App, T) + Send + 'static,
    ) {
        let trace = self.trace().clone();
        let job = Job::start(move |progress| {
            let found = work(&trace, progress)?;
            Ok(Box::new(|app: &mut App| sequel(app, found)) as Sequel)
        });
        self.scan = Some(Scan { label: label.to_string(), job });
    }

    /// Returns whether a scan finished before the deadline.
    pub(super) fn finish_scan(&mut self, deadline: Instant) -> bool {
        let Some(result) = self.scan.as_ref().and_then(|scan| scan.job.wait(deadline)) else {
            return false;
        };
        self.scan = None;
        match result {
            Ok(sequel) => sequel(self),
            Err(error) => self.report(error),
        }
        true
    }
}
