//! Files that keep finished trials, so that an experiment can resume or be shared out.

mod format;

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use format::{Contents, Heading};

use super::plan::Plan;
use super::trial::Ending;
use super::{Error, Results, Trial, TrialFailure};

/// Finished trials, by number.
pub(super) type Endings = BTreeMap<u64, Ending>;

/// A journal that this program alone is writing.
pub(super) struct Journal {
    path: PathBuf,
    file: File,
    heading: Heading,
}

impl Journal {
    /// Opens or begins a journal, and adds its trials to `endings`. A file that is refused is
    /// left as it was.
    pub fn open(path: &Path, plan: &Plan, endings: &mut Endings) -> Result<Self, Error> {
        let unwritable = |error| problem(path, format!("cannot be written: {error}"));
        fs::create_dir_all(folder(path)).map_err(unwritable)?;
        let mut file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)
            .map_err(unwritable)?;
        // Some network file systems have no locks, and a journal is still of use there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(problem(path, "is in use by another run".to_owned()));
        }
        let heading = Heading::of(plan);
        let (bytes, contents) = read(path, &mut file, &heading)?;
        let whole = &bytes[..contents.whole_bytes];
        let mut start =
            if whole.last().is_some_and(|&last| last != b'\n') { "\n" } else { "" }.to_owned();
        // The checks of what follows cover this heading.
        if !contents.is_current {
            start += &heading.line();
        }
        gather(path, contents, endings)?;
        // Windows refuses this for a file that is open to append.
        file.set_len(whole.len() as u64).map_err(unwritable)?;
        file.seek(io::SeekFrom::End(0)).map_err(unwritable)?;
        file.write_all(start.as_bytes()).map_err(unwritable)?;
        Ok(Self { path: path.to_owned(), file, heading })
    }

    /// One write for each trial, so that a kill loses none that has ended.
    pub fn append(&mut self, number: u64, ending: &Ending) -> Result<(), Error> {
        let written = self.file.write_all(self.heading.entry_line(number, ending).as_bytes());
        self.confirm(written)
    }

    /// Some file systems report a failed write only now.
    pub fn sync(&self) -> Result<(), Error> {
        self.confirm(self.file.sync_data())
    }

    fn confirm(&self, written: io::Result<()>) -> Result<(), Error> {
        written.map_err(|error| problem(&self.path, format!("cannot be written: {error}")))
    }
}

/// The journal of one shard, beside the experiment's own.
pub(super) fn shard_path(path: &Path, shard: u64, shards: u64) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".shard-{shard}-of-{shards}"));
    name.into()
}

/// The journals of all shards that there are beside `path`, in order of name.
pub(super) fn shard_paths(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let prefix = format!("{}.shard-", path.file_name().unwrap_or_default().to_string_lossy());
    let is_shard = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let numbers = name.strip_prefix(&prefix).and_then(|rest| rest.split_once("-of-"));
        numbers.is_some_and(|(i, n)| i.parse::<u64>().is_ok() && n.parse::<u64>().is_ok())
    };
    let listing = fs::read_dir(folder(path)).and_then(|entries| {
        entries.map(|entry| Ok(path.with_file_name(entry?.file_name()))).collect()
    });
    let mut paths: Vec<PathBuf> =
        listing.map_err(|error| problem(path, format!("cannot be looked for: {error}")))?;
    paths.retain(is_shard);
    paths.sort();
    Ok(paths)
}

/// Adds the trials of a journal to `endings`, and leaves the file as it is.
pub(super) fn load(path: &Path, plan: &Plan, endings: &mut Endings) -> Result<(), Error> {
    let mut file = File::open(path).map_err(|error| unreadable(path, error))?;
    gather(path, read(path, &mut file, &Heading::of(plan))?.1, endings)
}

/// What a journal and its shards hold, as `Results::to_json` would give it.
pub fn results_of(path: &Path) -> Result<String, Error> {
    let bytes = fs::read(path).map_err(|error| unreadable(path, error))?;
    let (plan, version) = Heading::plan_of(&bytes).map_err(|text| problem(path, text))?;
    let (mut endings, mut trials) = (Endings::new(), vec![Vec::new(); plan.scenarios.len()]);
    for path in [path.to_owned()].into_iter().chain(shard_paths(path)?) {
        load(&path, &plan, &mut endings)?;
    }
    for (number, ending) in endings {
        let outcome = ending.map_err(|facts| TrialFailure { facts, command: String::new() });
        trials[plan.scenario_of(number)].push(Trial::new(&plan, number, outcome));
    }
    Ok(Results::new(&plan, trials).to_json_of(version.as_deref()))
}

fn read(path: &Path, file: &mut File, heading: &Heading) -> Result<(Vec<u8>, Contents), Error> {
    // A device or a pipe might never end.
    if !file.metadata().map_err(|error| unreadable(path, error))?.is_file() {
        return Err(problem(path, "is not an ordinary file".to_owned()));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
    let contents = heading.read(&bytes).map_err(|text| problem(path, text))?;
    Ok((bytes, contents))
}

/// A failed trial runs again on resuming, so what comes later replaces a failure.
fn gather(path: &Path, contents: Contents, endings: &mut Endings) -> Result<(), Error> {
    for (number, ending) in contents.trials {
        match (endings.get(&number), &ending) {
            (Some(Ok(known)), Ok(result)) if !known.agrees_with(result) => {
                let text = format!("disagrees with an earlier result for trial {number}");
                return Err(problem(path, text + ": they come from different models"));
            }
            (Some(Ok(_)), _) => {}
            _ => drop(endings.insert(number, ending)),
        }
    }
    Ok(())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unreadable(path: &Path, error: io::Error) -> Error {
    problem(path, format!("cannot be read: {error}"))
}

pub(super) fn problem(path: &Path, problem: String) -> Error {
    Error::Journal { path: path.to_owned(), problem }
}
