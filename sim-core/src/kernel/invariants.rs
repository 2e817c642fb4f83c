//! Conditions that must hold after every step.

use crate::data::raise::Site;

pub(super) struct Invariant {
    pub name: String,
    pub holds: Box<dyn FnMut() -> bool>,
    pub site: Site,
}
