//! Turns the states into private methods, and adds `run` and `start` to drive them.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{ImplItem, ImplItemFn, Visibility, parse_quote};

use super::states::{self, Field};
use super::transitions::bare_states;
use super::{Machine, State};
use crate::context::Context;
use crate::facade::Facade;
use crate::lower::Lower;
use crate::syntax::{conditions, generated_at, is_named, take_attribute};
use crate::{launch, locals};

pub fn expand(mut machine: Machine, context: &mut Context) -> TokenStream {
    let definition = states::definition(&machine, &context.facade);
    let drivers = drivers(&machine, context);
    let methods: Vec<_> =
        machine.states.iter().map(|state| method(state, &machine, context)).collect();
    // The attribute covers the helper methods too. Those that are processes lower themselves.
    for item in &mut machine.rest.items {
        if let ImplItem::Fn(helper) = item
            && !helper.attrs.iter().any(|attribute| is_named(attribute.path(), "process"))
        {
            Lower::new(context).visit_block_mut(&mut helper.block);
        }
    }
    machine.rest.items.extend(methods.into_iter().map(ImplItem::Fn));
    machine.rest.items.push(ImplItem::Verbatim(drivers));
    let (names, private) = (state_names(&machine), context.facade.private());
    let (cfg, block) = (conditions(&machine.rest.attrs), machine.rest);
    quote!(#definition #block #cfg #private::register! { #private::StateNames(#names) })
}

fn state_names(machine: &Machine) -> TokenStream {
    let names = machine.states.iter().map(|state| {
        let (cfg, name) =
            (conditions(&state.method.attrs), state.method.sig.ident.unraw().to_string());
        quote!(#cfg #name)
    });
    quote!(&[#(#names),*])
}

/// A state's method has a hidden name, since a direct call would bypass the machine.
fn hidden_name(state: &State) -> Ident {
    let name = &state.method.sig.ident;
    format_ident!("__state_{name}", span = generated_at(name.span()))
}

fn method(state: &State, machine: &Machine, context: &mut Context) -> ImplItemFn {
    let mut method = state.method.clone();
    let state_type = &machine.state_type;
    let imports = bare_states(&method.block.to_token_stream(), &machine.variants());
    take_attribute(&mut method.attrs, "traced");
    let (start, parameters) = (method.sig.ident.span(), locals::parameters(&method.sig));
    locals::capture(&mut method.block, start, parameters, &context.facade);
    Lower::new(context).visit_block_mut(&mut method.block);
    let body = &method.block.stmts;
    let span = generated_at(method.block.brace_token.span.join());
    let code = quote_spanned!(span=> #(#[allow(unused_imports)] use #state_type::#imports;)* { #(#body)* });
    method.block.stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(code), None)];
    method.vis = Visibility::Inherited;
    method.sig.ident = hidden_name(state);
    // Every state has the same shape, whether or not it needs all of it.
    method.attrs.insert(0, parse_quote!(#[allow(clippy::unused_async, clippy::unused_self)]));
    method
}

fn drivers(machine: &Machine, context: &Context) -> TokenStream {
    let Machine { title, state_type, .. } = machine;
    let facade = &context.facade;
    let (root, private) = (facade.root(proc_macro2::Span::call_site()), facade.private());
    let is_sound = context.errors.count() == 0;
    let cases = machine.states.iter().map(|state| case(state, state_type, facade));
    let steps = if is_sound {
        // Unlike a count made here, an enum leaves out the states that `cfg` does.
        let places = machine.states.iter().map(|state| {
            let (cfg, name) = (conditions(&state.method.attrs), hidden_name(state));
            quote!(#cfg #name)
        });
        quote! {
            #[allow(non_camel_case_types)]
            enum __Place { #(#places),* }
            machine.drive(async {
                let mut state = first;
                loop {
                    state = match state {
                        #(#cases)*
                        #state_type::Done => return,
                    };
                }
            }).await;
        }
    } else {
        // What is wrong with the states has been reported, and calling them would report it again.
        TokenStream::new()
    };
    let default_name = snake_case(&title.unraw().to_string());
    let row_name = machine
        .name
        .as_ref()
        .map_or_else(|| quote!(::core::format_args!(#default_name)), |name| name.arguments());
    let process_name = launch::name(machine.name.as_ref(), &default_name, facade);
    let this = Ident::new("self", title.span());
    let source = facade.source(title.span());
    let at_title = facade.private_at(title.span());
    let names = state_names(machine);
    let begin = quote_spanned!(title.span()=> #at_title::Machine::new(#row_name, #names, #source));
    let process = launch::process(
        [title.span(); 2],
        quote!(name),
        quote!(async move { #this.run(first).await; #this }),
        facade,
    );
    let visibility = machine.visibility();
    let generics = machine.state_generics();
    let (_, arguments, _) = generics.split_for_impl();
    quote! {
        /// Runs the machine in the calling process, from the state `first` until one returns
        /// `Done`. Called from a state of another machine, it nests inside that state.
        #visibility async fn run(&mut #this, first: #state_type #arguments) {
            let machine: #private::Machine = #begin;
            #steps
        }

        /// Makes a process that runs the machine from the state `first`, and returns the machine
        /// once a state returns `Done`.
        #[track_caller]
        #visibility fn start(mut #this, first: #state_type #arguments) -> #root::Process<Self>
        where
            Self: 'static,
        {
            let name = #process_name;
            #process
        }
    }
}

/// The arm of `run` that enters `state`.
fn case(state: &State, state_type: &Ident, facade: &Facade) -> TokenStream {
    let cfg = conditions(&state.method.attrs);
    let (pattern, values) = state.pattern(state_type);
    let fields = state.fields();
    let notes = fields.iter().zip(&values).map(|(Field { cfg, name, is_mutable, .. }, value)| {
        let note = launch::note(name, value, *is_mutable, facade);
        quote!(#cfg { #note })
    });
    let arguments =
        fields.iter().zip(&values).map(|(Field { cfg, .. }, value)| quote!(#cfg #value));
    let method = hidden_name(state);
    let name = &state.method.sig.ident;
    let this =
        state.method.sig.receiver().map(|_| Ident::new("self", state_type.span())).into_iter();
    let machine = quote!(machine);
    let enter = quote_spanned!(name.span()=> #machine.enter);
    quote! {
        #cfg #pattern => {
            #enter(__Place::#method as usize);
            #(#notes)*
            Self::#method(#(#this,)* #(#arguments),*).await
        }
    }
}

/// `fuel_pump`, for `FuelPump`, and `cnc_mill` for `CNCMill`.
fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let follows_word = index > 0 && letters[index - 1] != '_';
        let starts_word = follows_word
            && letter.is_uppercase()
            && (!letters[index - 1].is_uppercase()
                || letters.get(index + 1).is_some_and(|next| next.is_lowercase()));
        snake.extend(starts_word.then_some('_').into_iter().chain(letter.to_lowercase()));
    }
    snake
}

#[cfg(test)]
mod tests {
    use super::snake_case;

    #[test]
    fn a_type_name_is_split_into_its_words() {
        let names = ["Car", "FuelPump", "CNCMill", "Mk2Lathe", "Old_Style"].map(snake_case);
        assert_eq!(names, ["car", "fuel_pump", "cnc_mill", "mk2_lathe", "old_style"]);
    }
}
