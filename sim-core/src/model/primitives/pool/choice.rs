//! A request for a unit of a pool, and what its filter depends on.

use std::collections::BTreeMap;

use crate::kernel::{Listening, Opened, ThingCore, conditions};
use crate::wait::line::{Request, Shape};

type Filter<T> = Box<dyn FnMut(&T) -> bool>;

pub(crate) struct Choice<T> {
    pub(super) filter: Option<Filter<T>>,
    /// The unit that is set aside for it, and the priority that it then had.
    pub(super) aside: Option<(u32, i32)>,
    /// Known once it has joined the line.
    pub(super) wait: Option<Opened>,
    /// Its filter has read something that can change.
    pub(super) has_read: bool,
    /// By unit, what the filter read when it last refused that unit.
    reads: BTreeMap<u32, Vec<Listening>>,
}

impl<T> Choice<T> {
    pub(super) fn new(filter: Option<Filter<T>>) -> Choice<T> {
        Choice { filter, aside: None, wait: None, has_read: false, reads: BTreeMap::new() }
    }

    /// If it does not, its wait is signalled when anything changes that the filter read.
    pub(super) fn accepts(&mut self, core: &ThingCore, number: u32, unit: Option<&T>) -> bool {
        let Some((filter, unit)) = self.filter.as_mut().zip(unit) else { return true };
        let Some(sim) = core.sim() else { return filter(unit) };
        let is_wanted = conditions::test_as(sim, "the filter of a pool", || filter(unit));
        if !is_wanted && conditions::has_read(sim) {
            self.has_read = true;
            self.reads.extend(self.wait.map(|wait| (number, conditions::listen(sim, wait))));
        }
        is_wanted
    }
}

impl<T> Request for Choice<T> {
    fn shape(&self) -> Option<Shape> {
        self.filter.as_ref().map(|_| Shape::default())
    }
}
