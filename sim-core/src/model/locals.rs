//! What the macros expand to in a build that captures the model's variables.

use std::any::type_name;
use std::cell::Cell;
use std::fmt::Debug;
use std::future::poll_fn;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::pin::pin;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use super::primitives::ShowItems;
use crate::data::raise::Site;
pub use crate::kernel::locals::Seen;
use crate::kernel::{self, Frame, Identity, ScopeId, Sim, Source, locals};

thread_local! {
    /// The statement that captured code began last, which is where a traced function is called.
    static STATEMENT: Cell<Option<Site>> = const { Cell::new(None) };
}

/// Notes the line of a statement.
#[track_caller]
pub fn statement() {
    STATEMENT.set(Some(Location::caller()));
}

/// The variables of one run through a block. It is `Send`, as the future around it may have to be.
#[derive(Debug)]
pub struct Scope {
    /// None without a trace.
    id: Option<ScopeId>,
    end: Site,
}

impl Scope {
    /// To be called from the block's closing brace.
    #[track_caller]
    pub fn open() -> Scope {
        // A scope may outlive its run, so no other run may know its id.
        static SCOPES: AtomicU64 = AtomicU64::new(0);
        Scope {
            id: kernel::is_noting().then(|| SCOPES.fetch_add(1, Relaxed)),
            end: Location::caller(),
        }
    }

    /// Gives the value of a variable.
    #[track_caller]
    pub fn note(&self, index: u32, name: &'static str, is_mutable: bool, value: Seen<'_>) {
        let site = Location::caller();
        self.record(|sim, id| locals::note(sim, (id, index), (name, is_mutable), value, site));
    }

    /// Whether a variable needs a [`note`](Self::note) before a statement, so that the changes of
    /// others do not pass for that statement's.
    pub fn is_behind(&self, index: u32) -> bool {
        let sim = self.id.and_then(|_| kernel::try_current());
        self.id.zip(sim).is_some_and(|(id, sim)| locals::is_behind(&sim, (id, index)))
    }

    /// Says that a variable cannot be looked at here.
    pub fn doubt(&self, index: u32) {
        self.record(|sim, id| locals::doubt(sim, (id, index)));
    }

    /// Says that a variable has been moved.
    #[track_caller]
    pub fn forget(&self, index: u32) {
        let site = Location::caller();
        self.record(|sim, id| locals::forget(sim, (id, index), site));
    }

    fn record(&self, record: impl FnOnce(&Sim, ScopeId)) {
        if let Some((id, sim)) = self.id.and_then(|id| Some((id, kernel::try_current()?)))
            && locals::are_wanted(&sim)
        {
            record(&sim, id);
        }
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        if let Some(id) = self.id {
            kernel::try_with(|sim| locals::close(sim, id, self.end));
        }
    }
}

/// A value of any type. Method lookup on `&&&Probe` tries [`SeePlain`], [`SeeDebug`] and
/// [`SeeOpaque`] in turn, and takes the first whose bounds hold.
#[derive(Debug)]
pub struct Probe<'a, T: ?Sized>(pub &'a T);

impl<'a, T: ?Sized> Probe<'a, T> {
    fn seen_as(&self, value: Option<&'a dyn Debug>, is_plain: bool) -> Seen<'a> {
        let identity = Identity {
            address: std::ptr::from_ref(self.0).addr(),
            size: size_of_val(self.0),
            type_name: type_name::<T>(),
        };
        Seen { value, identity, is_plain, number: None }
    }
}

/// Comes before the others, for an argument. A variable's type may not be inferred yet, and this
/// would decide it.
pub trait SeeNumber {
    /// The value.
    fn seen(&self) -> Seen<'_>;
}

impl SeeNumber for &&&Probe<'_, f64> {
    fn seen(&self) -> Seen<'_> {
        Seen { number: Some(*self.0), ..self.seen_as(Some(self.0), true) }
    }
}

/// See [`Probe`].
pub trait SeePlain {
    /// The value.
    fn seen(&self) -> Seen<'_>;
}

impl<T: Debug + RefUnwindSafe + UnwindSafe + ?Sized> SeePlain for &&Probe<'_, T> {
    fn seen(&self) -> Seen<'_> {
        self.seen_as(Some(&self.0), true)
    }
}

/// See [`Probe`].
pub trait SeeDebug {
    /// The value.
    fn seen(&self) -> Seen<'_>;
}

impl<T: Debug + ?Sized> SeeDebug for &Probe<'_, T> {
    fn seen(&self) -> Seen<'_> {
        self.seen_as(Some(&self.0), false)
    }
}

/// See [`Probe`].
pub trait SeeOpaque {
    /// A mark in place of the value.
    fn seen(&self) -> Seen<'_>;
}

impl<T: ?Sized> SeeOpaque for Probe<'_, T> {
    fn seen(&self) -> Seen<'_> {
        self.seen_as(None, false)
    }
}

/// Gives a value back, after the code in the second argument has run.
pub fn then<T>(value: T, (): ()) -> T {
    value
}

/// The same, with the code before the value.
pub fn after<T>((): (), value: T) -> T {
    value
}

/// Gives a value back, after `look` has seen it.
pub fn tap<T>(value: T, look: fn(&T)) -> T {
    look(&value);
    value
}

/// Has a queue show its items.
pub fn show<Q: ShowItems>(queue: &Q) {
    queue.__show_items();
}

/// A call of a `#[traced]` function, which ends when this is dropped.
pub struct Call {
    frame: Option<Frame>,
    statement: Option<Site>,
}

impl Call {
    fn open(name: &'static str, source: &'static Source, site: Site) -> Call {
        let (statement, sim) = (STATEMENT.get(), kernel::is_noting().then(kernel::try_current));
        let frame = sim.flatten().filter(|sim| locals::are_wanted(sim)).and_then(|sim| {
            sim.offer_source(source);
            let may_enter = locals::may_enter(&sim, site, name);
            may_enter.then(|| Frame::open_traced(&sim, name.into(), statement.unwrap_or(site)))?
        });
        Call { frame, statement }
    }

    /// Enters a plain function.
    #[track_caller]
    pub fn enter(name: &'static str, source: &'static Source) -> Call {
        let mut call = Call::open(name, source, Location::caller());
        call.frame = call.frame.take().map(Frame::entered);
        call
    }

    /// Runs the body of an `async fn`.
    #[track_caller]
    pub fn run<F: Future>(
        name: &'static str,
        source: &'static Source,
        body: F,
    ) -> impl Future<Output = F::Output> {
        let site = Location::caller();
        async move {
            let call = Call::open(name, source, site);
            let mut body = pin!(body);
            let poll = poll_fn(|cx| {
                let frame = call.frame.as_ref().filter(|frame| frame.is_current());
                let _inside = frame.map(Frame::inside);
                body.as_mut().poll(cx)
            });
            poll.await
        }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        STATEMENT.set(self.statement);
    }
}

impl Debug for Call {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Call").finish_non_exhaustive()
    }
}
