//! Asserts, and values for the debugger to show.

/// Ends the run with a [`Failure`](crate::Failure) if the condition is false. It is tested in
/// release builds too.
///
/// ```
/// # use simstep_core::{Simulation, sim_assert};
/// let failure = Simulation::new(1)
///     .run(async {
///         let stock = -1;
///         sim_assert!(stock >= 0, "stock is {stock}");
///     })
///     .unwrap_err();
/// assert_eq!(failure.message(), "stock >= 0 (stock is -1)");
/// ```
#[macro_export]
macro_rules! sim_assert {
    ($condition:expr $(,)?) => {
        match $condition {
            true => {}
            false => $crate::__private::assertion_failed(::core::stringify!($condition), ::core::option::Option::None),
        }
    };
    ($condition:expr, $($message:tt)+) => {
        match $condition {
            true => {}
            false => $crate::__private::assertion_failed(
                ::core::stringify!($condition),
                ::core::option::Option::Some(::core::format_args!($($message)+)),
            ),
        }
    };
}

/// Ends the run with a [`Failure`](crate::Failure) that shows both values, if they differ.
#[macro_export]
macro_rules! sim_assert_eq {
    ($left:expr, $right:expr $(,)?) => {
        $crate::sim_assert_eq!(@test $left, $right, "",)
    };
    ($left:expr, $right:expr, $($message:tt)+) => {
        $crate::sim_assert_eq!(@test $left, $right, ": {}", ::core::format_args!($($message)+))
    };
    (@test $left:expr, $right:expr, $format:literal, $($message:expr)?) => {
        match (&$left, &$right) {
            (left, right) if *left == *right => {}
            (left, right) => $crate::__private::assertion_failed(
                ::core::concat!(::core::stringify!($left), " == ", ::core::stringify!($right)),
                ::core::option::Option::Some(::core::format_args!(
                    ::core::concat!("{:?} is not {:?}", $format), left, right, $($message)?
                )),
            ),
        }
    };
}

/// [`sim_assert!`] for a costly condition, which is tested only in builds with debug assertions.
///
/// So that both builds run alike, the condition may not change the model or draw a number.
#[macro_export]
macro_rules! sim_debug_assert {
    ($($arguments:tt)+) => {
        if ::core::cfg!(debug_assertions) {
            $crate::__private::observe("`sim_debug_assert!`", || $crate::sim_assert!($($arguments)+));
        }
    };
}

/// Shows the values of expressions beside the process in the debugger, until they are watched
/// again or its function returns.
///
/// The expressions must be `Debug`. They are evaluated only under a trace, and so may not change
/// the model or draw a number.
#[macro_export]
macro_rules! watch {
    ($($value:expr),+ $(,)?) => {
        if $crate::__private::noting() {
            $crate::__private::observe("`watch!`", || {
                $($crate::__private::watch(::core::stringify!($value), &&$value);)+
            });
        }
    };
}
