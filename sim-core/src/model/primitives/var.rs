//! A shared variable.

use std::fmt::Debug;
use std::rc::Rc;

use super::handle::handle;
use crate::kernel::{Thing, ThingRef, ThingState};
use crate::trace::{Record, ThingKind};
use crate::util::brief::{Backoff, brief};

/// A value that processes share. Its changes are traced, and wake each [`when`](crate::when) that
/// has read it.
///
/// ```
/// # use simstep_core::Var;
/// let stock = Var::new("stock", 10);
/// stock.update(|stock| *stock -= 3);
/// assert_eq!(stock.get(), 7);
/// ```
pub struct Var<T>(Rc<Thing<Value<T>>>);

struct Value<T> {
    value: T,
    /// Kept here so that only `new` needs the bound.
    text: fn(&T) -> String,
    backoff: Backoff,
}

handle!(Var<T>);

impl<T: Debug + 'static> Var<T> {
    /// A variable with this value.
    #[track_caller]
    pub fn new(name: impl Into<String>, value: T) -> Var<T> {
        Var(Thing::new(ThingKind::Var, name.into(), |_| Value {
            value,
            text: |value| brief(value),
            backoff: Backoff::default(),
        }))
    }
}

impl<T> Var<T> {
    /// A copy of the value.
    #[track_caller]
    pub fn get(&self) -> T
    where
        T: Clone,
    {
        self.0.read().value.clone()
    }

    /// Looks at the value without copying it.
    #[track_caller]
    pub fn with<R>(&self, look: impl FnOnce(&T) -> R) -> R {
        look(&self.0.read().value)
    }

    /// Sets the value.
    #[track_caller]
    pub fn set(&self, value: T) {
        self.replace(value);
    }

    /// Sets the value, and returns the old one.
    #[track_caller]
    pub fn replace(&self, mut value: T) -> T {
        self.update(|current| std::mem::swap(current, &mut value));
        value
    }

    /// Changes the value in place, and returns what `change` does.
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let mut contents = self.0.change();
        let result = change(&mut contents.value);
        contents.record(self.0.core.get());
        result
    }
}

impl<T> Value<T> {
    fn record(&mut self, core: ThingRef<'_>) {
        core.record(|thing| {
            let mut backoff = self.backoff;
            let text = backoff.text(|| self.describe(core));
            self.backoff = backoff;
            Record::Value { thing, text }
        });
    }

    fn describe(&self, core: ThingRef<'_>) -> String {
        core.observe("a `Debug` implementation", || (self.text)(&self.value))
    }
}

impl<T: 'static> ThingState for Value<T> {
    fn snapshot(&self, core: ThingRef<'_>) {
        core.record(|thing| Record::Value {
            thing,
            text: self.backoff.repeat(|| self.describe(core)),
        });
    }
}
