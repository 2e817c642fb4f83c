//! Processes: making them, spawning them, and calling them as subroutines.

mod handle;
mod interrupt;

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

pub use handle::Preempted;
pub(crate) use handle::send_interrupt;
pub use handle::{Finished, ProcessHandle, ProcessRef, current};
pub use interrupt::{Interrupt, Interruptible, Uninterruptible};

use crate::data::raise::Site;
use crate::kernel::{self, BoxedTask, Frame, Name, ProcessRc, Sim, Source, checks};

/// A process that has not started: what a `#[process]` function returns.
///
/// [`spawn`] it to run it beside the caller, or `.await` it to run it as a subroutine, which is
/// part of the caller and has the caller's priority.
///
/// ```
/// # use simstep_core::{Process, Simulation, hold, spawn};
/// let drive = || Process::new("drive", hold(3.0));
/// let outcome = Simulation::new(1).run(async move {
///     assert_eq!(spawn(drive()).name(), "drive#0");
///     drive().await;
/// })?;
/// assert_eq!(outcome.end, 3.0);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[must_use = "a process does nothing until it is spawned or awaited"]
pub struct Process<T> {
    task: BoxedTask,
    name: Name,
    priority: i32,
    source: Option<&'static Source>,
    site: Site,
    /// Its place in the caller's stack, once it is awaited under a trace.
    frame: Option<Frame>,
    value: PhantomData<fn() -> T>,
}

impl<T: 'static> Process<T> {
    /// Makes a process without the macro. Its instances are called `name#0`, `name#1`, and so on.
    #[inline]
    #[track_caller]
    pub fn new(name: &'static str, body: impl Future<Output = T> + 'static) -> Process<T> {
        Process::with_source(Name::numbered(name), None, body)
    }

    #[inline]
    #[track_caller]
    pub(crate) fn with_source(
        name: Name,
        source: Option<&'static Source>,
        body: impl Future<Output = T> + 'static,
    ) -> Process<T> {
        let (task, site) = (kernel::new_task(body), Location::caller());
        Process { task, name, priority: 0, source, site, frame: None, value: PhantomData }
    }

    /// The same process, which passes its value through `finish` in its last step.
    pub(crate) fn map<U: 'static>(self, finish: fn(T) -> U) -> Process<U> {
        let Process { mut task, name, priority, source, site, .. } = self;
        let task = kernel::new_task(async move {
            std::future::poll_fn(|cx| task.as_mut().poll(cx)).await;
            finish(kernel::take_value(&mut task).expect("a body that has returned has a value"))
        });
        Process { task, name, priority, source, site, frame: None, value: PhantomData }
    }

    /// Keeps a process as it is, and makes one called `name` of any other future.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn from_future<F: Future<Output = T> + 'static>(
        future: F,
        name: Name,
    ) -> Process<T> {
        // The types are known, so the test costs nothing at run time.
        let mut future = Some(future);
        let process = (&mut future as &mut dyn Any).downcast_mut::<Option<Process<T>>>();
        match (process.and_then(Option::take), future) {
            (Some(process), _) => process,
            (None, Some(future)) => Process::with_source(name, None, future),
            (None, None) => unreachable!("the future was taken only as a process"),
        }
    }
}

impl<T> Process<T> {
    /// Sets the priority with which it is spawned. Lower is more urgent, and the default is 0.
    #[inline]
    pub fn priority(mut self, priority: i32) -> Process<T> {
        self.priority = priority;
        self
    }

    /// Gives it exactly this name.
    pub fn named(mut self, name: impl fmt::Display) -> Process<T> {
        self.name = Name::formatted(format_args!("{name}"));
        self
    }

    pub(crate) fn name_text(&self) -> &str {
        self.name.text()
    }

    pub(crate) fn into_root(mut self, sim: &Rc<Sim>) -> ProcessRc {
        self.name = self.name.unnumbered();
        ProcessRc::spawn(sim.clone(), self.task, self.name, self.priority, self.source, self.site)
    }

    #[cold]
    fn enter_frame(&mut self, sim: &Rc<Sim>) {
        if !self.frame.as_ref().is_some_and(Frame::is_current) {
            self.source.inspect(|source| sim.offer_source(source));
            self.frame = Frame::open(sim, self.name.to_cow(), self.site);
        }
    }
}

impl<T: 'static> Future for Process<T> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let this = self.get_mut();
        if kernel::is_noting() {
            kernel::try_with(|sim| this.enter_frame(sim));
        }
        let inside = this.frame.as_ref().map(Frame::inside);
        ready!(this.task.as_mut().poll(cx));
        drop(inside);
        this.frame = None;
        Poll::Ready(
            kernel::take_value(&mut this.task)
                .unwrap_or_else(|| crate::wait::polled_again(this.site)),
        )
    }
}

impl<T> fmt::Debug for Process<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Process({:?})", self.name.text())
    }
}

/// Starts a process, or any other `'static` future as one. It first runs after the caller suspends.
///
/// Await the handle for the process's value, or drop it to let the process run on by itself.
///
/// ```
/// # use simstep_core::{Simulation, hold, now, spawn};
/// let outcome = Simulation::new(1).run(async {
///     let baker = spawn(async {
///         hold(40.0).await;
///         "bread"
///     });
///     hold(10.0).await;
///     (baker.await, now())
/// })?;
/// assert_eq!(outcome.value, ("bread", 40.0));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[inline(always)]
#[track_caller]
pub fn spawn<F: Future + 'static>(process: F) -> ProcessHandle<F::Output> {
    let site = Location::caller();
    // Taken apart in the caller, the process is never built in memory.
    let Process { task, name, priority, source, .. } =
        Process::from_future(process, Name::numbered("process"));
    let sim = kernel::current(site);
    checks::before_change(&sim, site, "a spawn");
    ProcessHandle::new(ProcessRc::spawn(sim, task, name, priority, source, site), site)
}

/// As [`spawn`], for a sampler, wear or weather: the process's timers do not hold up
/// [`settled`](crate::settled), and do not hide a deadlock.
///
/// They do keep the run going while an ordinary process waits for this one to finish, or for a
/// resource of which it holds or has withdrawn units. What it spawns is not in the background.
///
/// ```
/// # use simstep_core::{Simulation, hold, now, settled, spawn, spawn_background};
/// let outcome = Simulation::new(1).run(async {
///     spawn_background(async {
///         loop {
///             hold(1.0).await;
///         }
///     });
///     spawn(hold(7.5));
///     settled().await;
///     now()
/// })?;
/// assert_eq!(outcome.value, 7.5);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn spawn_background<F: Future + 'static>(process: F) -> ProcessHandle<F::Output> {
    let site = Location::caller();
    let Process { task, name, priority, source, .. } =
        Process::from_future(process, Name::numbered("process"));
    let sim = kernel::current(site);
    checks::before_change(&sim, site, "a spawn");
    ProcessHandle::new(ProcessRc::spawn_background(sim, task, name, priority, source, site), site)
}
