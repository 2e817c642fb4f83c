//! What a process can be lent: types whose copies all refer to the same thing.

pub(crate) mod capture;

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::rc::{self, Rc};
use std::sync::Arc;

/// A cheap reference to something shared, of which a process can keep one of its own.
///
/// A `#[process]` function can take a handle as `&T`, and `with(…)` gives one to a block or a
/// closure. Every primitive is a handle, and so are an `Rc`, a struct with `#[derive(Handle)]`, and
/// an option, tuple, array, vector or map of handles.
///
/// Implement it yourself only where a change made through one copy shows through all:
///
/// ```
/// use std::cell::Cell;
/// use std::rc::Rc;
///
/// # use simstep_core::Handle;
/// struct Counter(Rc<Cell<u32>>);
///
/// impl Handle for Counter {
///     fn share(&self) -> Self {
///         Counter(Rc::clone(&self.0))
///     }
/// }
///
/// let counter = Counter(Rc::default());
/// counter.share().0.set(3);
/// assert_eq!(counter.0.get(), 3);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a handle",
    label = "not a handle",
    note = "primitives, `Rc`s and structs with `#[derive(Handle)]` are handles"
)]
pub trait Handle: Sized {
    /// Another handle to the same thing.
    #[must_use]
    fn share(&self) -> Self;
}

/// Implements [`Handle`] for types whose `clone` already shares.
macro_rules! shared_by_clone {
    ($(impl$(<$parameter:ident $(: ?$unsized:ident)?>)? for $ty:ty;)*) => {$(
        impl$(<$parameter $(: ?$unsized)?>)? Handle for $ty {
            #[inline]
            fn share(&self) -> Self {
                self.clone()
            }
        }
    )*};
}

shared_by_clone! {
    impl for crate::Resource;
    impl<T> for crate::Pool<T>;
    impl<T> for crate::Queue<T>;
    impl<T> for crate::PriorityQueue<T>;
    impl<A> for crate::Container<A>;
    impl<T> for crate::Event<T>;
    impl for crate::Barrier;
    impl<T> for crate::Var<T>;
    impl for crate::ProcessRef;
    impl for crate::Scheduled;
    impl for crate::Tally;
    impl for crate::Gauge;
    impl for crate::Table;
    impl for crate::Stream;
    impl<T: ?Sized> for Rc<T>;
    impl<T: ?Sized> for rc::Weak<T>;
    impl<T: ?Sized> for Arc<T>;
}

impl<H: Handle> Handle for Option<H> {
    fn share(&self) -> Self {
        self.as_ref().map(H::share)
    }
}

impl<H: Handle, const N: usize> Handle for [H; N] {
    fn share(&self) -> Self {
        self.each_ref().map(H::share)
    }
}

impl<H: Handle> Handle for Vec<H> {
    fn share(&self) -> Self {
        self.iter().map(H::share).collect()
    }
}

impl<K: Clone + Ord, H: Handle> Handle for BTreeMap<K, H> {
    fn share(&self) -> Self {
        self.iter().map(|(key, handle)| (key.clone(), handle.share())).collect()
    }
}

impl<K: Clone + Eq + Hash, H: Handle, S: BuildHasher + Clone> Handle for HashMap<K, H, S> {
    fn share(&self) -> Self {
        let mut map = Self::with_capacity_and_hasher(self.len(), self.hasher().clone());
        map.extend(self.iter().map(|(key, handle)| (key.clone(), handle.share())));
        map
    }
}

macro_rules! shared_by_field {
    ($(($($handle:ident $index:tt),*))*) => {$(
        impl<$($handle: Handle),*> Handle for ($($handle,)*) {
            fn share(&self) -> Self {
                ($(self.$index.share(),)*)
            }
        }
    )*};
}

shared_by_field! { (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) }
