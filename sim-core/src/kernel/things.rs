//! The registry of things: a run's primitives, tallies, gauges and machines.

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use super::ids::{LinePlace, ProcessKey, ThingKey};
use crate::data::raise::Site;
use crate::data::report::{Report, Retired, Row};
use crate::trace::{ThingId, WaitId};
use crate::util::slots::Slots;

/// What the kernel can ask of a thing, whatever its kind. `ThingState` explains most of it.
pub(super) trait AnyThing {
    fn name(&self) -> &str;
    /// `site` is the line that asks, here and in `reset`.
    fn row(&self, now: f64, site: Site) -> Option<Row>;
    fn reset(&self, now: f64, site: Site);
    fn finish_visits(&self);
    fn announce_reset(&self);
    fn record_creation(&self);
    fn snapshot(&self);
    fn explain(&self, place: LinePlace) -> String;
    fn alternatives(&self, place: LinePlace) -> Option<String>;
    fn holdings(&self) -> Vec<(Option<ProcessKey>, u32)>;
    fn holders(&self) -> Vec<Option<ProcessKey>>;
    fn has_waiter(&self, test: &dyn Fn(WaitId) -> bool) -> bool;
    fn expected_pause(&self, now: f64) -> f64;
    fn will_serve(&self) -> bool;
    fn starved(&self, outlook: Outlook) -> Option<Starved>;
    fn other_places(&self, place: LinePlace) -> Vec<LinePlace>;
    fn is_watched_by(&self, wait: WaitId) -> bool;
    fn inherit_priority(&self, place: LinePlace, priority: i32);
    fn inherit_for_holding(&self, holding: u32, priority: i32);
}

/// What a line needs to know of the run to judge its waiters.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    pub now: f64,
    /// Nothing is scheduled, so its holders will never let go.
    pub is_stuck: bool,
    /// The longest wait that any roster or withdrawal explains. Blocking may pass it on to any line.
    pub pause: f64,
}

/// Waiters in one line who have waited far longer than any who were served.
pub(crate) struct Starved {
    pub count: usize,
    /// The oldest of them, and for how long it has waited.
    pub wait: WaitId,
    pub waited: f64,
    /// The longest wait of those who were served, if any were.
    pub longest: Option<f64>,
}

/// A thing that has handles.
pub(super) struct LiveThing {
    pub key: ThingKey,
    pub id: ThingId,
    pub thing: Rc<dyn AnyThing>,
}

#[derive(Default)]
pub(super) struct Registry {
    live: Slots<Option<(ThingId, Weak<dyn AnyThing>)>>,
    /// How many things have joined.
    joined: ThingId,
    /// The figures of those that have been dropped.
    retired: Retired,
    /// When the statistics were last reset.
    since: f64,
    /// Who holds which grant of which thing. Kept only in the `INDEXED` mode.
    holdings: BTreeSet<(ProcessKey, ThingKey, u32)>,
    /// Things that are to change together, by the bits of that time.
    due: BTreeMap<u64, Vec<Weak<dyn Any>>>,
    /// The last thing to keep the run going for a background timer. It is the likeliest to again.
    pub last_needy: Option<ThingKey>,
}

impl Registry {
    pub fn insert(&mut self, thing: Weak<dyn AnyThing>) -> (ThingKey, ThingId) {
        self.retired.make_room();
        let (id, (key, slot)) = (self.joined, self.live.claim(|| None));
        *slot = Some((id, thing));
        self.joined += 1;
        (ThingKey(key), id)
    }

    /// Takes out a thing that has been dropped. Its `row` stays in the report.
    pub fn remove(&mut self, key: ThingKey, row: Option<Row>) {
        if let (Some((id, _)), Some(row)) = (self.live.release(key.0).take(), row) {
            self.retired.add(id, row);
        }
    }

    pub fn get(&self, key: ThingKey) -> Option<Rc<dyn AnyThing>> {
        self.live[key.0].as_ref()?.1.upgrade()
    }

    /// In the order in which they joined.
    pub fn live(&self) -> Vec<LiveThing> {
        let live = |key: u32| {
            let (id, thing) = self.live[key].as_ref()?;
            Some(LiveThing { key: ThingKey(key), id: *id, thing: thing.upgrade()? })
        };
        let mut things: Vec<_> = self.live.keys().into_iter().filter_map(live).collect();
        things.sort_unstable_by_key(|thing| thing.id);
        things
    }

    /// Every line in which the wait at `place` stands.
    pub fn places_of(&self, place: LinePlace) -> Vec<LinePlace> {
        let Some(thing) = self.get(place.thing) else { return Vec::new() };
        [vec![place], thing.other_places(place)].concat()
    }

    pub fn since(&self) -> f64 {
        self.since
    }

    /// The report, given the rows of the live things.
    pub fn report(&self, now: f64, live: Vec<(ThingId, Row)>) -> Report {
        Report::new(self.since, now, live, &self.retired)
    }

    /// Forgets the things that have been dropped.
    pub fn reset(&mut self, now: f64) {
        self.since = now;
        self.retired.clear();
    }

    pub fn add_due(&mut self, time: f64, thing: Weak<dyn Any>) {
        self.due.entry(time.abs().to_bits()).or_default().push(thing);
    }

    /// Takes out those that are due by `time`.
    pub fn take_due(&mut self, time: f64) -> Vec<Weak<dyn Any>> {
        let later = self.due.split_off(&(time.abs().to_bits() + 1));
        std::mem::replace(&mut self.due, later).into_values().flatten().collect()
    }

    pub fn set_held(&mut self, holder: ProcessKey, thing: ThingKey, grant: u32, is_held: bool) {
        let holding = (holder, thing, grant);
        _ = if is_held { self.holdings.insert(holding) } else { self.holdings.remove(&holding) };
    }

    pub fn held_by(&self, holder: ProcessKey) -> Vec<(ThingKey, u32)> {
        let from_first = self.holdings.range((holder, ThingKey(0), 0)..);
        from_first
            .take_while(|held| held.0 == holder)
            .map(|&(_, thing, grant)| (thing, grant))
            .collect()
    }
}
