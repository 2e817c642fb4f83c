//! Running tied timers out of their order.
//!
//! Before each step, the chosen timer gets a second entry at the head of the calendar. Firing it
//! cancels the first, so the step loop knows nothing of this.

use std::sync::{Arc, Mutex, PoisonError};

use crate::data::failure::SourceLine;
use crate::data::generator::{Generators, derive_seed};
use crate::data::ties::{Reversal, TieLog, Ties};
use crate::kernel::calendar::{Entry, TimerPlace};
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;

/// Of a crowd of ties, only so many are logged as able to take a step.
const MOST_RIVALS: usize = 8;

pub(in crate::kernel) struct TieBreaker {
    order: Ties,
    /// Its own, so that the model's draws and the fingerprint know nothing of it.
    generator: Generators,
    /// The timers that were tied when the first of them came up, in the order of setting.
    tied: Vec<Entry>,
    /// The places among those that a shuffle has yet to draw.
    undrawn: Vec<usize>,
    log: Option<Arc<Mutex<TieLog>>>,
    /// The reversals of a list that came about, in words.
    told: Vec<String>,
}

fn generator(seed: u64) -> Generators {
    Generators::new(derive_seed(!seed, b"ties"))
}

impl TieBreaker {
    pub fn new(order: Ties, seed: u64, log: Option<Arc<Mutex<TieLog>>>) -> Self {
        let (tied, undrawn, told) = Default::default();
        Self { order, generator: generator(seed), tied, undrawn, log, told }
    }

    pub fn reseed(&mut self, seed: u64) {
        self.generator = generator(seed);
    }

    pub fn told(&self) -> &[String] {
        &self.told
    }

    /// Chooses who takes the step that is about to run.
    pub fn choose(&mut self, sim: &Sim) {
        let step = sim.steps();
        self.log(|log| log.steps = step + 1);
        let Some(first) = self.gather(sim) else { return };
        let is_live = |entry: &Entry| sim.scheduler.borrow().is_live(entry);
        let timer = match &self.order {
            Ties::Shuffled => loop {
                let drawn = self.generator.own().below(self.undrawn.len() as u64);
                let timer = self.undrawn.swap_remove(drawn as usize);
                if is_live(&self.tied[timer]) {
                    break timer;
                }
            },
            Ties::Reversed(list) => {
                list.binary_search_by_key(&step, |it| it.step).map_or(first, |at| list[at].timer)
            }
            Ties::InOrder => {
                let rivals = (first + 1..self.tied.len()).take(MOST_RIVALS);
                let rivals = rivals.filter(|&timer| is_live(&self.tied[timer]));
                let reversals = rivals.map(|timer| Reversal { step, timer });
                return self.log(|log| log.possible.extend((1..).zip(reversals)));
            }
        };
        let Some(&chosen) = self.tied.get(timer).filter(|it| timer > first && is_live(it)) else {
            return;
        };
        self.log(|log| log.made.push(Reversal { step, timer }));
        let is_listed = self.order != Ties::Shuffled;
        if is_listed || sim.is_recording() {
            let passed = self.tied[first + 1..timer].iter().any(is_live);
            let others = name(sim, self.tied[first]) + if passed { " and others" } else { "" };
            if is_listed {
                let (name, time) = (name(sim, chosen), chosen.moment.time());
                self.told.push(format!("{name} runs before {others} at time {time}"));
            }
            if let Some(mut recorder) = sim.recorder().filter(|_| sim.is_recording()) {
                recorder.notes().overtaken = Some(others);
            }
        }
        sim.scheduler.borrow_mut().bring_forward(chosen);
    }

    /// Sees that `tied` has the next entry, and gives its place there, if it has any rival.
    fn gather(&mut self, sim: &Sim) -> Option<usize> {
        let mut scheduler = sim.scheduler.borrow_mut();
        let next = scheduler.first_entry().filter(|entry| scheduler.can_tie(entry))?;
        let place = self.tied.binary_search(&next).unwrap_or_else(|_| {
            self.tied = scheduler.tied_with(next);
            self.undrawn = (0..self.tied.len()).collect();
            0
        });
        (self.tied.len() > 1).then_some(place)
    }

    fn log(&self, write: impl FnOnce(&mut TieLog)) {
        if let Some(log) = &self.log {
            write(&mut log.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }
}

fn name(sim: &Sim, entry: Entry) -> String {
    let TimerPlace::Wait(wait) = entry.timer.place() else { return String::new() };
    let scheduler = sim.scheduler.borrow();
    let slot = &scheduler.waits[wait];
    match slot.purpose() {
        Purpose::Closure(key) => (sim.closures.borrow()[key].label().name)
            .unwrap_or_else(|| format!("the closure from {}", SourceLine::from(slot.site()))),
        Purpose::Patience => format!("the timeout of {}", sim.name_of(slot.owner())),
        _ => sim.name_of(slot.owner()),
    }
}
