//! How each parameter gets from the caller into the process.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{FnArg, ItemFn, Pat, PatIdent, PatType, Receiver, ReceiverKind, Type, parse_quote};

use crate::facade::Facade;
use crate::launch::note;
use crate::receiver::{self, RenameSelf};
use crate::syntax::{conditions, generated_at, is_static, ungrouped};

#[derive(Default)]
pub struct Handover {
    /// Statements for the function, which take handles to what it borrows.
    pub outside: TokenStream,
    /// Statements for the start of the process, which bind and note the parameters.
    pub inside: TokenStream,
    /// Statements that lend the options what the parameters' patterns bind.
    pub unpacked: TokenStream,
    /// The variables that are references to the process's own handles.
    pub borrowed: Vec<Ident>,
    /// The variables that the compiler would warn of, if the process did not use them.
    expected: Vec<Ident>,
}

impl Handover {
    /// Plans the handover, and rewrites the parameters and the body's `self` to suit.
    pub fn plan(function: &mut ItemFn, facade: &Facade) -> Self {
        let mut handover = Self::default();
        let mut captures = Vec::new();
        for (index, input) in function.sig.inputs.iter_mut().enumerate() {
            let kept = format_ident!("__kept{index}", span = Span::mixed_site());
            captures.push(match input {
                FnArg::Typed(parameter) => handover.parameter(parameter, kept, facade),
                FnArg::Receiver(receiver) if is_borrowed(receiver) => {
                    RenameSelf.visit_block_mut(&mut function.block);
                    handover.borrowed_receiver(receiver, &kept, facade)
                }
                FnArg::Receiver(Receiver { self_token, mutability, .. }) => {
                    let this = Ident::from(*self_token);
                    handover.inside.extend(note(&this, &this, mutability.is_some(), facade));
                    quote!(let _ = &#this;)
                }
            });
        }
        // A block captures only what it uses, and drops it in order of first use. This makes every
        // parameter live until the process ends, and go last to first, as in an `async fn`.
        handover.inside = captures.into_iter().rev().chain([handover.inside]).collect();
        handover
    }

    fn borrowed_receiver(
        &mut self,
        receiver: &Receiver,
        kept: &Ident,
        facade: &Facade,
    ) -> TokenStream {
        let this = Ident::from(receiver.self_token);
        let stand_in = receiver::stand_in(this.span());
        let lent = lend(&this, this.span(), facade);
        self.outside.extend(quote!(let #kept = #lent;));
        self.inside.extend(quote!(let #stand_in = #kept.open();));
        self.inside.extend(note(&this, &stand_in, false, facade));
        self.borrowed.push(stand_in);
        quote!(let _ = &#kept;)
    }

    fn parameter(&mut self, parameter: &mut PatType, kept: Ident, facade: &Facade) -> TokenStream {
        let cfg = conditions(&parameter.attrs);
        let pattern = (*parameter.pat).clone();
        let mut bindings = Bindings::default();
        let mut borrowing = pattern.clone();
        bindings.visit_pat_mut(&mut borrowing);
        let variable = variable(&pattern);
        let argument = variable.cloned().unwrap_or_else(|| kept.clone());
        if variable.is_none() && !bindings.0.is_empty() {
            self.unpacked.extend(quote!(#cfg #[allow(unused_variables)] let #borrowing = &#kept;));
        }

        let captured = if is_lent(&parameter.ty) {
            let lent = lend(&argument, pattern.span(), facade);
            self.outside.extend(quote!(#cfg let #kept = #lent;));
            self.inside.extend(quote!(#cfg let #pattern = #kept.open();));
            self.borrowed.extend(variable.cloned());
            *parameter.pat = parse_quote!(#argument);
            kept
        } else if variable.is_some() {
            argument
        } else {
            self.inside.extend(quote!(#cfg let #pattern = #kept;));
            *parameter.pat = parse_quote!(#kept);
            kept
        };
        for name in &bindings.0 {
            let note = note(name, name, bindings.1.contains(name), facade);
            self.inside.extend(quote!(#cfg { #note }));
        }
        if parameter.attrs.is_empty() {
            self.expected.extend(bindings.0);
        }
        quote!(#cfg let _ = &#captured;)
    }

    /// Noting a parameter uses it, which would hide that the model forgot to. This declares an
    /// unused variable on each name that is nowhere in `code`, so that the compiler warns of it.
    pub fn unused_warnings(&self, code: &str) -> TokenStream {
        let words: Vec<_> = code.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let unused =
            self.expected.iter().filter(|name| !words.contains(&&*name.unraw().to_string()));
        quote!(#({ let #unused = 0_u8; })*)
    }
}

/// The name, if the pattern is no more than a variable that is meant to be used.
fn variable(pattern: &Pat) -> Option<&Ident> {
    match pattern {
        Pat::Ident(PatIdent { by_ref: None, subpat: None, ident, .. })
            if is_meant_for_use(ident) =>
        {
            Some(ident)
        }
        _ => None,
    }
}

fn is_meant_for_use(name: &Ident) -> bool {
    !name.to_string().starts_with('_')
}

fn is_lent(ty: &Type) -> bool {
    matches!(ungrouped(ty), Type::Reference(reference) if !is_static(reference.lifetime.as_ref()))
}

pub fn is_borrowed(receiver: &Receiver) -> bool {
    match &receiver.kind {
        ReceiverKind::Reference(_, lifetime, _) => !is_static(lifetime.as_ref()),
        ReceiverKind::Typed(_, ty) => is_lent(ty),
        _ => false,
    }
}

/// Takes a handle to what `reference` refers to. If that is no handle, the error is at `span`.
fn lend(reference: &Ident, span: Span, facade: &Facade) -> TokenStream {
    let mut reference = reference.clone();
    reference.set_span(reference.span().located_at(span));
    let span = generated_at(span);
    let private = facade.private_at(span);
    quote_spanned!(span=> #private::lend(#reference))
}

/// Collects the variables of a pattern and those that are `mut`, and leaves it fit to match a
/// reference to its value.
#[derive(Default)]
struct Bindings(Vec<Ident>, Vec<Ident>);

impl VisitMut for Bindings {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        if let Pat::Reference(reference) = pattern {
            *pattern = (*reference.pat).clone();
        }
        visit_mut::visit_pat_mut(self, pattern);
    }

    fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
        self.1.extend(binding.mutability.take().map(|_| binding.ident.clone()));
        binding.by_ref = None;
        if is_meant_for_use(&binding.ident) {
            self.0.push(binding.ident.clone());
        }
        visit_mut::visit_pat_ident_mut(self, binding);
    }
}
