//! An open trace file, read record by record. Nothing here needs the state of the run.

mod ahead;
mod clock;
mod file;
mod functions;
mod ids;
mod names;
mod progress;
mod scan;
mod values;
mod workers;

pub(super) use self::ahead::read_until;
pub use self::clock::Clock;
pub(super) use self::file::caused_by;
pub use self::file::{Failure, Finding, Trace};
pub(super) use self::ids::{IdMap, IdSet};
pub use self::names::{Location, Name, kind_name, list, number};
pub(super) use self::progress::Meter;
pub use self::progress::Progress;
pub use self::scan::Direction;
pub use self::values::{changes, is_long};
pub(super) use self::values::{field_names, split_path, test_field};
pub(super) use self::workers::{Outbox, Workers};
