//! Runs models as programs, as their users do, and reads what they print and record.

mod check;
mod findings;
mod format;
mod hunting;
mod logging;
mod program;
mod subjects;
mod survival;
mod variables;
