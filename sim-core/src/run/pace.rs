//! Keeping a run in step with the wall clock.

use std::thread;
use std::time::{Duration, Instant};

pub(super) struct Pace {
    seconds_per_unit: f64,
    /// Every time is counted from here, so a step that is late does not delay the others.
    start: Option<Instant>,
}

impl Pace {
    pub fn new(seconds_per_unit: f64) -> Pace {
        Pace { seconds_per_unit, start: None }
    }

    /// Sleeps until `time` has come. The first call starts the clock.
    pub fn wait_until(&mut self, time: f64) {
        let due =
            Duration::try_from_secs_f64(time * self.seconds_per_unit).unwrap_or(Duration::MAX);
        thread::sleep(due.saturating_sub(self.start.get_or_insert_with(Instant::now).elapsed()));
    }
}
