//! What the panes share: the runs, the cursor, the focus and the selection.

mod bookmarks;
mod breakpoints;
mod chance;
mod focus;
mod history;
mod job;
mod movement;
mod playback;
mod plot;
mod rises;
mod runs;
mod scan;
mod search;
mod selection;
mod shared;
mod window;

pub(super) use self::job::CachedJob;
pub(super) use self::plot::Plot;
pub(super) use self::runs::{Run, Runs};
pub(super) use self::scan::ScanOutcome;
pub(super) use self::selection::Inspected;
pub(super) use self::shared::{Change, Context, Notice};
pub(super) use self::window::{Zoom, whole_run};
