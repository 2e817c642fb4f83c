//! An open trace file, read record by record. Nothing here needs the state of the run.

mod clock;
mod file;
mod names;
mod progress;
mod scan;

pub use self::clock::Clock;
pub(super) use self::file::caused_by;
pub use self::file::{Failure, Trace};
pub use self::names::{Location, Name, kind_name, list, number};
pub(super) use self::progress::Meter;
pub use self::progress::Progress;
pub use self::scan::Direction;
