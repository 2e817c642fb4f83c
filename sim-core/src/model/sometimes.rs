//! `sometimes!`: what a hunt must come across.

use std::cell::RefCell;

/// Fails a hunt in which the condition is never true, so that a clean hunt means that the hard case
/// was reached. A single run is not judged.
///
/// A `sometimes!` that no seed reaches fails the hunt too, unless it belongs to another test. The
/// condition may not change the model or draw a number.
///
/// ```
/// # use simstep_core::{Queue, Simulation, sometimes};
/// # Simulation::new(1).run(async {
/// # let orders = Queue::<u32>::new("orders");
/// sometimes!("the orders run out", orders.is_empty());
/// # }).unwrap();
/// ```
#[macro_export]
macro_rules! sometimes {
    ($name:literal, $condition:expr $(,)?) => {{
        static __SIMSTEP_SITE: $crate::__private::Sometimes = $crate::__private::Sometimes {
            name: $name,
            file: ::core::file!(),
            line: ::core::line!(),
        };
        $crate::__private::register! { $crate::__private::SometimesRef(&__SIMSTEP_SITE) }
        $crate::__private::Sometimes::reach(
            &__SIMSTEP_SITE,
            $crate::__private::observe("`sometimes!`", || $condition),
        )
    }};
}

/// One use of `sometimes!`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub struct Sometimes {
    pub file: &'static str,
    pub line: u32,
    pub name: &'static str,
}

/// What `sometimes!` registers.
#[derive(Debug)]
pub struct SometimesRef(pub &'static Sometimes);
inventory::collect!(SometimesRef);

thread_local! {
    /// Each with whether it has been true.
    static REACHED: RefCell<Vec<(&'static Sometimes, bool)>> = const { RefCell::new(Vec::new()) };
}

impl Sometimes {
    /// Notes that this thread has come here.
    pub fn reach(&'static self, is_true: bool) {
        REACHED.with_borrow_mut(|reached| {
            match reached.iter_mut().find(|(site, _)| std::ptr::eq(*site, self)) {
                Some((_, was_true)) => *was_true |= is_true,
                None => reached.push((self, is_true)),
            }
        });
    }

    /// What this thread has reached since it last asked.
    pub(crate) fn take_reached() -> Vec<(&'static Sometimes, bool)> {
        REACHED.take()
    }

    /// All that the program has.
    pub(crate) fn all() -> impl Iterator<Item = &'static Sometimes> {
        inventory::iter::<SometimesRef>.into_iter().map(|site| site.0)
    }
}
