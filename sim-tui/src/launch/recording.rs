//! Keeping the trace of a run.
//!
//! A model records into a new, empty folder, so whatever is found there is fresh, and an earlier
//! trace is replaced only once there is a whole new one.

use std::fs;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use simstep_core::__cli::text::escape;
use simstep_core::__cli::trace::{End, ReadError, Reader};
use tempfile::TempDir;

use super::error::Error;

#[derive(Debug)]
pub(super) struct Recording {
    scratch: TempDir,
    /// Where the trace goes.
    folder: PathBuf,
    /// The file that the user named.
    file: Option<PathBuf>,
}

/// A trace in the scratch folder.
#[derive(Debug)]
pub(super) struct Fresh {
    path: PathBuf,
    seed: u64,
    model: String,
    end: Option<End>,
}

impl Fresh {
    fn read(path: PathBuf) -> Result<Self, ReadError> {
        let reader = Reader::open(&path)?;
        Ok(Self {
            path,
            seed: reader.header().seed,
            model: reader.header().model.clone(),
            end: reader.end().cloned(),
        })
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub fn failed(&self) -> bool {
        self.end.as_ref().is_some_and(|end| end.failure.is_some())
    }

    /// The command that repeats its failure.
    pub fn command(&self) -> Option<&str> {
        self.end.as_ref()?.failure.as_ref()?.command.as_deref()
    }

    /// Puts another trace in its place, if that is of the same run.
    pub fn replace_if_same(&self, other: &Fresh) -> Result<(), Error> {
        let run = |it: &Fresh| {
            it.end.as_ref().map(|end| (end.steps, end.fingerprint, end.failure.is_some()))
        };
        if run(self) != run(other) {
            return Ok(());
        }
        fs::rename(&other.path, &self.path).map_err(|error| Error::keep(&self.path, error))
    }
}

impl Recording {
    pub fn begin(output: Option<PathBuf>, default_folder: PathBuf) -> Result<Self, Error> {
        let is_folder = |p: &Path| p.is_dir() || p.to_string_lossy().ends_with(path::is_separator);
        // Tests run in another folder than this program.
        let absolute = |path: &Path| path::absolute(path).map_err(|error| Error::keep(path, error));
        let (folder, file) = match output {
            Some(file) if !is_folder(&file) => {
                let file = absolute(&file)?;
                refuse_to_replace_other_files(&file)?;
                (file.parent().unwrap_or(&file).to_owned(), Some(file))
            }
            folder => (absolute(&folder.unwrap_or(default_folder))?, None),
        };
        let scratch = fs::create_dir_all(&folder)
            .and_then(|()| TempDir::with_prefix_in("recording-", &folder))
            .map_err(|error| Error::keep(&folder, error))?;
        Ok(Self { scratch, folder, file })
    }

    /// The value for `SIMSTEP_TRACE`.
    pub fn folder(&self) -> &Path {
        self.scratch.path()
    }

    /// Of the simulations that the program ran, the first that failed, or else one that was cut
    /// short, or else the first.
    pub fn fresh_trace(&self) -> Result<Option<Fresh>, Error> {
        let entries = fs::read_dir(self.folder()).map_err(|e| Error::keep(self.folder(), e))?;
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort_by_cached_key(|path| {
            (path.metadata().and_then(|file| file.modified()).ok(), path.as_os_str().len())
        });
        let mut traces = Vec::new();
        let mut unreadable = None;
        for path in paths {
            match Fresh::read(path) {
                Ok(fresh) => traces.push(fresh),
                Err(error) => unreadable = Some(error),
            }
        }
        let count = traces.len();
        match (traces.into_iter().min_by_key(|t| (!t.failed(), t.end.is_some())), unreadable) {
            (None, Some(error)) => Err(Error::keep(&self.folder, error)),
            (Some(chosen), _) if count > 1 => {
                let which = if chosen.failed() { "that failed" } else { "one" };
                let model = escape(&chosen.model);
                let note = format!("{count} simulations ran; keeping the first {which}, {model}");
                let _ = writeln!(io::stderr(), "simstep: {note}");
                Ok(Some(chosen))
            }
            (chosen, _) => Ok(chosen),
        }
    }

    /// Moves the trace to its place. Unless the user named a file, `label` is part of its name.
    pub fn keep(self, fresh: &Fresh, label: &str) -> Result<PathBuf, Error> {
        let stem = fresh.path.file_stem().unwrap_or_default().to_string_lossy();
        let mut path =
            self.file.unwrap_or_else(|| self.folder.join(format!("{stem}{label}.trace")));
        if fresh.end.is_none() && Reader::open(&path).is_ok_and(|earlier| earlier.end().is_some()) {
            path.set_extension("partial.trace");
        }
        refuse_to_replace_other_files(&path)?;
        fs::rename(&fresh.path, &path).map_err(|error| Error::keep(&path, error))?;
        Ok(path)
    }
}

fn refuse_to_replace_other_files(path: &Path) -> Result<(), Error> {
    match Reader::open(path) {
        Err(ReadError::Foreign | ReadError::Io(_)) if path.exists() => Err(Error::keep(
            path,
            "the file exists and is not a trace; remove it or choose another name",
        )),
        _ => Ok(()),
    }
}
