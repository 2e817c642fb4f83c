//! `#[process] async { … }` and `process_block!`.

mod check;
mod expand;
mod parse;

use proc_macro2::TokenStream;
use syn::{Attribute, ExprAsync};

pub use self::check::check_forgotten;
use crate::capture::Capture;
use crate::context::Context;
use crate::options::Options;

struct ProcessBlock {
    options: Options,
    body: ExprAsync,
}

/// Compiles a block that was found inside another of our macros.
pub fn from_attribute(
    attribute: &Attribute,
    body: ExprAsync,
    context: &mut Context,
) -> TokenStream {
    let options = parse::attribute(attribute, &mut context.errors);
    check_and_expand(ProcessBlock { options, body }, context)
}

/// Compiles a call of `process_block!`.
pub fn compile(input: TokenStream) -> TokenStream {
    let mut context = Context::new();
    let code = match parse::call(input, &mut context.errors) {
        Some(block) => check_and_expand(block, &mut context),
        None => expand::stand_in(&context.facade),
    };
    context.errors.before_expression(code)
}

fn check_and_expand(mut block: ProcessBlock, context: &mut Context) -> TokenStream {
    Capture::check_list(&mut block.options.with, &mut context.errors);
    expand::expand(block, context)
}
