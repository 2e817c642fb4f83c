//! Telling a trace what a distribution gave.

use std::fmt;
use std::panic::Location;

use crate::kernel;

/// Never in an optimised build, where even this test would slow every draw.
#[inline]
pub(super) fn is_wanted() -> bool {
    cfg!(debug_assertions) && kernel::is_noting()
}

/// The value of a draw, which a trace may record.
macro_rules! noted {
    ($name:ident, $draw:expr) => {{
        #[allow(clippy::let_unit_value)]
        let value = $draw;
        if $crate::random::drawn::is_wanted() {
            $crate::random::drawn::note(
                stringify!($name),
                $crate::random::drawn::Drawn::number(&value),
            );
        }
        value
    }};
}

pub(super) use noted;

/// What a distribution gives. The type of a model's own item may have no `Debug`.
pub(super) trait Drawn {
    fn number(&self) -> Number {
        Number::Other
    }
}

/// A drawn value, if it is a number.
pub(super) enum Number {
    Real(f64),
    Whole(i128),
    Truth(bool),
    Other,
}

macro_rules! numbers {
    ($($type:ty => $variant:ident),*) => {$(
        impl Drawn for $type {
            fn number(&self) -> Number {
                Number::$variant(*self as _)
            }
        }
    )*};
}

numbers!(f64 => Real, i64 => Whole, u64 => Whole, usize => Whole, bool => Truth);
impl Drawn for () {}
impl<T> Drawn for &T {}

#[cold]
#[inline(never)]
#[track_caller]
pub(super) fn note(name: &str, value: Number) {
    let site = Location::caller();
    let value: &dyn fmt::Debug = match &value {
        Number::Real(value) => value,
        Number::Whole(value) => value,
        Number::Truth(value) => value,
        Number::Other => &format_args!("…"),
    };
    kernel::try_with(|sim| kernel::note_draw(sim, name, value, site));
}
