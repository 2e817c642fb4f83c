//! A container of an amount.

mod amount;

use std::marker::PhantomData;
use std::panic::Location;
use std::rc::Rc;

pub use amount::Amount;
use amount::{Aside, less};

use super::handle::handle;
use crate::data::raise::{Site, misuse, misuse_at};
use crate::data::report::{Figures, Level};
use crate::data::stats::TimeSeries;
use crate::kernel::{LineKind, LinePlace, Outlook, Starved, Thing, ThingRef, ThingState, Ticket};
use crate::trace::{Record, ThingKind};
use crate::wait::in_line::{InLine, wait_in_line};
use crate::wait::line::{Line, Priority, Request};
use crate::wait::service::{self, Service};
use crate::wait::starvation::starved_of_flow;

/// An amount between zero and a capacity, such as the fuel in a tank.
///
/// A request gets all that it asks for or waits, and holds up those behind it. An amount that is
/// negative, not finite or above the capacity is a misuse. With `f64`, a difference of rounding
/// size counts as none, so ten puts of 0.1 serve a get of 1.0.
///
/// ```
/// # use simstep_core::{Container, Simulation, hold, now, spawn};
/// let outcome = Simulation::new(1).run(async {
///     let tank = Container::new("tank", 200.0, 30.0);
///     let delivery = tank.put(100.0);
///     spawn(async {
///         hold(12.0).await;
///         delivery.await;
///     });
///     tank.get(50.0).await;
///     (now(), tank.level())
/// })?;
/// assert_eq!(outcome.value, (12.0, 80.0));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
pub struct Container<A>(Rc<Thing<ContainerState<A>>>);

pub(super) struct ContainerState<A> {
    capacity: A,
    level: A,
    /// The most that rounding has put the level off, since it was last empty or full.
    error: f64,
    /// What served getters have yet to take, and served putters to bring.
    outgoing: Aside<A>,
    incoming: Aside<A>,
    getters: Line<Transfer<A>>,
    putters: Line<Transfer<A>>,
    levels: Level,
    capacities: Level,
}

/// How much a waiter wants to get or to put.
pub(super) struct Transfer<A>(A);

impl<A: Amount> Request for Transfer<A> {
    fn amount(&self) -> f64 {
        self.0.as_f64()
    }
}

/// The getters of a container, or with `FILLS` its putters.
pub(super) struct Side<A, const FILLS: bool>(PhantomData<A>);

handle!(Container<A>);

wait_in_line! {
    /// The wait of [`Container::get`].
    Drain<A: Amount>(Side<A, false>) -> () = |_, ()| ()
}

wait_in_line! {
    /// The wait of [`Container::put`].
    Fill<A: Amount>(Side<A, true>) -> () = |_, ()| ()
}

impl<A: Amount> Container<A> {
    /// A container that starts at `level`.
    #[track_caller]
    pub fn new(name: impl Into<String>, capacity: A, level: A) -> Container<A> {
        let name = name.into();
        if !(A::default() <= level && level <= capacity && level.as_f64().is_finite()) {
            misuse(format_args!(
                "the level of {name} must be from 0 to its capacity of {capacity}, but is {level}"
            ));
        }
        Container(Thing::new(ThingKind::Container, name, |now| ContainerState {
            capacity,
            level,
            error: f64::EPSILON * level.as_f64(),
            outgoing: Aside::default(),
            incoming: Aside::default(),
            getters: Line::new(now),
            putters: Line::new(now),
            levels: Level::new(level.as_f64(), now),
            capacities: Level::new(capacity.as_f64(), now),
        }))
    }

    /// Waits until `amount` is there, and takes it.
    #[track_caller]
    pub fn get(&self, amount: A) -> Drain<A> {
        Drain(InLine::new(&self.0, Transfer(amount), Location::caller()))
    }

    /// Waits until there is room for `amount`, and adds it.
    #[track_caller]
    pub fn put(&self, amount: A) -> Fill<A> {
        Fill(InLine::new(&self.0, Transfer(amount), Location::caller()))
    }

    /// Takes `amount` if that needs no wait, and says whether it did.
    #[must_use = "nothing was taken if this is false"]
    #[track_caller]
    pub fn try_get(&self, amount: A) -> bool {
        service::try_now::<Side<A, false>>(&self.0, &mut Transfer(amount), Location::caller())
            .is_some()
    }

    /// Adds `amount` if that needs no wait, and says whether it did.
    #[must_use = "nothing was added if this is false"]
    #[track_caller]
    pub fn try_put(&self, amount: A) -> bool {
        service::try_now::<Side<A, true>>(&self.0, &mut Transfer(amount), Location::caller())
            .is_some()
    }

    /// How much it holds, including what is set aside for a waiter that has yet to run.
    #[track_caller]
    pub fn level(&self) -> A {
        self.0.read().level
    }

    /// How much it holds that is not set aside.
    #[track_caller]
    pub fn available(&self) -> A {
        self.0.read().available()
    }

    /// The most that it can hold.
    #[track_caller]
    pub fn capacity(&self) -> A {
        self.0.read().capacity
    }

    /// How many wait to get.
    #[track_caller]
    pub fn waiting(&self) -> usize {
        self.0.read().getters.len()
    }

    /// How many wait to put.
    #[track_caller]
    pub fn waiting_to_put(&self) -> usize {
        self.0.read().putters.len()
    }

    /// Keeps every change from now on, for [`history`](Self::history) and
    /// [`line_history`](Self::line_history).
    #[must_use]
    #[track_caller]
    pub fn keep_history(self) -> Self {
        let (mut state, now) = (self.0.change(), self.0.core.now());
        state.levels.keep_history(now);
        state.getters.figures.keep_history(now);
        drop(state);
        self
    }

    /// The number who wait to get over time, if that is being kept.
    #[track_caller]
    pub fn line_history(&self) -> Option<TimeSeries> {
        self.0.read().getters.figures.history(self.0.core.now())
    }

    /// The level over time, if it is being kept.
    #[track_caller]
    pub fn history(&self) -> Option<TimeSeries> {
        self.0.read().levels.history(self.0.core.now())
    }
}

impl<A: Amount> ContainerState<A> {
    fn available(&self) -> A {
        less(self.level, self.outgoing.total)
    }

    fn can_serve(&self, fills: bool, amount: A) -> bool {
        if fills {
            (self.level + self.incoming.total).has_room(amount, self.capacity, self.error)
        } else {
            amount.is_within(self.available(), self.error)
        }
    }

    fn aside(&mut self, fills: bool) -> &mut Aside<A> {
        if fills { &mut self.incoming } else { &mut self.outgoing }
    }

    /// Changes the level, which may let the other side go on.
    fn transfer(&mut self, core: ThingRef<'_>, fills: bool, amount: A) {
        let (level, capacity, error) = (self.level, self.capacity, self.error);
        // What is left of the level or the room may be nothing but rounding.
        let (rest, bound) =
            if fills { (capacity - level, capacity) } else { (level, A::default()) };
        let is_last =
            amount > A::default() && rest.as_f64().is_finite() && rest.is_within(amount, error);
        (self.level, self.error) = if is_last {
            (bound, 0.0)
        } else {
            let new = if fills { level + amount } else { less(level, amount) };
            let new = if new < capacity { new } else { capacity };
            (new, error + f64::EPSILON * new.as_f64().max(level.as_f64()))
        };
        self.levels.set(self.level.as_f64(), core.now());
        core.record(|thing| Record::Level { thing, level: self.level.as_f64() });
        service::serve::<Side<A, false>>(self, core);
        service::serve::<Side<A, true>>(self, core);
    }
}

impl<A: Amount, const FILLS: bool> Service for Side<A, FILLS> {
    type State = ContainerState<A>;
    type Request = Transfer<A>;
    type Output = ();
    const LINE: LineKind = if FILLS { LineKind::Put } else { LineKind::Get };

    fn line(state: &mut ContainerState<A>) -> &mut Line<Transfer<A>> {
        if FILLS { &mut state.putters } else { &mut state.getters }
    }

    fn check(
        state: &ContainerState<A>,
        core: ThingRef<'_>,
        &Transfer(amount): &Transfer<A>,
        site: Site,
    ) {
        let (name, capacity) = (core.name(), state.capacity);
        if !(A::default() <= amount
            && amount.is_within(capacity, 0.0)
            && amount.as_f64().is_finite())
        {
            misuse_at(
                site,
                format_args!(
                    "an amount for {name} must be from 0 to its capacity of {capacity}, but is {amount}"
                ),
            );
        }
    }

    fn at_once(
        state: &mut ContainerState<A>,
        core: ThingRef<'_>,
        &mut Transfer(amount): &mut Transfer<A>,
        _: Priority,
    ) -> Option<()> {
        state.can_serve(FILLS, amount).then(|| state.transfer(core, FILLS, amount))
    }

    fn set_aside(state: &mut ContainerState<A>, _: ThingRef<'_>, ticket: Ticket) -> bool {
        let amount = Self::line(state)[ticket].request.0;
        state.can_serve(FILLS, amount).then(|| state.aside(FILLS).add(amount)).is_some()
    }

    fn take(state: &mut ContainerState<A>, core: ThingRef<'_>, Transfer(amount): Transfer<A>) {
        state.aside(FILLS).remove(amount);
        state.transfer(core, FILLS, amount);
    }

    fn give_back(
        state: &mut ContainerState<A>,
        _: ThingRef<'_>,
        Transfer(amount): &mut Transfer<A>,
    ) {
        state.aside(FILLS).remove(*amount);
    }

    fn items((): &()) -> Option<(u64, usize)> {
        (!FILLS).then_some((1, 0))
    }
}

impl<A: Amount> ThingState for ContainerState<A> {
    fn figures(&self, now: f64) -> Option<Figures> {
        let levels = Figures::new().level(&self.levels, now).capacity(&self.capacities, now);
        Some(levels.line(self.getters.totals(now)).put_line(self.putters.totals(now)))
    }

    fn reset(&mut self, now: f64) {
        self.levels.reset(now);
        self.capacities.reset(now);
        self.getters.figures.reset(now);
        self.putters.figures.reset(now);
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        if self.capacity.as_f64().is_finite() {
            core.record(|thing| Record::Capacity { thing, capacity: self.capacity.as_f64() });
        }
        core.record(|thing| Record::Level { thing, level: self.level.as_f64() });
        self.getters.snapshot(core, |_| true);
        self.putters.snapshot(core, |_| true);
    }

    fn explain(&self, name: &str, LinePlace { line, ticket, .. }: LinePlace) -> String {
        let state = format!("{name} ({} of {})", self.level, self.capacity);
        match line {
            LineKind::Put => format!("room for {} in {state}", self.putters[ticket].request.0),
            _ => format!("{} from {state}", self.getters[ticket].request.0),
        }
    }

    /// One getter at an empty container is only idle.
    fn starved(&self, outlook: Outlook) -> Option<Starved> {
        let getters = starved_of_flow(&self.getters, outlook).filter(|starved| starved.count > 1);
        getters.or_else(|| starved_of_flow(&self.putters, outlook))
    }

    fn inherit_priority(
        thing: &Thing<Self>,
        LinePlace { line, ticket, .. }: LinePlace,
        priority: i32,
    ) {
        match line {
            LineKind::Put => service::inherit::<Side<A, true>>(thing, ticket, priority),
            _ => service::inherit::<Side<A, false>>(thing, ticket, priority),
        }
    }
}
