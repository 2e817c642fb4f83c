//! Finds the mistakes in a machine, and mends them well enough that no other error follows.

use proc_macro2::Ident;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Expr, FnArg, ImplItem, Pat, PatIdent, ReceiverKind, ReturnType, Signature, Type, parse_quote,
};

use super::{DONE, Machine};
use crate::block::check_forgotten;
use crate::errors::{Errors, listed, placeholder};
use crate::syntax::{conditions, first_borrow, is_named, require_async, take_attribute, ungrouped};

pub fn check(machine: &mut Machine, errors: &mut Errors) {
    if machine.states.is_empty() {
        errors.at(&machine.title, "this machine has no states: mark an `async fn` with `#[state]`");
    }
    check_names(machine, errors);
    let mut variants: Vec<_> =
        machine.states.iter().map(|state| state.variant.to_string()).collect();
    variants.push(DONE.to_owned());
    variants.dedup();
    let state_type = &machine.state_type;
    for state in &mut machine.states {
        let method = &mut state.method;
        if let Some(extra) = take_attribute(&mut method.attrs, "process") {
            errors.at(extra, "a state runs inside its machine's process: remove `#[process]`");
        }
        require_async(&mut method.sig, "a state", errors);
        check_inputs(&mut method.sig, errors);
        check_output(&mut method.sig, state_type, errors);
        check_forgotten(&mut method.block, &[], errors);
        KnownStates { state_type, variants: &variants, errors }.visit_block_mut(&mut method.block);
    }
}

fn check_names(machine: &mut Machine, errors: &mut Errors) {
    let mut taken = Vec::new();
    machine.states.retain(|state| {
        // States of one name may stand under different `cfg`s.
        let key = (state.variant.to_string(), conditions(&state.method.attrs).to_string());
        let problem = if state.variant == DONE {
            "`Done` is the end of every machine: give this state another name".to_owned()
        } else if taken.contains(&key) {
            format!("this machine already has a state `{}`", state.variant)
        } else {
            taken.push(key);
            return true;
        };
        errors.at(&state.method.sig.ident, problem);
        false
    });
    machine.rest.items.retain(|item| match item {
        ImplItem::Fn(method) if method.sig.ident == "run" || method.sig.ident == "start" => {
            let name = &method.sig.ident;
            errors.at(
                name,
                format!("`#[state_machine]` defines `{name}`: give this method another name"),
            );
            false
        }
        _ => true,
    });
}

fn check_inputs(signature: &mut Signature, errors: &mut Errors) {
    if !signature.generics.params.is_empty() {
        errors
            .at(&signature.generics, "a state cannot be generic: put the parameter on the machine");
    }
    for input in &mut signature.inputs {
        match input {
            FnArg::Receiver(receiver) if !matches!(receiver.kind, ReceiverKind::Reference(..)) => {
                errors.at(
                    &receiver,
                    "the next state needs the machine too: take `&mut self` or `&self`",
                );
                let this = receiver.self_token;
                *input = parse_quote!(&mut #this);
            }
            FnArg::Receiver(_) => {}
            FnArg::Typed(parameter) => {
                if !matches!(*parameter.pat, Pat::Ident(PatIdent { subpat: None, .. })) {
                    errors.at(
                        &parameter.pat,
                        "a state's parameter becomes a field, so it needs a plain name",
                    );
                }
                if let Some(borrow) = first_borrow(&parameter.ty) {
                    let message = "a state's parameter outlives the state before it, so it cannot borrow: \
                                   pass the value itself, or keep it in the machine";
                    errors.at(borrow, message);
                } else if matches!(ungrouped(&parameter.ty), Type::ImplTrait(_)) {
                    errors.at(
                        &parameter.ty,
                        "a state's parameter becomes a field, so it needs a named type",
                    );
                }
            }
        }
    }
}

fn check_output(signature: &mut Signature, state_type: &Ident, errors: &mut Errors) {
    let message = format!("a state returns the next state, or `Done`: write `-> {state_type}`");
    match &signature.output {
        ReturnType::Default => errors.at(&signature.ident, message),
        ReturnType::Type(_, ty) => match ungrouped(ty) {
            Type::Path(named) if is_named(&named.path, &state_type.to_string()) => {}
            _ => errors.at(ty, message),
        },
    }
}

/// Checks each `MachineState::Name`.
struct KnownStates<'a> {
    state_type: &'a Ident,
    variants: &'a [String],
    errors: &'a mut Errors,
}

impl VisitMut for KnownStates<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        let (Expr::Path(syn::ExprPath { path, .. }) | Expr::Struct(syn::ExprStruct { path, .. })) =
            expression
        else {
            return visit_mut::visit_expr_mut(self, expression);
        };
        let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
        if let (Some(name), Some(owner)) = (names.next(), names.next())
            && owner == self.state_type
            && looks_like_variant(name)
            && !self.variants.iter().any(|variant| name == variant)
        {
            let states = listed(self.variants);
            self.errors.at(name, format!("unknown state `{name}`: `{owner}` has {states}"));
            *expression = Expr::Verbatim(placeholder());
        }
        visit_mut::visit_expr_mut(self, expression);
    }
}

/// Functions and constants that the user adds to the enum are spelt otherwise.
fn looks_like_variant(name: &Ident) -> bool {
    let name = name.to_string();
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}
