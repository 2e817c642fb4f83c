//! The trace file. These items serve the `simstep` binary and are not part of the public API.
//!
//! docs/formats.md specifies the format.

mod cast;
mod chunk;
mod codec;
mod error;
mod index;
mod meta;
mod positional;
mod reader;
mod record;
mod records;
mod sink;
mod spool;
mod stage;
mod writer;

pub(crate) use cast::Cast;
pub use chunk::FORMAT_VERSION;
pub use error::{Damage, ReadError};
pub use meta::{End, Ending, FailureNote, Header};
pub use reader::{Reader, Snapshot};
pub use record::*;
pub use records::Records;
pub use writer::{Options, Writer};

#[cfg(test)]
mod tests;
