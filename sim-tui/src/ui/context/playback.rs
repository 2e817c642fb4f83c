//! Playing the run at a steady number of steps a second, up to a breakpoint or an end.

use std::time::{Duration, Instant};

use crate::replay::Direction;
use crate::ui::widgets::shift;

/// In steps a second.
const SPEEDS: [u32; 10] = [1, 2, 5, 10, 20, 50, 100, 1_000, 10_000, 100_000];
const SHORTEST_FRAME: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub(crate) struct Playback {
    /// An index into [`SPEEDS`].
    speed: usize,
    playing: Option<Playing>,
}

#[derive(Clone, Copy, Debug)]
struct Playing {
    direction: Direction,
    breakpoint: Option<u64>,
    last_frame: Option<Instant>,
}

/// How far one frame moves the cursor.
pub(super) struct Stride {
    pub(super) direction: Direction,
    pub(super) steps: u64,
    pub(super) breakpoint: Option<u64>,
}

impl Default for Playback {
    fn default() -> Self {
        Self { speed: 2, playing: None }
    }
}

impl Playback {
    pub(crate) fn direction(&self) -> Option<Direction> {
        self.playing.map(|playing| playing.direction)
    }

    pub(crate) fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    pub(crate) fn steps_a_second(&self) -> u32 {
        SPEEDS[self.speed]
    }

    pub(crate) fn pause(&mut self) {
        self.playing = None;
    }

    pub(super) fn play(&mut self, direction: Direction, breakpoint: Option<u64>) {
        self.playing = Some(Playing { direction, breakpoint, last_frame: None });
    }

    pub(super) fn change_speed(&mut self, direction: Direction) {
        self.speed = shift(self.speed, direction, 1, SPEEDS.len() - 1);
    }

    /// Starts the next frame, if it is due.
    pub(super) fn advance(&mut self, now: Instant) -> Option<Stride> {
        let playing =
            self.playing.filter(|_| self.until_next_frame(now) == Some(Duration::ZERO))?;
        self.playing = Some(Playing { last_frame: Some(now), ..playing });
        let steps = (self.frame().as_secs_f64() * f64::from(self.steps_a_second())).round() as u64;
        Some(Stride { direction: playing.direction, steps, breakpoint: playing.breakpoint })
    }

    fn frame(&self) -> Duration {
        (Duration::from_secs(1) / self.steps_a_second()).max(SHORTEST_FRAME)
    }

    pub(crate) fn until_next_frame(&self, now: Instant) -> Option<Duration> {
        let due = self.playing?.last_frame.map_or(now, |last| last + self.frame());
        Some(due.saturating_duration_since(now))
    }
}
