//! The folder through which a model and the `simstep` command that launched it keep in touch.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::Once;
use std::{env, process, thread};

/// The variable that names the folder.
pub const CONTROL: &str = "SIMSTEP_CONTROL";
/// The file there that the command keeps locked while it wants the model to run.
pub const LOCK: &str = "lock";

/// What an exit status cannot say. Each is a file in the folder.
#[derive(Clone, Copy, Debug)]
pub enum Note {
    /// A model has tried its seeds.
    Hunted,
    /// No seed failed, but the hunt is not clean.
    Unclean,
    /// A failure is about to abort the program. The file has the command that repeats it.
    Aborted,
    /// The file has a [`Blame`](super::Blame), as JSON.
    Blamed,
}

impl Note {
    /// The name of its file.
    pub fn file(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

fn path(file: &str) -> Option<PathBuf> {
    Some(PathBuf::from(env::var_os(CONTROL)?).join(file))
}

/// If it cannot be written, the command says that it has had no answer.
pub(crate) fn tell_launcher(note: Note, text: &str) {
    let _ = path(&note.file()).map(|path| fs::write(path, text));
}

/// Has this program end when its launcher does. With cargo between them, no signal would reach it.
pub(super) fn end_with_launcher() {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        if let Some(lock) = path(LOCK).and_then(|path| File::open(path).ok()) {
            let _ =
                thread::Builder::new().spawn(move || lock.lock_shared().map(|()| process::exit(2)));
        }
    });
}
