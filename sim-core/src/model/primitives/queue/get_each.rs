//! Getting an item from each of several queues at once, or none.

use std::cell::Cell;
use std::fmt;
use std::mem;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::kit::{AnyQueue, Kit, Part};
use super::service::Getters;
use super::state::QueueState;
use super::{PriorityQueue, Queue};
use crate::data::raise::{Site, misuse};
use crate::kernel::{Got, Purpose, Sim, Thing, Ticket, Wait, checks, findings};
use crate::wait::line::{Priority, Shape, Verdict};
use crate::wait::polled_again;
use crate::wait::service::Service;

/// Waits until each queue has an item, and takes one from each at once. It takes none meanwhile,
/// and lets other getters pass.
///
/// `queues` is a tuple of up to eight references to queues, whose items may be of different types.
/// To name a queue twice, or one with no buffer, is a misuse.
///
/// ```
/// # use simstep_core::{Queue, Simulation, WaitExt, get_each};
/// let outcome = Simulation::new(1).run(async {
///     let (frames, motors) = (Queue::new("frames"), Queue::new("motors"));
///     frames.put("steel").await;
///     assert_eq!(get_each((&frames, &motors)).within(5.0).await, None);
///     motors.put(750).await;
///     get_each((&frames, &motors)).await
/// })?;
/// assert_eq!(outcome.value, ("steel", 750));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn get_each<Q: Queues>(queues: Q) -> GetEach<Q::Items> {
    let site = Location::caller();
    let Sources { queues, take } = queues.sources();
    for (index, queue) in queues.iter().enumerate() {
        let name = queue.core().name();
        if queues[..index].iter().any(|other| Rc::ptr_eq(other, queue)) {
            misuse(format_args!(
                "`get_each` names {name} twice; for several of its items, use `get_many`"
            ));
        } else if !queue.has_buffer(site) {
            misuse(format_args!(
                "`get_each` needs a capacity of at least 1, but that of {name} is 0"
            ));
        }
    }
    GetEach { stage: Stage::New(queues), take, priority: None, site }
}

/// A tuple of references to queues, for [`get_each`]. Only simstep implements it.
pub trait Queues {
    /// A tuple with an item of each.
    type Items;

    #[doc(hidden)]
    fn sources(self) -> Sources<Self::Items>;
}

/// Not exported, so that no other type can be `Queues`.
#[allow(missing_debug_implementations)]
pub struct Sources<I> {
    queues: Vec<Rc<dyn AnyQueue>>,
    take: Take<I>,
}

/// Takes what is set aside for a kit.
type Take<I> = Box<dyn Fn(&Kit) -> I>;

/// Either kind of queue. It is not exported.
pub trait Source {
    type Item: 'static;

    fn handle(&self) -> Handle<Self::Item>;
}

#[derive(Debug)]
pub struct Handle<T>(Rc<Thing<QueueState<T>>>);

impl<T: 'static> Source for Queue<T> {
    type Item = T;

    fn handle(&self) -> Handle<T> {
        Handle(self.0.clone())
    }
}

impl<T: 'static> Source for PriorityQueue<T> {
    type Item = T;

    fn handle(&self) -> Handle<T> {
        Handle(self.0.clone())
    }
}

impl<S: Source> Source for &S {
    type Item = S::Item;

    fn handle(&self) -> Handle<S::Item> {
        S::handle(self)
    }
}

impl<T> Handle<T> {
    fn take(&self, ticket: Ticket, site: Site) -> T {
        let (state, core) = (&mut *self.0.change_at(site), self.0.core.get());
        let want = state.getters.complete(core, ticket, core.now());
        Getters::take(state, core, want)
    }
}

macro_rules! tuples {
    ($(($($queue:ident $at:tt),+))+) => {$(
        impl<$($queue: Source),+> Queues for ($($queue,)+) {
            type Items = ($($queue::Item,)+);

            fn sources(self) -> Sources<Self::Items> {
                let handles = ($(self.$at.handle(),)+);
                Sources {
                    queues: vec![$(handles.$at.0.clone()),+],
                    take: Box::new(move |kit| ($(handles.$at.take(kit.parts[$at].ticket.get(), kit.site),)+)),
                }
            }
        }
    )+};
}

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

/// The wait of [`get_each`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct GetEach<I> {
    stage: Stage,
    take: Take<I>,
    priority: Option<i32>,
    site: Site,
}

enum Stage {
    New(Vec<Rc<dyn AnyQueue>>),
    Waiting(Rc<Kit>, Wait),
    Over,
}

impl<I> GetEach<I> {
    /// Sets its place in the lines. Lower is more urgent. The default is the priority of the
    /// process that waits.
    pub fn priority(mut self, priority: i32) -> Self {
        self.priority = Some(priority);
        self
    }
}

/// Joins every line, and is served at once if it can be.
fn join(
    sim: &Rc<Sim>,
    cx: &Context<'_>,
    queues: Vec<Rc<dyn AnyQueue>>,
    priority: Priority,
    site: Site,
) -> Stage {
    let mut needs: Vec<_> = queues.iter().map(|queue| (queue.core().key(), 1)).collect();
    needs.sort_unstable();
    let parts = queues.into_iter().map(|queue| Part { queue, ticket: Cell::new(0) }).collect();
    let kit = Rc::new(Kit { parts, shape: Shape(Some(needs.into())), site });
    let purpose = || Purpose::Line(kit.places().next().expect("a kit has a part"));
    // Its place is known only once it has joined.
    let wait = Wait::begin(sim, cx, purpose(), site);
    kit.parts
        .iter()
        .for_each(|part| part.ticket.set(part.queue.join(&kit, wait.opened(), priority)));
    wait.set_purpose(purpose());
    if kit.judge(None) == Verdict::Serve {
        kit.set_aside(None);
    }
    kit.parts.iter().for_each(|part| part.queue.count(site));
    Stage::Waiting(kit, wait)
}

impl<I> Future for GetEach<I> {
    type Output = I;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<I> {
        let GetEach { stage, take, priority, site } = self.get_mut();
        if let Stage::New(queues) = stage {
            let sims = queues.iter().map(|queue| queue.core().sim_for_wait(cx, site));
            let Some(sim) = sims.reduce(Option::and).flatten().cloned() else {
                return Poll::Pending;
            };
            *stage = join(&sim, cx, mem::take(queues), Priority::of(*priority, Some(&sim)), site);
            if matches!(stage, Stage::Waiting(_, wait) if wait.is_signalled()) {
                checks::count_served(&sim, site);
            }
        }
        let Stage::Waiting(kit, wait) = stage else { polled_again(site) };
        if !wait.may_complete(wait.is_signalled(), cx) {
            return Poll::Pending;
        }
        wait.complete();
        findings::note_got(
            wait.sim(),
            Some(Got { count: kit.parts.len() as u64, size: size_of::<I>() }),
        );
        let kit = kit.clone();
        *stage = Stage::Over;
        Poll::Ready(take(&kit))
    }
}

impl<I> Drop for GetEach<I> {
    fn drop(&mut self) {
        if let Stage::Waiting(kit, wait) = mem::replace(&mut self.stage, Stage::Over) {
            drop(wait);
            kit.leave();
        }
    }
}

impl<I> fmt::Debug for GetEach<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GetEach").finish_non_exhaustive()
    }
}
