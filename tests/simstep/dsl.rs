//! The macros, as a model uses them.

mod blocks;
mod debugging;
mod entry_points;
mod first_of;
mod functions;
mod handles;
mod machines;
