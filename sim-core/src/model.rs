//! What a model is written with: processes, primitives, closures, machines, tallies, draws and logs.

mod checks;
pub(crate) mod figures;
mod gauge;
pub(crate) mod handle;
pub mod locals;
pub(crate) mod log;
pub(crate) mod machine;
pub(crate) mod primitives;
pub(crate) mod process;
pub mod random;
pub(crate) mod schedule;
pub(crate) mod settings;
pub(crate) mod sometimes;
mod table;
mod tally;
mod wait_ext;

pub use gauge::Gauge;
pub use table::Table;
pub use tally::Tally;
pub use wait_ext::WaitExt;
