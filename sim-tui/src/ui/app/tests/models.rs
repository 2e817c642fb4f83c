//! Models whose steps can be worked out by hand.

use simstep::Flags;
use simstep::prelude::*;
use simstep_core::__cli::trace::Reader;

use crate::replay::Trace;

const GRUMBLES: Flags = Flags::from_bits(1 << 5);

#[process]
async fn pay(minutes: f64) {
    hold(minutes).await;
}

#[process]
async fn customer(id: u32, patience: f64, till: &Resource, sold: &Var<u32>) {
    hold(f64::from(id)).await;
    let Some(_turn) = till.acquire().within(patience).await else {
        warn!("a customer is lost");
        return log!(GRUMBLES, "too slow");
    };
    pay(3.0).await;
    sold.update(|sold| *sold += 1);
}

/// With a patience of 2.5:
///
/// | step | 0    | 1–3   | 4     | 5     | 6     | 7      | 8     | 9        | 10     | 11   |
/// |------|------|-------|-------|-------|-------|--------|-------|----------|--------|------|
/// | time | 0    | 0     | 0     | 1     | 2     | 3      | 3     | 4.5      | 6      | 10   |
/// | who  | shop | #0–#2 | #0    | #1    | #2    | #0     | #1    | #2       | #1     | shop |
/// | does |      | start | takes | waits | waits | leaves | takes | gives up | leaves | ends |
#[process(name = "shop")]
pub(super) async fn shop(patience: f64, most_sold: u32) {
    let till = Resource::new("till", 1);
    let sold = Var::new("sold", 0);
    for id in 0..3 {
        spawn(customer(id, patience, &till, &sold));
    }
    hold(10.0).await;
    sim_assert!(sold.get() <= most_sold);
}

#[process(name = "{name}")]
async fn diner(name: &str, left: &Resource, right: &Resource) {
    let _left = left.acquire().await;
    hold(1.0).await;
    let _right = right.acquire().await;
}

/// The diners take their forks in steps 1 and 2, and wait from steps 3 and 4.
#[process(name = "dinner")]
pub(super) async fn dinner() {
    let (fork, spoon) = (Resource::new("fork", 1), Resource::new("spoon", 1));
    all_of!(spawn(diner("kant", &fork, &spoon)), spawn(diner("hume", &spoon, &fork)));
}

/// Every kind of text that a model can supply is wide, or tries to steer the terminal.
#[process(name = "{name}")]
pub(super) async fn unruly(name: &str) {
    let window = Resource::new("窓口", 1);
    let word = Var::new(format!("{name}!"), name.to_owned());
    let _turn = window.acquire().await;
    log!("{name} 👩‍👩‍👧 {}", "長い".repeat(200));
    spawn(pay(1.0).named("係員"));
    spawn(pay(2.0).named("clerk"));
    hold(3.0).await;
    word.set(String::new());
    panic!("{name}\n{name}");
}

/// Step 0 spawns them all, and they start in steps 1 to `size`.
#[process(name = "crowd")]
pub(super) async fn crowd(size: u32) {
    for _ in 0..size {
        spawn(pay(1.0));
    }
    hold(2.0).await;
}

#[derive(Debug)]
enum Shift {
    Night,
    Day,
    Break,
}

/// Three desks open by day, from 4 to 8, and one is in use throughout. The break takes no time.
#[process(name = "office")]
pub(super) async fn office(_boss: std::rc::Rc<dyn Fn()>, days: u32) {
    let (shift, desks) = (Var::new("shift", Shift::Night), Resource::new("desks", 1));
    let post = Queue::new("post");
    post.put(7).await;
    let _desk = desks.acquire().await;
    for _ in 0..days {
        for (next, open, hours) in
            [(Shift::Day, 3, 4.0), (Shift::Break, 3, 4.0), (Shift::Night, 0, 0.0)]
        {
            hold(hours).await;
            shift.set(next);
            desks.set_capacity(open);
        }
    }
    hold(8.0).await;
    sim_assert!(post.is_empty(), "post is left on the desks after the shift");
}

pub(super) fn record(root: Process<()>) -> Trace {
    record_from(0, root)
}

pub(super) fn record_from(step: u64, root: Process<()>) -> Trace {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.trace");
    // Some models are meant to fail, and their traces say so.
    let _ = Simulation::new(1).log(Flags::NONE).trace(&path).trace_from(step).run(root);
    Trace::new(Reader::from_bytes(std::fs::read(path).unwrap()).unwrap()).unwrap()
}

pub(super) fn quiet_shop() -> Trace {
    record(shop(2.5, 2))
}
