//! The trace file. These items serve the `simstep` binary and are not part of the public API.
//!
//! docs/formats.md specifies the format. `record` and `meta` are what a trace says, and `codec`
//! and `chunk` are its bytes. `write`, `read` and `words` build on those, and not on each other.

mod borrowed;
mod chunk;
mod codec;
mod meta;
mod read;
mod record;
mod words;
mod write;

pub use chunk::FORMAT_VERSION;
pub use meta::{End, FailureNote, Header};
pub use read::{Damage, Ending, ReadError, Reader, Records, Snapshot};
pub use record::*;
pub(crate) use words::{Names, Narrator};
pub use write::{Options, Writer};

#[cfg(test)]
mod tests;
pub(crate) use borrowed::Borrowed;
