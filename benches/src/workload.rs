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
/// For each kind of job in `jobshop`, the stations that it visits and its mean time at each.
pub(crate) const ROUTES: [&[(usize, f64)]; 3] = [
    &[(2, 0.50), (0, 0.60), (1, 0.85), (4, 0.50)],
    &[(3, 1.10), (0, 0.80), (2, 0.75)],
    &[(1, 1.20), (4, 0.25), (0, 0.70), (3, 0.90), (2, 1.00)],
];
pub(crate) const ROUTE_SHARES: [f64; 3] = [0.3, 0.5, 0.2];
pub(crate) const TRIAGE_LOAD: f64 = 0.8;
/// The stations of `line`, and the places before and after each.
pub(crate) const STATIONS: usize = 10;
pub(crate) const BUFFER: usize = 2;
/// The mean work on an order of `pottery`, and the time of a firing.
pub(crate) const MEAN_SHAPING: f64 = 1.5;
pub(crate) const FIRING: f64 = 3.0;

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
    /// Another model, recording a trace.
    Traced(Traced),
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
    /// A model as a user would write it.
    Ordinary(Ordinary),
}

/// Models that use more of simstep than the peers' do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ordinary {
    /// Three kinds of job on their routes through five stations, drawn from named streams.
    JobShop,
    /// M/M/1 with three classes of patient, where a preempted one later resumes.
    Triage,
    /// Ten stations in a row with small buffers, and always a part at the entrance.
    Line(Line),
    /// Orders are worked on by a crew whose shifts preempt them, and then fired in batches.
    Pottery,
}

/// The models that are also run with a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traced {
    /// It has few records a step, and none with text.
    Queue,
    /// Each job has a name and arguments.
    JobShop,
    /// Each step enters two states, on average.
    LineStates,
}

impl Traced {
    /// The same model without a trace.
    pub fn untraced(self) -> Model {
        match self {
            Traced::Queue => Model::Queue,
            Traced::JobShop => Model::Ordinary(Ordinary::JobShop),
            Traced::LineStates => Model::Ordinary(Ordinary::Line(Line::States)),
        }
    }
}

/// How the line is written. All give the same answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// Each station is a loop.
    Plain,
    /// Each station is a state machine.
    States,
    /// As `Plain`, with one invariant.
    Invariant,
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

const MODELS: [(&str, Model); 23] = [
    ("queue", Model::Queue),
    ("customers", Model::Customers),
    ("renege", Model::Renege),
    ("crowd", Model::Crowd(Delays::Exponential)),
    ("tied", Model::Crowd(Delays::Tied)),
    ("whole", Model::Crowd(Delays::Whole)),
    ("mixed", Model::Crowd(Delays::Mixed)),
    ("cancelled", Model::Crowd(Delays::Cancelled)),
    ("traced", Model::Traced(Traced::Queue)),
    ("traced-jobshop", Model::Traced(Traced::JobShop)),
    ("traced-line-states", Model::Traced(Traced::LineStates)),
    ("trivial", Model::Trivial),
    ("leavers", Model::Leavers),
    ("ranked", Model::Ranked),
    ("holders", Model::Holders),
    ("evictions", Model::Evictions),
    ("sorting", Model::Sorting),
    ("jobshop", Model::Ordinary(Ordinary::JobShop)),
    ("line", Model::Ordinary(Ordinary::Line(Line::Plain))),
    ("triage", Model::Ordinary(Ordinary::Triage)),
    ("line-states", Model::Ordinary(Ordinary::Line(Line::States))),
    ("line-invariant", Model::Ordinary(Ordinary::Line(Line::Invariant))),
    ("pottery", Model::Ordinary(Ordinary::Pottery)),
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

/// The result of a run. As text it is `COUNT MEAN`, and then those of the other figures
/// that it has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Answer {
    /// Customers served, holds made or items taken.
    pub count: u64,
    /// The mean time in the system, length of a hold or value of an item.
    pub mean: f64,
    /// The steps of the simulation, if the engine is simstep and there was just one.
    pub steps: Option<u64>,
    /// The size of the trace over the number of steps.
    pub bytes_a_step: Option<f64>,
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.count, self.mean)?;
        self.steps.map_or(Ok(()), |steps| write!(f, " {steps}"))?;
        self.bytes_a_step.map_or(Ok(()), |bytes| write!(f, " {bytes}"))
    }
}

impl FromStr for Answer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = text.split_whitespace();
        let mut parse = || {
            let (count, mean) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
            let steps = words.next().map(str::parse).transpose().ok()?;
            let bytes_a_step = words.next().map(str::parse).transpose().ok()?;
            words.next().is_none().then_some(Answer { count, mean, steps, bytes_a_step })
        };
        parse().ok_or_else(|| format!("expected `COUNT MEAN`, but the output is {text:?}"))
    }
}
