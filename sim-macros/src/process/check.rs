//! Finds what would keep a function from being a process, which outlives its caller.

use syn::{FnArg, ReceiverKind, ReturnType, Type};

use super::ProcessFn;
use crate::errors::Errors;
use crate::syntax::{first_borrow, is_static, require_async, ungrouped};

pub enum Signature {
    Sound,
    /// It borrows something that cannot be given to the process.
    Borrows,
}

const MUTABLE_SELF: &str = "a process outlives its caller, so it cannot borrow `&mut self`: take \
    `mut self` to own the value, or `&self` on a `#[derive(Handle)]` type that keeps what changes \
    in a `Var`";
const MUTABLE: &str = "a process outlives its caller, so it cannot borrow with `&mut`: take the \
    value itself and return it, or share it as a `&Var<_>`";
const NESTED: &str = "a process outlives its caller, so it cannot hold this borrow: use an owned \
    type here. Only a whole parameter can be borrowed, if it is a handle or a `str`";
const RETURNED: &str = "a process cannot return a borrow: return an owned value";

pub fn check(process: &mut ProcessFn, errors: &mut Errors) -> Signature {
    let signature = &mut process.function.sig;
    require_async(signature, "a process", errors);
    let before = errors.count();
    for input in &signature.inputs {
        match input {
            FnArg::Typed(parameter) => check_type(&parameter.ty, MUTABLE, errors),
            FnArg::Receiver(receiver) => match &receiver.kind {
                ReceiverKind::Reference(_, _, Some(_)) => errors.at(receiver, MUTABLE_SELF),
                ReceiverKind::Typed(_, ty) => check_type(ty, MUTABLE_SELF, errors),
                _ => {}
            },
        }
    }
    if let ReturnType::Type(_, ty) = &signature.output
        && let Some(borrow) = first_borrow(ty)
    {
        errors.at(borrow, RETURNED);
    }
    if errors.count() == before { Signature::Sound } else { Signature::Borrows }
}

fn check_type(ty: &Type, if_mutable: &str, errors: &mut Errors) {
    let held = match ungrouped(ty) {
        Type::Reference(reference) if !is_static(reference.lifetime.as_ref()) => {
            if reference.mutability.is_some() {
                return errors.at(ty, if_mutable);
            }
            &reference.elem
        }
        _ => ty,
    };
    if let Some(borrow) = first_borrow(held) {
        errors.at(borrow, NESTED);
    }
}
