//! Things: what the kernel knows of a primitive, which is its name and how to ask about it.

mod registry;

use std::cell::{Cell, OnceCell, Ref, RefCell, RefMut};
use std::fmt;
use std::panic::Location;
use std::rc::{Rc, Weak};
use std::task::Context;

pub(super) use registry::Registry;

use super::agenda::{Link, Purpose};
use super::listeners::Listeners;
use super::processes::ProcessKey;
use super::{Sim, Site, ambient, misuse_at, mode};
use crate::data::report::{Figures, Row};
use crate::trace::{Record, ThingId, ThingKind};

/// The state of one kind of primitive.
pub(crate) trait Contents: 'static {
    /// Its figures for the report, if it has any.
    fn figures(&self, _now: f64) -> Option<Figures> {
        None
    }

    fn reset(&mut self, _now: f64) {}

    /// Records all that would rebuild it in a trace, after its `Create`.
    fn snapshot(&self, core: &ThingCore);

    /// For a deadlock report: what a waiter waits for, to follow the words "waits for".
    fn explain(&self, name: &str, _purpose: Purpose, _ticket: u32) -> String {
        name.to_owned()
    }

    /// Who holds what its waiters want, each with the number of the holding.
    fn holdings(&self) -> Vec<(ProcessKey, u32)> {
        Vec::new()
    }

    /// The other things in whose lines the same wait stands, each with its ticket there.
    fn companions(&self, _core: &ThingCore, _ticket: u32) -> Vec<Link> {
        Vec::new()
    }

    /// The process of a waiter has changed its priority.
    fn inherit_priority(_thing: &Thing<Self>, _purpose: Purpose, _ticket: u32, _priority: i32)
    where
        Self: Sized,
    {
    }

    /// The process that has a holding has changed its priority.
    fn inherit_for_holding(_thing: &Thing<Self>, _holding: u32, _priority: i32)
    where
        Self: Sized,
    {
    }
}

/// A primitive. Its handles share it by `Rc`.
pub(crate) struct Thing<C> {
    pub core: ThingCore,
    contents: RefCell<C>,
    /// `Contents::figures`, which `Drop` could not call without a bound on every handle's type.
    figures: fn(&C, f64) -> Option<Figures>,
}

pub(crate) struct ThingCore {
    /// A thing made outside any simulation joins the first one that uses it.
    home: OnceCell<Home>,
    /// Conditions that have read it.
    watchers: OnceCell<Rc<Listeners>>,
    /// It has had watchers, or keeps a history.
    observed: Cell<bool>,
    name: String,
    kind: ThingKind,
    site: Site,
    itself: Weak<dyn AnyThing>,
}

struct Home {
    sim: Rc<Sim>,
    id: ThingId,
    slot: u32,
}

pub(super) trait AnyThing {
    fn core(&self) -> &ThingCore;
    fn contents(&self) -> &RefCell<dyn Contents>;
    fn inherit_priority(&self, purpose: Purpose, ticket: u32, priority: i32);
    fn inherit_for_holding(&self, holding: u32, priority: i32);
}

impl<C: Contents> AnyThing for Thing<C> {
    fn core(&self) -> &ThingCore {
        &self.core
    }

    fn contents(&self) -> &RefCell<dyn Contents> {
        &self.contents
    }

    fn inherit_priority(&self, purpose: Purpose, ticket: u32, priority: i32) {
        C::inherit_priority(self, purpose, ticket, priority);
    }

    fn inherit_for_holding(&self, holding: u32, priority: i32) {
        C::inherit_for_holding(self, holding, priority);
    }
}

impl<C: Contents> Thing<C> {
    /// `contents` is given the time.
    #[track_caller]
    pub fn new(kind: ThingKind, name: String, contents: impl FnOnce(f64) -> C) -> Rc<Thing<C>> {
        let site = Location::caller();
        let sim = ambient::try_with(Rc::clone);
        let contents = RefCell::new(contents(sim.as_ref().map_or(0.0, |sim| sim.now())));
        let thing = Rc::new_cyclic(|itself: &Weak<Thing<C>>| {
            let (home, watchers, itself) = (OnceCell::new(), OnceCell::new(), itself.clone());
            let core =
                ThingCore { home, watchers, observed: Cell::new(false), name, kind, site, itself };
            Thing { core, contents, figures: C::figures }
        });
        if let Some(sim) = sim {
            sim.before_change_at(site, "making a primitive");
            thing.core.join(&sim);
        }
        thing
    }
}

impl<C> Thing<C> {
    /// The contents, to look at. A condition that does so is tested again when they change.
    #[inline]
    #[track_caller]
    pub fn read(&self) -> Ref<'_, C> {
        let site = Location::caller();
        if self.core.sim().is_none_or(|sim| sim.is(mode::TRACKING | mode::INACTIVE)) {
            self.core.track(site);
        }
        self.contents.try_borrow().unwrap_or_else(|_| self.core.reentered(site))
    }

    /// The contents, for the model to change. Conditions that have read them are woken.
    #[inline]
    #[track_caller]
    pub fn change(&self) -> RefMut<'_, C> {
        self.change_at(Location::caller())
    }

    #[inline(always)]
    pub fn change_at(&self, site: Site) -> RefMut<'_, C> {
        if self
            .core
            .sim()
            .is_none_or(|sim| sim.is(mode::OBSERVING | mode::INACTIVE | mode::RECORDING))
        {
            self.core.check_change(site);
        }
        self.core.wake_watchers();
        self.borrow_at(site)
    }

    /// `change_at` for a destructor, which may run anywhere but in an observer.
    #[inline(always)]
    pub fn undo_at(&self, site: Site) -> RefMut<'_, C> {
        if self.core.sim().is_some_and(|sim| sim.is(mode::OBSERVING | mode::RECORDING)) {
            self.core.check_undo(site);
        }
        self.core.wake_watchers();
        self.borrow_at(site)
    }

    /// The contents, for a change that follows from one that was already checked.
    pub fn follow(&self) -> RefMut<'_, C> {
        self.undo_at(self.core.site)
    }

    /// Its `unobserved_sim` and its contents, for a shortcut.
    #[inline(always)]
    pub fn unobserved(&self) -> Option<(&Sim, RefMut<'_, C>)> {
        let sim = self.core.unobserved_sim()?;
        Some((sim, self.contents.try_borrow_mut().ok()?))
    }

    /// The contents, with no checks and nobody told.
    #[inline(always)]
    pub fn borrow_at(&self, site: Site) -> RefMut<'_, C> {
        self.contents.try_borrow_mut().unwrap_or_else(|_| self.core.reentered(site))
    }
}

impl<C> Drop for Thing<C> {
    fn drop(&mut self) {
        let Some(Home { sim, id, slot }) = self.core.home.get() else { return };
        let mut registry = sim.things.borrow_mut();
        registry.live.remove(*slot);
        if !sim.is_over()
            && let Some(figures) = (self.figures)(self.contents.get_mut(), sim.now())
        {
            registry.retired.add(*id, Row::new(self.core.kind, &self.core.name, figures));
        }
        drop(registry);
        sim.record(|| Record::Free { thing: *id });
    }
}

impl<C> fmt::Debug for Thing<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({:?})", self.core.kind, self.core.name)
    }
}

impl ThingCore {
    pub fn name(&self) -> &str {
        &self.name
    }

    #[inline(always)]
    pub fn sim(&self) -> Option<&Rc<Sim>> {
        self.home.get().map(|home| &home.sim)
    }

    /// The time in its simulation, also after that has ended.
    #[inline(always)]
    pub fn now(&self) -> f64 {
        self.sim().map_or(0.0, |sim| sim.now())
    }

    /// What the alarm of a waiter with this ticket is about.
    #[inline]
    pub fn link(&self, ticket: u32) -> Link {
        Link(self.home.get().map_or(0, |home| home.slot), ticket)
    }

    #[inline(always)]
    pub fn is_traced(&self) -> bool {
        self.sim().is_some_and(|sim| sim.is_tracing())
    }

    /// Makes a record from this thing's id, if records are being kept.
    #[inline(always)]
    pub fn record(&self, record: impl FnOnce(ThingId) -> Record) {
        if let Some(home) = self.home.get() {
            home.sim.record(move || record(home.id));
        }
    }

    /// `record` for a put, a get or a sample.
    #[inline(always)]
    pub fn record_common(&self, record: impl FnOnce(ThingId) -> Record) {
        if let Some(home) = self.home.get() {
            home.sim.record_common(move || record(home.id));
        }
    }

    /// Runs code of the model's that may look at the model but not change it.
    #[inline]
    pub fn observe<R>(&self, observer: &'static str, action: impl FnOnce() -> R) -> R {
        match self.sim() {
            Some(sim) => sim.observe(observer, action),
            None => action(),
        }
    }

    /// Its simulation, which must be the one that is running, for a wait at `site` to begin in.
    /// There is none if the wait must hold back.
    #[inline(always)]
    pub fn sim_for_wait(&self, cx: &Context<'_>, site: Site) -> Option<&Rc<Sim>> {
        match self.sim() {
            Some(sim) if sim.may_wait() => {
                sim.act_at(Some(site));
                Some(sim)
            }
            _ => self.check_wait(cx, site),
        }
    }

    #[cold]
    fn check_wait(&self, cx: &Context<'_>, site: Site) -> Option<&Rc<Sim>> {
        self.check_change(site);
        let sim = self
            .sim()
            .filter(|sim| !sim.is(mode::INACTIVE))
            .unwrap_or_else(|| ambient::outside(site));
        (!sim.holds_back(cx)).then_some(sim)
    }

    #[cold]
    fn check_change(&self, site: Site) {
        self.join_running();
        if let Some(sim) = self.sim() {
            if sim.is(mode::OBSERVING | mode::INACTIVE) {
                sim.check_change(site, &format!("a change to {}", self.name));
            }
            sim.act_at(Some(site));
        }
    }

    #[cold]
    fn check_undo(&self, site: Site) {
        let Some(sim) = self.sim() else { return };
        if sim.is(mode::OBSERVING) {
            self.check_change(site);
        }
        sim.act_at(None);
    }

    #[cold]
    fn track(&self, site: Site) {
        let Some(testing) =
            ambient::try_with(|sim| sim.is(mode::TRACKING).then(|| sim.clone())).flatten()
        else {
            return;
        };
        self.join_running();
        match self.home.get() {
            Some(home) if Rc::ptr_eq(&home.sim, &testing) => {
                self.forgo_shortcuts();
                testing.reads.add(self.watchers.get_or_init(Rc::default), Some(home.id));
            }
            _ => misuse_at(site, format_args!("{} is a handle from another simulation", self.name)),
        }
    }

    /// Its simulation, if a change needs no check, record or history, and nobody told.
    #[inline(always)]
    pub fn unobserved_sim(&self) -> Option<&Sim> {
        match self.sim() {
            Some(sim) if sim.is_plain() && !self.observed.get() => Some(sim),
            _ => {
                std::hint::cold_path();
                None
            }
        }
    }

    /// Has `unobserved_sim` say no from now on.
    pub fn forgo_shortcuts(&self) {
        self.observed.set(true);
    }

    #[inline(always)]
    pub fn wake_watchers(&self) {
        if let Some(watchers) = self.watchers.get()
            && let Some(sim) = self.sim()
        {
            watchers.notify(sim);
        }
    }

    pub(super) fn is_watched_by(&self, alarm: u32) -> bool {
        self.watchers.get().is_some_and(|watchers| watchers.includes(alarm))
    }

    #[cold]
    fn reentered(&self, site: Site) -> ! {
        let name = &self.name;
        misuse_at(
            site,
            format_args!("{name} was used from inside a closure that {name} is running"),
        )
    }

    fn join_running(&self) {
        if self.home.get().is_none()
            && let Some(sim) = ambient::try_with(Rc::clone)
        {
            self.join(&sim);
            let since = sim.things.borrow().since;
            if let Some(itself) = self.itself.upgrade().filter(|_| since > 0.0) {
                itself.contents().borrow_mut().reset(since);
            }
        }
    }

    fn join(&self, sim: &Rc<Sim>) {
        let mut registry = sim.things.borrow_mut();
        let id = registry.joined;
        registry.joined += 1;
        registry.retired.make_room();
        let slot = registry.live.insert((0, id), self.itself.clone());
        drop(registry);
        self.home.get_or_init(|| Home { sim: sim.clone(), id, slot });
        if sim.is_tracing()
            && let Some(itself) = self.itself.upgrade()
        {
            sim.act_at(None);
            self.record_creation(sim);
            itself.contents().borrow().snapshot(self);
        }
    }

    pub(super) fn record_creation(&self, sim: &Sim) {
        self.record(|thing| {
            let (kind, name) = (self.kind, self.name.clone());
            Record::Create { thing, kind, name, site: Some(sim.site(self.site)) }
        });
    }

    pub(super) fn id(&self) -> ThingId {
        self.home.get().map_or(0, |home| home.id)
    }
}
