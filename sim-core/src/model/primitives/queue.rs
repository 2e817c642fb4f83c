//! Queues of items, in order of arrival or of urgency.

mod bulk;
mod get_each;
mod kit;
mod requests;
mod service;
mod state;
mod store;
mod thing;

use std::collections::VecDeque;
use std::fmt;
use std::panic::Location;
use std::rc::Rc;

pub use bulk::{GetBatch, GetMany};
pub use get_each::{GetEach, Queues, get_each};
use requests::{Kind, Offer, Want};
use service::{Getters, Putters};
use state::{QueueState, Show, UNBOUNDED};
use store::Store;

use super::handle::handle;
use crate::data::raise::{Site, misuse};
use crate::data::stats::TimeSeries;
use crate::kernel::{self, Thing};
use crate::model::process::{Process, spawn};
use crate::trace::{Removal, ThingKind};
use crate::wait::in_line::{InLine, wait_in_line};
use crate::wait::service::try_now;
use crate::wait::visits::Visits;
use crate::wait::{check_delay, hold};

/// Items that are given out in the order in which they came.
///
/// ```
/// # use simstep_core::{Queue, Simulation, hold, now, spawn};
/// let outcome = Simulation::new(1).run(async {
///     let orders = Queue::bounded("orders", 8);
///     let counter = orders.clone();
///     spawn(async move {
///         hold(2.0).await;
///         counter.put("espresso").await;
///     });
///     (orders.get().await, now())
/// })?;
/// assert_eq!(outcome.value, ("espresso", 2.0));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
pub struct Queue<T>(Rc<Thing<QueueState<T>>>);

/// Items that are given out smallest first, and equal ones in the order in which they came.
///
/// ```
/// # use simstep_core::PriorityQueue;
/// let triage = PriorityQueue::bounded("triage", 2);
/// assert_eq!(triage.put_or_discard((3, "cough")), None);
/// assert_eq!(triage.put_or_discard((2, "sprain")), None);
/// assert_eq!(triage.put_or_discard((1, "burn")), Some((3, "cough")));
/// assert_eq!(triage.try_get(), Some((1, "burn")));
/// ```
pub struct PriorityQueue<T>(Rc<Thing<QueueState<T>>>);

wait_in_line! {
    /// The wait of a queue's `get` and `get_if`.
    Get<T>(Getters<T>) -> T = |_, item| item
}

wait_in_line! {
    /// The wait of a queue's `put`.
    Put<T>(Putters<T>) -> () = |_, ()| ()
}

wait_in_line! {
    /// The wait of a queue's `reserve`.
    Reserve<T>(Putters<T>) -> Reservation<T> =
        |wait, ()| Reservation { queue: wait.thing.clone(), item: None, site: wait.site }
}

/// A place in a queue, kept until an item is put in it or this is dropped.
#[must_use = "the place is given up when this is dropped"]
pub struct Reservation<T> {
    queue: Rc<Thing<QueueState<T>>>,
    item: Option<T>,
    site: Site,
}

impl<T> Reservation<T> {
    /// Puts `item` in the place.
    #[track_caller]
    pub fn put(mut self, item: T) {
        (self.item, self.site) = (Some(item), Location::caller());
    }
}

impl<T> Drop for Reservation<T> {
    fn drop(&mut self) {
        let (queue, site) = (&self.queue, self.site);
        let mut state =
            if self.item.is_some() { queue.change_at(site) } else { queue.undo_at(site) };
        state.end_reservation(queue.core.get(), self.item.take());
    }
}

impl<T> fmt::Debug for Reservation<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reservation").field(&self.queue).finish()
    }
}

#[track_caller]
fn create<T: 'static>(
    kind: ThingKind,
    name: String,
    store: Store<T>,
    capacity: usize,
) -> Rc<Thing<QueueState<T>>> {
    Thing::new(kind, name, |now| QueueState::new(store, capacity, now))
}

impl<T: 'static> Queue<T> {
    /// An empty queue with no bound.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Queue<T> {
        Queue::bounded(name, UNBOUNDED)
    }

    /// An empty queue for at most `capacity` items. With 0 it has no buffer: a put waits until a
    /// getter wants its item.
    #[track_caller]
    pub fn bounded(name: impl Into<String>, capacity: usize) -> Queue<T> {
        Queue(create(ThingKind::Queue, name.into(), Store::Fifo(VecDeque::new()), capacity))
    }
}

impl<T: Ord + 'static> PriorityQueue<T> {
    /// An empty queue with no bound.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> PriorityQueue<T> {
        PriorityQueue::bounded(name, UNBOUNDED)
    }

    /// An empty queue for at most `capacity` items. With 0 it has no buffer: a put waits until a
    /// getter wants its item.
    #[track_caller]
    pub fn bounded(name: impl Into<String>, capacity: usize) -> PriorityQueue<T> {
        PriorityQueue(create(ThingKind::PriorityQueue, name.into(), Store::sorted(), capacity))
    }
}

impl<T> PriorityQueue<T> {
    /// Changes the first item that `wanted` accepts, and moves it to its new place. It keeps its
    /// order of arrival. Returns `false` if there is none.
    #[track_caller]
    pub fn reprioritise(
        &self,
        wanted: impl FnMut(&T) -> bool,
        change: impl FnOnce(&mut T),
    ) -> bool {
        let (state, core) = (&mut *self.0.change(), self.0.core.get());
        let Some(mut item) = state.remove_first(core.core(), wanted) else { return false };
        change(&mut item.value);
        state.record(core, &item);
        state.offer(core.core(), item);
        true
    }
}

/// A queue whose items are `Debug`. The macros call this wherever they see a queue.
pub trait ShowItems {
    /// Puts the text of each item in the trace, if there is one.
    fn __show_items(&self);
}

fn show_unasked<T: fmt::Debug>(queue: &Thing<QueueState<T>>) {
    if kernel::is_noting()
        && let Some(mut state) = queue.peek().filter(|state| state.show.is_none())
    {
        state.show = Some(Show { view: |item| item, is_asked: false });
        state.items().into_iter().for_each(|item| state.record_unasked(queue.core.get(), item));
    }
}

/// The methods that both queues have.
macro_rules! queue_methods {
    ($queue:ident) => {
        handle!($queue<T>);

        impl<T: fmt::Debug> ShowItems for $queue<T> {
            fn __show_items(&self) {
                show_unasked(&self.0);
            }
        }

        impl<T> $queue<T> {
            /// Waits for room, and adds `item`. If the wait is dropped, the item is dropped with
            /// it: to keep an item through a lost race, [`reserve`](Self::reserve) first.
            #[track_caller]
            pub fn put(&self, item: T) -> Put<T> {
                Put(InLine::new(&self.0, Offer(Some(item)), Location::caller()))
            }

            /// Waits for room, and keeps it for an item to be given later.
            #[track_caller]
            pub fn reserve(&self) -> Reserve<T> {
                if self.0.borrow_at(Location::caller()).capacity == 0 {
                    misuse(format_args!(
                        "{} has a capacity of 0, so it has no place to reserve",
                        self.name()
                    ));
                }
                Reserve(InLine::new(&self.0, Offer(None), Location::caller()))
            }

            /// Waits for the first item.
            #[track_caller]
            pub fn get(&self) -> Get<T> {
                Get(InLine::new(&self.0, Want::new(Kind::Any), Location::caller()))
            }

            /// Waits for the first item that `wanted` accepts, and lets other getters pass.
            ///
            /// Each item is tested once, when it is on offer, so the answer should depend on the
            /// item alone. `wanted` may not change the model or draw a number.
            #[track_caller]
            pub fn get_if(&self, wanted: impl FnMut(&T) -> bool + 'static) -> Get<T> {
                Get(InLine::new(
                    &self.0,
                    Want::new(Kind::Filtered(Box::new(wanted))),
                    Location::caller(),
                ))
            }

            /// Waits until `count` items are there, and takes them all at once. It holds up the
            /// getters behind it. A count of 0, or above the capacity, is a misuse.
            #[track_caller]
            pub fn get_many(&self, count: usize) -> GetMany<T> {
                GetMany(InLine::new(
                    &self.0,
                    Want::several(count, f64::INFINITY),
                    Location::caller(),
                ))
            }

            /// As [`get_many`](Self::get_many), but `max_wait` after it first had an item to take,
            /// it takes those that are there, with all that arrive at that instant. It is never empty.
            ///
            /// ```
            /// # use simstep_core::{Queue, Simulation, now};
            /// let outcome = Simulation::new(1).run(async {
            ///     let dock = Queue::new("dock");
            ///     dock.put_after(10.0, "parcel");
            ///     (dock.get_batch(3, 30.0).await, now())
            /// })?;
            /// assert_eq!(outcome.value, (vec!["parcel"], 40.0));
            /// # Ok::<(), simstep_core::Failure>(())
            /// ```
            #[track_caller]
            pub fn get_batch(&self, count: usize, max_wait: f64) -> GetBatch<T> {
                GetBatch(InLine::new(&self.0, Want::several(count, max_wait), Location::caller()))
            }

            /// Sends `item` to arrive after `delay`, and does not wait. A process called `in_flight`
            /// carries it, and waits for room if the queue is full then.
            #[track_caller]
            pub fn put_after(&self, delay: f64, item: T)
            where
                T: 'static,
            {
                let (flight, put) = (hold(check_delay(delay, Location::caller())), self.put(item));
                spawn(Process::new("in_flight", async {
                    flight.await;
                    put.await;
                }));
            }

            /// Adds `item` if that needs no wait.
            ///
            /// # Errors
            /// The item, if the queue is full.
            #[track_caller]
            pub fn try_put(&self, item: T) -> Result<(), T> {
                let mut offer = Offer(Some(item));
                try_now::<Putters<T>>(&self.0, &mut offer, Location::caller());
                offer.0.map_or(Ok(()), Err)
            }

            /// Takes the first item if that needs no wait.
            #[track_caller]
            pub fn try_get(&self) -> Option<T> {
                try_now::<Getters<T>>(&self.0, &mut Want::new(Kind::Any), Location::caller())
            }

            /// Adds `item` without waiting. A full queue discards the item that it would give out
            /// last, which may be this one, counts that in its report and returns it.
            #[track_caller]
            pub fn put_or_discard(&self, item: T) -> Option<T> {
                self.0.change().add_or_discard(self.0.core.get(), item)
            }

            /// A copy of the first available item that `wanted` accepts.
            #[track_caller]
            pub fn find(&self, wanted: impl FnMut(&T) -> bool) -> Option<T>
            where
                T: Clone,
            {
                let store = &self.0.read().store;
                store.locate(wanted).map(|at| store.get(at).value.clone())
            }

            /// How many available items are ahead of the first that `wanted` accepts.
            #[track_caller]
            pub fn position(&self, wanted: impl FnMut(&T) -> bool) -> Option<usize> {
                let store = &self.0.read().store;
                store.locate(wanted).map(|at| store.count_before(at))
            }

            /// Takes out the first available item that `wanted` accepts.
            #[track_caller]
            pub fn remove(&self, wanted: impl FnMut(&T) -> bool) -> Option<T> {
                let (state, core) = (&mut *self.0.change(), self.0.core.get());
                let item = state.remove_first(core.core(), wanted)?;
                Some(state.hand_out(core, item, Removal::Removed))
            }

            /// The number of items, including any set aside for a getter that has yet to run.
            #[track_caller]
            pub fn len(&self) -> usize {
                self.0.read().len
            }

            /// Whether [`len`](Self::len) is 0.
            #[track_caller]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// The number of items that are not set aside.
            #[track_caller]
            pub fn available(&self) -> usize {
                self.0.read().store.len()
            }

            /// The most items that it can have, if it is bounded.
            #[track_caller]
            pub fn capacity(&self) -> Option<usize> {
                Some(self.0.read().capacity).filter(|&capacity| capacity != UNBOUNDED)
            }

            /// How many wait to get.
            #[track_caller]
            pub fn waiting(&self) -> usize {
                self.0.read().getters.len()
            }

            /// How many wait to put or to reserve.
            #[track_caller]
            pub fn waiting_to_put(&self) -> usize {
                self.0.read().putters.len()
            }

            /// Puts the text of each item in the trace. Under `simstep run`, that happens anyway
            /// wherever a macro sees the queue.
            #[must_use]
            #[track_caller]
            pub fn show_items(self) -> Self
            where
                T: fmt::Debug,
            {
                let mut state = self.0.change();
                state.show = Some(Show { view: |item| item, is_asked: true });
                state.items().into_iter().for_each(|item| state.record(self.0.core.get(), item));
                drop(state);
                self
            }

            /// Keeps every change from now on, for [`history`](Self::history) and
            /// [`line_history`](Self::line_history).
            #[must_use]
            #[track_caller]
            pub fn keep_history(self) -> Self {
                let (mut state, now) = (self.0.change(), self.0.core.now());
                state.lengths.keep_history(now);
                state.getters.figures.keep_history(now);
                drop(state);
                self
            }

            /// Keeps the [`Quantiles`](crate::stats::Quantiles) of the waits to get and to put, for
            /// the report and an experiment's metrics. It is a misuse once it has served anybody.
            #[must_use]
            #[track_caller]
            pub fn with_quantiles(self) -> Self {
                self.0.change().getters.keep_quantiles(self.0.core.get());
                self.0.change().putters.keep_quantiles(self.0.core.get());
                self
            }

            /// Writes each item that is put from now on to the [`Table`](crate::Table) of this name.
            ///
            /// `process` put it, at `arrival`. `start` and `end` are both when it left. The `outcome`
            /// is `got`, `removed` or `discarded`, or `waiting` if it never left.
            #[must_use]
            #[track_caller]
            pub fn keep_visits(self) -> Self {
                self.0.change().visits.get_or_insert_with(|| Visits::new(self.0.core.get()));
                self
            }

            /// The number who wait to get over time, if that is being kept.
            #[track_caller]
            pub fn line_history(&self) -> Option<TimeSeries> {
                self.0.read().getters.figures.history(self.0.core.now())
            }

            /// The length over time, if it is being kept.
            #[track_caller]
            pub fn history(&self) -> Option<TimeSeries> {
                self.0.read().lengths.history(self.0.core.now())
            }
        }
    };
}

queue_methods!(Queue);
queue_methods!(PriorityQueue);
