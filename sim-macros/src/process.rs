//! `#[process]` on a function or a method.

mod check;
mod expand;
mod parameters;
mod parse;

use proc_macro2::TokenStream;
use syn::ItemFn;

use crate::context::Context;
use crate::options::Options;

struct ProcessFn {
    options: Options,
    function: ItemFn,
}

pub fn compile(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut context = Context::new();
    let code = match parse::parse(options, item.clone(), &mut context.errors) {
        Some(mut process) => match check::check(&mut process, &mut context.errors) {
            check::Signature::Sound => expand::expand(process, &mut context),
            check::Signature::Borrows => expand::stand_in(process, &mut context),
        },
        None => item,
    };
    context.errors.before_items(code)
}
