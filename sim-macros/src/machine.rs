//! `#[state_machine]`.

mod check;
mod expand;
mod parse;
mod states;
mod transitions;

use proc_macro2::{Ident, TokenStream};
use syn::{ImplItemFn, ItemImpl};

use crate::context::Context;
use crate::name::Name;

/// The variant that ends every machine.
const DONE: &str = "Done";

struct Machine {
    name: Option<Name>,
    /// The name of the machine's type.
    title: Ident,
    /// The name of the enum of its states.
    state_type: Ident,
    /// The `impl` block, less its states.
    rest: ItemImpl,
    states: Vec<State>,
}

impl Machine {
    /// The names of the enum's variants. States of one name may stand under different `cfg`s.
    fn variants(&self) -> Vec<String> {
        let mut variants = Vec::new();
        for variant in self.states.iter().map(|state| state.variant.to_string()) {
            if !variants.contains(&variant) {
                variants.push(variant);
            }
        }
        variants.push(DONE.to_owned());
        variants
    }
}

struct State {
    variant: Ident,
    method: ImplItemFn,
}

pub fn compile(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut context = Context::new();
    let code = match parse::parse(options, item, &mut context.errors) {
        Ok(mut machine) => {
            check::check(&mut machine, &mut context.errors);
            expand::expand(machine, &mut context)
        }
        Err(unchanged) => unchanged,
    };
    context.errors.before_items(code)
}
