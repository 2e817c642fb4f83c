//! Sends records to the trace and the narrator.

use std::mem::ManuallyDrop;

use super::locals::Locals;
use super::notes::Notes;
use super::sites::{Sites, Source};
use crate::data::flags::Flags;
use crate::data::raise::Site;
use crate::trace::{Borrowed, Definition, Narrator, Record, SiteId, Writer};
use crate::util::time::TimeUnit;

/// A trace to be written.
pub(crate) struct Recording {
    pub writer: Writer,
    pub first_step: u64,
    pub snapshot_every_step: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// There is no trace, or it begins at a later step.
    Waiting,
    /// A snapshot is being written, which is not to be narrated.
    Snapshot,
    Steps,
}

pub(in crate::kernel) struct Recorder {
    recording: Option<Recording>,
    phase: Phase,
    narrator: Option<Narrator>,
    /// Records made while unwinding. Unless the model catches the panic, they are dropped, so
    /// that a trace ends in the state at the failure.
    held: Vec<Record>,
    /// Records go to the trace, and there is no narrator and nothing held.
    only_writes: bool,
    /// The line that is changing the model, until a record has said what it changed.
    acting: Option<Site>,
    sites: Sites,
    notes: Notes,
    locals: Locals,
}

impl Recorder {
    pub fn new(mut recording: Option<Recording>, narrates: bool) -> Recorder {
        if let Some(Recording { writer, .. }) = &mut recording {
            for (flag, name) in Flags::names() {
                let bit = flag.bits().trailing_zeros() as u8;
                writer.define(&Definition::Flag { bit, name: name.to_string() });
            }
        }
        let (held, acting, notes) = Default::default();
        let narrator = narrates.then(Narrator::default);
        Recorder {
            recording,
            phase: Phase::Waiting,
            narrator,
            held,
            only_writes: false,
            acting,
            sites: Sites::new(),
            notes,
            locals: Locals::default(),
        }
    }

    /// Takes one record, and returns what the narrator says of it. Inlined where the record is
    /// made, the encoder of the commonest records comes down to one arm.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record(&mut self, record: Record) -> Option<String> {
        // None of the commonest records owns anything, so this spares the call that would drop it.
        let record = ManuallyDrop::new(record);
        if self.only_writes && !std::thread::panicking() {
            if is_an_act(&record) {
                self.write_acting();
            }
            if let Some(recording) = &mut self.recording
                && recording.writer.push_common(&record)
            {
                return None;
            }
        }
        self.record_any(ManuallyDrop::into_inner(record))
    }

    /// `record`, which mostly needs no copy of the text.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record_borrowed(&mut self, record: Borrowed<'_>) -> Option<String> {
        if self.only_writes && !std::thread::panicking() {
            if let Borrowed::Value { .. } = record {
                self.write_acting();
            }
            if let Some(recording) = &mut self.recording
                && recording.writer.push_borrowed(record)
            {
                return None;
            }
        }
        self.record_copy(record)
    }

    #[cold]
    fn record_copy(&mut self, record: Borrowed<'_>) -> Option<String> {
        self.record_any(record.into())
    }

    #[inline(never)]
    fn record_any(&mut self, record: Record) -> Option<String> {
        if std::thread::panicking() {
            self.only_writes = false;
            self.held.push(record);
            return None;
        }
        if !self.held.is_empty() {
            self.write_held();
        }
        self.only_writes = self.phase != Phase::Waiting && self.narrator.is_none();
        if is_an_act(&record) {
            self.write_acting();
        }
        if let Some(writer) = self.writer() {
            writer.push(&record);
        }
        self.narrator.as_mut().filter(|_| self.phase != Phase::Snapshot)?.tell(&record)
    }

    fn writer(&mut self) -> Option<&mut Writer> {
        Some(&mut self.recording.as_mut().filter(|_| self.phase != Phase::Waiting)?.writer)
    }

    #[cold]
    fn write_held(&mut self) {
        for record in std::mem::take(&mut self.held) {
            if let Some(writer) = self.writer() {
                writer.push(&record);
            }
        }
    }

    /// The model has not caught the panic.
    pub fn drop_held(&mut self) {
        self.held.clear();
    }

    #[inline]
    fn write_acting(&mut self) {
        if let Some(site) = self.acting.take() {
            self.write_at(site);
        }
    }

    #[inline(never)]
    fn write_at(&mut self, site: Site) {
        let site = self.site(site);
        if let Some(writer) = self.writer() {
            writer.push_common(&ManuallyDrop::new(Record::At { site }));
        }
    }

    /// Says which line is about to change the model. A destructor has none.
    pub fn set_acting(&mut self, site: Option<Site>) {
        self.acting = site;
    }

    #[inline]
    pub fn site(&mut self, site: Site) -> SiteId {
        self.sites.id(site, self.recording.as_mut().map(|recording| &mut recording.writer))
    }

    pub fn offer_source(&mut self, source: &'static Source) {
        if let Some(recording) = &mut self.recording {
            self.sites.offer(source, &mut recording.writer);
        }
    }

    pub fn define(&mut self, definition: &Definition) {
        if let Some(Recording { writer, .. }) = &mut self.recording {
            writer.define(definition);
        }
    }

    pub fn set_time_unit(&mut self, unit: TimeUnit) {
        self.define(&Definition::TimeUnit { unit });
        if let Some(narrator) = &mut self.narrator {
            narrator.unit = Some(unit);
        }
    }

    pub fn notes(&mut self) -> &mut Notes {
        &mut self.notes
    }

    pub fn locals(&mut self) -> &mut Locals {
        &mut self.locals
    }

    /// Whether the steps are going to a trace.
    pub fn is_tracing(&self) -> bool {
        self.phase == Phase::Steps
    }

    /// Whether variables have had their share of the trace's size, which must not fail the run.
    pub fn is_full_of_locals(&self) -> bool {
        self.recording.as_ref().is_some_and(|it| self.locals.bytes > it.writer.size_limit() / 2)
    }

    /// Whether one should be written, now that this many steps have run.
    pub fn is_snapshot_due(&self, steps: u64) -> bool {
        self.recording.as_ref().is_some_and(|recording| {
            let is_wanted = recording.snapshot_every_step || recording.writer.wants_snapshot();
            is_wanted && steps >= recording.first_step
        })
    }

    pub fn begin_snapshot(&mut self, steps: u64, now: f64) {
        (self.phase, self.acting) = (Phase::Snapshot, None);
        if let Some(writer) = self.writer() {
            writer.begin_snapshot(steps, now);
        }
    }

    pub fn end_snapshot(&mut self) {
        (self.phase, self.acting) = (Phase::Steps, None);
        if let Some(writer) = self.writer() {
            writer.end_snapshot();
        }
    }

    /// Whether the trace can no longer be written.
    pub fn has_failed(&self) -> bool {
        self.recording.as_ref().is_some_and(|recording| recording.writer.has_failed())
    }

    pub fn into_writer(self) -> Option<Writer> {
        Some(self.recording?.writer)
    }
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
