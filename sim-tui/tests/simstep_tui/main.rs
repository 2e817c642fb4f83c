//! The debugger from outside: its answers, its command line and its screen.

mod answers;
mod commands;
mod expressions;
mod json;
#[cfg(unix)]
mod launching;
mod models;
mod narration;
#[cfg(unix)]
mod screen;
