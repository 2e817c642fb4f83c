//! The debugger in a pseudo-terminal.

mod manual;
mod pty;
mod terminal;
