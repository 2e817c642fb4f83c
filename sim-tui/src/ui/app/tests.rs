//! The debugger as a user meets it: keys and clicks go in, and screens come out.

mod asking;
mod awkward;
mod charts;
mod comparing;
mod data;
mod looking;
mod models;
mod moving;
mod screens;
mod session;
