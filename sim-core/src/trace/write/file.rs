//! The file that a trace is written to.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use crate::trace::chunk::{
    self, FORMAT_VERSION, FRAME_BYTES, Frame, Kind, Label, MAGIC, MAX_RAW_BYTES,
};
use crate::trace::codec;

#[derive(Debug)]
pub(super) struct TraceFile {
    file: File,
    path: PathBuf,
    /// The offset just after the last whole chunk.
    offset: u64,
    size_limit: u64,
    /// Where a chunk is put together. It is kept, since a new one would have to be zeroed.
    bytes: Vec<u8>,
}

impl TraceFile {
    pub fn create(path: &Path, size_limit: u64) -> io::Result<Self> {
        let create = || {
            make_room(path)?;
            let mut file = File::create(path)?;
            file.write_all(&chunk::preamble(FORMAT_VERSION))?;
            Ok(file)
        };
        let file = create().map_err(|error| name_file(path, &error))?;
        let offset = chunk::PREAMBLE_BYTES as u64;
        Ok(Self { file, path: path.into(), offset, size_limit, bytes: Vec::new() })
    }

    /// Appends a chunk. After an error the file is over, and says why if it has the room.
    pub fn write(&mut self, label: Label, raw: &[u8]) -> io::Result<()> {
        self.append(label, raw).map_err(|error| self.abandon(&error))
    }

    pub fn abandon(&mut self, error: &io::Error) -> io::Error {
        let mut reason = Vec::new();
        codec::append(&mut reason, &error.to_string());
        // Dropping the half-written chunk usually frees enough of a full disk for the reason.
        // If not, the file still opens, and the caller reports the first error in either case.
        let _ = (self.file.set_len(self.offset))
            .and_then(|()| self.file.seek(io::SeekFrom::Start(self.offset)))
            .and_then(|_| self.append(Label::plain(Kind::Stop), &reason));
        name_file(&self.path, error)
    }

    fn append(&mut self, label: Label, raw: &[u8]) -> io::Result<()> {
        if raw.len() > MAX_RAW_BYTES {
            return Err(io::Error::other("a record is longer than the limit of 16 MiB"));
        }
        let room = FRAME_BYTES + lz4_flex::block::get_maximum_output_size(raw.len());
        self.bytes.resize(room.max(self.bytes.len()), 0);
        let stored = lz4_flex::block::compress_into(raw, &mut self.bytes[FRAME_BYTES..])
            .map_err(io::Error::other)?;
        let bytes = &mut self.bytes[..FRAME_BYTES + stored];
        let end = self.offset + bytes.len() as u64;
        if end > self.size_limit && !matches!(label.kind, Kind::Header | Kind::End | Kind::Stop) {
            return Err(io::Error::new(
                io::ErrorKind::FileTooLarge,
                format!(
                    "it reached its size limit of {} bytes; raise SIMSTEP_TRACE_LIMIT, \
                     or start recording later with SIMSTEP_TRACE_FROM",
                    self.size_limit
                ),
            ));
        }
        let frame = Frame {
            label,
            raw_bytes: raw.len() as u32,
            stored_bytes: stored as u32,
            checksum: crc32fast::hash(&bytes[FRAME_BYTES..]),
        };
        bytes[..FRAME_BYTES].copy_from_slice(&frame.encode(self.offset));
        self.file.write_all(bytes)?;
        self.offset = end;
        Ok(())
    }
}

/// Makes the folder, and removes an earlier trace but no other kind of file.
fn make_room(path: &Path) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    if !path.is_file() {
        return Ok(());
    }
    let mut start = Vec::new();
    File::open(path)?.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    if !MAGIC.starts_with(&start) {
        let reason = "the file exists and is not a trace; remove it or choose another name";
        return Err(io::Error::new(io::ErrorKind::AlreadyExists, reason));
    }
    if !start.is_empty() && !path.is_symlink() {
        // A debugger that has the old file open keeps it. Where it cannot be removed, it is
        // overwritten.
        let _ = fs::remove_file(path);
    }
    Ok(())
}

fn name_file(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write the trace {}: {error}", path.display()))
}
