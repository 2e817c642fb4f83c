//! `with!(a, b => closure)`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Expr, Token};

use crate::capture::Capture;
use crate::context::Context;
use crate::errors::placeholder;
use crate::facade::Facade;
use crate::receiver::RenameSelf;

struct With {
    captures: Vec<Capture>,
    user: Expr,
}

pub fn compile(input: TokenStream) -> TokenStream {
    let Context { facade, mut errors } = Context::new();
    let code = errors.keep(parse.parse2(input)).map_or_else(placeholder, |mut with| {
        Capture::check_list(&mut with.captures, &mut errors);
        expand(with, &facade)
    });
    errors.before_expression(code)
}

fn parse(input: ParseStream) -> syn::Result<With> {
    let start = input.span();
    let mut ahead = input.cursor();
    while let Some((_, next)) = ahead.token_tree().filter(|_| !is_arrow(ahead)) {
        ahead = next;
    }
    if ahead.eof() {
        return Err(syn::Error::new(
            start,
            "expected handles and a closure: `with!(a, b => move || …)`",
        ));
    }
    let captures = Capture::parse_list(input)?;
    input.parse::<Token![=>]>()?;
    let user = input.parse()?;
    input.parse::<Option<Token![,]>>()?;
    Ok(With { captures, user })
}

fn is_arrow(cursor: syn::buffer::Cursor) -> bool {
    let second = cursor
        .punct()
        .filter(|(first, _)| first.as_char() == '=')
        .and_then(|(_, rest)| rest.punct());
    second.is_some_and(|(second, _)| second.as_char() == '>')
}

fn expand(With { captures, mut user }: With, facade: &Facade) -> TokenStream {
    if captures.iter().any(Capture::is_self) {
        RenameSelf.visit_expr_mut(&mut user);
    }
    // Without `move`, the closure would only borrow the handles that are made for it here.
    match &mut user {
        Expr::Closure(syn::ExprClosure { capture, .. })
        | Expr::Async(syn::ExprAsync { capture, .. }) => {
            capture.get_or_insert_default();
        }
        _ => {}
    }
    let bindings = captures.iter().map(Capture::binding);
    let handles = captures.iter().map(|capture| capture.take("share", facade));
    quote!({ let (#(#bindings,)*) = (#(#handles,)*); #user })
}
