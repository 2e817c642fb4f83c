//! Handles to spawned processes.

use std::any::{Any, type_name};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

use crate::data::raise::{Site, misuse, misuse_at};
use crate::kernel::{
    self, Cause, ProcessKey, ProcessRc, Purpose, Sim, Status, checks, interrupts, priority,
};
use crate::wait::{Listener, polled_again};

/// A handle to a process, without its value.
///
/// ```
/// # use simstep_core::{Simulation, hold, spawn};
/// let outcome = Simulation::new(1).run(async {
///     let oven = spawn(hold(60.0)).process();
///     hold(5.0).await;
///     oven.stop();
///     oven.finished().await;
/// })?;
/// assert_eq!(outcome.end, 5.0);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[derive(Clone)]
pub struct ProcessRef(pub(crate) ProcessRc);

/// The running process.
#[track_caller]
pub fn current() -> ProcessRef {
    let sim = kernel::current(Location::caller());
    match ProcessRc::of(&sim, sim.running().key) {
        Some(process) => ProcessRef(process),
        None => misuse(format_args!("`current()` was called in a closure, which is no process")),
    }
}

impl ProcessRef {
    /// Its name, such as `customer#17`.
    pub fn name(&self) -> String {
        self.0.name()
    }

    /// Whether it has neither returned nor been stopped.
    pub fn is_alive(&self) -> bool {
        self.0.track();
        self.0.status() == Status::Alive
    }

    /// The state of the machine that it runs, as a path such as `on/red`.
    pub fn state(&self) -> Option<String> {
        self.0.track();
        self.0.state().map(|path| path.to_string())
    }

    /// Its priority.
    pub fn priority(&self) -> i32 {
        self.0.track();
        self.0.priority()
    }

    /// Changes its priority. Its scheduled steps follow, and so do its requests and grants, unless
    /// they were given a priority of their own.
    #[track_caller]
    pub fn set_priority(&self, priority: i32) {
        priority::set(&self.0, priority, Location::caller());
    }

    /// Ends its innermost [`interruptible`](crate::WaitExt::interruptible) wait, at this instant.
    /// The run fails if it is in none. Returns `false`, and does nothing, if it has finished.
    #[track_caller]
    pub fn interrupt(&self, cause: impl Any) -> bool {
        let (sim, site) = (self.0.sim(), Location::caller());
        checks::before_change(sim, site, "an interrupt");
        sim.act_at(Some(site));
        send_interrupt(sim, self.0.key(), cause, site)
    }

    /// Drops it, which releases what it holds and withdraws its waits. A process that stops
    /// itself ends at its next wait. Stopping one that has finished does nothing.
    #[track_caller]
    pub fn stop(&self) {
        self.0.stop(Location::caller());
    }

    /// Waits until it has returned or been stopped.
    #[track_caller]
    pub fn finished(&self) -> Finished {
        Finished { listener: Listener::new(Location::caller()), process: self.clone() }
    }
}

impl PartialEq for ProcessRef {
    fn eq(&self, other: &ProcessRef) -> bool {
        Rc::ptr_eq(self.0.sim(), other.0.sim()) && self.0.key() == other.0.key()
    }
}

impl Eq for ProcessRef {}

impl fmt::Debug for ProcessRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ProcessRef({:?})", self.name())
    }
}

impl fmt::Display for ProcessRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

/// The cause of the interrupt that a holder gets when its grant is taken from it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preempted {
    /// The process that took it. At the end of a shift, this is the root process.
    pub by: ProcessRef,
    /// When the holder had acquired it.
    pub since: f64,
}

/// A cause, with a handle to the process that sent it.
struct Sent<C> {
    cause: C,
    sender: Option<ProcessRc>,
}

/// Interrupts `target` from the running process. Returns `false` if it has finished.
pub(crate) fn send_interrupt<C: Any>(
    sim: &Rc<Sim>,
    target: ProcessKey,
    cause: C,
    site: Site,
) -> bool {
    let preempted = (&cause as &dyn Any).downcast_ref::<Preempted>();
    let by = preempted.map(|cause| &cause.by.0).filter(|by| Rc::ptr_eq(by.sim(), sim));
    let sender = by.cloned().or_else(|| ProcessRc::of(sim, sim.running().key));
    interrupts::send(sim, target, Box::new(Sent { cause, sender }), site)
}

impl<C: Any> Cause for Sent<C> {
    fn value(&self) -> &dyn Any {
        &self.cause
    }

    fn text(&self) -> String {
        describe(&self.cause, type_name::<C>())
    }

    fn sender(&self) -> Option<ProcessKey> {
        self.sender.as_ref().map(ProcessRc::key)
    }

    fn is_preemption(&self) -> bool {
        self.value().is::<Preempted>()
    }
}

/// A cause need not be `Debug`, so only the usual types show their values.
fn describe(cause: &dyn Any, name: &str) -> String {
    macro_rules! display {
        ($($type:ty),*) => {$(
            if let Some(value) = cause.downcast_ref::<$type>() {
                return value.to_string();
            }
        )*};
    }
    display!(&str, String, bool, char, i32, i64, u8, u16, u32, u64, usize, f64);
    if let Some(preempted) = cause.downcast_ref::<Preempted>() {
        return format!("preempted by {}", preempted.by);
    }
    let path_end = name.find(['<', '(', '[']).unwrap_or(name.len());
    name[name[..path_end].rfind("::").map_or(0, |at| at + 2)..].to_owned()
}

/// The wait of [`ProcessRef::finished`].
#[derive(Debug)]
#[must_use = "a wait does nothing until it is awaited"]
pub struct Finished {
    listener: Listener,
    process: ProcessRef,
}

impl Future for Finished {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Finished { listener, process: ProcessRef(process) } = self.get_mut();
        let ready = process.status() != Status::Alive;
        listener
            .poll(process.sim(), cx, ready, || (Purpose::Finish(process.key()), process.joiners()))
    }
}

/// What [`spawn`](crate::spawn) returns. Await it for the process's value, or drop it to let the
/// process run on. It has every method of [`ProcessRef`].
///
/// To await the value of a process that was stopped is a misuse: await
/// [`finished`](ProcessRef::finished) where that can happen.
pub struct ProcessHandle<T> {
    finished: Finished,
    value: PhantomData<fn() -> T>,
}

impl<T> ProcessHandle<T> {
    #[inline]
    pub(super) fn new(process: ProcessRc, site: Site) -> ProcessHandle<T> {
        let finished = Finished { listener: Listener::new(site), process: ProcessRef(process) };
        ProcessHandle { finished, value: PhantomData }
    }

    /// A handle to the same process that can be cloned.
    pub fn process(&self) -> ProcessRef {
        self.finished.process.clone()
    }
}

impl<T> Deref for ProcessHandle<T> {
    type Target = ProcessRef;

    fn deref(&self) -> &ProcessRef {
        &self.finished.process
    }
}

impl<T: 'static> Future for ProcessHandle<T> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let finished = &mut self.get_mut().finished;
        // The `.await`, where a macro has told it, says more than the line of the spawn.
        let site = kernel::await_line().unwrap_or(finished.listener.site);
        finished.listener.site = site;
        ready!(Pin::new(&mut *finished).poll(cx));
        let process = &finished.process.0;
        if process.status() == Status::Stopped {
            let name = process.name();
            misuse_at(
                site,
                format_args!(
                    "{name} was stopped, so it has no value to await; await `finished()` instead"
                ),
            );
        }
        Poll::Ready(process.take_value().unwrap_or_else(|| polled_again(site)))
    }
}

impl<T> fmt::Debug for ProcessHandle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ProcessHandle({:?})", self.name())
    }
}
