//! Random traffic of mixed sizes and priorities, audited at the end of every instant against
//! books that the model keeps for itself.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::{Rc, Weak};

use simstep::prelude::*;

use crate::support::{below, for_seeds};

const SEEDS: u64 = 300;
const INSTANTS: u32 = 15;

/// Values, each listed for as long as its entry lives.
#[derive(Default)]
struct List<T>(RefCell<Vec<Weak<T>>>);

impl<T: Copy> List<T> {
    fn enter(&self, value: T) -> Rc<T> {
        let entry = Rc::new(value);
        self.0.borrow_mut().push(Rc::downgrade(&entry));
        entry
    }

    /// Oldest first.
    fn values(&self) -> Vec<T> {
        self.0.borrow().iter().filter_map(|entry| Some(*entry.upgrade()?)).collect()
    }
}

async fn rest() {
    let (since, length) = (now(), below(3) as f64);
    hold(length).await;
    assert_eq!(now(), since + length, "a stale wake-up cut a hold short");
}

/// Workers repeat `act`, with timeouts, while they are interrupted, stopped and replaced at random.
async fn traffic<W: 'static>(world: W, act: impl AsyncFn(&W) + Copy + 'static, audit: impl Fn(&W)) {
    let world = Rc::new(world);
    let hire = || {
        let world = world.clone();
        let life = async move {
            loop {
                let round = async {
                    rest().await;
                    act(&world).within(below(5) as f64).await;
                    hold(below(2) as f64).await;
                };
                _ = round.interruptible().await;
            }
        };
        spawn(Process::new("worker", life).priority(below(3) as i32 - 1))
    };
    let mut workers: Vec<ProcessHandle<()>> = (0..3 + below(6)).map(|_| hire()).collect();
    for time in 0..INSTANTS {
        hold_until(time.into()).await;
        for _ in 0..below(4) {
            current().set_priority(below(3) as i32 - 1);
            hold(0.0).await;
            let index = below(workers.len());
            match below(4) {
                0 => std::mem::replace(&mut workers[index], hire()).stop(),
                1 => workers[index].set_priority(below(3) as i32 - 1),
                _ => assert!(workers[index].interrupt(())),
            }
        }
        end_of_instant().await;
        audit(&world);
    }
    workers.iter().for_each(|worker| worker.stop());
    settled().await;
    audit(&world);
}

struct Pool {
    resource: Resource,
    /// The priority and units of each waiter.
    waiting: List<(i32, usize)>,
    held: List<usize>,
}

struct Workshop {
    pools: [Pool; 2],
    waiting_for_both: List<(i32, usize)>,
}

impl Workshop {
    fn new() -> Self {
        let pool = |name| Pool {
            resource: Resource::new(name, 4),
            waiting: List::default(),
            held: List::default(),
        };
        Workshop { pools: ["lathes", "drills"].map(pool), waiting_for_both: List::default() }
    }

    async fn act(&self) {
        let pool = choose(&self.pools);
        let (priority, units) = (below(3) as i32, 1 + below(3));
        match below(8) {
            0 => pool.resource.set_capacity(below(6)),
            1 => {
                let waiting = self.waiting_for_both.enter((priority, units));
                let request = |pool: &Pool| pool.resource.acquire().units(units).priority(priority);
                let _grants = acquire_all(self.pools.iter().map(request)).await;
                drop(waiting);
                let _held = self.pools.each_ref().map(|pool| pool.held.enter(units));
                rest().await;
            }
            choice => {
                let waiting = pool.waiting.enter((priority, units));
                let request = pool.resource.acquire().units(units).priority(priority);
                let _grant = if choice < 4 { request.preempt() } else { request }.await;
                drop(waiting);
                let _held = pool.held.enter(units);
                rest().await;
            }
        }
    }

    fn audit(&self) {
        let both = self.waiting_for_both.values();
        for Pool { resource, waiting, held } in &self.pools {
            let (waiting, held) = (waiting.values(), held.values().iter().sum::<usize>());
            assert_eq!((resource.in_use(), resource.waiting()), (held, waiting.len() + both.len()));
            assert_eq!(resource.available(), resource.capacity().saturating_sub(held));
            if let Some((_, units)) = waiting.iter().min_by_key(|(priority, _)| priority) {
                assert!(*units > resource.available(), "the first waiter could be served");
            }
        }
        for (priority, units) in both {
            let is_free = |pool: &Pool| {
                let is_first = pool.waiting.values().iter().all(|other| other.0 > priority);
                is_first && units <= pool.resource.available()
            };
            assert!(!self.pools.iter().all(is_free), "`acquire_all` could be served");
        }
    }
}

#[test]
fn resources_conserve_units() {
    for_seeds(SEEDS, async || traffic(Workshop::new(), Workshop::act, Workshop::audit).await);
}

struct Depot {
    tank: Container<u64>,
    level: Cell<u64>,
    fillers: List<u64>,
    drainers: List<u64>,
}

impl Depot {
    const CAPACITY: u64 = 8;

    fn new() -> Self {
        let tank = Container::new("tank", Self::CAPACITY, 4);
        Depot { tank, level: Cell::new(4), fillers: List::default(), drainers: List::default() }
    }

    async fn act(&self) {
        let amount = 1 + below(5) as u64;
        if coin_flip() {
            let _waiting = self.fillers.enter(amount);
            self.tank.put(amount).priority(0).await;
            self.level.set(self.level.get() + amount);
        } else {
            let _waiting = self.drainers.enter(amount);
            self.tank.get(amount).priority(0).await;
            self.level.set(self.level.get() - amount);
        }
        assert!(self.level.get() <= Self::CAPACITY);
    }

    fn audit(&self) {
        let level = self.level.get();
        assert_eq!(self.tank.level(), level);
        assert!(self.fillers.values().first().is_none_or(|amount| level + amount > Self::CAPACITY));
        assert!(self.drainers.values().first().is_none_or(|&amount| amount > level));
    }
}

#[test]
fn containers_conserve_their_contents() {
    for_seeds(SEEDS, async || traffic(Depot::new(), Depot::act, Depot::audit).await);
}

/// The books of a bounded queue whose items are all different.
#[derive(Default)]
struct Store {
    made: Cell<usize>,
    items: RefCell<BTreeSet<usize>>,
    putters: List<()>,
    reserved: List<()>,
    /// Each getter wants a multiple of this number.
    getters: List<usize>,
}

impl Store {
    const CAPACITY: usize = 3;

    fn new_item(&self) -> usize {
        self.made.replace(self.made.get() + 1) * 37 % 10_007
    }

    fn added(&self, item: usize) {
        assert!(self.items.borrow_mut().insert(item));
    }

    fn removed(&self, item: usize) {
        assert!(self.items.borrow_mut().remove(&item), "{item} is doubled");
    }

    fn audit(&self, length: usize) {
        let items = self.items.borrow();
        assert_eq!(length, items.len());
        let room = Self::CAPACITY - items.len() - self.reserved.values().len();
        assert!(room == 0 || self.putters.values().is_empty(), "a putter could be served");
        for factor in self.getters.values() {
            assert!(items.iter().all(|item| item % factor != 0), "a getter could be served");
        }
    }
}

macro_rules! store_traffic {
    ($Queue:ident) => {{
        async fn act((queue, books): &($Queue<usize>, Store)) {
            let item = books.new_item();
            match below(8) {
                0 | 1 => {
                    let _waiting = books.putters.enter(());
                    queue.put(item).await;
                    books.added(item);
                }
                2 => {
                    let waiting = books.putters.enter(());
                    let place = queue.reserve().await;
                    drop(waiting);
                    let _reserved = books.reserved.enter(());
                    rest().await;
                    place.put(item);
                    books.added(item);
                }
                3 => {
                    books.added(item);
                    queue.put_or_discard(item).into_iter().for_each(|item| books.removed(item));
                }
                4 => queue.try_get().into_iter().for_each(|item| books.removed(item)),
                5 => {
                    let _waiting = books.getters.enter(1);
                    books.removed(queue.get().await);
                }
                _ => {
                    let factor = 2 + below(2);
                    let _waiting = books.getters.enter(factor);
                    let item = queue.get_if(move |item| item % factor == 0).await;
                    assert_eq!(item % factor, 0);
                    books.removed(item);
                }
            }
        }
        let world = ($Queue::bounded("store", Store::CAPACITY), Store::default());
        traffic(world, act, |(queue, books)| books.audit(queue.len()))
    }};
}

#[test]
fn queues_conserve_items() {
    for_seeds(SEEDS, async || store_traffic!(Queue).await);
}

#[test]
fn priority_queues_conserve_items() {
    for_seeds(SEEDS, async || store_traffic!(PriorityQueue).await);
}
