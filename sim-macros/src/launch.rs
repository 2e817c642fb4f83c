//! The expression that makes a `Process`, shared by functions, blocks and entry points.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Block, ReturnType, Type};

use crate::facade::Facade;
use crate::name::Name;
use crate::syntax::{generated_at, identifiers, ungrouped};

/// The `Name` of a process: the one that was `given`, or else `default` with a number.
pub fn name(given: Option<&Name>, default: &str, facade: &Facade) -> TokenStream {
    let private = facade.private();
    match given.map(|name| (name.constant(), name.arguments())) {
        None => quote!(#private::Name::numbered(#default)),
        Some((Some(constant), _)) => quote!(#private::Name::constant(#constant)),
        Some((None, arguments)) => quote!(#private::Name::formatted(#arguments)),
    }
}

/// A process that runs `future`. The expression reaches from `start` to `end` in the user's code.
pub fn process(
    [start, end]: [Span; 2],
    name: impl ToTokens,
    future: TokenStream,
    facade: &Facade,
) -> TokenStream {
    let source = facade.source(start);
    let private = facade.private_at(start);
    let arguments = quote_spanned!(end=> (#name, #source, #future));
    quote_spanned!(start=> #private::process #arguments)
}

/// What a process with this return type gives.
pub fn output_type(output: &ReturnType) -> TokenStream {
    match output {
        ReturnType::Default => quote!(()),
        // `!` is not yet allowed as a generic argument.
        ReturnType::Type(_, ty) if matches!(ungrouped(ty), Type::Never(_)) => {
            quote!(::core::convert::Infallible)
        }
        ReturnType::Type(_, ty) => ty.to_token_stream(),
    }
}

/// Whether a return type can be written inside the function.
pub fn is_nameable(ty: &TokenStream) -> bool {
    !identifiers(ty.clone()).iter().any(|word| word == "impl")
}

/// An async block that runs `prologue` and then `body`. With an `output` type, `?` and coercions
/// work as they do in a function, and a wrong value is reported where it stands.
pub fn future(prologue: &TokenStream, body: &Block, output: Option<&TokenStream>) -> TokenStream {
    let hint = output.filter(|ty| is_nameable(ty)).map(|ty| {
        quote_spanned! {Span::mixed_site()=>
            if let ::core::option::Option::Some(output) = ::core::option::Option::None::<#ty> {
                return output;
            }
        }
    });
    let statements = &body.stmts;
    let span = generated_at(body.brace_token.span.join());
    quote_spanned!(span=> async move { #hint #prologue { #(#statements)* } })
}

/// A statement that shows the variable `value` in the debugger as the argument `name`.
pub fn note(name: &Ident, value: &Ident, is_mutable: bool, facade: &Facade) -> TokenStream {
    let private = facade.private();
    let name = name.unraw().to_string();
    let (import, seen) = facade.seen(&quote!(#value));
    quote! {
        if #private::noting() {
            #import
            #[allow(unused_imports)]
            use #private::locals::SeeNumber as _;
            #private::argument(#name, #is_mutable, #seen);
        }
    }
}
