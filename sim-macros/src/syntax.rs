//! Questions about syntax that several macros ask.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, Lifetime, Macro, Path, Safety, Signature, Type};

use crate::errors::Errors;

/// Macros that take a list of expressions and never show its text.
pub const TRANSPARENT: [&str; 9] =
    ["all_of", "eprint", "eprintln", "format", "print", "println", "vec", "write", "writeln"];

/// Whether `path` ends in `name`, as both `process` and `simstep::process` do.
pub fn is_named(path: &Path, name: &str) -> bool {
    path.segments.last().is_some_and(|last| last.ident == name)
}

/// Removes and returns the first attribute called `name`.
pub fn take_attribute(attributes: &mut Vec<Attribute>, name: &str) -> Option<Attribute> {
    let index = attributes.iter().position(|attribute| is_named(attribute.path(), name))?;
    Some(attributes.remove(index))
}

/// The `cfg` attributes, which whatever is generated from their owner needs too.
pub fn conditions(attributes: &[Attribute]) -> TokenStream {
    let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    conditions.map(ToTokens::to_token_stream).collect()
}

/// A span that errors show at `span`, and that lints know to be generated code.
pub fn generated_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// A type without the brackets around it, which `macro_rules!` adds unseen.
pub fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        Type::Paren(paren) => ungrouped(&paren.elem),
        _ => ty,
    }
}

pub fn is_static(lifetime: Option<&Lifetime>) -> bool {
    lifetime.is_some_and(|lifetime| lifetime.ident == "static")
}

/// The first part of `ty` that borrows for less than `'static`.
pub fn first_borrow(ty: &Type) -> Option<TokenStream> {
    struct Search(Option<TokenStream>);

    impl Visit<'_> for Search {
        fn visit_type_reference(&mut self, reference: &syn::TypeReference) {
            if !is_static(reference.lifetime.as_ref()) {
                self.0.get_or_insert_with(|| reference.to_token_stream());
            }
        }

        fn visit_lifetime(&mut self, lifetime: &Lifetime) {
            if !is_static(Some(lifetime)) {
                self.0.get_or_insert_with(|| lifetime.to_token_stream());
            }
        }

        // What a function borrows while it is called is not held by the function.
        fn visit_type_fn_ptr(&mut self, _: &syn::TypeFnPtr) {}
        fn visit_trait_bound(&mut self, _: &syn::TraitBound) {}
    }

    let mut search = Search(None);
    visit::visit_type(&mut search, ty);
    search.0
}

/// Every identifier in `tokens`, at any depth.
pub fn identifiers(tokens: TokenStream) -> Vec<Ident> {
    let within = |token| match token {
        TokenTree::Ident(name) => vec![name],
        TokenTree::Group(group) => identifiers(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(within).collect()
}

/// Checks that a function is a plain `async fn`, and makes it one. `role` is what it is to become.
pub fn require_async(signature: &mut Signature, role: &str, errors: &mut Errors) {
    if let Some(keyword) = signature.constness.take() {
        errors.at(keyword, format!("{role} cannot be `const`"));
    }
    if let Safety::Unsafe(keyword) = std::mem::replace(&mut signature.safety, Safety::Default) {
        errors.at(keyword, format!("{role} cannot be `unsafe`"));
    }
    if let Some(abi) = signature.abi.take() {
        errors.at(abi, format!("{role} cannot be `extern`"));
    }
    if signature.asyncness.is_none() {
        let name = &signature.ident;
        errors.at(signature.fn_token, format!("{role} must be async: write `async fn {name}`"));
        signature.asyncness = Some(syn::Token![async](signature.fn_token.span));
    }
}

/// In `#[process] async { … }.await`, Rust gives the attribute to the whole chain of calls. It is
/// meant for the block at its head.
pub fn pass_attribute_inwards(expression: &mut Expr) {
    let (attributes, inner) = match expression {
        Expr::Await(outer) => (&mut outer.attrs, &mut *outer.base),
        Expr::MethodCall(outer) => (&mut outer.attrs, &mut *outer.receiver),
        Expr::Try(outer) => (&mut outer.attrs, &mut *outer.expr),
        _ => return,
    };
    if let Expr::Async(syn::ExprAsync { attrs, .. })
    | Expr::Await(syn::ExprAwait { attrs, .. })
    | Expr::MethodCall(syn::ExprMethodCall { attrs, .. })
    | Expr::Try(syn::ExprTry { attrs, .. }) = inner
    {
        attrs.extend(take_attribute(attributes, "process"));
    }
}

pub fn is_among(call: &Macro, names: &[&str]) -> bool {
    names.iter().any(|name| is_named(&call.path, name))
}
