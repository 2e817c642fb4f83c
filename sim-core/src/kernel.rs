//! The kernel: the clock, the processes and the loop that steps them. It names no primitive.
//!
//! It has three layers, and imports go down only:
//!
//! 1. the loop: [`driver`] and [`step`];
//! 2. the operations in [`ops`], which span several tables, and write the records;
//! 3. [`Sim`], which owns the tables. These know nothing of it.
//!
//! The model's own code (a poll, a drop, a waker) never runs while the scheduler is borrowed.

mod ambient;
mod calendar;
mod clock;
mod closures;
mod driver;
mod failures;
mod finding_log;
mod ids;
mod inbox;
mod inline_timer;
mod invariants;
mod listeners;
mod mode;
mod ops;
mod process;
mod record;
mod resolution;
mod running;
mod scheduler;
mod sim;
mod step;
mod things;
mod waits;

pub(crate) use ambient::{
    await_line, briefly, current, is_noting, now, set_await_line, try_current, try_with,
};
pub(crate) use calendar::Moment;
pub(crate) use clock::Limits;
pub(crate) use closures::Label;
pub(crate) use driver::{Driver, Pause};
pub(crate) use finding_log::Got;
pub(crate) use ids::{Actor, LineKind, LinePlace, ProcessKey, ThingKey, Ticket};
pub(crate) use listeners::{Listeners, Listening};
pub(crate) use ops::body::new_task;
#[cfg(feature = "experiments")]
pub(crate) use ops::failing::panic_message;
pub(crate) use ops::frames::{Frame, as_written, note_value};
pub(crate) use ops::interrupts::{Scope, Shield};
pub(crate) use ops::lifecycle::ProcessRc;
pub(crate) use ops::recording::note_draw;
pub(crate) use ops::scheduling::{ClosureRc, note_thing_due, things_due};
pub(crate) use ops::thing::{Thing, ThingState};
pub(crate) use ops::thing_core::{ThingCore, ThingRef};
pub(crate) use ops::timer::Timer;
pub(crate) use ops::wait::{Opened, Wait};
pub(crate) use ops::{
    checks, conditions, figures, findings, interrupts, locals, priority, states, wait,
};
pub use process::Name;
pub(crate) use process::{BoxedTask, Cause, MachineState, Status, take_value};
pub use record::Source;
pub(crate) use record::{Identity, Recording, ScopeId};
pub(crate) use sim::Sim;
pub(crate) use things::{Outlook, Starved};
pub(crate) use waits::Purpose;
