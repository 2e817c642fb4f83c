//! An interrupt on its way.

use std::any::Any;

use crate::data::raise::Site;
use crate::kernel::ids::ProcessKey;

/// Why a process is interrupted.
pub(crate) trait Cause {
    /// What the sender gave.
    fn value(&self) -> &dyn Any;

    /// That, in words.
    fn text(&self) -> String;

    /// The process that sent it. The cause has a handle to it, so it keeps its slot.
    fn sender(&self) -> Option<ProcessKey>;

    fn is_preemption(&self) -> bool;
}

pub(in crate::kernel) struct Interruption {
    pub cause: Box<dyn Cause>,
    /// The line and the step that sent it.
    pub site: Site,
    pub step: u64,
}
