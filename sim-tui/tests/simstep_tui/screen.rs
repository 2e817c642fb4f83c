//! The debugger in a pseudo-terminal.

mod manual;
mod progress;
mod pty;
mod terminal;
