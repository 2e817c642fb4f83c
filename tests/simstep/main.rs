//! The tests of simstep as a model uses it, a file for each behaviour.

mod background;
mod batches;
mod caught_panics;
mod choosing;
mod ciw;
mod clock;
mod closures;
mod conservation;
mod containers;
mod deadlock;
mod dsl;
pub mod examples;
#[cfg(feature = "experiments")]
mod experiments;
mod findings;
mod interop;
mod interrupts;
mod leaving;
mod links;
mod misuse;
mod oracle;
mod ordering;
mod preemption;
mod processes;
mod queues;
mod races;
mod release;
mod resources;
mod rosters;
mod running;
mod scale;
mod signals;
mod statistics;
mod support;
mod teardown;
mod timers;
mod work;
