//! The time-travel debugger.
//!
//! Each module imports only from those before it: `input`, `widgets`, `layout`, `context`, `panes`,
//! `overlays`, `view`, `app`, `terminal`.

mod app;
mod context;
mod input;
mod layout;
mod overlays;
mod panes;
mod terminal;
mod view;
mod widgets;

pub use self::terminal::{Opening, compare, debug, is_interactive};
