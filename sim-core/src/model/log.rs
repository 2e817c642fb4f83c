//! The logging macros, and the functions that they expand to.

use std::panic::Location;

use crate::data::failure::FailureKind;
use crate::data::flags::Flags;
use crate::data::log_line::print_line;
use crate::data::raise::fail;
use crate::kernel;
use crate::trace::Record;

/// Logs a message, formatted as by `format!`, under [`Flags::LOG`] or under the flags given first.
///
/// The message goes to stderr if one of its flags is on, and into the trace if there is one.
/// Otherwise its arguments are not evaluated. They may only look at the model: a random draw or a
/// change among them is a misuse.
///
/// The flags are [`Flags`] or a `u32`. A bare number needs parentheses, as in `log!((4), "…")`.
///
/// ```
/// # use simstep_core::{Simulation, hold, log, log_flags};
/// log_flags! {
///     const ARRIVALS = 1 << 0;
/// }
///
/// let model = async {
///     hold(2.0).await;
///     log!(ARRIVALS, "ship {} arrives", 1);
///     log!("this is not printed, since only ARRIVALS is on");
/// };
/// Simulation::new(1).log(ARRIVALS).run(model)?;
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[macro_export]
macro_rules! log {
    ($format:literal $(, $($argument:tt)*)?) => {
        $crate::log!($crate::Flags::LOG, $format $(, $($argument)*)?)
    };
    (($mask:literal), $($message:tt)+) => {
        $crate::log!($crate::Flags::from_bits($mask), $($message)+)
    };
    ($flags:expr, $($message:tt)+) => {
        match <$crate::Flags as ::core::convert::From<_>>::from($flags) {
            flags => if $crate::__private::is_logged(flags) {
                $crate::__private::log_message(flags, || ::std::format!($($message)+));
            }
        }
    };
}

/// As [`log!`] under [`Flags::INFO`], which is off by default.
#[macro_export]
macro_rules! info {
    ($($message:tt)+) => {
        $crate::log!($crate::Flags::INFO, $($message)+)
    };
}

/// As [`log!`] under [`Flags::WARNING`].
#[macro_export]
macro_rules! warn {
    ($($message:tt)+) => {
        $crate::log!($crate::Flags::WARNING, $($message)+)
    };
}

/// Logs a message under [`Flags::ERROR`] and ends this run with [`FailureKind::Error`], whether
/// the flag is on or not. The other trials of an experiment go on.
///
/// ```
/// # use simstep_core::{FailureKind, Simulation, error};
/// let failure = Simulation::new(1).run(async { error!("no berth fits ship {}", 7) }).unwrap_err();
/// assert_eq!(failure.kind(), FailureKind::Error);
/// ```
#[macro_export]
macro_rules! error {
    ($($message:tt)+) => {
        $crate::__private::log_and_fail($crate::Flags::ERROR, || ::std::format!($($message)+))
    };
}

/// Logs a message under [`Flags::FATAL`] and ends this run with [`FailureKind::Fatal`], which
/// ends the whole of an experiment.
#[macro_export]
macro_rules! fatal {
    ($($message:tt)+) => {
        $crate::__private::log_and_fail($crate::Flags::FATAL, || ::std::format!($($message)+))
    };
}

/// Declares constants for the model's logger flags, and makes their names known to `SIMSTEP_LOG`,
/// to [`Flags`]' parser and to the debugger.
///
/// Each is one of the bits `1 << 0` to `1 << 27`. The last is also [`Flags::LOG`].
///
/// ```
/// # use simstep_core::{Flags, log_flags};
/// log_flags! {
///     /// Ships that come and go.
///     pub const TRAFFIC = 1 << 0;
///     const WEATHER = 1 << 1;
/// }
///
/// assert_eq!("weather, Traffic".parse(), Ok(TRAFFIC | WEATHER));
/// assert!("tide".parse::<Flags>().is_err());
/// ```
///
/// ```compile_fail,E0080
/// # use simstep_core::log_flags;
/// log_flags! {
///     const RESERVED = 1 << 28;
/// }
/// ```
#[macro_export]
macro_rules! log_flags {
    ($($(#[$attribute:meta])* $visibility:vis const $name:ident = $mask:expr;)*) => {$(
        $(#[$attribute])*
        $visibility const $name: $crate::Flags = {
            $crate::__private::register! {
                $crate::__private::FlagName { flag: $name, name: ::core::stringify!($name) }
            }
            $crate::__private::model_flag($mask)
        };
    )*};
}

/// Checks, at compile time, the mask of a flag that a model declares.
#[track_caller]
pub const fn model_flag(mask: u32) -> Flags {
    assert!(
        mask.is_power_of_two() && mask <= Flags::LOG.bits(),
        "a model's flag is one bit, from `1 << 0` to `1 << 27`"
    );
    Flags::from_bits(mask)
}

/// Whether a message under these flags would be printed or recorded.
#[inline]
pub fn is_logged(flags: Flags) -> bool {
    kernel::try_with(|sim| {
        sim.log.wanted.intersects(flags)
            && (sim.log.printed.intersects(flags) || sim.is_recording())
    })
    .unwrap_or_else(|| Flags::DEFAULT.intersects(flags))
}

/// Prints and records a message.
#[cold]
#[track_caller]
pub fn log_message(flags: Flags, text: impl FnOnce() -> String) {
    emit(flags, &evaluate(text), Location::caller());
}

/// Prints and records a message, and ends the run.
#[cold]
#[track_caller]
pub fn log_and_fail(flags: Flags, text: impl FnOnce() -> String) -> ! {
    let text = evaluate(text);
    emit(flags, &text, Location::caller());
    fail(if flags == Flags::FATAL { FailureKind::Fatal } else { FailureKind::Error }, text)
}

fn evaluate(text: impl FnOnce() -> String) -> String {
    match kernel::try_current() {
        Some(sim) => sim.observe("the arguments of `log!`", text),
        None => text(),
    }
}

fn emit(flags: Flags, text: &str, location: &'static Location<'static>) {
    let Some(sim) = kernel::try_current() else {
        return print_line(None, None, Some(location), flags, text);
    };
    if sim.log.printed.intersects(flags) {
        print_line(Some(&sim.stamp()), sim.running_name().as_deref(), Some(location), flags, text);
    }
    if sim.is_recording() {
        let site = Some(sim.site(location));
        sim.record(|| Record::Message { flags: flags.bits(), site, text: text.to_owned() });
    }
}
