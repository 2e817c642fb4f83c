//! Sorts the items of a machine's `impl` block into states and the rest.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident};
use syn::ext::IdentExt;
use syn::{ImplItem, Item, Meta, Type};

use super::{Machine, State};
use crate::errors::Errors;
use crate::options::Options;
use crate::syntax::{take_attribute, ungrouped};

/// Gives the machine, or else code to emit in its place.
pub fn parse(
    options: TokenStream,
    item: TokenStream,
    errors: &mut Errors,
) -> Result<Machine, TokenStream> {
    let name = Options::parse(options, "`#[state_machine]`", &["name"], errors).name;
    let mut rest = match syn::parse2(item.clone()) {
        Ok(Item::Impl(block)) => block,
        Ok(_) => {
            errors.at_macro("`#[state_machine]` goes on the `impl` block that holds the states");
            return Err(item);
        }
        // The compiler reports bad syntax itself, once it gets the item back.
        Err(_) => return Err(item),
    };
    let mut states = Vec::new();
    for mut item in std::mem::take(&mut rest.items) {
        let ImplItem::Fn(method) = &mut item else {
            rest.items.push(item);
            continue;
        };
        match take_attribute(&mut method.attrs, "state") {
            Some(attribute) => {
                if !matches!(attribute.meta, Meta::Path(_)) {
                    errors.at(attribute, "`#[state]` takes no options");
                }
                states.push(State {
                    variant: variant_name(&method.sig.ident),
                    method: method.clone(),
                });
            }
            None => rest.items.push(item),
        }
    }
    if let Some((path, _)) = rest.trait_.take() {
        errors.at(path, "states go in the type's own `impl` block, not in that of a trait");
    }
    let Type::Path(syn::TypePath { path, .. }) = ungrouped(&rest.self_ty) else {
        errors.at(&rest.self_ty, "a state machine must be a struct or an enum of your own");
        return Err(rest.into_token_stream());
    };
    let title = path.segments.last().expect("a path has a segment").ident.clone();
    let state_type = format_ident!("{title}State", span = title.span());
    Ok(Machine { name, title, state_type, rest, states })
}

/// `WaitingForParts`, for `waiting_for_parts`.
fn variant_name(method: &Ident) -> Ident {
    let name = method.unraw().to_string();
    let capitalised = name.split('_').flat_map(|word| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters)
    });
    // Not every name survives the change: `_2` does not.
    let mut variant =
        syn::parse_str(&capitalised.collect::<String>()).unwrap_or_else(|_| method.clone());
    variant.set_span(method.span());
    variant
}
