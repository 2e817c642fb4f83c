//! What is simulated, and what a run answers.

use std::fmt;
use std::str::FromStr;

/// Customers a time unit in `queue` and `customers`.
pub(crate) const ARRIVAL_RATE: f64 = 0.9;
/// Customers a time unit in `renege`: more than the server can take.
pub(crate) const OVERLOAD_RATE: f64 = 1.1;
pub(crate) const MEAN_SERVICE: f64 = 1.0;
pub(crate) const MEAN_PATIENCE: f64 = 2.0;
pub(crate) const MEAN_HOLD: f64 = 1.0;
pub(crate) const SEED: u64 = 1;

/// A model. Those after `Crowd(Delays::Exponential)` are written for simstep alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// M/M/1: one process puts arrival times on a queue and another serves them.
    Queue,
    /// M/M/1 with a process for each customer and a resource for the server.
    Customers,
    /// `Customers` in overload, where each gives up after an exponential patience.
    Renege,
    /// Processes that do nothing but hold.
    Crowd(Delays),
    /// `Queue`, recording a trace.
    TracedQueue,
    /// One new simulation after another, each of a single hold.
    Trivial,
    /// Waiters in one line, who all give up, in random order.
    Leavers,
    /// Waiters in one line with random priorities, who are all served.
    Ranked,
    /// Holders of one resource, who release it in random order.
    Holders,
    /// Holders of one resource, who are evicted one by one.
    Evictions,
    /// Random items put on a priority queue and then all taken.
    Sorting,
}

/// The delays of a crowd. All but the first are awkward for some kind of calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delays {
    /// Exponential, with mean 1.
    Exponential,
    /// Always 1, so that all timers fall due together.
    Tied,
    /// Whole numbers from 1 to 10.
    Whole,
    /// Powers of ten from 1e-9 to 1e9.
    Mixed,
    /// Exponential, each racing three long timeouts that are cancelled.
    Cancelled,
}

const MODELS: [(&str, Model); 15] = [
    ("queue", Model::Queue),
    ("customers", Model::Customers),
    ("renege", Model::Renege),
    ("crowd", Model::Crowd(Delays::Exponential)),
    ("tied", Model::Crowd(Delays::Tied)),
    ("whole", Model::Crowd(Delays::Whole)),
    ("mixed", Model::Crowd(Delays::Mixed)),
    ("cancelled", Model::Crowd(Delays::Cancelled)),
    ("traced", Model::TracedQueue),
    ("trivial", Model::Trivial),
    ("leavers", Model::Leavers),
    ("ranked", Model::Ranked),
    ("holders", Model::Holders),
    ("evictions", Model::Evictions),
    ("sorting", Model::Sorting),
];

impl Model {
    /// Every model.
    pub fn all() -> impl Iterator<Item = Model> {
        MODELS.into_iter().map(|(_, model)| model)
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        MODELS.iter().find(|(_, model)| *model == self).expect("every model has a name").0
    }
}

impl FromStr for Model {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Model::all().find(|model| model.name() == text).ok_or_else(|| {
            let names = MODELS.map(|(name, _)| name).join(", ");
            format!("no model is called {text:?}; there are {names}")
        })
    }
}

/// A model at a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Workload {
    /// What is simulated.
    pub model: Model,
    /// How many customers, processes, items or simulations.
    pub size: u64,
    /// How often each process of a crowd holds; 1 for the other models.
    pub holds: u64,
}

impl Workload {
    /// `model` at `size`. A crowd shares five million holds.
    pub fn new(model: Model, size: u64) -> Self {
        let holds = if matches!(model, Model::Crowd(_)) { (5_000_000 / size).max(1) } else { 1 };
        Workload { model, size, holds }
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.model.name(), self.size)
    }
}

/// The result of a run. As text it is `COUNT MEAN`, and then the bytes a step if it was traced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Answer {
    /// Customers served, holds made or items taken.
    pub count: u64,
    /// The mean time in the system, length of a hold or value of an item.
    pub mean: f64,
    /// The size of the trace over the number of steps.
    pub bytes_a_step: Option<f64>,
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.count, self.mean)?;
        self.bytes_a_step.map_or(Ok(()), |bytes| write!(f, " {bytes}"))
    }
}

impl FromStr for Answer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = text.split_whitespace();
        let mut parse = || {
            let (count, mean) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
            let bytes_a_step = words.next().map(str::parse).transpose().ok()?;
            words.next().is_none().then_some(Answer { count, mean, bytes_a_step })
        };
        parse().ok_or_else(|| format!("expected `COUNT MEAN`, but the output is {text:?}"))
    }
}
