//! Small models whose histories are worked out by hand, and their traces.

use std::path::PathBuf;

use simstep::prelude::*;
use simstep_tui::replay::{Query, Replay, Trace};
use tempfile::TempDir;

/// A trace file, which lasts as long as this does.
pub struct Recorded {
    pub path: PathBuf,
    pub folder: TempDir,
}

impl Recorded {
    pub fn of(model: Process<()>) -> Self {
        Self::with(Simulation::new(42), model)
    }

    /// Whether the model fails is for the test to find in the trace.
    pub fn with(simulation: Simulation, model: Process<()>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.trace");
        let _ = simulation.log(0).trace(&path).run(model);
        Self { path, folder }
    }

    pub fn trace(&self) -> Trace {
        Trace::open(&self.path).unwrap()
    }

    pub fn at(&self, step: u64) -> Replay {
        Replay::new(self.trace(), step).unwrap()
    }

    /// The time and the text of each event that matches.
    pub fn told(&self, expression: &str) -> Vec<String> {
        let (trace, query) = (self.trace(), Query::parse(expression).unwrap());
        let steps = trace.steps(0..u64::MAX, Some(&query)).unwrap().map(Result::unwrap);
        let events = steps.flat_map(|step| step.events.into_iter().map(move |e| (step.time, e)));
        events.map(|(time, event)| format!("{time} {}", event.text)).collect()
    }
}

#[process]
async fn customer(arrival: f64, patience: f64, service: f64, till: &Resource, stock: &Var<i32>) {
    hold(arrival).await;
    let Some(_turn) = till.acquire().within(patience).await else {
        return log!("gives up after {patience}");
    };
    serve(service).await;
    stock.set(stock.get() - 1);
}

#[process]
async fn serve(minutes: f64) {
    let done = now() + minutes;
    watch!(done);
    hold(minutes).await;
}

/// With `last_service` 3:
///
/// | step | time | what happens |
/// |---|---|---|
/// | 0 | 0 | the shop opens |
/// | 1 to 3 | 0 | the customers start |
/// | 4 | 1 | customer#0 takes the till |
/// | 5, 6 | 2, 3 | customer#1 and customer#2 queue |
/// | 7 | 4 | customer#1 gives up |
/// | 8, 9 | 6 | customer#0 leaves, and customer#2 takes the till |
/// | 10 | 9 | customer#2 leaves |
/// | 11 | 10 | the shop closes |
#[process(name = "shop")]
pub async fn shop(last_service: f64) {
    let (till, stock) = (Resource::new("till", 1), Var::new("stock", 1));
    spawn(customer(1.0, 9.0, 5.0, &till, &stock));
    spawn(customer(2.0, 2.0, 5.0, &till, &stock));
    spawn(customer(3.0, 9.0, last_service, &till, &stock));
    hold(10.0).await;
}

#[process(name = "{name}")]
async fn diner(name: &str, first: &Resource, second: &Resource) {
    let _first = first.acquire().await;
    hold(1.0).await;
    let _second = second.acquire().await;
}

/// Ann has the fork and Bob the knife. Each asks for the other's at time 1, in steps 3 and 4.
#[process(name = "table")]
pub async fn table() {
    let (fork, knife) = (Resource::new("fork", 1), Resource::new("knife", 1));
    let ann = spawn(diner("ann", &fork, &knife));
    spawn(diner("bob", &knife, &fork));
    ann.await;
}

struct Signal;

#[state_machine]
impl Signal {
    #[state]
    async fn on(&self) -> SignalState {
        Lamp.run(LampState::Red).await;
        SignalState::Off
    }

    #[state]
    async fn off(&self) -> SignalState {
        hold(1.0).await;
        SignalState::Done
    }
}

struct Lamp;

#[state_machine]
impl Lamp {
    #[state]
    async fn red(&self) -> LampState {
        hold(2.0).await;
        LampState::Green
    }

    #[state]
    async fn green(&self) -> LampState {
        hold(3.0).await;
        LampState::Done
    }
}

/// The signal is red until 2, green until 5, and off until 6.
#[process(name = "junction")]
pub async fn junction() {
    let signal = spawn(Signal.start(SignalState::On));
    hold(1.0).await;
    when(|| signal.is_in("on/green")).await;
    hold(9.0).await;
}

#[process]
async fn thief() {
    let loot = Var::new("loot", 0);
    hold(1.0).await;
    loot.set(1);
    panic!("caught");
}

/// A process panics while the root holds a resource.
#[process]
pub async fn burglary() {
    let door = Resource::new("door", 1);
    let _locked = door.acquire().await;
    spawn(thief());
    hold(9.0).await;
}

/// Text that would steer a terminal or a spreadsheet.
pub const HOSTILE: &str = "=cmd|\x1b[2J\u{9b}\u{202e}\r\n,\"x";

#[process(name = "{HOSTILE}")]
pub async fn hostile() {
    let queue = Queue::new(HOSTILE).show_items();
    queue.put(HOSTILE).await;
    log!("{HOSTILE}");
    hold(1.0).await;
    sim_assert!(queue.is_empty(), "{HOSTILE}");
}

/// Step `n` runs at time `n`, and sets `count` to `n`.
#[process(name = "counter")]
pub async fn counter(steps: u64) {
    let count = Var::new("count", 0);
    for step in 1..steps {
        hold(1.0).await;
        count.set(step);
    }
}

struct Chart;

#[process]
async fn patient(_chart: Chart, id: u32, doctor: &Resource) {
    first_of! {
        () = hold(f64::INFINITY) => {},
        () = hold(7.0) => {},
        () = hold(5.0) => {},
        _turn = doctor.acquire() => log!("patient {id} is seen"),
    }
}

/// `patient 3` is in a race from step 1, and its hold wins at time 5. Two parts lie in a queue.
#[process(name = "ward")]
pub async fn ward() {
    let (doctor, parts) = (Resource::new("doctor", 0), Queue::new("parts"));
    parts.put(1).await;
    parts.put(2).await;
    spawn(patient(Chart, 3, &doctor).named("patient 3"));
    hold(9.0).await;
}

/// Steps come 3.2 milliseconds apart, but for one long pause that would spoil a mean.
#[process(name = "server")]
pub async fn server() {
    hold(1000.0).await;
    for _ in 0..20 {
        hold(0.003_21).await;
    }
}
