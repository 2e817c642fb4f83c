//! The workloads on odem-rs.
//!
//! Customers are jobs in a pool, its cheapest kind of process. A run ends with its root, so the
//! root waits for the last customer.

use std::collections::VecDeque;
use std::pin::pin;

use odem_rs::prelude::*;

use super::{Peer, Random, Totals};
use crate::Answer;
use crate::workload::{ARRIVAL_RATE, MEAN_HOLD, MEAN_PATIENCE, MEAN_SERVICE, OVERLOAD_RATE};

pub(super) struct Odem;

/// Later than any run ends.
const FAR_FUTURE: f64 = 1e12;

#[derive(Config, Default)]
struct World {
    random: Random,
    totals: Totals,
    server: Facility,
}

fn simulate(root: impl AsyncFnOnce(&Sim<World>)) -> Answer {
    let run = Simulator::new(World::default()).run(async |sim| {
        root(sim).await;
        sim.global().totals.answer()
    });
    run.expect("the root only waits for time to pass")
}

fn arrivals(count: u64, rate: f64, customer: impl AsyncFn(&Sim<World>)) -> Answer {
    simulate(async |sim| {
        let pool = pin!(Pool::dynamic());
        for _ in 0..count {
            sim.advance(sim.global().random.exponential(1.0 / rate)).await;
            pool.activate(sim, Job::new(customer(sim)));
        }
        sim.advance(FAR_FUTURE).await;
    })
}

impl Peer for Odem {
    fn queue(customers: u64) -> Answer {
        simulate(async |sim| {
            let World { random, totals, .. } = sim.global();
            let (sender, receiver) = channel(VecDeque::new());
            let server = pin!(Job::new(async {
                while let Ok(arrived) = receiver.recv().await {
                    sim.advance(random.exponential(MEAN_SERVICE)).await;
                    totals.add(1, sim.now() - arrived);
                }
            }));
            sim.activate(server);
            for _ in 0..customers {
                sim.advance(random.exponential(1.0 / ARRIVAL_RATE)).await;
                sender.try_send(sim.now()).expect("the channel is unbounded");
            }
            sim.advance(FAR_FUTURE).await;
        })
    }

    fn customers(customers: u64) -> Answer {
        arrivals(customers, ARRIVAL_RATE, async |sim| {
            let World { random, totals, server } = sim.global();
            let arrived = sim.now();
            let _turn = server.seize().await;
            sim.advance(random.exponential(MEAN_SERVICE)).await;
            totals.add(1, sim.now() - arrived);
        })
    }

    fn renege(customers: u64) -> Answer {
        arrivals(customers, OVERLOAD_RATE, async |sim| {
            let World { random, totals, server } = sim.global();
            let arrived = sim.now();
            let patience = random.exponential(MEAN_PATIENCE);
            let give_up = async {
                sim.advance(patience).await;
                None
            };
            let Some(_turn) = sim.fork(async { Some(server.seize().await) }).or(give_up).await
            else {
                return;
            };
            sim.advance(random.exponential(MEAN_SERVICE)).await;
            totals.add(1, sim.now() - arrived);
        })
    }

    fn crowd(processes: u64, holds: u64) -> Answer {
        simulate(async |sim| {
            let World { random, totals, .. } = sim.global();
            let pool = pin!(Pool::dynamic());
            for _ in 0..processes {
                let member = async move {
                    for _ in 0..holds {
                        sim.advance(random.exponential(MEAN_HOLD)).await;
                    }
                    totals.add(holds, sim.now());
                };
                pool.activate(sim, Job::new(member));
            }
            sim.advance(FAR_FUTURE).await;
        })
    }
}
