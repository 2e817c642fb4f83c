//! `#[traced]` on a function or an `impl` block.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Block, Expr, FnArg, ImplItem, Item, Pat, PatIdent, ReturnType, Signature, Stmt,
    Type, parse_quote,
};

use crate::context::Context;
use crate::lower::Lower;
use crate::syntax::{conditions, is_named, ungrouped};
use crate::{launch, locals};

/// The attributes that record a function's variables themselves.
const SELF_TRACING: [&str; 5] = ["main", "process", "state", "test", "traced"];

pub fn compile(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut context = Context::new();
    if !options.is_empty() {
        context.errors.at(options, "`#[traced]` takes no options");
    }
    let code = match syn::parse2(item.clone()) {
        Ok(Item::Fn(mut function)) => {
            trace(&function.attrs, &mut function.sig, &mut function.block, &mut context);
            function.into_token_stream()
        }
        Ok(Item::Impl(mut block)) => {
            for item in &mut block.items {
                if let ImplItem::Fn(method) = item {
                    trace(&method.attrs, &mut method.sig, &mut method.block, &mut context);
                }
            }
            block.into_token_stream()
        }
        Ok(_) => {
            context
                .errors
                .at_macro("`#[traced]` goes on a function with a body, or on an `impl` block");
            item
        }
        // The compiler reports bad syntax itself, once it gets the item back.
        Err(_) => item,
    };
    context.errors.before_items(code)
}

fn trace(
    attributes: &[Attribute],
    signature: &mut Signature,
    body: &mut Block,
    context: &mut Context,
) {
    let is_taken = |it: &Attribute| SELF_TRACING.iter().any(|name| is_named(it.path(), name));
    if attributes.iter().any(is_taken) || signature.constness.is_some() {
        return;
    }
    let (span, parameters) = (signature.ident.span(), locals::parameters(signature));
    let is_captured = locals::capture(body, span, parameters, &context.facade);
    Lower::blocks_only(context).visit_block_mut(body);
    if !is_captured {
        return;
    }
    let (private, source) = (context.facade.private_at(span), context.facade.source(span));
    let name = signature.ident.unraw().to_string();
    if signature.asyncness.is_some() {
        let future = as_future(signature, body);
        let call =
            quote_spanned!(span=> #private::locals::Call::run(#name, #source, #future).await);
        body.stmts = vec![Stmt::Expr(Expr::Verbatim(call), None)];
    } else {
        let guard = Ident::new("_call", Span::mixed_site());
        let call =
            quote_spanned!(span=> let #guard = #private::locals::Call::enter(#name, #source););
        body.stmts.insert(0, Stmt::Item(Item::Verbatim(call)));
    }
}

/// The body as an `async` block that drops the parameters in the order that the function would.
fn as_future(signature: &mut Signature, body: &Block) -> TokenStream {
    let mut prologue = TokenStream::new();
    for (index, input) in signature.inputs.iter_mut().enumerate() {
        prologue.extend(match input {
            FnArg::Receiver(syn::Receiver { self_token, .. }) => quote!(let _ = &#self_token;),
            FnArg::Typed(parameter) => {
                let whole = format_ident!("__argument{index}", span = Span::mixed_site());
                let pattern = std::mem::replace(&mut *parameter.pat, parse_quote!(#whole));
                let cfg = conditions(&parameter.attrs);
                let is_name = matches!(pattern, Pat::Ident(PatIdent { by_ref: None, .. }));
                let kept =
                    (!is_name).then(|| quote!(#cfg #[allow(unused_mut)] let mut #whole = #whole;));
                quote!(#kept #cfg let #pattern = #whole;)
            }
        });
    }
    let is_never = matches!(&signature.output, ReturnType::Type(_, ty) if matches!(ungrouped(ty), Type::Never(_)));
    let output = (!is_never).then(|| launch::output_type(&signature.output));
    let (value, ty) = (
        Ident::new("value", Span::mixed_site()),
        output.iter().filter(|ty| launch::is_nameable(ty)),
    );
    // The `let` ends the temporaries of the body's value before the parameters, in any edition.
    let code = quote!(let #value #(: #ty)* = #body; #[allow(unreachable_code)] #value);
    let stmts = vec![Stmt::Expr(Expr::Verbatim(code), None)];
    launch::future(&prologue, &Block { stmts, ..*body }, output.as_ref())
}
