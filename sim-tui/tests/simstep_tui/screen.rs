//! The debugger in a pseudo-terminal.

mod pty;
mod terminal;
