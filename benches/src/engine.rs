//! The workloads, written once for each engine.
//!
//! All draw from sfc64 with a ziggurat exponential, and add up their results in [`Totals`].

mod odem;
mod plain;
mod simstep;
mod simu;

use std::cell::{Cell, RefCell};
use std::str::FromStr;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_sfc::Sfc64;

use crate::workload::SEED;
use crate::{Answer, Delays, Model, Workload};

/// Something that runs workloads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// simstep, with its checks, statistics and fingerprint on.
    Simstep,
    /// The crate odem-rs.
    Odem,
    /// The crate simu-des.
    Simu,
    /// A hand-written event loop, without processes.
    Plain,
}

impl Engine {
    /// Every engine.
    pub const ALL: [Engine; 4] = [Engine::Simstep, Engine::Odem, Engine::Simu, Engine::Plain];

    /// The name on the command line and in tables.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Simstep => "simstep",
            Engine::Odem => "odem-rs",
            Engine::Simu => "simu-des",
            Engine::Plain => "plain",
        }
    }

    /// Runs a workload, and holds its answer to theory.
    pub fn run(self, workload: Workload) -> Result<Answer, String> {
        let answer = match self {
            Engine::Simstep => simstep::run(workload),
            Engine::Odem => run_peer::<odem::Odem>(workload),
            Engine::Simu => run_peer::<simu::Simu>(workload),
            Engine::Plain => run_peer::<plain::Plain>(workload),
        };
        answer
            .and_then(|answer| workload.check(&answer).map(|()| answer))
            .map_err(|error| format!("{workload} on {}: {error}", self.name()))
    }
}

impl FromStr for Engine {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Engine::ALL.into_iter().find(|engine| engine.name() == text).ok_or_else(|| {
            let names = Engine::ALL.map(Engine::name).join(", ");
            format!("no engine is called {text:?}; there are {names}")
        })
    }
}

/// The models that every engine has.
trait Peer {
    fn queue(customers: u64) -> Answer;
    fn customers(customers: u64) -> Answer;
    fn renege(customers: u64) -> Answer;
    fn crowd(processes: u64, holds: u64) -> Answer;
}

fn run_peer<P: Peer>(Workload { model, size, holds }: Workload) -> Result<Answer, String> {
    match model {
        Model::Queue => Ok(P::queue(size)),
        Model::Customers => Ok(P::customers(size)),
        Model::Renege => Ok(P::renege(size)),
        Model::Crowd(Delays::Exponential) => Ok(P::crowd(size, holds)),
        _ => Err("this model is written for simstep alone".into()),
    }
}

/// A count and a sum, shared between processes.
#[derive(Debug, Default)]
struct Totals {
    count: Cell<u64>,
    sum: Cell<f64>,
}

impl Totals {
    fn add(&self, count: u64, sum: f64) {
        self.count.set(self.count.get() + count);
        self.sum.set(self.sum.get() + sum);
    }

    fn answer(&self) -> Answer {
        let count = self.count.get();
        Answer { count, mean: self.sum.get() / count as f64, steps: None, bytes_a_step: None }
    }
}

/// The peers' generator.
struct Random(RefCell<Sfc64>);

impl Default for Random {
    fn default() -> Self {
        Random(RefCell::new(Sfc64::seed_from_u64(SEED)))
    }
}

impl Random {
    #[inline]
    fn exponential(&self, mean: f64) -> f64 {
        mean * self.0.borrow_mut().sample::<f64, _>(Exp1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Line, Ordinary};

    #[test]
    fn every_engine_agrees_with_theory() {
        for engine in Engine::ALL {
            for model in [Model::Queue, Model::Customers, Model::Renege] {
                engine.run(Workload::new(model, 30_000)).unwrap();
            }
            engine
                .run(Workload { model: Model::Crowd(Delays::Exponential), size: 100, holds: 100 })
                .unwrap();
        }
    }

    #[test]
    fn the_line_gives_one_answer_however_it_is_written() {
        let means = [Line::Plain, Line::States, Line::Invariant].map(|style| {
            let workload = Workload::new(Model::Ordinary(Ordinary::Line(style)), 300);
            Engine::Simstep.run(workload).unwrap().mean
        });
        assert_eq!(means, [means[0]; 3]);
    }

    #[test]
    fn simstep_runs_every_model() {
        for model in Model::all() {
            let holds = if matches!(model, Model::Crowd(_)) { 5 } else { 1 };
            Engine::Simstep.run(Workload { model, size: 2_000, holds }).unwrap();
        }
    }
}
