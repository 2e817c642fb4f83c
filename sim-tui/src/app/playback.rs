//! Playing the run at a steady number of steps a second, up to a breakpoint or an end.

use std::time::{Duration, Instant};

use super::App;
use super::selection::shift;
use crate::replay::{Direction, Target};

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

    pub(super) fn pause(&mut self) {
        self.playing = None;
    }

    fn frame(&self) -> Duration {
        (Duration::from_secs(1) / self.steps_a_second()).max(SHORTEST_FRAME)
    }

    pub(super) fn until_next_frame(&self, now: Instant) -> Option<Duration> {
        let due = self.playing?.last_frame.map_or(now, |last| last + self.frame());
        Some(due.saturating_duration_since(now))
    }
}

impl App {
    pub(super) fn toggle_play(&mut self, direction: Direction) {
        // Space pauses whichever way the run is playing.
        let was_playing = self.playback.playing.take().map(|playing| playing.direction);
        if was_playing.is_some_and(|was| was == direction || direction == Direction::Forward) {
            return;
        }
        let (from, query) = (self.cursor(), self.queries.any_breakpoint());
        self.start_scan(
            "looking for the breakpoint to stop at",
            move |trace, progress| match query {
                Some(query) => trace.find(&Target::Query(query), from, direction, progress),
                None => Ok(None),
            },
            move |app, breakpoint| {
                app.history.leave(from);
                app.playback.playing = Some(Playing { direction, breakpoint, last_frame: None });
            },
        );
    }

    pub(super) fn change_speed(&mut self, direction: Direction) {
        self.playback.speed = shift(self.playback.speed, direction, 1, SPEEDS.len() - 1);
        if !self.playback.is_playing() {
            let speed = self.playback.steps_a_second();
            self.remark(format_args!("Space will play at {speed} steps/s"));
        }
    }

    /// Plays one frame, if it is due.
    pub(crate) fn tick(&mut self, now: Instant) {
        let Some(playing) = self.playback.playing else { return };
        if self.playback.until_next_frame(now) != Some(Duration::ZERO) {
            return;
        }
        self.playback.playing = Some(Playing { last_frame: Some(now), ..playing });
        let stride =
            self.playback.frame().as_secs_f64() * f64::from(self.playback.steps_a_second());
        let stop = playing.breakpoint.unwrap_or(self.edge(playing.direction));
        self.step(playing.direction, (stride.round() as u64).min(stop.abs_diff(self.cursor())));
        if self.cursor() == stop {
            self.playback.pause();
            if playing.breakpoint.is_some() {
                self.remark("stopped at a breakpoint");
            }
        }
        self.refresh();
    }
}
