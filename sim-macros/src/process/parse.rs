//! Reads a `#[process]` function and its options.

use proc_macro2::TokenStream;
use syn::Item;

use super::ProcessFn;
use crate::errors::Errors;
use crate::options::Options;

pub fn parse(options: TokenStream, item: TokenStream, errors: &mut Errors) -> Option<ProcessFn> {
    let options = Options::parse(options, "a `#[process]` function", &["name", "priority"], errors);
    let message = match syn::parse2(item.clone()) {
        Ok(Item::Fn(function)) => return Some(ProcessFn { options, function }),
        Ok(_) if syn::parse2::<syn::TraitItemFn>(item.clone()).is_ok() => {
            "a process needs a body: in a trait, declare it as `fn …(…) -> Process<T>;` and put \
             `#[process]` on each implementation"
        }
        Ok(_) => "`#[process]` goes on an `async fn` or an `async` block",
        Err(_) if syn::parse2::<syn::Expr>(item.clone()).is_ok() => {
            "a `#[process]` block works only inside a function with one of simstep's attributes: \
             here, write `process_block!(async { … })`"
        }
        // The compiler reports bad syntax itself, once it gets the item back.
        Err(_) => return None,
    };
    errors.at_macro(message);
    None
}
