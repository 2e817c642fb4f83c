//! What ties a thing to its simulation.

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::{Rc, Weak};
use std::task::Context;

use super::checks::{self, MAY_NOT_CHANGE};
use super::wait;
use crate::data::raise::{Site, misuse_at};
use crate::data::report::Row;
use crate::kernel::ambient;
use crate::kernel::ids::ThingKey;
use crate::kernel::listeners::Listeners;
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;
use crate::kernel::things::AnyThing;
use crate::trace::{Borrowed, Record, ThingId, ThingKind, WaitId};

/// What all things have, whatever their state.
pub(crate) struct ThingCore {
    /// A thing made outside any simulation joins the first one that uses it.
    home: OnceCell<Home>,
    /// Conditions that have read it.
    watchers: OnceCell<Rc<Listeners>>,
    name: String,
    kind: ThingKind,
    site: Site,
    itself: Weak<dyn AnyThing>,
}

struct Home {
    sim: Rc<Sim>,
    id: ThingId,
    key: ThingKey,
}

impl ThingCore {
    pub(super) fn new(
        kind: ThingKind,
        name: String,
        site: Site,
        itself: Weak<dyn AnyThing>,
    ) -> ThingCore {
        ThingCore { home: OnceCell::new(), watchers: OnceCell::new(), name, kind, site, itself }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    #[inline]
    pub fn sim(&self) -> Option<&Rc<Sim>> {
        self.home.get().map(|home| &home.sim)
    }

    /// The time in its simulation, also after that has ended.
    pub fn now(&self) -> f64 {
        self.get().now()
    }

    /// Its key in the registry, for a thing that has joined a simulation.
    #[inline]
    pub fn key(&self) -> ThingKey {
        self.home.get().expect("the thing is in a simulation").key
    }

    /// It must be asked anew after anything that may have made the thing join a simulation.
    #[inline]
    pub fn get(&self) -> ThingRef<'_> {
        let sim = self.sim().map(|sim| &**sim);
        ThingRef {
            core: self,
            sim,
            is_recorded: sim.is_some_and(Sim::is_recording),
            may_keep: true,
        }
    }

    /// `get`, if a change needs no check and no record, and no condition has read the thing. Code
    /// that is inlined behind this is compiled without all that.
    #[inline(always)]
    pub fn unobserved(&self) -> Option<(&Sim, ThingRef<'_>)> {
        match self.sim() {
            Some(sim)
                if !sim
                    .is(MAY_NOT_CHANGE | Mode::INTERRUPTED | Mode::RECORDING | Mode::GATHERING)
                    && self.watchers.get().is_none() =>
            {
                Some((
                    sim,
                    ThingRef { core: self, sim: Some(sim), is_recorded: false, may_keep: false },
                ))
            }
            _ => {
                std::hint::cold_path();
                None
            }
        }
    }

    /// Keeps it off the path of `unobserved`, as a condition that has read it does.
    pub fn keep_observed(&self) {
        self.watchers.get_or_init(Rc::default);
    }

    pub(super) fn kind(&self) -> ThingKind {
        self.kind
    }

    /// Where it was made.
    pub(super) fn site(&self) -> Site {
        self.site
    }

    pub(super) fn has_watcher(&self, test: &dyn Fn(WaitId) -> bool) -> bool {
        self.watchers.get().is_some_and(|watchers| watchers.any(test))
    }

    /// Runs code of the model's that may look at the model but not change it.
    pub fn observe<R>(&self, observer: &'static str, action: impl FnOnce() -> R) -> R {
        match self.sim() {
            Some(sim) => sim.observe(observer, action),
            None => action(),
        }
    }

    /// Its simulation, which must be the one that is running, for a wait at `site` to begin in.
    /// There is none if the wait must hold back.
    pub fn sim_for_wait(&self, cx: &Context<'_>, site: Site) -> Option<&Rc<Sim>> {
        if let Some(sim) = self.sim().filter(|sim| !sim.is(MAY_NOT_CHANGE | Mode::INTERRUPTED)) {
            sim.act_at(Some(site));
            return Some(sim);
        }
        self.check_change(site);
        let sim = self.sim().filter(|sim| !sim.is(Mode::INACTIVE));
        Some(sim.unwrap_or_else(|| ambient::outside(site)))
            .filter(|sim| !checks::holds_back(sim, cx))
    }

    #[cold]
    pub(super) fn check_change(&self, site: Site) {
        if self.home.get().is_none() {
            self.join_running();
        }
        if let Some(sim) = self.sim() {
            if sim.is(MAY_NOT_CHANGE) {
                checks::check_change(sim, site, &format!("a change to {}", self.name));
            }
            sim.act_at(Some(site));
        }
    }

    #[cold]
    pub(super) fn check_undo(&self, site: Site) {
        let Some(sim) = self.sim() else { return };
        if sim.is(Mode::OBSERVING) {
            self.check_change(site);
        }
        sim.act_at(None);
    }

    #[cold]
    pub(super) fn track(&self, site: Site) {
        let Some(testing) = ambient::try_current().filter(|sim| sim.is(Mode::TRACKING)) else {
            return;
        };
        self.join_running();
        match self.home.get() {
            Some(home) if Rc::ptr_eq(&home.sim, &testing) => {
                testing
                    .reads
                    .borrow_mut()
                    .add(self.watchers.get_or_init(Rc::default), Some(home.id));
            }
            _ => misuse_at(site, format_args!("{} is a handle from another simulation", self.name)),
        }
    }

    /// Has the conditions that have read it tested again.
    #[inline]
    pub fn wake_watchers(&self) {
        if let Some(watchers) = self.watchers.get()
            && let Some(sim) = self.sim()
        {
            std::hint::cold_path();
            wait::notify(sim, watchers);
        }
    }

    #[cold]
    pub(super) fn reentered(&self, site: Site) -> ! {
        let name = &self.name;
        misuse_at(
            site,
            format_args!("{name} was used from inside a closure that {name} is running"),
        )
    }

    fn join_running(&self) {
        if self.home.get().is_none()
            && let Some(sim) = ambient::try_current()
        {
            self.join(&sim);
            let since = sim.things.borrow().since();
            if let Some(itself) = self.itself.upgrade().filter(|_| since > 0.0) {
                itself.reset(since, self.site);
            }
        }
    }

    pub(super) fn join(&self, sim: &Rc<Sim>) {
        let (key, id) = sim.things.borrow_mut().insert(self.itself.clone());
        self.home.get_or_init(|| Home { sim: sim.clone(), id, key });
        if sim.is_recording()
            && let Some(itself) = self.itself.upgrade()
        {
            sim.act_at(None);
            self.record_creation();
            itself.snapshot();
        }
    }

    /// To be called when the thing is dropped. Its `row` stays in the report.
    pub(super) fn leave(&self, row: Option<Row>) {
        if let Some(Home { sim, key, .. }) = self.home.get() {
            sim.things.borrow_mut().remove(*key, row);
            self.get().record(|thing| Record::Free { thing });
        }
    }

    pub(super) fn record_creation(&self) {
        self.get().record(|thing| {
            let site = self.sim().map(|sim| sim.site(self.site));
            Record::Create { thing, kind: self.kind, name: self.name.clone(), site }
        });
    }
}

/// A thing's core with its simulation at hand, for the length of one operation.
#[derive(Clone, Copy)]
pub(crate) struct ThingRef<'a> {
    core: &'a ThingCore,
    sim: Option<&'a Sim>,
    is_recorded: bool,
    may_keep: bool,
}

impl<'a> ThingRef<'a> {
    /// For a thing that is known to be in `sim`.
    pub fn new(core: &'a ThingCore, sim: &'a Sim) -> ThingRef<'a> {
        ThingRef { core, sim: Some(sim), is_recorded: sim.is_recording(), may_keep: true }
    }

    pub fn core(self) -> &'a ThingCore {
        self.core
    }

    pub fn sim(self) -> Option<&'a Sim> {
        self.sim
    }

    #[inline]
    pub fn now(self) -> f64 {
        self.sim.map_or(0.0, Sim::now)
    }

    /// Whether the thing may keep visits or quantiles. On the fastest path it is known not to.
    pub fn may_keep(self) -> bool {
        self.may_keep
    }

    pub fn is_recorded(self) -> bool {
        self.is_recorded
    }

    /// Makes a record from this thing's id, if records are wanted.
    #[inline(always)]
    pub fn record(self, record: impl FnOnce(ThingId) -> Record) {
        if let ThingRef { core, sim: Some(sim), is_recorded: true, .. } = self {
            std::hint::cold_path();
            sim.make_record(move || record(core.home.get().map_or(0, |home| home.id)));
        }
    }

    /// Records its value, if records are wanted.
    pub fn record_value(self, text: &str) {
        if let Some(Home { sim, id: thing, .. }) = self.core.home.get() {
            sim.record_borrowed(Borrowed::Value { thing: *thing, text });
        }
    }
}

impl Deref for ThingRef<'_> {
    type Target = ThingCore;

    fn deref(&self) -> &ThingCore {
        self.core
    }
}
