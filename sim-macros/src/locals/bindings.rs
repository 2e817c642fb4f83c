//! The variables that patterns and parameters bind.

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, FnArg, Pat, PatIdent, ReceiverKind, Signature, Type};

use crate::syntax::{conditions, ungrouped};

#[derive(Clone)]
pub struct Binding {
    pub name: Ident,
    pub cfg: TokenStream,
    /// It is declared as a reference, so it is a name for what it refers to.
    pub is_reference: bool,
    /// It is declared `mut`, or as a `&mut`.
    pub is_mutable: bool,
}

impl Binding {
    pub fn new(name: Ident) -> Self {
        Self { name, cfg: TokenStream::new(), is_reference: false, is_mutable: false }
    }
}

pub fn parameters(signature: &Signature) -> Vec<Binding> {
    let of_input = |input: &FnArg| match input {
        FnArg::Receiver(receiver) => {
            let mut this = Binding::new(receiver.self_token.into());
            this.is_mutable = receiver.mutability.is_some();
            match &receiver.kind {
                ReceiverKind::Reference(_, _, mutability) => {
                    (this.is_reference, this.is_mutable) = (true, mutability.is_some());
                }
                ReceiverKind::Typed(_, ty) => declare_as(&mut this, ty),
                _ => {}
            }
            vec![this]
        }
        FnArg::Typed(parameter) => {
            let mut bindings = of_pattern(&parameter.pat, &conditions(&parameter.attrs));
            if let (Pat::Ident(_), [only]) = (&*parameter.pat, &mut bindings[..]) {
                declare_as(only, &parameter.ty);
            }
            bindings
        }
    };
    signature.inputs.iter().flat_map(of_input).collect()
}

fn declare_as(binding: &mut Binding, ty: &Type) {
    if let Type::Reference(reference) = ungrouped(ty) {
        binding.is_reference = true;
        binding.is_mutable |= reference.mutability.is_some();
    }
}

pub fn of_pattern(pattern: &Pat, cfg: &TokenStream) -> Vec<Binding> {
    struct Search<'a>(Vec<Binding>, &'a TokenStream);
    impl Visit<'_> for Search<'_> {
        fn visit_pat_ident(&mut self, pattern: &PatIdent) {
            // Variants and constants begin with a capital, and guards with `_`.
            let is_variable = !pattern
                .ident
                .unraw()
                .to_string()
                .starts_with(|c: char| c == '_' || c.is_uppercase());
            if is_variable && self.0.iter().all(|known| known.name != pattern.ident) {
                let (cfg, is_mutable) = (self.1.clone(), pattern.mutability.is_some());
                self.0.push(Binding { cfg, is_mutable, ..Binding::new(pattern.ident.clone()) });
            }
            visit::visit_pat_ident(self, pattern);
        }

        fn visit_expr(&mut self, _: &Expr) {}
    }
    let mut search = Search(Vec::new(), cfg);
    search.visit_pat(pattern);
    search.0
}

/// What the `let`s in the condition of an `if` or a `while` bind.
pub fn of_condition(condition: &Expr) -> Vec<Binding> {
    match condition {
        Expr::Let(binding) => of_pattern(&binding.pat, &TokenStream::new()),
        Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
            [of_condition(&both.left), of_condition(&both.right)].concat()
        }
        _ => Vec::new(),
    }
}
