//! Running a model so that it ends with this program, and reading the notes that it leaves.

use std::fs::{self, File};
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::Duration;

use simstep_core::__cli::launch::{CONTROL, LOCK, Note};
use tempfile::TempDir;

use super::error::Error;
use crate::signals::Deferred;

const POLL: Duration = Duration::from_millis(5);

/// A model that has ended.
pub(super) struct Ended {
    pub status: ExitStatus,
    folder: TempDir,
}

impl Ended {
    pub fn note(&self, note: Note) -> Option<String> {
        fs::read_to_string(self.folder.path().join(note.file())).ok()
    }
}

/// Ctrl-C stops the model but not simstep, which then opens what was recorded.
pub(super) fn execute(command: &mut Command) -> Result<Ended, Error> {
    let signals = Deferred::new();
    let unusable = |error| Error::keep(&std::env::temp_dir(), error);
    let folder = TempDir::with_prefix("simstep-").map_err(unusable)?;
    let lock = File::create(folder.path().join(LOCK)).map_err(unusable)?;
    // Where files cannot be locked, the model cannot either, and so does not take this for the end.
    let _ = lock.lock();
    let mut child =
        command.env(CONTROL, folder.path()).spawn().map_err(|it| Error::start(command, it))?;
    loop {
        let status = child.try_wait().map_err(|source| Error::start(command, source))?;
        if let Some(signal) = signals.take_termination() {
            let _ = child.kill().and_then(|()| child.wait());
            return Err(Error::Signal(signal));
        } else if let Some(status) = status {
            signals.forget_interrupt();
            return Ok(Ended { status, folder });
        }
        thread::sleep(POLL);
    }
}
