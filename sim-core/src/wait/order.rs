//! The order of a line within one priority.

use std::collections::BTreeMap;

use crate::data::generator::Key;
use crate::kernel::ThingRef;

/// The order in which a resource serves requests of the same priority and key.
///
/// ```
/// # use simstep_core::{Discipline, Resource, Simulation, now, spawn};
/// let outcome = Simulation::new(1).run(async {
///     let crane = Resource::new("crane", 1).discipline(Discipline::Lifo);
///     let [_first, _second, third] = [1.0; 3].map(|length| spawn(crane.acquire().work(length)));
///     third.await;
///     now()
/// })?;
/// assert_eq!(outcome.value, 2.0);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Discipline {
    /// The first to come.
    #[default]
    Fifo,
    /// The last to come.
    Lifo,
    /// Any, with equal chances at each service. The draws come from a stream of their own.
    Random,
}

/// A waiter's place among those of its priority.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Order {
    pub key: i64,
    /// Its arrival, as the line's discipline counts that.
    pub serial: u64,
}

pub(crate) type Rank = (i32, Order);

pub(super) const FIRST_RANK: Rank = (i32::MIN, Order { key: i64::MIN, serial: 0 });

/// An integer that is ordered as `key` is, and is 0 for 0.
pub(crate) fn integer_key(key: f64) -> i64 {
    let size = key.abs().to_bits().cast_signed();
    if key < 0.0 { -size } else { size }
}

/// Service in random order. Each waiter draws an exponential distance from the last one served of
/// its priority and key. Such distances have no memory, so at each service all have the same chance.
#[derive(Default)]
pub(super) struct RandomOrder {
    stream: Option<Key>,
    reached: BTreeMap<(i32, i64), u64>,
}

impl RandomOrder {
    pub fn draw(&mut self, core: ThingRef<'_>, (priority, order): Rank) -> Rank {
        let Some(sim) = core.sim() else { return (priority, order) };
        let mut generators = sim.generators.borrow_mut();
        let stream = self
            .stream
            .get_or_insert_with(|| generators.open(&format!("the order of {}", core.name())));
        let from =
            self.reached.get(&(priority, order.key)).map_or(0.0, |&bits| f64::from_bits(bits));
        // Positive floats are ordered as their bits are.
        let serial = (from - libm::log(generators.stream(stream).open_unit())).to_bits();
        (priority, Order { serial, ..order })
    }

    pub fn note_service(&mut self, (priority, order): Rank, is_line_empty: bool) {
        if is_line_empty {
            return self.reached.clear();
        }
        let reached = self.reached.entry((priority, order.key)).or_default();
        *reached = order.serial.max(*reached);
    }
}
