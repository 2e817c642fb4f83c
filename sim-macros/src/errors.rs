//! Collects mistakes, so that a macro reports them all and still emits code.

use std::fmt::Display;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};

#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

impl Errors {
    /// Underlines `tokens` with `message`.
    pub fn at(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(tokens, message));
    }

    /// Underlines the macro's own call with `message`.
    pub fn at_macro(&mut self, message: impl Display) {
        self.0.push(syn::Error::new(Span::call_site(), message));
    }

    /// Keeps the error, if there is one, and otherwise gives the value.
    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The errors, and then `items`.
    pub fn before_items(self, items: TokenStream) -> TokenStream {
        self.0.into_iter().map(syn::Error::into_compile_error).chain([items]).collect()
    }

    /// The errors, and then `expression`, as one expression.
    pub fn before_expression(self, expression: TokenStream) -> TokenStream {
        if self.0.is_empty() {
            return expression;
        }
        let statements = self.before_items(expression);
        quote!({ #statements })
    }
}

/// An expression of any type, to stand in for code that could not be made. Unlike a panic, it
/// does not make what follows unreachable.
pub fn placeholder() -> TokenStream {
    quote!(::core::option::Option::None.unwrap())
}

/// Lists names for a message: "`a`, `b` and `c`".
pub fn listed(names: impl IntoIterator<Item = impl Display>) -> String {
    let names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
