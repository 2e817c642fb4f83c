//! Every blocking wait behind one interface.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use simstep::prelude::*;
use simstep::{Discipline, Pool, acquire_any, get_each};

/// The most that a test may supply.
const STOCK: usize = 16;

/// A wait that blocks until it is supplied. Its output keeps what it took.
#[derive(Clone)]
pub struct Subject {
    pub name: &'static str,
    wait: Rc<dyn Fn() -> LocalBoxFuture<'static, Box<dyn Any>>>,
    supply: Rc<dyn Fn()>,
    spare: Rc<dyn Fn() -> usize>,
}

impl Subject {
    fn new<T: Clone + 'static, R: 'static>(
        name: &'static str,
        thing: T,
        wait: impl AsyncFn(&T) -> R + Copy + 'static,
        supply: impl Fn(&T) + 'static,
        spare: impl Fn(&T) -> usize + 'static,
    ) -> Self {
        let (supplied, counted) = (thing.clone(), thing.clone());
        let wait = move || {
            let thing = thing.clone();
            async move { Box::new(wait(&thing).await) as Box<dyn Any> }.boxed_local()
        };
        Subject {
            name,
            wait: Rc::new(wait),
            supply: Rc::new(move || supply(&supplied)),
            spare: Rc::new(move || spare(&counted)),
        }
    }

    /// A wait that others of its kind supply.
    pub fn of<T: Clone + 'static>(thing: T, wait: impl AsyncFn(&T) + Copy + 'static) -> Self {
        Subject::new("unsupplied", thing, wait, |_| (), |_| 0)
    }

    pub async fn wait(&self) -> Box<dyn Any> {
        (self.wait)().await
    }

    /// Adds enough for one wait.
    pub fn supply(&self) {
        (self.supply)();
    }

    /// How many supplies nobody has taken.
    pub fn spare(&self) -> usize {
        (self.spare)()
    }
}

/// A resource whose units are all held, and a way to release `units` of them.
fn occupied(units: usize) -> (Resource, impl Fn()) {
    let resource = Resource::new("resource", STOCK * units);
    let grants: Vec<_> = (0..STOCK * units).map(|_| resource.try_acquire().unwrap()).collect();
    let grants = RefCell::new(grants);
    (resource, move || (0..units).for_each(|_| drop(grants.borrow_mut().pop())))
}

macro_rules! queue_subjects {
    ($Queue:ident) => {{
        fn empty() -> $Queue<u8> {
            $Queue::new("queue")
        }
        fn full() -> $Queue<u8> {
            let queue = $Queue::bounded("queue", STOCK);
            (0..STOCK).for_each(|_| put(&queue));
            queue
        }
        fn put(queue: &$Queue<u8>) {
            queue.try_put(1).unwrap();
        }
        fn get(queue: &$Queue<u8>) {
            queue.try_get().unwrap();
        }
        fn room(queue: &$Queue<u8>) -> usize {
            STOCK - queue.len()
        }
        [
            || {
                Subject::new(
                    concat!(stringify!($Queue), "::get"),
                    empty(),
                    async |q| q.get().await,
                    put,
                    $Queue::len,
                )
            },
            || {
                let wait = async |q: &$Queue<u8>| q.get_if(|item| *item == 1).await;
                Subject::new(
                    concat!(stringify!($Queue), "::get_if"),
                    empty(),
                    wait,
                    put,
                    $Queue::len,
                )
            },
            || {
                Subject::new(
                    concat!(stringify!($Queue), "::put"),
                    full(),
                    async |q| q.put(1).await,
                    get,
                    room,
                )
            },
            || {
                let wait = async |q: &$Queue<u8>| q.reserve().await.put(1);
                Subject::new(concat!(stringify!($Queue), "::reserve"), full(), wait, get, room)
            },
        ]
    }};
}

/// The waits of which each supply serves one.
pub fn exclusive() -> Vec<fn() -> Subject> {
    let mut all: Vec<fn() -> Subject> = vec![
        || {
            let (desk, release) = occupied(1);
            let wait = async |desk: &Resource| desk.acquire().await;
            Subject::new("acquire", desk, wait, move |_| release(), Resource::available)
        },
        || {
            let (desk, release) = occupied(3);
            let wait = async |desk: &Resource| desk.acquire().units(3).preempt().priority(5).await;
            Subject::new("acquire units", desk, wait, move |_| release(), |r| r.available() / 3)
        },
        || {
            let wait = async |desk: &Resource| desk.acquire().await;
            let grow = |desk: &Resource| desk.set_capacity(desk.capacity() + 1);
            Subject::new("set_capacity", Resource::new("desk", 0), wait, grow, Resource::available)
        },
        || {
            let ((desk, release_desk), (pen, release_pen)) = (occupied(1), occupied(1));
            let wait = async |(desk, pen): &(Resource, Resource)| acquire_all([desk, pen]).await;
            let release = move |_: &_| {
                release_desk();
                release_pen();
            };
            Subject::new("acquire_all", (desk, pen), wait, release, |(desk, pen)| {
                assert_eq!(desk.available(), pen.available());
                desk.available()
            })
        },
        || {
            let bin = Container::new("bin", 3 * STOCK as u64, 0);
            let put = |bin: &Container<u64>| assert!(bin.try_put(3));
            Subject::new(
                "Container::get",
                bin,
                async |c| c.get(3).await,
                put,
                |c| c.level() as usize / 3,
            )
        },
        || {
            let tank = Container::new("tank", STOCK as f64 / 2.0, STOCK as f64 / 2.0);
            let get = |tank: &Container<f64>| assert!(tank.try_get(0.5));
            let room = |tank: &Container<f64>| STOCK - (2.0 * tank.level()) as usize;
            Subject::new("Container::put", tank, async |c| c.put(0.5).await, get, room)
        },
        || {
            let wait = async |stock: &Var<usize>| {
                when(|| stock.get() > 0).await;
                stock.set(stock.get() - 1);
            };
            Subject::new("when", Var::new("stock", 0), wait, |v| v.set(v.get() + 1), Var::get)
        },
    ];
    all.extend(of_choices());
    all.extend(of_batches());
    all.extend::<[fn() -> Subject; 4]>(queue_subjects!(Queue));
    all.extend::<[fn() -> Subject; 4]>(queue_subjects!(PriorityQueue));
    all
}

fn of_choices() -> [fn() -> Subject; 6] {
    fn pool() -> (Pool<usize>, impl Fn(&Pool<usize>)) {
        let pool = Pool::new("pool", 0..STOCK);
        let loans = RefCell::new(Vec::from_iter((0..STOCK).map(|_| pool.try_acquire().unwrap())));
        (pool, move |_| drop(loans.borrow_mut().pop()))
    }
    [
        || {
            let (pool, release) = pool();
            Subject::new(
                "Pool::acquire",
                pool,
                async |p| p.acquire().await,
                release,
                Pool::available,
            )
        },
        || {
            let (pool, release) = pool();
            Subject::new(
                "Pool::acquire_if",
                pool,
                async |p| p.acquire_if(|_| true).await,
                release,
                Pool::available,
            )
        },
        || {
            let (desk, release) = occupied(1);
            let wait =
                async |desk: &Resource| acquire_any([&Resource::new("closed", 0), desk]).await;
            Subject::new("acquire_any", desk, wait, move |_| release(), Resource::available)
        },
        || {
            let (desk, release) = occupied(1);
            let wait = async |desk: &Resource| desk.acquire().key(-now().recip()).await;
            Subject::new(
                "key",
                desk.discipline(Discipline::Lifo),
                wait,
                move |_| release(),
                Resource::available,
            )
        },
        || {
            let (desk, release) = occupied(2);
            let wait = async |desk: &Resource| desk.withdraw(2).await;
            Subject::new(
                "withdraw",
                desk,
                wait,
                move |_| release(),
                |desk| (desk.capacity() - desk.in_use()) / 2,
            )
        },
        || {
            let (desk, release) = occupied(1);
            let wait = async |desk: &Resource| desk.acquire().await.reacquire().await;
            Subject::new("reacquire", desk, wait, move |_| release(), Resource::available)
        },
    ]
}

fn of_batches() -> [fn() -> Subject; 3] {
    fn put_two(queue: &Queue<u8>) {
        (0..2).for_each(|item| queue.try_put(item).unwrap());
    }
    [
        || {
            Subject::new(
                "get_many",
                Queue::new("queue"),
                async |q| q.get_many(2).await,
                put_two,
                |q| q.len() / 2,
            )
        },
        || {
            Subject::new(
                "get_batch",
                Queue::new("queue"),
                async |q| q.get_batch(2, 50.0).await,
                put_two,
                |q| q.len() / 2,
            )
        },
        || {
            type Pair = (Queue<u8>, PriorityQueue<()>);
            let put = |(a, b): &Pair| assert!(a.try_put(1).is_ok() && b.try_put(()).is_ok());
            let queues = (Queue::new("a"), PriorityQueue::new("b"));
            Subject::new(
                "get_each",
                queues,
                async |(a, b): &Pair| get_each((a, b)).await,
                put,
                |(a, b)| {
                    assert_eq!(a.available(), b.available());
                    a.len()
                },
            )
        },
    ]
}

/// The waits of which one supply serves all.
pub fn broadcast() -> Vec<fn() -> Subject> {
    fn of<T: Clone + 'static, R: 'static>(
        name: &'static str,
        thing: T,
        wait: impl AsyncFn(&T) -> R + Copy + 'static,
        supply: impl Fn(&T) + 'static,
    ) -> Subject {
        Subject::new(name, thing, wait, supply, |_| 0)
    }
    vec![
        || of("Event::succeed", Event::new("bell"), async |e| e.wait().await, |e| e.succeed(1)),
        || {
            of(
                "Event::cancel",
                Event::<u8>::new("bell"),
                async |e| e.wait().await,
                |e| _ = e.cancel(),
            )
        },
        || of("Barrier", Barrier::new("gate"), async |b| b.wait().await, |b| _ = b.release()),
        || of("when", Var::new("open", false), async |v| when(|| v.get()).await, |v| v.set(true)),
        || {
            let sleeper = spawn(hold(f64::INFINITY)).process();
            of("finished", sleeper, async |p| p.finished().await, |p| p.stop())
        },
        || of("Scheduled", schedule(1e3, || ()), async |s| s.clone().await, |s| _ = s.cancel()),
    ]
}
