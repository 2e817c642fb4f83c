//! A thing: the state of a primitive, and the checks around each look at it and change to it.

use std::cell::{OnceCell, Ref, RefCell, RefMut};
use std::fmt;
use std::panic::Location;
use std::rc::{Rc, Weak};

use super::checks::{self, MAY_NOT_CHANGE};
use super::thing_core::{ThingCore, ThingRef};
use crate::data::raise::Site;
use crate::data::report::{Figures, Row};
use crate::kernel::ambient;
use crate::kernel::ids::{LinePlace, ProcessKey};
use crate::kernel::mode::Mode;
use crate::kernel::things::{AnyThing, Outlook, Starved};
use crate::trace::{ThingKind, WaitId};

/// The state of one kind of primitive.
pub(crate) trait ThingState: Sized + 'static {
    /// Its figures for the report, if it has any.
    fn figures(&self, _now: f64) -> Option<Figures> {
        None
    }

    fn reset(&mut self, _now: f64) {}

    /// Writes the visits that the end of the run leaves unfinished.
    fn finish_visits(&mut self, _core: ThingRef<'_>) {}

    /// Records all that would rebuild it in a trace, after its `Create`.
    fn snapshot(&self, core: ThingRef<'_>);

    /// For a deadlock report: what a waiter waits for, to follow the words "waits for".
    fn explain(&self, name: &str, _place: LinePlace) -> String {
        name.to_owned()
    }

    /// The same for a waiter that would take any of several things.
    fn alternatives(&self, _place: LinePlace) -> Option<String> {
        None
    }

    /// Who holds what its waiters want, each with the number of the holding.
    fn holdings(&self) -> Vec<(Option<ProcessKey>, u32)> {
        Vec::new()
    }

    /// Who could let its waiters go on.
    fn holders(&self) -> Vec<Option<ProcessKey>> {
        self.holdings().into_iter().map(|(holder, _)| holder).collect()
    }

    /// Whether a wait for its holders or its roster passes `test`.
    fn has_waiter(&self, _test: &dyn Fn(WaitId) -> bool) -> bool {
        false
    }

    /// Whether some of it is withdrawn, so that a condition which reads it may wait for its return.
    fn is_withdrawn(&self) -> bool {
        false
    }

    /// Whether a coming shift could serve a waiter, though no holder lets go.
    fn will_serve(&self) -> bool {
        false
    }

    /// The longest wait that its roster or its withdrawals explain.
    fn expected_pause(&self, _now: f64) -> f64 {
        0.0
    }

    fn starved(&self, _outlook: Outlook) -> Option<Starved> {
        None
    }

    /// Where else the wait at `place` stands in line.
    fn other_places(&self, _place: LinePlace) -> Vec<LinePlace> {
        Vec::new()
    }

    /// The process of a waiter has changed its priority.
    fn inherit_priority(_thing: &Thing<Self>, _place: LinePlace, _priority: i32) {}

    /// The process that has a holding has changed its priority.
    fn inherit_for_holding(_thing: &Thing<Self>, _holding: u32, _priority: i32) {}
}

/// A primitive. Its handles share it by `Rc`.
pub(crate) struct Thing<S> {
    pub core: ThingCore,
    state: RefCell<S>,
    /// `ThingState::figures`, which `Drop` could not call without a bound on every handle's type.
    figures: fn(&S, f64) -> Option<Figures>,
    /// Its `Debug` text, which a trace asks for with each process that is given a handle.
    text: OnceCell<Box<str>>,
}

impl<S: ThingState> Thing<S> {
    /// `state` is given the time.
    #[track_caller]
    pub fn new(kind: ThingKind, name: String, state: impl FnOnce(f64) -> S) -> Rc<Thing<S>> {
        let site = Location::caller();
        let sim = ambient::try_current();
        let state = RefCell::new(state(sim.as_ref().map_or(0.0, |sim| sim.now())));
        let thing = Rc::new_cyclic(|itself: &Weak<Thing<S>>| Thing {
            core: ThingCore::new(kind, name, site, itself.clone()),
            state,
            figures: S::figures,
            text: OnceCell::new(),
        });
        if let Some(sim) = sim {
            checks::before_change(&sim, site, "making a primitive");
            thing.core.join(&sim);
        }
        thing
    }
}

impl<S> Thing<S> {
    /// The state, to look at. A condition that does so is tested again when it changes.
    #[inline]
    #[track_caller]
    pub fn read(&self) -> Ref<'_, S> {
        let site = Location::caller();
        if self.core.sim().is_none_or(|sim| sim.is(Mode::TRACKING | Mode::INACTIVE)) {
            self.core.track(site);
        }
        self.state.try_borrow().unwrap_or_else(|_| self.core.reentered(site))
    }

    /// The state, for the model to change. Conditions that have read it are woken.
    #[inline]
    #[track_caller]
    pub fn change(&self) -> RefMut<'_, S> {
        self.change_at(Location::caller())
    }

    #[inline]
    pub fn change_at(&self, site: Site) -> RefMut<'_, S> {
        if self.core.sim().is_none_or(|sim| sim.is(MAY_NOT_CHANGE | Mode::RECORDING)) {
            self.core.check_change(site);
        }
        self.core.wake_watchers();
        self.borrow_at(site)
    }

    /// `change_at` for a destructor, which may run anywhere but in an observer.
    #[inline]
    pub fn undo_at(&self, site: Site) -> RefMut<'_, S> {
        if self.core.sim().is_some_and(|sim| sim.is(Mode::OBSERVING | Mode::RECORDING)) {
            self.core.check_undo(site);
        }
        self.core.wake_watchers();
        self.borrow_at(site)
    }

    /// The state, for a change that follows from one that was already checked.
    pub fn follow(&self) -> RefMut<'_, S> {
        self.undo_at(self.core.site())
    }

    /// The state, unless the model's code is running inside an operation on it.
    pub fn peek(&self) -> Option<RefMut<'_, S>> {
        self.state.try_borrow_mut().ok()
    }

    /// The state, with no checks and nobody told.
    #[inline]
    pub fn borrow_at(&self, site: Site) -> RefMut<'_, S> {
        self.state.try_borrow_mut().unwrap_or_else(|_| self.core.reentered(site))
    }
}

impl<S: ThingState> AnyThing for Thing<S> {
    fn name(&self) -> &str {
        self.core.name()
    }

    fn row(&self, now: f64, site: Site) -> Option<Row> {
        let state = self.state.try_borrow().unwrap_or_else(|_| self.core.reentered(site));
        Some(Row::new(self.core.kind(), self.core.name(), state.figures(now)?))
    }

    fn reset(&self, now: f64, site: Site) {
        self.borrow_at(site).reset(now);
    }

    fn finish_visits(&self) {
        self.peek().iter_mut().for_each(|state| state.finish_visits(self.core.get()));
    }

    fn announce_reset(&self) {
        // Only a tally's figures are in the trace.
        if self.core.kind() == ThingKind::Tally {
            self.snapshot();
        }
        self.core.wake_watchers();
    }

    fn record_creation(&self) {
        self.core.record_creation();
    }

    fn snapshot(&self) {
        self.state.borrow().snapshot(self.core.get());
    }

    fn explain(&self, place: LinePlace) -> String {
        self.state.borrow().explain(self.core.name(), place)
    }

    fn holdings(&self) -> Vec<(Option<ProcessKey>, u32)> {
        self.state.borrow().holdings()
    }

    fn holders(&self) -> Vec<Option<ProcessKey>> {
        self.state.borrow().holders()
    }

    fn has_waiter(&self, test: &dyn Fn(WaitId) -> bool) -> bool {
        let state = self.state.borrow();
        state.has_waiter(test) || (state.is_withdrawn() && self.core.has_watcher(test))
    }

    fn expected_pause(&self, now: f64) -> f64 {
        self.state.borrow().expected_pause(now)
    }

    fn alternatives(&self, place: LinePlace) -> Option<String> {
        self.state.borrow().alternatives(place)
    }

    fn will_serve(&self) -> bool {
        self.state.borrow().will_serve()
    }

    fn starved(&self, outlook: Outlook) -> Option<Starved> {
        self.state.borrow().starved(outlook)
    }

    fn other_places(&self, place: LinePlace) -> Vec<LinePlace> {
        self.state.borrow().other_places(place)
    }

    fn is_watched_by(&self, wait: WaitId) -> bool {
        self.core.has_watcher(&|watcher| watcher == wait)
    }

    fn inherit_priority(&self, place: LinePlace, priority: i32) {
        S::inherit_priority(self, place, priority);
    }

    fn inherit_for_holding(&self, holding: u32, priority: i32) {
        S::inherit_for_holding(self, holding, priority);
    }
}

impl<S> Drop for Thing<S> {
    fn drop(&mut self) {
        let Some(sim) = self.core.sim() else { return };
        let figures = (!sim.is_over()).then(|| (self.figures)(self.state.get_mut(), sim.now()));
        let row =
            figures.flatten().map(|figures| Row::new(self.core.kind(), self.core.name(), figures));
        self.core.leave(row);
    }
}

impl<S> fmt::Debug for Thing<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, name) = (self.core.kind(), self.core.name());
        f.write_str(self.text.get_or_init(|| format!("{kind:?}({name:?})").into()))
    }
}
