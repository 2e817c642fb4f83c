//! How the macros take handles. They see no types, so where the type decides, they call a method
//! that one kind of type has inherently and all others get from a trait.

use std::borrow::Borrow;
use std::marker::PhantomData;

use super::Handle;

/// What a process can keep its own of, given a reference.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a handle, so a process cannot keep its own",
    label = "not a handle",
    note = "a process outlives its caller, so it can be lent only a primitive, an `Rc`, a \
            `#[derive(Handle)]` struct or a `str`",
    note = "pass the value itself, or share it: in an `Rc` if it is only read, in a `Var` if it \
            changes"
)]
pub trait Keep {
    /// What is kept.
    type Kept: Borrow<Self>;

    /// Shares a handle, or copies text.
    fn keep(&self) -> Self::Kept;
}

#[diagnostic::do_not_recommend]
impl<H: Handle> Keep for H {
    type Kept = H;

    #[inline]
    fn keep(&self) -> H {
        self.share()
    }
}

#[diagnostic::do_not_recommend]
impl<H: Handle> Keep for [H] {
    type Kept = Box<[H]>;

    fn keep(&self) -> Box<[H]> {
        self.iter().map(H::share).collect()
    }
}

#[diagnostic::do_not_recommend]
impl Keep for str {
    type Kept = Box<str>;

    fn keep(&self) -> Box<str> {
        self.into()
    }
}

/// A process's own handle, which its code sees as a `&T`.
#[derive(Debug)]
pub struct Lent<T: ?Sized, K>(K, PhantomData<T>);

/// Keeps what a reference refers to.
// With `T::Kept` in place of `K`, a type that is no handle would get a second error.
#[inline]
pub fn lend<T: Keep<Kept = K> + ?Sized, K>(borrowed: &T) -> Lent<T, K> {
    Lent(borrowed.keep(), PhantomData)
}

impl<T: ?Sized, K: Borrow<T>> Lent<T, K> {
    /// The reference.
    #[inline]
    pub fn open(&self) -> &T {
        self.0.borrow()
    }
}

/// A process's own handle, which its code sees by value.
#[derive(Debug)]
pub struct Given<K>(K);

impl<K> Given<K> {
    /// The handle.
    #[inline]
    pub fn open(self) -> K {
        self.0
    }
}

/// An entry of a `with` list. In a block, it keeps the type that it has outside.
#[derive(Debug)]
pub struct Captured<'a, T: ?Sized>(pub &'a T);

impl<'a, T: ?Sized> Captured<'a, &T> {
    /// Looks through a reference.
    pub fn peel(self) -> (ByReference, &'a T) {
        (ByReference, self.0)
    }
}

impl<'a, T: ?Sized> Captured<'a, &mut T> {
    /// Looks through a reference.
    pub fn peel(self) -> (ByReference, &'a T) {
        (ByReference, self.0)
    }
}

/// `peel` for all that is not a reference.
pub trait Peel<'a, T: ?Sized> {
    /// Leaves the value as it is.
    fn peel(self) -> (ByValue, &'a T);
}

impl<'a, T: ?Sized> Peel<'a, T> for Captured<'a, T> {
    fn peel(self) -> (ByValue, &'a T) {
        (ByValue, self.0)
    }
}

/// How to take a handle that was named by reference.
#[derive(Debug)]
pub struct ByReference;

impl ByReference {
    /// For a block.
    pub fn keep<T: Keep + ?Sized>(self, handle: &T) -> Lent<T, T::Kept> {
        lend(handle)
    }

    /// For a closure.
    pub fn share<T: Keep + ?Sized>(self, handle: &T) -> T::Kept {
        handle.keep()
    }
}

/// How to take a handle that was named by value.
#[derive(Debug)]
pub struct ByValue;

impl ByValue {
    /// For a block.
    pub fn keep<T: Keep + ?Sized>(self, handle: &T) -> Given<T::Kept> {
        Given(handle.keep())
    }

    /// For a closure, or as a field.
    pub fn share<T: Keep + ?Sized>(self, handle: &T) -> T::Kept {
        handle.keep()
    }
}

/// A field of a type that derives [`Handle`].
#[derive(Debug)]
pub struct Field<'a, T>(pub &'a T);

impl<H: Handle> Field<'_, H> {
    /// A handle is shared.
    pub fn manner(self) -> ByValue {
        ByValue
    }
}

/// `manner` for a field that is not a handle.
pub trait PlainField: Sized {
    /// Anything else is copied.
    fn manner(self) -> ByCopy {
        ByCopy
    }
}

impl<T> PlainField for Field<'_, T> {}

/// How to take a field that is not a handle.
#[derive(Debug)]
pub struct ByCopy;

impl ByCopy {
    /// A copy.
    pub fn share<T: Plain>(self, field: &T) -> T {
        field.copy()
    }
}

/// Data that cannot change behind a `&`, so that its copies stay equal.
#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` cannot be part of a handle",
    label = "neither a handle nor plain data",
    note = "each process gets its own copy of a field that is not a handle, so such a field must \
            be `Clone` and hold no `Cell`, `RefCell` or handle",
    note = "keep what changes in a `Var`, wrap the field in an `Rc`, or derive `Handle` for its type"
)]
pub trait Plain {
    /// A copy.
    #[must_use]
    fn copy(&self) -> Self;
}

// `Sync` rules out cells, and `Clone` rules out locks and atomics.
#[diagnostic::do_not_recommend]
impl<T: Clone + Sync> Plain for T {
    fn copy(&self) -> Self {
        self.clone()
    }
}
