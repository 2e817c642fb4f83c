//! The lane: all that it takes to begin a nap, and to see that one has rung.
//!
//! It belongs to the thread and not to a simulation, so that a hold follows no pointer and counts
//! no reference. One comparison says whether it is open. The kernel closes it whenever anything is
//! unusual, and a hold that finds it closed does the same by way of an alarm.

use std::cell::Cell;
use std::task::Waker;

use super::Site;
use super::agenda::VERSIONS;
use super::calendar::Moment;
use super::nap::Nap;
use super::timer::Place;
use super::waker::NO_WAKER;

/// Values that no serial has.
const AWAKE: u64 = 0;
const FILED: u64 = 1;
const NONE_RUNG: u64 = 1;

struct Lane {
    /// The address behind the waker of the process that may begin a nap.
    open_to: Cell<usize>,
    /// The running process.
    place: Cell<Place>,
    /// The serial of a nap that it has just begun. That is *filed*, in its slot and on the
    /// calendar, only if another step comes first.
    begun: Cell<u64>,
    moment: Cell<Moment>,
    site: Cell<Site>,
    /// The serial of the nap that began this step.
    rung: Cell<u64>,
    /// The last one given out. All simulations share it, so none takes another's nap for its own.
    serial: Cell<u64>,
}

thread_local! {
    static LANE: Lane = const {
        Lane {
            open_to: Cell::new(NO_WAKER),
            place: Cell::new(Place::new(0, 0)),
            begun: Cell::new(FILED),
            moment: Cell::new(Nap::NONE.moment),
            site: Cell::new(Nap::NONE.site),
            rung: Cell::new(NONE_RUNG),
            serial: Cell::new(0),
        }
    };
}

/// Unlike `LocalKey::with`, this is inlined without LTO too.
#[inline(always)]
fn with<R>(action: impl FnOnce(&Lane) -> R) -> R {
    LANE.try_with(action).expect("the lane has no destructor")
}

/// Orders entries of the calendar.
#[inline(always)]
pub(super) fn next_serial() -> u64 {
    with(|lane| {
        lane.serial.set(lane.serial.get() + VERSIONS);
        lane.serial.get()
    })
}

#[inline(always)]
pub(super) fn is_open_to(waker: &Waker) -> bool {
    with(|lane| lane.open_to.get()) == waker.data().addr()
}

/// Opens it to a waker's process, unless that has a nap.
#[inline(always)]
pub(super) fn open(waker: usize) {
    with(|lane| lane.open_to.set(if lane.begun.get() == AWAKE { waker } else { NO_WAKER }));
}

/// Sends the beginning and the end of every hold the long way.
#[inline(always)]
pub(super) fn close() {
    with(|lane| {
        lane.open_to.set(NO_WAKER);
        lane.rung.set(NONE_RUNG);
    });
}

/// Hands it to a process. It must then be opened or closed.
#[inline(always)]
pub(super) fn hand_to(place: Place, has_nap: bool) {
    with(|lane| {
        lane.place.set(place);
        lane.begun.set(if has_nap { FILED } else { AWAKE });
    });
}

/// Begins a nap of the running process, to which it is open.
#[inline(always)]
pub(super) fn begin(nap: Nap) -> Place {
    with(|lane| {
        lane.open_to.set(NO_WAKER);
        lane.begun.set(nap.serial);
        lane.moment.set(nap.moment);
        lane.site.set(nap.site);
        lane.place.get()
    })
}

/// When the nap ends that the running process has begun, unless that is filed.
#[inline(always)]
pub(super) fn unfiled() -> Option<Moment> {
    with(|lane| (lane.begun.get() > FILED).then(|| lane.moment.get()))
}

#[inline(always)]
pub(super) fn is_unfiled(serial: u64) -> bool {
    with(|lane| lane.begun.get()) == serial
}

/// Gives up that nap, to be filed.
#[inline(always)]
pub(super) fn take_unfiled() -> Nap {
    with(|lane| Nap {
        serial: lane.begun.replace(FILED),
        moment: lane.moment.get(),
        site: lane.site.get(),
    })
}

/// Notes that the running process no longer has a nap, and returns the serial of an unfiled one.
#[inline(always)]
pub(super) fn wake() -> u64 {
    with(|lane| lane.begun.replace(AWAKE))
}

#[inline(always)]
pub(super) fn ring(serial: u64) {
    with(|lane| lane.rung.set(serial));
}

#[inline(always)]
pub(super) fn has_just_rung(serial: u64) -> bool {
    with(|lane| lane.rung.get()) == serial
}
