//! A container of an amount.

mod amount;

use std::marker::PhantomData;
use std::panic::Location;
use std::rc::Rc;

pub use amount::Amount;
use amount::{Aside, less};

use super::handle;
use crate::data::report::{Figures, Level};
use crate::data::stats::TimeSeries;
use crate::kernel::{Contents, Purpose, Site, Thing, ThingCore, misuse, misuse_at};
use crate::trace::{Record, ThingKind};
use crate::wait::desk::{self, Desk, Priority};
use crate::wait::line::{Line, Ticket};
use crate::wait::turn::{Turn, wait_in_line};

/// An amount between zero and a capacity, such as the fuel in a tank.
///
/// A request gets all that it asks for or waits, and holds up those behind it. An amount that is
/// negative, not finite or above the capacity is a misuse.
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
pub struct Container<A>(Rc<Thing<Tank<A>>>);

pub(super) struct Tank<A> {
    capacity: A,
    level: A,
    /// What served getters have yet to take, and served putters to bring.
    outgoing: Aside<A>,
    incoming: Aside<A>,
    getters: Line<A>,
    putters: Line<A>,
    levels: Level,
    capacities: Level,
}

/// The getters of a tank, or with `FILLS` its putters.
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
        Container(Thing::new(ThingKind::Container, name, |now| Tank {
            capacity,
            level,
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
        Drain(Turn::new(&self.0, amount, Location::caller()))
    }

    /// Waits until there is room for `amount`, and adds it.
    #[track_caller]
    pub fn put(&self, amount: A) -> Fill<A> {
        Fill(Turn::new(&self.0, amount, Location::caller()))
    }

    /// Takes `amount` if that needs no wait, and says whether it did.
    #[must_use = "nothing was taken if this is false"]
    #[track_caller]
    pub fn try_get(&self, amount: A) -> bool {
        desk::try_now::<Side<A, false>>(&self.0, &mut { amount }, Location::caller()).is_some()
    }

    /// Adds `amount` if that needs no wait, and says whether it did.
    #[must_use = "nothing was added if this is false"]
    #[track_caller]
    pub fn try_put(&self, amount: A) -> bool {
        desk::try_now::<Side<A, true>>(&self.0, &mut { amount }, Location::caller()).is_some()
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
        let (mut tank, now) = (self.0.change(), self.0.core.now());
        tank.levels.keep_history(now);
        tank.getters.figures.keep_history(now);
        drop(tank);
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

impl<A: Amount> Tank<A> {
    fn available(&self) -> A {
        less(self.level, self.outgoing.total)
    }

    fn can_serve(&self, fills: bool, amount: A) -> bool {
        if fills {
            (self.level + self.incoming.total).has_room(amount, self.capacity)
        } else {
            amount <= self.available()
        }
    }

    fn aside(&mut self, fills: bool) -> &mut Aside<A> {
        if fills { &mut self.incoming } else { &mut self.outgoing }
    }

    /// Changes the level, which may let the other side go on.
    fn transfer(&mut self, core: &ThingCore, fills: bool, amount: A) {
        self.level = if !fills {
            less(self.level, amount)
        } else if amount < self.capacity - self.level && self.level + amount < self.capacity {
            self.level + amount
        } else {
            // Putting `capacity - level` fills it exactly, however the sum would round.
            self.capacity
        };
        self.levels.set(self.level.as_f64(), core.now());
        core.record(|thing| Record::Level { thing, level: self.level.as_f64() });
        desk::serve::<Side<A, false>>(self, core);
        desk::serve::<Side<A, true>>(self, core);
    }
}

impl<A: Amount, const FILLS: bool> Desk for Side<A, FILLS> {
    type Contents = Tank<A>;
    type Ask = A;
    type Got = ();
    const PURPOSE: Purpose = if FILLS { Purpose::Put } else { Purpose::Get };

    fn line(tank: &mut Tank<A>) -> &mut Line<A> {
        if FILLS { &mut tank.putters } else { &mut tank.getters }
    }

    fn check(tank: &Tank<A>, core: &ThingCore, &amount: &A, site: Site) {
        let (name, capacity) = (core.name(), tank.capacity);
        if !(A::default() <= amount && amount <= capacity && amount.as_f64().is_finite()) {
            misuse_at(
                site,
                format_args!(
                    "an amount for {name} must be from 0 to its capacity of {capacity}, but is {amount}"
                ),
            );
        }
    }

    fn at_once(
        tank: &mut Tank<A>,
        core: &ThingCore,
        &mut amount: &mut A,
        _: Priority,
    ) -> Option<()> {
        tank.can_serve(FILLS, amount).then(|| tank.transfer(core, FILLS, amount))
    }

    fn set_aside(tank: &mut Tank<A>, _: &ThingCore, ticket: Ticket) -> bool {
        let amount = Self::line(tank)[ticket].ask;
        tank.can_serve(FILLS, amount).then(|| tank.aside(FILLS).add(amount)).is_some()
    }

    fn take(tank: &mut Tank<A>, core: &ThingCore, amount: A) {
        tank.aside(FILLS).remove(amount);
        tank.transfer(core, FILLS, amount);
    }

    fn give_back(tank: &mut Tank<A>, _: &ThingCore, amount: &mut A) {
        tank.aside(FILLS).remove(*amount);
    }

    fn amount(amount: &A) -> f64 {
        amount.as_f64()
    }
}

impl<A: Amount> Contents for Tank<A> {
    fn figures(&self, now: f64) -> Option<Figures> {
        let levels = Figures::new().level(&self.levels, now).capacity(&self.capacities, now);
        Some(levels.line(&self.getters.figures, now).put_line(&self.putters.figures, now))
    }

    fn reset(&mut self, now: f64) {
        self.levels.reset(now);
        self.capacities.reset(now);
        self.getters.figures.reset(now);
        self.putters.figures.reset(now);
    }

    fn snapshot(&self, core: &ThingCore) {
        if self.capacity.as_f64().is_finite() {
            core.record(|thing| Record::Capacity { thing, capacity: self.capacity.as_f64() });
        }
        core.record(|thing| Record::Level { thing, level: self.level.as_f64() });
        self.getters.snapshot(core, |amount| amount.as_f64(), |_| true);
        self.putters.snapshot(core, |amount| amount.as_f64(), |_| true);
    }

    fn explain(&self, name: &str, purpose: Purpose, ticket: Ticket) -> String {
        let state = format!("{name} ({} of {})", self.level, self.capacity);
        match purpose {
            Purpose::Put => format!("room for {} in {state}", self.putters[ticket].ask),
            _ => format!("{} from {state}", self.getters[ticket].ask),
        }
    }

    fn inherit_priority(thing: &Thing<Self>, purpose: Purpose, ticket: Ticket, priority: i32) {
        match purpose {
            Purpose::Put => desk::inherit::<Side<A, true>>(thing, ticket, priority),
            _ => desk::inherit::<Side<A, false>>(thing, ticket, priority),
        }
    }
}
