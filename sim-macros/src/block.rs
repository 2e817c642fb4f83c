//! `#[process] async { … }` and `process_block!`.

mod check;
mod expand;
mod parse;

use proc_macro2::TokenStream;
use syn::{Attribute, ExprAsync};

pub use self::check::check_forgotten;
pub use self::expand::{expand, stand_in};
use crate::capture::Capture;
use crate::context::Context;
use crate::options::Options;

/// A block whose options have been checked. Its `body` is to be lowered before it is expanded.
pub struct ProcessBlock {
    options: Options,
    pub body: ExprAsync,
}

impl ProcessBlock {
    /// A block that was found inside another of our macros.
    pub fn from_attribute(attribute: &Attribute, body: ExprAsync, context: &mut Context) -> Self {
        let options = parse::attribute(attribute, &mut context.errors);
        ProcessBlock { options, body }.checked(context)
    }

    /// The input of `process_block!`.
    pub fn from_call(input: TokenStream, context: &mut Context) -> Option<Self> {
        Some(parse::call(input, &mut context.errors)?.checked(context))
    }

    fn checked(mut self, context: &mut Context) -> Self {
        Capture::check_list(&mut self.options.with, &mut context.errors);
        expand::prepare(&mut self, &context.facade);
        self
    }
}
