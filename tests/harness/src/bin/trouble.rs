//! Gets into the trouble that its first argument names.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use simstep::prelude::*;
use simstep_harness_tests::{everything, lottery};

log_flags! {
    const TRAFFIC = 1 << 0;
    const WEATHER = 1 << 1;
}

static RUNS: AtomicU32 = AtomicU32::new(0);

#[simstep::main]
async fn main() -> Result<(), String> {
    println!("started");
    match std::env::args().nth(1).unwrap_or_default().as_str() {
        "lottery" => lottery().await,
        "everything" => everything().await,
        "chatter" => chatter().await,
        "hash-order" => serve((0..40).collect()).await,
        "hash-shown" => show((0..40).collect()).await,
        "static" => {
            tick(3).await;
            hold(f64::from(RUNS.fetch_add(1, Ordering::Relaxed))).await;
        }
        "branch" => branch(RUNS.fetch_add(1, Ordering::Relaxed) == 0).await,
        "first-run-only" => sim_assert!(RUNS.fetch_add(1, Ordering::Relaxed) > 0),
        "lossy" => {
            let belt = Queue::bounded("belt", 1);
            belt.put(1).await;
            belt.put(2).within(1.0).await;
        }
        "close-times" => {
            for time in [1e-9, 2e-9, 1.7e9, 1.7e9 + 2e-6] {
                hold_until(time).await;
                log!("tick");
            }
            simstep::set_time_unit(simstep::TimeUnit::Seconds);
            hold_until(1.728e9).await;
            log!("tick");
        }
        "stdin" => tick(std::io::stdin().lines().count() as u64).await,
        "two-ways" => {
            let (first, second) = (uniform(0.0, 1.0), uniform(0.0, 1.0));
            tick((second * 100.0) as u64).await;
            sim_assert!(first > 0.25);
            sim_assert!(first < 0.9);
        }
        "doomed" => {
            tick(20).await;
            sim_assert!(now() < 0.0);
        }
        "two-coins" => {
            for _ in 0..2 {
                tick(50).await;
                if !simstep::stream("coins").coin_flip() {
                    return Ok(());
                }
            }
            tick(50).await;
            sim_assert!(now() < 0.0);
        }
        "recursion" if coin_flip() => hold(descend(0) as f64).await,
        "recursion" => {}
        "endless" => tick(u64::MAX).await,
        "panic" => {
            tick(100).await;
            panic!("out of \x1b[31mcheese");
        }
        "exit" => {
            tick(100).await;
            log!("leaving");
            std::process::exit(7);
        }
        "hang" => {
            tick(100).await;
            std::thread::sleep(Duration::from_secs(600));
        }
        other => return Err(format!("no trouble called {other}")),
    }
    Ok(())
}

fn descend(depth: u64) -> u64 {
    if std::hint::black_box(depth) == u64::MAX {
        0
    } else {
        std::hint::black_box(descend(depth + 1))
    }
}

async fn tick(times: u64) {
    for _ in 0..times {
        hold(exponential(1.0)).await;
    }
}

async fn branch(is_first_run: bool) {
    let side = Var::new("side", 0);
    if is_first_run {
        side.set(1);
    } else {
        side.set(2);
    }
    hold(1.0).await;
}

#[process]
async fn chatter() {
    hold(1.5).await;
    log!(TRAFFIC, "a ship");
    log!(WEATHER, "a storm\x1b[2J\n");
    log!((4), "a bare mask");
    log!("plain {}", "words");
    info!("a detail");
    warn!("a worry");
}

/// Every client takes as long, so the fingerprint alone would not show their order.
#[process]
async fn serve(clients: HashSet<u32>) {
    for client in clients {
        hold(1.0).await;
        log!("served {client}");
    }
}

#[process]
async fn show(clients: HashSet<u32>) {
    watch!(clients, f64::NAN);
    Gauge::new("clients", 0.0).set(clients.len() as f64);
    tick(3).await;
}
