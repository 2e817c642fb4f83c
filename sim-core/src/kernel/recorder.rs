//! Sends records to the trace and the narrator, and gives ids to lines of source.

use std::cell::RefMut;
use std::collections::{HashMap, HashSet};
use std::hint::cold_path;
use std::io;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use super::narration::Narrator;
use super::notes::Notes;
use super::{Sim, Site, mode};
use crate::data::flags::Flags;
use crate::trace::{Definition, End, Record, SiteId, Writer};

/// A source file as it was compiled.
#[derive(Debug)]
pub struct Source {
    /// What `file!()` gives there.
    pub path: &'static str,
    /// Its text.
    pub text: &'static str,
}

/// A trace to be written.
pub(crate) struct Recording {
    pub writer: Writer,
    pub first_step: u64,
    pub snapshot_every_step: bool,
}

impl Recording {
    #[inline(always)]
    fn is_snapshot_due(&self, steps: u64) -> bool {
        (self.snapshot_every_step || self.writer.wants_snapshot()) && steps >= self.first_step
    }
}

/// Enough that the sites of one model seldom share a place.
const RECENT_SITES: usize = 512;

pub(super) struct Recorder {
    recording: Option<Recording>,
    /// The trace has its first snapshot, and takes records.
    writing: bool,
    /// A snapshot is being written, which is not to be narrated.
    in_snapshot: bool,
    /// Records go to the trace, and there is no narrator and nothing in `unwinding`.
    only_writes: bool,

    /// Records made while unwinding. Unless the model catches the panic, they are dropped, so
    /// that a trace ends in the state at the failure.
    unwinding: Vec<Record>,
    narrator: Option<Narrator>,
    /// The line that is changing the model, until a record has said what it changed.
    acting: Option<Site>,
    /// The sites last asked for, by address: nearly every record has one.
    recent_sites: [(usize, SiteId); RECENT_SITES],
    sites: HashMap<(&'static str, u32), SiteId>,
    /// The files whose text has been looked for, and those that macros have provided.
    files_seen: HashSet<&'static str>,
    files_embedded: HashSet<&'static str>,
    pub notes: Notes,
}

impl Recorder {
    fn define(&mut self, definition: impl FnOnce() -> Option<Definition>) {
        if let Some(recording) = &mut self.recording
            && let Some(definition) = definition()
        {
            recording.writer.define(&definition);
        }
    }

    #[inline(always)]
    pub fn site(&mut self, site: Site) -> SiteId {
        let address = std::ptr::from_ref(site).addr();
        let place = address / align_of_val(site) % RECENT_SITES;
        if self.recent_sites[place].0 != address {
            self.recent_sites[place] = (address, self.find_site(site));
        }
        self.recent_sites[place].1
    }

    #[cold]
    fn find_site(&mut self, site: Site) -> SiteId {
        let (path, line, new) = (site.file(), site.line(), self.sites.len() as SiteId);
        let id = *self.sites.entry((path, line)).or_insert(new);
        if id == new {
            if self.files_seen.insert(path) {
                self.define(|| {
                    Some(Definition::Source { path: path.into(), text: read_source(path)? })
                });
            }
            self.define(|| Some(Definition::Site { site: id, path: path.into(), line }));
        }
        id
    }

    #[inline(always)]
    fn write_acting(&mut self) {
        if let Some(site) = self.acting.take() {
            let site = self.site(site);
            if let Some(recording) = self.recording.as_mut().filter(|_| self.writing) {
                // It owns nothing, and this spares the call that would drop it.
                recording.writer.push_common(&ManuallyDrop::new(Record::At { site }));
            }
        }
    }

    /// Takes a record that owns nothing. Made anew for the long way, it stays in registers on the
    /// short one.
    #[inline(always)]
    pub fn put(&mut self, sim: &Sim, record: impl Fn() -> Record) {
        if !self.write_common(&ManuallyDrop::new(record())) {
            cold_path();
            self.emit(sim, record());
        }
    }

    /// `emit` for a common record in a run that is only being traced.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_common(&mut self, record: &Record) -> bool {
        if !self.only_writes || std::thread::panicking() {
            return false;
        }
        if is_an_act(record) {
            self.write_acting();
        }
        self.recording.as_mut().is_some_and(|recording| recording.writer.push_common(record))
    }

    #[inline(never)]
    fn emit(&mut self, sim: &Sim, record: Record) {
        if std::thread::panicking() {
            self.only_writes = false;
            return self.unwinding.push(record);
        }
        std::mem::take(&mut self.unwinding).iter().for_each(|held| self.write(held));
        self.only_writes = self.writing && self.narrator.is_none();
        if is_an_act(&record) {
            self.write_acting();
        }
        self.write(&record);
        if let Some(narrator) = &mut self.narrator
            && !self.in_snapshot
        {
            narrator.tell(sim, &record);
        }
    }

    fn write(&mut self, record: &Record) {
        if self.writing
            && let Some(recording) = &mut self.recording
        {
            recording.writer.push(record);
        }
    }
}

/// Finds a file that no macro has embedded. Its path is relative to the root of the workspace.
fn read_source(path: &str) -> Option<String> {
    let package = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let starts = [package, std::env::current_dir().ok(), std::env::current_exe().ok()];
    let mut folders = starts.iter().flatten().flat_map(|start| start.ancestors());
    folders.find_map(|folder: &Path| std::fs::read_to_string(folder.join(path)).ok())
}

/// Whether a record tells of something that the model did and that has no line of its own.
#[inline(always)]
fn is_an_act(record: &Record) -> bool {
    matches!(
        record,
        Record::Acquire { .. }
            | Record::Capacity { .. }
            | Record::Put { .. }
            | Record::Take { .. }
            | Record::Reserved { .. }
            | Record::Level { .. }
            | Record::Value { .. }
            | Record::Sample { .. }
            | Record::Open { .. }
            | Record::Interrupt { .. }
    )
}

impl Sim {
    /// Says which line is about to change the model. A destructor has none.
    #[inline]
    pub fn act_at(&self, site: Option<Site>) {
        if self.is_tracing() {
            self.with_recorder(|recorder| recorder.acting = site);
        }
    }

    /// Sets up the trace and the narrator, before the root is spawned.
    pub fn start_recording(&self, recording: Option<Recording>) {
        let narrator = self.log.narrates().then(Narrator::default);
        if recording.is_none() && narrator.is_none() {
            return;
        }
        self.switch(mode::NOTING, true);
        self.switch(mode::RECORDING, narrator.is_some());
        let mut recorder = Recorder {
            recording,
            writing: false,
            in_snapshot: false,
            only_writes: false,

            unwinding: Vec::new(),
            acting: None,
            narrator,
            recent_sites: [(0, 0); RECENT_SITES],
            sites: HashMap::new(),
            files_seen: HashSet::new(),
            files_embedded: HashSet::new(),
            notes: Notes::default(),
        };
        for (flag, name) in Flags::names() {
            let bit = flag.bits().trailing_zeros() as u8;
            recorder.define(|| Some(Definition::Flag { bit, name: name.to_string() }));
        }
        *self.recorder.borrow_mut() = Some(Box::new(recorder));
    }

    /// Whether values are being kept for a trace, which may begin only later.
    #[inline(always)]
    pub fn is_noting(&self) -> bool {
        self.is(mode::NOTING)
    }

    /// Whether records are wanted now.
    #[inline(always)]
    pub fn is_tracing(&self) -> bool {
        self.is(mode::RECORDING)
    }

    #[inline(always)]
    pub fn record(&self, record: impl FnOnce() -> Record) {
        if self.is_tracing() {
            cold_path();
            self.make_record(record);
        }
    }

    /// Out of line, so that a record costs a run without a trace one test, and no stack.
    #[inline(never)]
    fn make_record(&self, record: impl FnOnce() -> Record) {
        self.emit(record());
    }

    #[inline(never)]
    fn emit(&self, record: Record) {
        self.with_recorder(|recorder| recorder.emit(self, record));
    }

    /// `record` for one that mostly has a short form. Each use compiles the encoder anew.
    #[inline(always)]
    pub fn record_common(&self, record: impl FnOnce() -> Record) {
        if self.is_tracing() {
            cold_path();
            self.make_common_record(record);
        }
    }

    #[inline(never)]
    fn make_common_record(&self, record: impl FnOnce() -> Record) {
        let record = record();
        let Some(mut recorder) = self.recorder() else { return };
        if recorder.write_common(&record) {
            std::mem::forget(record);
        } else {
            recorder.emit(self, record);
        }
    }

    pub(super) fn forget_unwinding(&self) {
        self.with_recorder(|recorder| recorder.unwinding.clear());
    }

    #[inline(always)]
    pub(super) fn recorder(&self) -> Option<RefMut<'_, Recorder>> {
        RefMut::filter_map(self.recorder.borrow_mut(), Option::as_deref_mut).ok()
    }

    #[inline(always)]
    pub(super) fn with_recorder<R>(&self, action: impl FnOnce(&mut Recorder) -> R) -> Option<R> {
        self.recorder.borrow_mut().as_deref_mut().map(action)
    }

    #[inline]
    pub fn site(&self, site: Site) -> SiteId {
        self.with_recorder(|recorder| recorder.site(site)).unwrap_or(0)
    }

    /// Gives the trace a file's text, in place of what is on the disk.
    pub fn offer_source(&self, source: &'static Source) {
        self.with_recorder(|recorder| {
            if !source.text.is_empty() && recorder.files_embedded.insert(source.path) {
                recorder.files_seen.insert(source.path);
                recorder.define(|| {
                    Some(Definition::Source { path: source.path.into(), text: source.text.into() })
                });
            }
        });
    }

    pub(super) fn is_snapshot_due(&self) -> bool {
        let is_due = |recorder: &mut Recorder| {
            recorder.recording.as_ref().is_some_and(|trace| trace.is_snapshot_due(self.steps()))
        };
        self.with_recorder(is_due) == Some(true)
    }

    #[cold]
    pub(super) fn write_snapshot(&self) {
        let around = |begin: bool| {
            self.with_recorder(|recorder| {
                (recorder.writing, recorder.in_snapshot, recorder.acting) = (true, begin, None);

                let writer = &mut recorder.recording.as_mut()?.writer;
                if begin {
                    writer.begin_snapshot(self.steps(), self.now())
                } else {
                    writer.end_snapshot()
                }
                Some(())
            })
        };
        self.switch(mode::RECORDING, true);
        around(true);
        self.snapshot();
        around(false);
    }

    /// Records that a step has ended at `line`. Returns false if the trace can no longer be written.
    /// A snapshot that falls due lowers the checkpoint, so that the hot loop need not ask for it.
    #[inline(always)]
    pub(super) fn after_recorded_step(&self, line: Option<Site>) -> bool {
        let check = self.fingerprint() as u16;
        let Some(mut recorder) = self.recorder() else { return true };
        let site = line.map(|line| recorder.site(line));
        recorder.put(self, || Record::Suspend { site, check });
        let Some(recording) = &recorder.recording else { return true };
        if recording.is_snapshot_due(self.steps()) {
            self.checkpoint.set(0);
        }
        !recording.writer.has_failed()
    }

    /// Takes the trace out of the simulation, to be ended by what this returns.
    pub fn stop_recording(&self) -> Option<impl FnOnce(&End) -> io::Result<()> + use<>> {
        self.switch(mode::NOTING | mode::RECORDING, false);
        let recording = self.recorder.take()?.recording?;
        Some(move |end: &End| recording.writer.finish(end))
    }
}
