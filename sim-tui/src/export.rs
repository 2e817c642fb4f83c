//! A trace in the formats of other tools.

pub mod csv;
mod error;
pub mod json;
pub mod perfetto;
mod row;
mod timeline;

pub use self::error::ExportError;
pub use self::row::EventRow;
pub use self::timeline::Timeline;
