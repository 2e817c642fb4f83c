//! How quickly the debugger moves and searches in long, wide and deep traces, and in how much memory.
//!
//! `cargo bench -p simstep-tui --bench debugger`. A word after `--` picks the models that have it in
//! their titles. Under `cargo test` it runs on small traces.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::rc::Rc;
use std::time::{Duration, Instant};

use simstep::prelude::*;
use simstep_tui::replay::{Direction, Measure, Query, Replay, Target, Trace};

#[process]
async fn customer(id: u64, tellers: &Resource, waits: &Tally) {
    let arrived = now();
    let patience = exponential(2.0);
    watch!(patience);
    let Some(_turn) = tellers.acquire().within(patience).await else {
        return log!("customer {id} gives up");
    };
    waits.record(now() - arrived);
    hold(exponential(1.0)).await;
}

#[process]
async fn bank() {
    let (tellers, waits) = (Resource::new("tellers", 1), Tally::new("wait"));
    for id in 0.. {
        hold(exponential(1.0 / 1.1)).await;
        spawn(customer(id, &tellers, &waits));
    }
}

#[process]
async fn member(id: u64, tellers: &Resource) {
    loop {
        hold(exponential(1.0)).await;
        let _turn = tellers.acquire().await;
        hold(exponential(0.5 + (id % 2) as f64)).await;
    }
}

#[process]
async fn crowd(size: u64) {
    let tellers = Resource::new("tellers", size as usize / 3);
    (0..size).for_each(|id| drop(spawn(member(id, &tellers))));
    hold(f64::INFINITY).await;
}

/// The stations that each kind of job visits, with the mean time at each.
const ROUTES: [&[(usize, f64)]; 3] = [
    &[(2, 0.50), (0, 0.60), (1, 0.85), (4, 0.50)],
    &[(3, 1.10), (0, 0.80), (2, 0.75)],
    &[(1, 1.20), (4, 0.25), (0, 0.70), (3, 0.90), (2, 1.00)],
];

#[process]
async fn job(route: usize, stations: &Rc<[Resource; 5]>, flow: &Tally) {
    let arrived = now();
    for &(station, mean) in ROUTES[route] {
        let _machine = stations[station].acquire().await;
        hold(stream("service").erlang(2, mean / 2.0)).await;
    }
    flow.record(now() - arrived);
}

#[process]
async fn jobshop() {
    let stations = Rc::new([4, 3, 4, 3, 2].map(|machines| Resource::new("station", machines)));
    let flow = Tally::new("flow");
    loop {
        hold(stream("arrivals").exponential(0.25)).await;
        spawn(job(stream("kinds").loaded_dice(&[0.3, 0.5, 0.2]), &stations, &flow));
    }
}

#[process]
async fn server(line: &Queue<f64>) {
    loop {
        line.get().await;
        hold(exponential(1.0)).await;
    }
}

#[process]
async fn queue() {
    let line = Queue::new("arrivals");
    spawn(server(&line));
    loop {
        hold(exponential(1.0 / 0.9)).await;
        line.put(now()).await;
    }
}

#[process]
async fn harbour(size: u64) {
    let docks: Vec<_> = (0..size).map(|id| Resource::new(format!("dock {id}"), 1)).collect();
    for dock in docks.iter().cycle() {
        let _berth = dock.acquire().await;
        hold(1.0).await;
    }
}

#[process]
async fn descend(depth: u64) {
    if depth > 0 {
        descend(depth - 1).await;
    } else {
        hold(1.0).await;
    }
}

#[process]
async fn diver(depth: u64) {
    loop {
        descend(depth).await;
    }
}

/// These find nothing in any of the models: a kind, a process, a thing, free text, and two that
/// every step must be narrated for, without words and with them.
const SEARCHES: [&str; 6] = [
    "kind=preempt",
    "process=nobody",
    "thing=nothing",
    "zebra",
    "kind=hold and value < 0",
    "\"until -1\"",
];

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    if let Some(path) = std::env::var_os("TRACE_TO_MEASURE") {
        return measure(path.as_ref(), &words);
    }
    let shrink = if words.iter().any(|word| word == "--bench") { 1 } else { 5000 };
    let run = |title: String, model, steps, searches: &[&str]| {
        if words.iter().all(|word| word.starts_with('-') || title.contains(word)) {
            record_and_measure(&title, model, steps, searches);
        }
    };
    let [long, wide, things, deep] = [10_000_000, 100_000, 10_000, 3000].map(|size| size / shrink);
    let and = |own: &[&'static str]| [&SEARCHES, own].concat();
    run(
        format!("bank, {long} steps"),
        bank(),
        long,
        &and(&["tellers.waiting > 99", "patience < 0"]),
    );
    let steps = long / 5;
    run(
        format!("jobshop, {steps} steps"),
        jobshop(),
        steps,
        &and(&["station.waiting > 9999", "route > 2"]),
    );
    run(format!("queue, {long} steps"), queue(), long, &and(&["arrivals.len > 9999"]));
    run(
        format!("{wide} live processes"),
        crowd(wide),
        20 * wide,
        &["kind=preempt", "tellers.waiting < 0"],
    );
    run(format!("{things} things"), harbour(things), 5 * things, &["\"dock*\".waiting > 0"]);
    run(format!("{deep} calls deep"), diver(deep), 8, &[]);
}

/// The measuring is left to another process, whose memory is then the debugger's alone.
fn record_and_measure(title: &str, model: Process<()>, steps: u64, searches: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bench.trace");
    let began = Instant::now();
    let failure = Simulation::new(1).log(0).trace(&path).max_steps(steps).run(model).unwrap_err();
    let recording = began.elapsed().as_secs_f64() * 1e3;
    assert_eq!(failure.kind(), simstep::FailureKind::StepLimit);
    println!("\n{title}: a trace of {} MB", path.metadata().unwrap().len() / 1_000_000);
    println!("  {:34} {recording:16.3} ms", "recording");
    let mut itself = Command::new(std::env::current_exe().unwrap());
    assert!(itself.env("TRACE_TO_MEASURE", &path).args(searches).status().unwrap().success());
}

/// Moves the cursor, and fetches what a screen would show there.
fn show(replay: &mut Replay, step: u64) {
    replay.seek(step).unwrap();
    black_box(replay.steps(step.saturating_sub(25)..=step + 25).unwrap());
    black_box(replay.process_ids().take(25).map(|id| replay.process(id)).collect::<Vec<_>>());
    black_box(replay.thing_ids().take(25).map(|id| replay.thing(id, 25)).collect::<Vec<_>>());
    black_box(replay.calendar(0, 25));
}

fn time<T>(what: &str, cases: impl IntoIterator<Item = u64>, mut work: impl FnMut(u64) -> T) {
    let timed = cases.into_iter().map(|case| {
        let began = Instant::now();
        black_box(work(case));
        began.elapsed()
    });
    let mut times: Vec<Duration> = timed.collect();
    times.sort();
    let [median, worst] =
        [times.len() / 2, times.len() - 1].map(|at| times[at].as_secs_f64() * 1e3);
    println!("  {what:34} median {median:9.3} ms   worst {worst:9.3} ms   of {}", times.len());
}

fn measure(path: &Path, searches: &[String]) {
    let open = |step| {
        let mut replay = Replay::new(Trace::open(path).unwrap(), step).unwrap();
        let step = replay.step().number;
        show(&mut replay, step);
        replay
    };
    time("open at either end", [0, u64::MAX], open);
    let mut replay = open(0);
    let trace = replay.trace().clone();
    let (last, end) = (trace.last_step(), trace.end_time());
    let is_wide = replay.process_ids().len() > 1000;
    let scattered = |count| (1..=count).map(move |n: u64| n.wrapping_mul(2_654_435_761) % last);
    let (jumps, walk) = if is_wide { (10, 5000) } else { (200, 50_000) };
    let (jumps, walk) = (last.min(jumps), (last / 4).min(walk));

    time("jump", scattered(jumps), |step| show(&mut replay, step));
    show(&mut replay, last / 2);
    time("step back", (last / 2 - walk..last / 2).rev(), |step| show(&mut replay, step));
    time("step forward", last / 2 - walk..last / 2, |step| show(&mut replay, step));
    let go_on = &mut |_| true;
    time("why", scattered(jumps.min(40)), |step| trace.why(step, go_on).unwrap());
    time("chart all", [0], |id| trace.series(id, Measure::Level, 0.0..end, 200, go_on).unwrap());
    peak_memory("peak memory");

    for text in searches {
        let never = Target::Query(Query::parse(text).unwrap());
        for (arrow, from, direction) in
            [('→', 0, Direction::Forward), ('←', last, Direction::Backward)]
        {
            let search =
                |from| assert_eq!(trace.find(&never, from, direction, go_on).unwrap(), None);
            time(&format!("search {arrow} {text}"), [from], search);
        }
    }
    peak_memory("peak memory with the searches");
}

fn peak_memory(what: &str) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!("  {what:34} {}", peak.map_or("unknown here", str::trim));
}
