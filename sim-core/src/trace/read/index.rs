//! Finding the chunks of a trace from their frames.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;

use super::ending::Ending;
use super::error::{Damage, ReadError};
use crate::trace::chunk::{self, FORMAT_VERSION, FRAME_BYTES, Frame, Kind, MAGIC, PREAMBLE_BYTES};
use crate::trace::codec;
use crate::trace::meta::Header;
use crate::trace::record::Definition;

pub(super) trait Bytes: Read + Seek + Send + std::fmt::Debug {}

impl<T: Read + Seek + Send + std::fmt::Debug> Bytes for T {}

/// A file, or bytes in memory, that several threads can read.
#[derive(Debug)]
pub(super) struct Source {
    bytes: Mutex<Box<dyn Bytes>>,
    pub len: u64,
}

impl Source {
    pub fn new(mut bytes: Box<dyn Bytes>) -> io::Result<Self> {
        Ok(Self { len: bytes.seek(SeekFrom::End(0))?, bytes: Mutex::new(bytes) })
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.seek(SeekFrom::Start(offset))?;
        bytes.read_exact(buffer)
    }

    fn check_preamble(&self) -> Result<(), ReadError> {
        let mut bytes = [0; PREAMBLE_BYTES];
        let present = self.len.min(PREAMBLE_BYTES as u64) as usize;
        self.read(0, &mut bytes[..present])?;
        let version = u32::from_le_bytes(chunk::field(&bytes, MAGIC.len()));
        if present == 0 {
            Err(ReadError::Empty)
        } else if !MAGIC.starts_with(&bytes[..present.min(MAGIC.len())]) {
            Err(ReadError::Foreign)
        } else if present < PREAMBLE_BYTES {
            Err(ReadError::Cut(self.len))
        } else if bytes != chunk::preamble(version) || version == 0 {
            Err(ReadError::Version)
        } else if version > FORMAT_VERSION {
            Err(ReadError::Newer(version))
        } else {
            Ok(())
        }
    }

    /// The chunk at `offset`, or none if the file ends before it does.
    fn chunk(&self, number: usize, offset: u64) -> Result<Option<Chunk>, ReadError> {
        if self.len - offset < FRAME_BYTES as u64 {
            return Ok(None);
        }
        let mut bytes = [0; FRAME_BYTES];
        self.read(offset, &mut bytes)?;
        let frame = Frame::decode(&bytes, offset).map_err(|reason| Damage {
            chunk: number,
            offset,
            reason,
        })?;
        Ok(Some(Chunk { number, offset, frame }).filter(|chunk| chunk.end() <= self.len))
    }

    fn stored(&self, chunk: &Chunk) -> Result<Vec<u8>, ReadError> {
        let mut stored = vec![0; chunk.frame.stored_bytes as usize];
        self.read(chunk.offset + FRAME_BYTES as u64, &mut stored)?;
        if crc32fast::hash(&stored) != chunk.frame.checksum {
            return Err(chunk.damage("its contents do not match their checksum"));
        }
        Ok(stored)
    }

    fn contents(&self, chunk: &Chunk) -> Result<Vec<u8>, ReadError> {
        let mut raw = Vec::new();
        self.load(chunk, &mut raw).map(|()| raw)
    }

    /// Replaces `raw` with the contents of a chunk.
    pub fn load(&self, chunk: &Chunk, raw: &mut Vec<u8>) -> Result<(), ReadError> {
        let stored = self.stored(chunk)?;
        raw.resize(chunk.frame.raw_bytes as usize, 0);
        match lz4_flex::block::decompress_into(&stored, raw) {
            Ok(len) if len == raw.len() => Ok(()),
            _ => Err(chunk.damage("it does not decompress to its stated length")),
        }
    }

    fn value<T: DeserializeOwned>(&self, chunk: &Chunk) -> Result<T, ReadError> {
        codec::take(&mut &self.contents(chunk)?[..]).ok_or_else(|| chunk.malformed())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Chunk {
    number: usize,
    offset: u64,
    pub frame: Frame,
}

impl Chunk {
    fn end(&self) -> u64 {
        self.offset + FRAME_BYTES as u64 + u64::from(self.frame.stored_bytes)
    }

    pub fn damage(&self, reason: &'static str) -> ReadError {
        Damage { chunk: self.number, offset: self.offset, reason }.into()
    }

    pub fn malformed(&self) -> ReadError {
        self.damage("its contents are malformed")
    }
}

/// A place from which a trace can be replayed.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// It holds the state before this step.
    pub next_step: u64,
    /// The time on the clock.
    pub time: f64,
    pub(super) parts: Range<usize>,
    /// The first chunk of the run that comes after it.
    pub(super) resume: usize,
}

/// The longest usable prefix of a trace.
#[derive(Debug)]
pub(super) struct Index {
    pub header: Header,
    pub definitions: Vec<Definition>,
    /// The chunks of the run's records.
    pub run: Vec<Chunk>,
    /// The chunks of all snapshots.
    pub parts: Vec<Chunk>,
    /// The snapshots that are whole.
    pub snapshots: Vec<Snapshot>,
    pub next_step: u64,
    defined_bytes: usize,
    previous: Kind,
}

impl Index {
    /// Reads every frame, and tests the checksums of all contents if `thorough`.
    pub fn scan(source: &Source, thorough: bool) -> Result<(Self, Ending), ReadError> {
        source.check_preamble()?;
        let mut chunk =
            source.chunk(0, PREAMBLE_BYTES as u64)?.ok_or(ReadError::Cut(source.len))?;
        if chunk.frame.label.kind != Kind::Header {
            return Err(chunk.damage("it should be the header"));
        }
        let header: Header = source.value(&chunk)?;
        let mut index = Self {
            next_step: header.first_step,
            header,
            definitions: Vec::new(),
            run: Vec::new(),
            parts: Vec::new(),
            snapshots: Vec::new(),
            defined_bytes: 0,
            previous: Kind::Header,
        };
        loop {
            match index.advance(source, &mut chunk, thorough) {
                Ok(None) => {}
                Ok(Some(ending)) => return Ok((index, ending)),
                Err(ReadError::Damaged(damage)) => return Ok((index, Ending::Damaged(damage))),
                Err(error) => return Err(error),
            }
        }
    }

    fn advance(
        &mut self,
        source: &Source,
        chunk: &mut Chunk,
        thorough: bool,
    ) -> Result<Option<Ending>, ReadError> {
        let offset = chunk.end();
        match source.chunk(chunk.number + 1, offset)? {
            Some(next) => *chunk = next,
            None => return Ok(Some(Ending::Cut { offset, partial: source.len - offset })),
        }
        match chunk.frame.label.kind {
            Kind::Header => return Err(chunk.damage("it is a second header")),
            Kind::End => return Ok(Some(Ending::Complete(source.value(chunk)?))),
            Kind::Stop => return Ok(Some(Ending::Stopped { reason: source.value(chunk)? })),
            Kind::Definitions => self.define(source, chunk)?,
            Kind::Records | Kind::SnapshotPart | Kind::SnapshotEnd => {
                if thorough {
                    source.stored(chunk)?;
                }
                self.add_records(chunk)?;
            }
        }
        Ok(None)
    }

    fn define(&mut self, source: &Source, chunk: &Chunk) -> Result<(), ReadError> {
        self.defined_bytes += chunk.frame.raw_bytes as usize;
        if self.defined_bytes > chunk::MAX_DEFINITION_BYTES {
            return Err(chunk.damage("it takes the definitions over their limit of 64 MiB"));
        }
        let contents = source.contents(chunk)?;
        let mut rest = &contents[..];
        while !rest.is_empty() {
            if self.definitions.len() == chunk::MAX_DEFINITIONS {
                return Err(chunk.damage("it takes the definitions over their limit of a million"));
            }
            self.definitions.push(codec::take(&mut rest).ok_or_else(|| chunk.malformed())?);
        }
        Ok(())
    }

    fn add_records(&mut self, chunk: &Chunk) -> Result<(), ReadError> {
        let label = chunk.frame.label;
        let in_order = match (self.previous, label.kind) {
            (Kind::Header | Kind::SnapshotPart, Kind::Records) => false,
            (Kind::Records, Kind::Records) => true,
            (_, Kind::Records) => !label.continues,
            (Kind::SnapshotPart, _) => label.steps == 0,
            _ => label.steps == 0 && !label.continues,
        };
        let next_step = label.first_step.checked_add(label.steps.into());
        self.next_step = next_step
            .filter(|_| in_order && label.first_step == self.next_step)
            .ok_or_else(|| chunk.damage("it does not follow from the chunk before"))?;
        self.previous = label.kind;
        if label.kind == Kind::Records {
            self.run.push(*chunk);
            return Ok(());
        }
        self.parts.push(*chunk);
        if label.kind == Kind::SnapshotEnd {
            self.snapshots.push(Snapshot {
                next_step: label.first_step,
                time: label.time,
                parts: self.snapshots.last().map_or(0, |last| last.parts.end)..self.parts.len(),
                resume: self.run.len(),
            });
        }
        Ok(())
    }
}
