//! What a queue's getters ask for, and what its putters bring.

use std::rc::Rc;

use super::kit::Kit;
use super::store::Item;
use crate::kernel::ThingCore;
use crate::wait::line::{Request, Shape};

pub(super) const FILTER: &str = "the filter of a queue";

pub(crate) struct Want<T> {
    pub(super) kind: Kind<T>,
    /// What is set aside for it, unless it wants several.
    pub(super) item: Option<Item<T>>,
}

pub(super) enum Kind<T> {
    Any,
    Filtered(Box<dyn FnMut(&T) -> bool>),
    Several(Box<Bulk<T>>),
    /// One item of a `get_each`.
    Part(Rc<Kit>),
}

pub(super) struct Bulk<T> {
    /// It is `most`, until a batch has waited long enough.
    pub least: usize,
    pub most: usize,
    /// Infinite for a `get_many`.
    pub max_wait: f64,
    pub has_deadline: bool,
    /// What is set aside for it.
    pub items: Vec<Item<T>>,
}

impl<T> Want<T> {
    pub(super) fn several(count: usize, max_wait: f64) -> Want<T> {
        let bulk =
            Bulk { least: count, most: count, max_wait, has_deadline: false, items: Vec::new() };
        Want::new(Kind::Several(Box::new(bulk)))
    }

    pub(super) fn bulk(&mut self) -> &mut Bulk<T> {
        let Kind::Several(bulk) = &mut self.kind else { unreachable!("it was made by `several`") };
        bulk
    }

    pub(super) fn new(kind: Kind<T>) -> Want<T> {
        Want { kind, item: None }
    }

    pub(super) fn accepts(&mut self, core: &ThingCore, value: &T) -> bool {
        let Kind::Filtered(filter) = &mut self.kind else { return true };
        core.observe(FILTER, || filter(value))
    }

    pub(super) fn kit(&self) -> Option<&Rc<Kit>> {
        if let Kind::Part(kit) = &self.kind { Some(kit) } else { None }
    }

    /// All that is set aside for it.
    pub(super) fn items(&self) -> impl Iterator<Item = &Item<T>> {
        let several = if let Kind::Several(bulk) = &self.kind { &bulk.items[..] } else { &[] };
        self.item.iter().chain(several)
    }
}

impl<T> Request for Want<T> {
    fn amount(&self) -> f64 {
        if let Kind::Several(bulk) = &self.kind { bulk.most as f64 } else { 1.0 }
    }

    fn is_plain(&self) -> bool {
        matches!(self.kind, Kind::Any)
    }

    fn shape(&self) -> Option<Shape> {
        match &self.kind {
            Kind::Any | Kind::Several(_) => None,
            Kind::Filtered(_) => Some(Shape::default()),
            Kind::Part(kit) => Some(kit.shape.clone()),
        }
    }
}

/// What a putter brings. Without an item, it is there for a reservation.
pub(crate) struct Offer<T>(pub(super) Option<T>);

impl<T> Request for Offer<T> {}
