//! What every stage of one macro call shares.

use crate::errors::Errors;
use crate::facade::Facade;

pub struct Context {
    pub facade: Facade,
    pub errors: Errors,
}

impl Context {
    pub fn new() -> Self {
        Self { facade: Facade::find(), errors: Errors::default() }
    }
}
