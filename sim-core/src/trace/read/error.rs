//! What can be wrong with a trace file.

use std::io;

use crate::trace::chunk::FORMAT_VERSION;

/// Why a trace, or a part of one, cannot be read. The message does not name the file.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The file cannot be opened or read.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file has no bytes.
    #[error("the file is empty, so it is not a simstep trace")]
    Empty,
    /// The file is something else.
    #[error("not a simstep trace")]
    Foreign,
    /// A later simstep wrote the file.
    #[error(
        "the trace has format version {0}, and this program reads up to version \
         {FORMAT_VERSION}: upgrade simstep"
    )]
    Newer(u32),
    /// The file ends before the end of its header.
    #[error("the trace is cut short at byte {0}, inside its header")]
    Cut(u64),
    /// The bytes that give the version are damaged.
    #[error("the trace is damaged: its format version does not match its checksum")]
    Version,
    /// A chunk is damaged.
    #[error(transparent)]
    Damaged(#[from] Damage),
}

/// A chunk that cannot be trusted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("chunk {chunk} at byte {offset} is damaged: {reason}")]
pub struct Damage {
    /// Its number, counting from 0.
    pub chunk: usize,
    /// Where it begins in the file.
    pub offset: u64,
    /// What is wrong with it.
    pub reason: &'static str,
}
