//! What a container holds: whole units or a continuous quantity.

use std::fmt;
use std::ops::{Add, Sub};

/// The type of a [`Container`](crate::Container)'s amounts: `u64` or `f64`.
pub trait Amount: Quantity {}

impl Amount for u64 {}
impl Amount for f64 {}

/// Not exported, so that no other type is an [`Amount`].
pub trait Quantity:
    Copy + Default + PartialOrd + Add<Output = Self> + Sub<Output = Self> + fmt::Display + 'static
{
    fn as_f64(self) -> f64;

    /// Whether `self + more` is within `limit`, or above it by no more than rounding: that of the
    /// sum itself, and any `error` so far. Whole units have none.
    fn has_room(self, more: Self, limit: Self, error: f64) -> bool;

    /// Whether `self` is within `limit`, in the same way.
    fn is_within(self, limit: Self, error: f64) -> bool {
        Self::default().has_room(self, limit, error)
    }
}

impl Quantity for u64 {
    fn as_f64(self) -> f64 {
        self as f64
    }

    fn has_room(self, more: u64, limit: u64, _: f64) -> bool {
        more <= limit - self
    }
}

impl Quantity for f64 {
    fn as_f64(self) -> f64 {
        self
    }

    fn has_room(self, more: f64, limit: f64, error: f64) -> bool {
        // An amount has often been through a few operations of its own.
        more <= limit - self + error + 4.0 * f64::EPSILON * more || self + more <= limit
    }
}

/// Amounts that are set aside. The count lets rounding errors in the sum be cleared.
#[derive(Default)]
pub(super) struct Aside<A> {
    pub total: A,
    count: usize,
}

impl<A: Amount> Aside<A> {
    pub fn add(&mut self, amount: A) {
        self.total = self.total + amount;
        self.count += 1;
    }

    pub fn remove(&mut self, amount: A) {
        self.count -= 1;
        self.total = if self.count == 0 { A::default() } else { less(self.total, amount) };
    }
}

/// A difference that rounding cannot take below zero.
pub(super) fn less<A: Amount>(total: A, part: A) -> A {
    if part < total { total - part } else { A::default() }
}
