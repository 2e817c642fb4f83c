//! Turns `async fn f(…) -> T` into `fn f(…) -> Process<T>`.
//!
//! The body becomes one `async move` block that captures the parameters. An inner `async fn`
//! would be simpler, but would store each of them twice.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{ItemFn, Signature, parse_quote};

use super::ProcessFn;
use super::parameters::{Handover, is_borrowed};
use crate::context::Context;
use crate::errors::placeholder;
use crate::facade::Facade;
use crate::lower::Lower;
use crate::name::Name;
use crate::syntax::{generated_at, take_attribute};
use crate::{block, launch, locals, receiver};

pub fn expand(process: ProcessFn, context: &mut Context) -> TokenStream {
    let ProcessFn { options, mut function } = process;
    take_attribute(&mut function.attrs, "traced");
    let mut parameters = locals::parameters(&function.sig);
    if let Some(this) = function.sig.receiver().filter(|this| is_borrowed(this)) {
        parameters[0].name = receiver::stand_in(this.self_token.span);
    }
    let handover = Handover::plan(&mut function, &context.facade);
    let (body, priority) = (&function.block, &options.priority);
    let name = options.name.as_ref().map(Name::arguments);
    let warnings = handover.unused_warnings(&quote!(#name #priority #body).to_string());
    block::check_forgotten(&mut function.block, &handover.borrowed, &mut context.errors);
    locals::capture(&mut function.block, function.sig.ident.span(), parameters, &context.facade);
    Lower::new(context).visit_block_mut(&mut function.block);

    let facade = &context.facade;
    let title = &function.sig.ident;
    let Handover { outside, inside, unpacked, .. } = handover;
    let [name, priority] =
        ["name", "priority"].map(|name| syn::Ident::new(name, Span::mixed_site()));
    let naming = launch::name(options.name.as_ref(), &title.unraw().to_string(), facade);
    let naming = if options.name.is_some() { quote!({ #unpacked #naming }) } else { naming };
    let (ranking, ranked) = options
        .priority
        .map(|value| {
            // What a pattern binds is only borrowed at this point.
            let value = if unpacked.is_empty() {
                quote!(#value)
            } else {
                quote!({ #unpacked *::core::borrow::Borrow::borrow(&(#value)) })
            };
            (quote!(let #priority: ::core::primitive::i32 = #value;), quote!(.priority(#priority)))
        })
        .unzip();
    let output = launch::output_type(&function.sig.output);
    let future = launch::future(&inside, &function.block, Some(&output));
    let process = launch::process([title.span(); 2], &name, future, facade);
    require_static(&mut function.sig);
    returning_process(
        function,
        quote!(#warnings let #name = #naming; #ranking #outside #process #ranked),
        facade,
    )
}

/// A function that callers can use as they would the process, and whose body is still checked.
pub fn stand_in(process: ProcessFn, context: &mut Context) -> TokenStream {
    let mut function = process.function;
    Lower::new(context).visit_block_mut(&mut function.block);
    let output = launch::output_type(&function.sig.output);
    let future = launch::future(&TokenStream::new(), &function.block, Some(&output));
    let placeholder = placeholder();
    returning_process(function, quote!(let _ = #future; #placeholder), &context.facade)
}

fn returning_process(mut function: ItemFn, body: TokenStream, facade: &Facade) -> TokenStream {
    let span = generated_at(function.sig.ident.span());
    let root = facade.root(span);
    let output = launch::output_type(&function.sig.output);
    let process = syn::Type::Verbatim(quote_spanned!(span=> #root::Process<#output>));
    // The debugger's call stack shows the line of the call, and an inlined call hands its process
    // to `spawn` in registers.
    for name in ["track_caller", "inline"] {
        if !function.attrs.iter().any(|attribute| attribute.path().is_ident(name)) {
            let name = syn::Ident::new(name, Span::call_site());
            function.attrs.insert(0, parse_quote!(#[#name]));
        }
    }
    function.sig.asyncness = None;
    function.sig.output = syn::ReturnType::Type(syn::Token![->](span), Box::new(process));
    function.block.stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(body), None)];
    function.into_token_stream()
}

/// Adds the `'static` bounds that every process needs, so that users need not write them.
fn require_static(signature: &mut Signature) {
    struct BoundImplTraits;

    impl VisitMut for BoundImplTraits {
        fn visit_type_mut(&mut self, ty: &mut syn::Type) {
            visit_mut::visit_type_mut(self, ty);
            if let syn::Type::ImplTrait(syn::TypeImplTrait { bounds, .. }) = ty
                && !bounds.iter().any(|bound| matches!(bound, syn::TypeParamBound::Lifetime(_)))
            {
                *ty = syn::Type::Verbatim(quote!((impl 'static + #bounds)));
            }
        }
    }

    signature.inputs.iter_mut().for_each(|input| BoundImplTraits.visit_fn_arg_mut(input));
    BoundImplTraits.visit_return_type_mut(&mut signature.output);
    let mut bounded: Vec<_> = signature.receiver().map(|_| quote!(Self)).into_iter().collect();
    // Clippy objects to a parameter that has bounds both inline and in the `where` clause.
    for parameter in signature.generics.type_params_mut() {
        if parameter.bounds.is_empty() {
            let mut name = parameter.ident.clone();
            name.set_span(generated_at(name.span()));
            bounded.push(quote!(#name));
        } else {
            parameter.bounds.push(parse_quote!('static));
        }
    }
    for ty in bounded {
        signature.generics.make_where_clause().predicates.push(parse_quote!(#ty: 'static));
    }
}
