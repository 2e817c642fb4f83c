//! A position that moves either way in a trace, and what can be seen from it.

mod blockers;
mod info;
mod inspect;
mod position;
mod stack;

pub use self::blockers::Blocker;
pub use self::info::{
    FrameInfo, Held, Helper, HolderInfo, ItemInfo, NoteInfo, Pending, ProcessInfo, ThingInfo,
    WaitInfo, WaiterInfo,
};
pub use self::position::Replay;
