//! Valid code that a careless capture of its variables would break. It prints all that it does.

#![allow(clippy::all, dead_code, unused_assignments, unused_mut)]
#![deny(unreachable_code, unused_must_use)]

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::rc::Rc;
use std::sync::Mutex;

use simstep::prelude::*;
use simstep::traced;

#[derive(Debug)]
struct Loud(&'static str);

impl Drop for Loud {
    fn drop(&mut self) {
        println!("{} drops {}", now(), self.0);
    }
}

struct Opaque(u32);

/// Its `Debug` does what no observer may.
struct Rude(u32, Var<u32>);

impl Debug for Rude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0 => panic!("no words"),
            1 => write!(f, "{}", uniform(0.0, 1.0)),
            _ => write!(f, "{:?}", self.1.set(9)),
        }
    }
}

struct Locked(Mutex<Vec<u32>>);

impl Debug for Locked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.lock().unwrap().fmt(f)
    }
}

#[derive(Debug)]
struct Pair {
    left: Loud,
    right: Loud,
}

#[derive(Debug, Default)]
struct Counter {
    count: u32,
}

#[traced]
impl Counter {
    const fn zero() -> u32 {
        let none = 0;
        none
    }

    fn count_mut(&mut self) -> &mut u32 {
        &mut self.count
    }

    async fn tick(&mut self, times: u32) -> &u32 {
        for _ in 0..times {
            hold(1.0).await;
            self.count += 1;
        }
        &self.count
    }

    async fn boxed(self: Rc<Self>) -> Result<Box<dyn Debug>, String> {
        if self.count > 5 {
            return Ok(Box::new("many"));
        }
        Ok(Box::new("7".parse::<u32>().map_err(|error| error.to_string())?))
    }
}

async fn untraced(counter: &mut Counter) {
    counter.count += 10;
    hold(1.0).await;
}

#[traced]
async fn parameters(_: Loud, (first, _): (Loud, Loud), _kept: Loud, mut last: Loud) -> usize {
    let inner = Loud("inner");
    hold(1.0).await;
    last.0 = first.0;
    Loud(inner.0).0.len()
}

#[traced]
fn generic<T: Clone>(value: &T, each: impl Fn(T) -> T) -> impl Iterator<Item = T> {
    let twice = vec![each(value.clone()), value.clone()];
    twice.into_iter()
}

#[traced]
fn depth(n: u32) -> u32 {
    if n == 0 { 0 } else { 1 + depth(n - 1) }
}

macro_rules! shadow {
    ($name:ident) => {
        let $name = Opaque($name);
    };
}

#[process]
async fn types() {
    let mut later = Vec::new();
    later.push(Opaque(1));
    let mut cells = Vec::new();
    cells.push(RefCell::new(1));
    let parsed = "3".parse().unwrap();
    let small: u8 = parsed;
    let unset;
    hold(1.0).await;
    if small > 2 {
        unset = 1;
    } else {
        unset = 2;
    }
    #[cfg(any())]
    let absent = 1;
    let number = 4;
    shadow!(number);
    let r#type = [0; {
        let length = 2;
        length
    }];
    let extended = &Loud("extended").0;
    let plain: fn(u32) -> u32 = |x| {
        let y = x + 1;
        y
    };
    let map = HashMap::from([(1, 2), (3, 4)]);
    let (queue, others) = (Queue::new("opaque"), Queue::new("numbers"));
    queue.put(Opaque(2)).await;
    others.put(map[&1]).await;
    let sum = 'sum: { break 'sum later.len() + r#type.len() };
    println!("{sum} {unset} {} {} {} {extended}", number.0, plain(1), queue.get().await.0);
}

#[process]
async fn moves() {
    let (given, kept, maybe) = (Loud("given"), Loud("kept"), Loud("maybe"));
    drop(given);
    if now() < 0.0 {
        drop(maybe);
    }
    let pair = Pair { left: Loud("left"), right: Loud("right") };
    let takes_left = move || {
        let left = pair.left;
        left.0
    };
    spawn(async move {
        let length = takes_left().len();
        hold(length as f64).await;
    });
    let other = Pair { left: Loud("other left"), right: Loud("other right") };
    let later = spawn(async move {
        let name = other.left.0;
        hold(name.len() as f64).await;
    });
    let mut ring = Loud("ring 0");
    for name in ["ring 1", "ring 2"] {
        drop(ring);
        hold(1.0).await;
        ring = Loud(name);
    }
    match Loud("scrutinee").0.len() {
        0 => return,
        length => hold(length as f64).await,
    }
    println!(
        "{} {}",
        parameters(Loud("a"), (Loud("b"), Loud("c")), Loud("d"), Loud("e")).await,
        kept.0
    );
    drop(later);
}

#[process]
async fn borrows(mut laps: u32) {
    let mut counter = Counter { count: Counter::zero() };
    let count = counter.count_mut();
    hold(1.0).await;
    *count += 1;
    let seen = *counter.tick(2).await;
    untraced(&mut counter).await;
    let mut rounds = [0; 2];
    let _ = async {
        loop {
            hold(1.0).await;
            rounds[laps as usize] += 1;
            laps += 1;
        }
    }
    .within(2.5)
    .await;
    first_of! { _ = counter.tick(5) => laps += 100, () = hold(1.5) => laps += 1000 }
    let shared = Rc::new(RefCell::new(0));
    let mut guard = shared.borrow_mut();
    *guard += Rc::strong_count(&shared);
    drop(guard);
    let copies: Vec<_> = generic(&seen, |n| n + 1).collect();
    println!("{seen} {laps} {copies:?} {:?} {}", Rc::new(counter).boxed().await, depth(50));
}

#[process]
async fn costs() {
    let var = Var::new("var", 0);
    let (panics, draws, changes) =
        (Rude(0, var.clone()), Rude(1, var.clone()), Rude(2, var.clone()));
    let (mut large, locked) = (vec![0_u32; 300_000], Locked(Mutex::new(vec![0; 20_000])));
    let mut total = 0_u64;
    for round in 0..30_000_u32 {
        let square = u64::from(round).pow(2);
        large[round as usize] = round;
        total += square;
    }
    hold(uniform(0.0, 1.0)).await;
    println!("{total} {} {} {}", panics.0 + draws.0 + changes.0, var.get(), locked.0.is_poisoned());
}

#[process]
async fn shrinks() {
    let dock = Queue::new("dock");
    dock.put_after(1.0, 'a');
    dock.put_after(1.0, 'b');
    let mut batch = dock.get_many(2).await;
    batch.truncate(1);
}

fn is_send(_: impl Send) {}

#[simstep::main(seed = 1)]
async fn main() {
    is_send(async {
        let local = 1;
        std::future::ready(local).await;
    });
    types().await;
    moves().await;
    borrows(0).await;
    costs().await;
    shrinks().await;
    settled().await;
    println!("{} {}", now(), uniform(0.0, 1.0));
}
