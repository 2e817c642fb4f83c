//! `first_of! { pattern = wait => body, … }`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprBlock};

use crate::arms::{Arm, SHAPE, parse};
use crate::context::Context;
use crate::errors::{Errors, placeholder};
use crate::lower::Lower;
use crate::syntax::generated_at;

pub fn compile(input: TokenStream) -> TokenStream {
    let mut context = Context::new();
    let arms = context.errors.keep(parse.parse2(input));
    let code = arms.and_then(|mut arms| {
        check(&mut arms, &mut context.errors);
        expand(arms, &mut context)
    });
    context.errors.before_expression(code.unwrap_or_else(placeholder))
}

fn check(arms: &mut [Arm], errors: &mut Errors) {
    if arms.is_empty() {
        errors.at_macro(format!("an empty `first_of!` would wait for ever: add an arm, {SHAPE}"));
    }
    for arm in arms {
        if let Expr::Await(awaited) = &arm.wait {
            let message = "`first_of!` awaits its waits itself, all at once: remove this `.await`";
            errors.at(awaited.await_token, message);
            arm.wait = (*awaited.base).clone();
        }
    }
}

/// Expands to a race of the first wait against a race of the rest. The race owns the waits, so
/// they are all gone by the time that the `match` on its outcome runs a body.
fn expand(mut arms: Vec<Arm>, context: &mut Context) -> Option<TokenStream> {
    let mut lower = Lower::new(context);
    for Arm { wait, body, .. } in &mut arms {
        lower.visit_expr_mut(wait);
        lower.visit_expr_mut(body);
    }
    let facade = &lower.context.facade;
    let private = facade.private();
    let waits = arms.iter().map(|Arm { wait, .. }| {
        let span = generated_at(wait.span());
        let private = facade.private_at(span);
        quote_spanned!(span=> #private::arm(#wait))
    });
    let race = waits.rev().reduce(|rest, first| quote!(#private::race(#first, #rest)))?;
    let race = lower.mark(Span::call_site(), race);

    let value = Ident::new("value", Span::mixed_site());
    let cases = arms.iter().enumerate().map(|(index, Arm { pattern, body, .. })| {
        let is_last = index + 1 == arms.len();
        let own = if is_last { quote!(#value) } else { quote!(#private::Winner::First(#value)) };
        let winner = (0..index).fold(own, |inner, _| quote!(#private::Winner::Second(#inner)));
        // Left in, the braces would be needless here, and the compiler would warn of them.
        let body = match body {
            Expr::Block(ExprBlock { attrs, label: None, block }) if attrs.is_empty() => {
                let statements = &block.stmts;
                quote_spanned!(generated_at(block.span())=> { #(#statements)* })
            }
            _ => quote!(#body),
        };
        // A `let` makes the compiler blame a refutable pattern itself.
        quote!(#winner => { let #pattern = #value; #body })
    });
    // The `let` also ends the temporaries of the waits' expressions.
    Some(quote!({ let #value = #race.await; match #value { #(#cases)* } }))
}
