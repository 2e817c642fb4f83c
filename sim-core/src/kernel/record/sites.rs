//! Ids for lines of source, and the text of their files.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::data::raise::Site;
use crate::trace::{Definition, SiteId, Writer};

/// A source file as it was compiled.
#[derive(Debug)]
pub struct Source {
    /// What `file!()` gives there.
    pub path: &'static str,
    /// Its text.
    pub text: &'static str,
}

/// Enough that the sites of one model seldom share a place.
const RECENT: usize = 512;

pub(super) struct Sites {
    /// The sites last asked for, by address: nearly every record has one.
    recent: [(usize, SiteId); RECENT],
    ids: HashMap<(&'static str, u32), SiteId>,
    /// The files whose text has been looked for, and those that macros have provided.
    files_seen: HashSet<&'static str>,
    files_embedded: HashSet<&'static str>,
}

impl Sites {
    pub fn new() -> Sites {
        let (ids, files_seen, files_embedded) = Default::default();
        Sites { recent: [(0, 0); RECENT], ids, files_seen, files_embedded }
    }

    /// The id of a line. A new one is defined in the trace, if there is one.
    #[inline]
    pub fn id(&mut self, site: Site, writer: Option<&mut Writer>) -> SiteId {
        let address = std::ptr::from_ref(site).addr();
        let at = address / align_of_val(site) % RECENT;
        if self.recent[at].0 != address {
            self.recent[at] = (address, self.find(site, writer));
        }
        self.recent[at].1
    }

    #[cold]
    fn find(&mut self, site: Site, writer: Option<&mut Writer>) -> SiteId {
        let (path, line, new) = (site.file(), site.line(), self.ids.len() as SiteId);
        let id = *self.ids.entry((path, line)).or_insert(new);
        if let Some(writer) = writer.filter(|_| id == new) {
            if self.files_seen.insert(path)
                && let Some((text, is_edited)) = read_source(path)
            {
                writer.define(&Definition::Source { path: path.into(), text });
                if is_edited {
                    writer.define(&Definition::Edited { path: path.into() });
                }
            }
            writer.define(&Definition::Site { site: id, path: path.into(), line });
        }
        id
    }

    /// Gives the trace a file's text, in place of what is on the disk.
    pub fn offer(&mut self, source: &'static Source, writer: &mut Writer) {
        if !source.text.is_empty() && self.files_embedded.insert(source.path) {
            self.files_seen.insert(source.path);
            writer
                .define(&Definition::Source { path: source.path.into(), text: source.text.into() });
        }
    }
}

/// Finds a file that no macro has embedded, and says whether it is newer than the program. Its
/// path is relative to the root of the workspace.
fn read_source(path: &str) -> Option<(String, bool)> {
    let modified = |file: &Path| file.metadata().and_then(|file| file.modified()).ok();
    let built = std::env::current_exe().ok().and_then(|program| modified(&program));
    let package = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let starts = [package, std::env::current_dir().ok(), std::env::current_exe().ok()];
    let mut folders = starts.iter().flatten().flat_map(|start| start.ancestors());
    folders.find_map(|folder: &Path| {
        let file = folder.join(path);
        Some((std::fs::read_to_string(&file).ok()?, built.is_some() && modified(&file) > built))
    })
}
