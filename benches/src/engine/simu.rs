//! The workloads on simu-des.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::future::poll_fn;
use std::pin::pin;
use std::rc::Rc;
use std::task::Poll;

use simu::{Container, EnvHandle, Resource, SimEnv};

use super::{Peer, Random, Totals};
use crate::Answer;
use crate::workload::{ARRIVAL_RATE, MEAN_HOLD, MEAN_PATIENCE, MEAN_SERVICE, OVERLOAD_RATE, SEED};

pub(super) struct Simu;

/// All that processes share, so that a spawn clones one pointer.
struct World {
    env: EnvHandle,
    random: Random,
    totals: Totals,
    server: Resource,
}

impl World {
    fn hold(&self, mean: f64) -> impl Future<Output = ()> + use<> {
        self.env.timeout(self.random.exponential(mean))
    }
}

fn simulate(start: impl FnOnce(Rc<World>)) -> Answer {
    let mut env = SimEnv::with_seed(SEED);
    let (random, totals, server) = (Random::default(), Totals::default(), Resource::new(1));
    let world = Rc::new(World { env: env.handle(), random, totals, server });
    start(world.clone());
    env.run();
    world.totals.answer()
}

fn arrivals<F>(count: u64, rate: f64, customer: impl Fn(Rc<World>) -> F + 'static) -> Answer
where
    F: Future<Output = ()> + 'static,
{
    simulate(|world| {
        world.env.clone().spawn(async move {
            for _ in 0..count {
                world.hold(1.0 / rate).await;
                world.env.spawn(customer(world.clone()));
            }
        });
    })
}

/// The crate's `any_of!` boxes its arms and cannot return a guard. This race does neither.
async fn unless<T>(wait: impl Future<Output = T>, timeout: impl Future<Output = ()>) -> Option<T> {
    let (mut wait, mut timeout) = (pin!(wait), pin!(timeout));
    poll_fn(|cx| match wait.as_mut().poll(cx) {
        Poll::Ready(value) => Poll::Ready(Some(value)),
        Poll::Pending => timeout.as_mut().poll(cx).map(|()| None),
    })
    .await
}

impl Peer for Simu {
    /// simu-des has no queue of items, so a container counts those in a `VecDeque`.
    fn queue(customers: u64) -> Answer {
        simulate(|world| {
            let waiting = Container::empty(customers as f64);
            let times = Rc::new(RefCell::new(VecDeque::new()));
            world.env.spawn({
                let (world, waiting, times) = (world.clone(), waiting.clone(), times.clone());
                async move {
                    for _ in 0..customers {
                        world.hold(1.0 / ARRIVAL_RATE).await;
                        times.borrow_mut().push_back(world.env.now());
                        waiting.put(1.0).await;
                    }
                }
            });
            world.env.clone().spawn(async move {
                for _ in 0..customers {
                    waiting.get(1.0).await;
                    let arrived = times.borrow_mut().pop_front().expect("one time a customer");
                    world.hold(MEAN_SERVICE).await;
                    world.totals.add(1, world.env.now() - arrived);
                }
            });
        })
    }

    fn customers(customers: u64) -> Answer {
        arrivals(customers, ARRIVAL_RATE, |world| async move {
            let arrived = world.env.now();
            let _turn = world.server.request().await;
            world.hold(MEAN_SERVICE).await;
            world.totals.add(1, world.env.now() - arrived);
        })
    }

    fn renege(customers: u64) -> Answer {
        arrivals(customers, OVERLOAD_RATE, |world| async move {
            let arrived = world.env.now();
            let Some(_turn) = unless(world.server.request(), world.hold(MEAN_PATIENCE)).await
            else {
                return;
            };
            world.hold(MEAN_SERVICE).await;
            world.totals.add(1, world.env.now() - arrived);
        })
    }

    fn crowd(processes: u64, holds: u64) -> Answer {
        simulate(|world| {
            for _ in 0..processes {
                let own = world.clone();
                world.env.spawn(async move {
                    for _ in 0..holds {
                        own.hold(MEAN_HOLD).await;
                    }
                    own.totals.add(holds, own.env.now());
                });
            }
        })
    }
}
