//! All the things of a simulation, and their report.

use std::rc::{Rc, Weak};

use super::AnyThing;
use crate::data::report::{Report, Retired, Row};
use crate::kernel::{Link, Purpose, Sim, Site};
use crate::trace::{Record, ThingKind};
use crate::util::ranked::Ranked;

#[derive(Default)]
pub(in crate::kernel) struct Registry {
    pub(super) live: Ranked<Weak<dyn AnyThing>>,
    pub(super) joined: u64,
    pub(super) retired: Retired,
    /// When the statistics were last reset.
    pub(super) since: f64,
}

impl Sim {
    /// The things that have handles, in the order in which they joined.
    pub(in crate::kernel) fn live_things(&self) -> Vec<Rc<dyn AnyThing>> {
        let live = &mut self.things.borrow_mut().live;
        let slots = std::iter::successors(live.start_walk(), |&slot| live.after(slot));
        slots.filter_map(|slot| live[slot].upgrade()).collect()
    }

    /// The thing in whose line a wait stands.
    pub(in crate::kernel) fn thing_behind(
        &self,
        purpose: Purpose,
        link: Link,
    ) -> Option<Rc<dyn AnyThing>> {
        let in_line =
            matches!(purpose, Purpose::Acquire | Purpose::Get | Purpose::Put | Purpose::Signal);
        in_line.then(|| self.things.borrow().live[link.0].upgrade())?
    }

    /// Every line in which a wait stands.
    pub fn lines_of(&self, purpose: Purpose, link: Link) -> Vec<Link> {
        let Some(thing) = self.thing_behind(purpose, link) else { return Vec::new() };
        let mut lines = thing.contents().borrow().companions(thing.core(), link.1);
        lines.insert(0, link);
        lines
    }

    pub fn report(&self, site: Site) -> Report {
        let now = self.now();
        let row = |thing: Rc<dyn AnyThing>| {
            let core = thing.core();
            let contents = thing.contents().try_borrow().unwrap_or_else(|_| core.reentered(site));
            Some((core.id(), Row::new(core.kind, &core.name, contents.figures(now)?)))
        };
        let live = self.live_things().into_iter().filter_map(row).collect();
        let registry = self.things.borrow();
        Report::new(registry.since, now, live, &registry.retired)
    }

    pub fn reset_stats(&self, site: Site) {
        self.before_change_at(site, "resetting the statistics");
        self.record(|| Record::Reset);
        for thing in self.live_things() {
            let core = thing.core();
            let contents = thing.contents().try_borrow_mut();
            contents.unwrap_or_else(|_| core.reentered(site)).reset(self.now());
            if core.kind == ThingKind::Tally {
                thing.contents().borrow().snapshot(core);
            }
            core.wake_watchers();
        }
        let mut registry = self.things.borrow_mut();
        registry.since = self.now();
        registry.retired.clear();
    }
}
