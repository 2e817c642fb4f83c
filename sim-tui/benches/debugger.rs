//! How quickly the debugger moves in a long trace and in a wide one, and in how much memory.
//!
//! `cargo bench -p simstep-tui --bench debugger`. Under `cargo test` it runs on small traces.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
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

fn main() {
    if let Some(path) = std::env::var_os("TRACE_TO_MEASURE") {
        return measure(path.as_ref());
    }
    let shrink = if std::env::args().any(|word| word == "--bench") { 1 } else { 5000 };
    let (long, wide) = (10_000_000 / shrink, 100_000 / shrink);
    record_and_measure(&format!("{long} steps"), bank(), long);
    record_and_measure(&format!("{wide} live processes"), crowd(wide), 20 * wide);
}

/// The measuring is left to another process, whose memory is then the debugger's alone.
fn record_and_measure(title: &str, model: Process<()>, steps: u64) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bench.trace");
    let failure = Simulation::new(1).log(0).trace(&path).max_steps(steps).run(model).unwrap_err();
    assert_eq!(failure.kind(), simstep::FailureKind::StepLimit);
    println!("\n{title}: a trace of {} MB", path.metadata().unwrap().len() / 1_000_000);
    let mut itself = Command::new(std::env::current_exe().unwrap());
    assert!(itself.env("TRACE_TO_MEASURE", &path).status().unwrap().success());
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
    println!("  {what:22} median {median:9.3} ms   worst {worst:9.3} ms   of {}", times.len());
}

fn measure(path: &Path) {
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
    let (jumps, walk) = if is_wide { (10, 5000) } else { (200, (last / 4).min(50_000)) };

    time("jump", scattered(jumps), |step| show(&mut replay, step));
    show(&mut replay, last / 2);
    time("step back", (last / 2 - walk..last / 2).rev(), |step| show(&mut replay, step));
    time("step forward", last / 2 - walk..last / 2, |step| show(&mut replay, step));
    let go_on = &mut |_| true;
    time("why", scattered(jumps / 5), |step| trace.why(step, go_on).unwrap());
    let never = Target::Query(Query::parse("kind=preempt").unwrap());
    time("search all", [0], |from| trace.find(&never, from, Direction::Forward, go_on).unwrap());
    time("chart all", [0], |id| trace.series(id, Measure::Level, 0.0..end, 200, go_on).unwrap());

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!("  {:22} {}", "peak memory", peak.map_or("unknown here", str::trim));
}
