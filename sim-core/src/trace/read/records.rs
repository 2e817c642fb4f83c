//! Decoding a range of chunks, one record at a time.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::error::ReadError;
use super::index::{Chunk, Index, Snapshot, Source};
use crate::trace::codec::Memory;
use crate::trace::record::Record;

/// The records of a snapshot or of a run. It holds one chunk in memory, and ends at an error.
#[derive(Debug)]
pub struct Records {
    source: Arc<Source>,
    index: Arc<Index>,
    in_snapshot: bool,
    /// The chunks that are still to be loaded.
    chunks: Range<usize>,
    current: Option<Chunk>,
    contents: Vec<u8>,
    /// What is left of each stream in `contents`.
    main: Range<usize>,
    noise: Range<usize>,
    memory: Box<Memory>,
    next_step: u64,
    /// Records are skipped until this step, or a later one, begins.
    skip_to: Option<u64>,
}

impl Records {
    pub(super) fn of_snapshot(
        source: &Arc<Source>,
        index: &Arc<Index>,
        snapshot: &Snapshot,
    ) -> Self {
        Self::new(source, index, true, snapshot.parts.clone(), snapshot.next_step)
    }

    /// Starts at the latest chunk up to `chunk` that can be decoded on its own.
    pub(super) fn of_run(
        source: &Arc<Source>,
        index: &Arc<Index>,
        chunk: usize,
        skip_to: Option<u64>,
    ) -> Self {
        let run = &index.run;
        let start = (run.get(..=chunk))
            .and_then(|earlier| earlier.iter().rposition(|chunk| !chunk.frame.label.continues))
            .unwrap_or(run.len());
        let next_step = run.get(start).map_or(index.next_step, |c| c.frame.label.first_step);
        let chunks = start..run.len();
        Self { skip_to, ..Self::new(source, index, false, chunks, next_step) }
    }

    fn new(
        source: &Arc<Source>,
        index: &Arc<Index>,
        in_snapshot: bool,
        chunks: Range<usize>,
        next_step: u64,
    ) -> Self {
        Self {
            source: Arc::clone(source),
            index: Arc::clone(index),
            in_snapshot,
            chunks,
            current: None,
            contents: Vec::new(),
            main: 0..0,
            noise: 0..0,
            memory: Box::default(),
            next_step,
            skip_to: None,
        }
    }

    /// One more than the number of the last [`Record::Step`] that was read.
    pub fn next_step(&self) -> u64 {
        self.next_step
    }

    /// Shows `see` each record until it breaks, and gives what it broke with. It is quicker than
    /// iterating. `see` may take the record, and leave [`Record::Reset`] in its place.
    #[inline]
    pub fn visit<T>(
        &mut self,
        mut see: impl FnMut(&mut Record) -> ControlFlow<T>,
    ) -> Result<Option<T>, ReadError> {
        let error = loop {
            match self.visit_chunk(&mut see) {
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(error) => break error,
            }
            match self.load_next() {
                Ok(true) => {}
                Ok(false) => return Ok(None),
                Err(error) => break error,
            }
        };
        (self.current, self.chunks) = (None, 0..0);
        Err(error)
    }

    #[inline]
    fn visit_chunk<T>(
        &mut self,
        see: &mut impl FnMut(&mut Record) -> ControlFlow<T>,
    ) -> Result<Option<T>, ReadError> {
        let Some(chunk) = &self.current else { return Ok(None) };
        let mut main = &self.contents[self.main.clone()];
        let mut noise = &self.contents[self.noise.clone()];
        let (mut found, end_step) = (None, chunk.frame.label.next_step());
        while !main.is_empty() {
            let flow = self.memory.decode(
                &mut main,
                &mut noise,
                #[cfg_attr(not(debug_assertions), inline(always))]
                |record| {
                    if let Record::Step { .. } = record {
                        if self.next_step == end_step {
                            return ControlFlow::Break(None);
                        }
                        self.skip_to = self.skip_to.filter(|&step| step > self.next_step);
                        self.next_step += 1;
                    }
                    match self.skip_to {
                        None => see(record).map_break(Some),
                        Some(_) => ControlFlow::Continue(()),
                    }
                },
            );
            if let ControlFlow::Break(value) = flow.ok_or_else(|| chunk.malformed())? {
                let too_many = || chunk.damage("it holds more steps than its frame says");
                found = Some(value.ok_or_else(too_many)?);
                break;
            }
        }
        self.main.start = self.main.end - main.len();
        self.noise.start = self.noise.end - noise.len();
        Ok(found)
    }

    fn load_next(&mut self) -> Result<bool, ReadError> {
        if let Some(last) = self.current.take()
            && (self.next_step != last.frame.label.next_step() || !self.noise.is_empty())
        {
            return Err(last.damage("it holds fewer records than it should"));
        }
        let index = &self.index;
        let chunks = if self.in_snapshot { &index.parts } else { &index.run };
        let Some(&chunk) = self.chunks.next().and_then(|number| chunks.get(number)) else {
            return Ok(false);
        };
        self.source.load(&chunk, &mut self.contents)?;
        let main_bytes = (self.contents.split_first_chunk())
            .map(|(length, rest)| (u32::from_le_bytes(*length) as usize, rest))
            .and_then(|(length, rest)| (length <= rest.len()).then_some(length))
            .ok_or_else(|| chunk.malformed())?;
        self.main = 4..4 + main_bytes;
        self.noise = self.main.end..self.contents.len();
        if !chunk.frame.label.continues {
            *self.memory = Memory::default();
        }
        self.current = Some(chunk);
        Ok(true)
    }
}

impl Iterator for Records {
    type Item = Result<Record, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.visit(|record| ControlFlow::Break(std::mem::replace(record, Record::Reset)))
            .transpose()
    }
}
