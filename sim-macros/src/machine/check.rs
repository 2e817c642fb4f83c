//! Finds the mistakes in a machine, and mends them well enough that no other error follows.

use proc_macro2::Ident;
use syn::{FnArg, ImplItem, Pat, PatIdent, ReceiverKind, ReturnType, Signature, Type, parse_quote};

use super::transitions::check_transitions;
use super::{DONE, Machine};
use crate::block::check_forgotten;
use crate::errors::Errors;
use crate::syntax::{conditions, first_borrow, is_named, require_async, take_attribute, ungrouped};

pub fn check(machine: &mut Machine, errors: &mut Errors) {
    if machine.states.is_empty() {
        errors.at(&machine.title, "this machine has no states: mark an `async fn` with `#[state]`");
    }
    check_names(machine, errors);
    let variants = machine.variants();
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
        check_transitions(&mut method.block, state_type, &variants, errors);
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
        ReturnType::Default => {
            errors.at(&signature.ident, message);
            signature.output = parse_quote!(-> #state_type);
        }
        ReturnType::Type(_, ty) => match ungrouped(ty) {
            Type::Path(named) if is_named(&named.path, &state_type.to_string()) => {}
            _ => errors.at(ty, message),
        },
    }
}
