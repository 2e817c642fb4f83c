//! What a waiter asks of a line.

use super::non_blocking::Shape;
use crate::data::raise::Site;
use crate::kernel::Sim;

/// What a waiter asks for. It also holds what is set aside for that waiter.
pub(crate) trait Request {
    /// Whether its line may have another order than that of arrival.
    const REORDERS: bool = false;

    fn key(&self) -> i64 {
        0
    }

    /// The serial of its first place, if it was served before and is coming back. It is then no
    /// new request for the figures.
    fn first_serial(&self) -> Option<u64> {
        None
    }

    /// Its size, for the trace.
    fn amount(&self) -> f64 {
        1.0
    }

    /// Whether a new one is known to own nothing, so that it need not be dropped.
    fn is_plain(&self) -> bool {
        false
    }

    /// The group of a request that lets others pass. One that blocks them has none.
    fn shape(&self) -> Option<Shape> {
        None
    }
}

impl Request for () {}

/// The priority of a request.
#[derive(Clone, Copy)]
pub(crate) struct Priority {
    pub value: i32,
    /// It is that of its process, and follows that.
    pub is_inherited: bool,
}

impl Priority {
    /// The request's `own` priority, or else that of the running process.
    #[inline]
    pub fn of(own: Option<i32>, sim: Option<&Sim>) -> Priority {
        let inherited = || sim.map_or(0, |sim| sim.running().priority);
        Priority { value: own.unwrap_or_else(inherited), is_inherited: own.is_none() }
    }
}

/// Why a waiter leaves unserved, for the figures.
pub(crate) enum Leaving {
    GivesUp,
    /// It has just been served at another resource. This is the line that made the request.
    LostRace(Site),
    /// It stands in several lines as one request, which is counted in another.
    Uncounted,
}
