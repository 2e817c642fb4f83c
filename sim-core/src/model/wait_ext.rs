//! The ways to leave a wait early.

use std::panic::Location;

use super::process::{Interruptible, Uninterruptible};
use crate::wait::Within;

/// Ways to leave any wait, process or other future early. What is left is dropped, and so undone.
pub trait WaitExt: IntoFuture + Sized {
    /// Gives up after `patience`, with `None`. If both are ready, the wait wins.
    ///
    /// ```
    /// # use simstep_core::{Queue, Simulation, WaitExt, now};
    /// let outcome = Simulation::new(1).run(async {
    ///     let mail = Queue::<String>::new("mail");
    ///     (mail.get().within(3.0).await, now())
    /// })?;
    /// assert_eq!(outcome.value, (None, 3.0));
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[inline]
    #[track_caller]
    fn within(self, patience: f64) -> Within<Self::IntoFuture> {
        Within::new(self.into_future(), patience, Location::caller())
    }

    /// Ends with an error when the process is interrupted or preempted. The innermost such scope
    /// gets the interrupt, even if its wait is ready.
    ///
    /// ```
    /// # use simstep_core::{Simulation, WaitExt, hold, now, spawn};
    /// let outcome = Simulation::new(1).run(async {
    ///     let sleeper = spawn(async {
    ///         let woken = hold(8.0).interruptible().await.unwrap_err();
    ///         (woken.cause::<&str>().copied(), now())
    ///     });
    ///     hold(5.0).await;
    ///     sleeper.interrupt("alarm");
    ///     sleeper.await
    /// })?;
    /// assert_eq!(outcome.value, (Some("alarm"), 5.0));
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[inline]
    #[track_caller]
    fn interruptible(self) -> Interruptible<Self::IntoFuture> {
        Interruptible::new(self.into_future(), Location::caller())
    }

    /// Keeps interrupts from the process until this is done. They then arrive in order. A grant
    /// that is preempted meanwhile is lost at once, and only its interrupt waits.
    ///
    /// ```
    /// # use simstep_core::{Simulation, WaitExt, hold, now, spawn};
    /// let outcome = Simulation::new(1).run(async {
    ///     let surgeon = spawn(async {
    ///         hold(8.0).uninterruptible().await;
    ///         (hold(100.0).interruptible().await.is_err(), now())
    ///     });
    ///     hold(5.0).await;
    ///     surgeon.interrupt("a call");
    ///     surgeon.await
    /// })?;
    /// assert_eq!(outcome.value, (true, 8.0));
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[track_caller]
    fn uninterruptible(self) -> Uninterruptible<Self::IntoFuture> {
        Uninterruptible::new(self.into_future(), Location::caller())
    }
}

impl<F: IntoFuture> WaitExt for F {}
