//! What is unusual about a run at this moment. A hot path tests all that concerns it at once.

use std::cell::Cell;

bitflags::bitflags! {
    #[derive(Clone, Copy)]
    pub(super) struct Mode: u32 {
        /// The code that is running may look at the model but not change it.
        const OBSERVING = 1;
        /// A condition is being tested, and what it reads is noted.
        const TRACKING = 1 << 1;
        /// The running process has an interrupt or a stop coming, which its waits must let through.
        const INTERRUPTED = 1 << 2;
        /// What a snapshot needs is being kept.
        const NOTING = 1 << 3;
        /// Records are being written or narrated.
        const RECORDING = 1 << 4;
        /// Waits and holdings are indexed by their process, for changes of priority.
        const INDEXED = 1 << 5;
        /// There are invariants to test after each step.
        const INVARIANTS = 1 << 6;
        /// A background process has been spawned.
        const BACKGROUND = 1 << 7;
        /// The clock has a resolution.
        const ROUNDING = 1 << 8;
        /// A part of an `all_of` is being polled, and the items that it gets are noted.
        const GATHERING = 1 << 9;
        /// A value is being put into words unasked, which must not fail the run.
        const DESCRIBING = 1 << 10;
        /// Tied timers may run out of their order.
        const TIES = 1 << 11;
        /// Each random value is recorded.
        const DRAWS = 1 << 12;
        /// A condition has read a process, and so may have to be told when one enters a state.
        const PROCESS_READ = 1 << 13;

        // A mask that reaches above 16 bits is tested in one instruction, and hot ones have these.
        /// This is not the simulation that the thread is running.
        const INACTIVE = 1 << 16;
        /// The run is over.
        const OVER = 1 << 17;
        /// A finding is a failure.
        const STRICT = 1 << 18;
    }
}

pub(super) struct ModeCell(Cell<Mode>);

impl ModeCell {
    pub fn new(mode: Mode) -> ModeCell {
        ModeCell(Cell::new(mode))
    }

    #[inline]
    pub fn any(&self, modes: Mode) -> bool {
        self.0.get().intersects(modes)
    }

    #[inline]
    pub fn set(&self, modes: Mode, on: bool) {
        self.0.update(|mode| if on { mode.union(modes) } else { mode.difference(modes) });
    }

    /// Runs `action` in one more mode, and puts that back even if it unwinds.
    #[inline]
    pub fn during<R>(&self, mode: Mode, action: impl FnOnce() -> R) -> R {
        struct Reset<'a>(&'a ModeCell, Mode, bool);
        impl Drop for Reset<'_> {
            fn drop(&mut self) {
                self.0.set(self.1, self.2);
            }
        }
        let _reset = Reset(self, mode, self.any(mode));
        self.set(mode, true);
        action()
    }
}
