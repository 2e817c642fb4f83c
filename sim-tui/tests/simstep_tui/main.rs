//! The debugger from outside: its answers, its command line and its screen.

mod answers;
#[cfg(unix)]
mod blaming;
#[cfg(unix)]
mod capturing;
mod commands;
mod expressions;
mod following;
mod json;
#[cfg(unix)]
mod launching;
mod models;
mod narration;
#[cfg(unix)]
mod pasting;
#[cfg(unix)]
mod reporting;
#[cfg(unix)]
mod screen;
#[cfg(unix)]
mod shell;
mod values;
