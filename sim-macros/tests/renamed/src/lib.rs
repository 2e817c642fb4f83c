//! A model that uses every macro in the least helpful surroundings: simstep goes by another name,
//! there is no prelude, and the names that generated code might reach for mean something else.

#![no_implicit_prelude]

use ::des_kit::{
    Handle, Process, Queue, Var, first_of, hold, process, process_block, state_machine, with,
};

macro_rules! shadow {
    ($($name:ident)*) => {$(
        #[doc = "Not what its name suggests."]
        #[derive(Debug)]
        pub struct $name;
    )*};
}

use ::std::fmt::Debug;
shadow!(Result Option Some None Ok Err Box Future Clone Default Name Source Machine Entry);

/// Not the standard library.
pub mod core {}
/// Not the standard library.
pub mod std {}
/// Not simstep.
pub mod simstep {}

/// Not simstep's.
pub fn spawn() {}
/// Not simstep's.
pub fn now() {}
/// Not simstep's.
pub fn at() {}

/// A belt and a count of what came off it.
#[derive(Debug, Handle)]
pub struct Line {
    belt: Queue<u32>,
    total: Var<u32>,
    pace: f64,
}

impl Line {
    /// Adds up the items until none has come for a while.
    #[process(name = "packer at {self.pace}", priority = -1)]
    pub async fn pack(&self) -> u32 {
        loop {
            first_of! {
                value = self.belt.get() => self.total.update(|total| *total += value),
                () = hold(10.0 * self.pace) => return self.total.get(),
            }
        }
    }
}

// The parameters are named after the macros' own variables.
#[process(name = "{name}", priority = priority)]
async fn feed<T: Debug>(
    name: &str,
    priority: i32,
    (output, _): (u32, T),
    source: &Line,
    _spare: T,
) {
    const COPIES: u32 = 2;
    for _ in 0..COPIES {
        source.belt.put(output).await;
    }
}

fn feed_later(line: &Line) -> Process<()> {
    process_block!(with(line), async {
        hold(line.pace).await;
        feed("late", 0, (10, ()), line, ()).await;
    })
}

/// Counts down.
#[derive(Debug)]
pub struct Timer {
    ticks: u32,
}

#[state_machine]
impl Timer {
    /// Has `state` ticks to go.
    #[state]
    pub async fn ticking(&mut self, state: u32) -> TimerState {
        hold(1.0).await;
        self.ticks += 1;
        if state > 1 { Ticking { state: state - 1 } } else { Ringing }
    }

    /// Is over at once.
    #[state]
    pub async fn ringing(&self) -> TimerState {
        Done
    }
}

/// Feeds 1, 1, 10, 10, 100 and 3 to a packer, and returns its total.
#[process]
pub async fn model() -> u32 {
    let line = Line { belt: Queue::new("belt"), total: Var::new("total", 0), pace: 1.0 };
    ::des_kit::spawn(feed("early", 1, (1, 'a'), &line, 'b'));
    ::des_kit::spawn(feed_later(&line));
    ::des_kit::schedule(2.0, with!(line.total => move || total.update(|total| *total += 100)));
    ::des_kit::spawn(
        #[process(name = "timer", with(line.belt))]
        async {
            let timer = Timer { ticks: 0 }.start(TimerState::Ticking { state: 3 }).await;
            belt.put(timer.ticks).await;
        },
    );
    line.pack().await
}

/// Runs the model as a program would.
#[::des_kit::main(seed = 1)]
pub async fn main() {
    model().await;
}

#[::des_kit::test(seeds = 2)]
async fn the_model_runs() {
    ::des_kit::sim_assert_eq!(model().await, 125);
}
