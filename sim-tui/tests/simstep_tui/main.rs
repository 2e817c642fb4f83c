//! The debugger from outside: its answers, its command line and its screen.

mod answers;
mod commands;
mod expressions;
#[cfg(unix)]
mod launching;
mod models;
#[cfg(unix)]
mod screen;
