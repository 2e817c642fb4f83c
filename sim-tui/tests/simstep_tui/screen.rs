//! The debugger in a pseudo-terminal.

mod manual;
mod picture;
mod progress;
mod pty;
mod terminal;
