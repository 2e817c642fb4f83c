//! The table of scheduled closures: steps that belong to no process.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::ops::Index;
use std::rc::Rc;

use super::ids::ClosureKey;
use super::listeners::Listeners;
use crate::trace::{Record, WaitId};
use crate::util::slots::Slots;

/// What a closure is called and what it concerns. As a pattern, each part that is there must match.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label {
    pub name: Option<String>,
    pub subject: Option<u64>,
    pub object: Option<u64>,
}

impl Label {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("closure")
    }

    fn matches(&self, pattern: &Label) -> bool {
        pattern.name.as_ref().is_none_or(|name| name == self.name())
            && pattern.subject.is_none_or(|subject| self.subject == Some(subject))
            && pattern.object.is_none_or(|object| self.object == Some(object))
    }

    fn tags(&self) -> impl Iterator<Item = Tag> {
        self.subject.map(Tag::Subject).into_iter().chain(self.object.map(Tag::Object))
    }

    pub(super) fn record(&self, wait: WaitId) -> Record {
        Record::Label {
            wait,
            name: self.name().to_owned(),
            subject: self.subject,
            object: self.object,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tag {
    Subject(u64),
    Object(u64),
}

/// It is shared with its handles, which outlast its place in the table.
pub(super) struct Closure {
    pub key: ClosureKey,
    pub wait: Cell<WaitId>,
    pub time: Cell<f64>,
    pub priority: Cell<i32>,
    /// Told when it runs or is cancelled.
    pub followers: OnceCell<Rc<Listeners>>,
    /// It is the engine's own, so the model's patterns do not find it.
    pub is_background: Cell<bool>,
    action: Cell<Option<Box<dyn FnOnce()>>>,
    label: RefCell<Label>,
    /// Whether it ran, once it is no longer pending.
    outcome: Cell<Option<bool>>,
}

impl Closure {
    pub fn label(&self) -> Label {
        self.label.borrow().clone()
    }

    pub fn outcome(&self) -> Option<bool> {
        self.outcome.get()
    }
}

#[derive(Default)]
pub(super) struct Closures {
    pending: Slots<Option<Rc<Closure>>>,
    /// So that a pattern with a subject or an object need not read them all.
    tagged: BTreeSet<(Tag, u32)>,
    /// The label of the closure that runs this step.
    running: Option<Label>,
    /// Conditions that have asked about any closure.
    watchers: Option<Rc<Listeners>>,
}

impl Closures {
    /// Adds a closure that has no wait and no time yet.
    pub fn insert(&mut self, action: Box<dyn FnOnce()>) -> Rc<Closure> {
        let (key, slot) = self.pending.claim(|| None);
        let (wait, time, priority, followers, label, outcome) = Default::default();
        let (key, action) = (ClosureKey(key), Cell::new(Some(action)));
        slot.insert(Rc::new(Closure {
            key,
            wait,
            time,
            priority,
            followers,
            is_background: Cell::new(false),
            action,
            label,
            outcome,
        }))
        .clone()
    }

    /// Takes out a pending closure, and returns what it was to do.
    pub fn remove(&mut self, closure: &Closure, runs: bool) -> Option<Box<dyn FnOnce()>> {
        self.set_tagged(closure, false);
        closure.outcome.set(Some(runs));
        *self.pending.release(closure.key.0) = None;
        closure.action.take()
    }

    pub fn relabel(&mut self, closure: &Closure, change: impl FnOnce(&mut Label)) {
        self.set_tagged(closure, false);
        change(&mut closure.label.borrow_mut());
        self.set_tagged(closure, true);
    }

    fn set_tagged(&mut self, closure: &Closure, is_tagged: bool) {
        for tag in closure.label.borrow().tags().filter(|_| closure.outcome().is_none()) {
            let pair = (tag, closure.key.0);
            _ = if is_tagged { self.tagged.insert(pair) } else { self.tagged.remove(&pair) };
        }
    }

    /// The pending closures that match, in the order of their keys.
    pub fn matching(&self, pattern: &Label) -> Vec<Rc<Closure>> {
        let keys = match pattern.tags().next() {
            Some(tag) => self.tagged.range((tag, 0)..=(tag, u32::MAX)).map(|pair| pair.1).collect(),
            None => self.pending.keys(),
        };
        let closures = keys.into_iter().map(|key| &self[ClosureKey(key)]);
        closures.filter(|closure| closure.label.borrow().matches(pattern)).cloned().collect()
    }

    pub fn set_running(&mut self, label: Option<Label>) {
        self.running = label;
    }

    pub fn running_name(&self) -> Option<String> {
        Some(self.running.as_ref()?.name().to_owned())
    }

    pub fn watchers(&self) -> Option<Rc<Listeners>> {
        self.watchers.clone()
    }

    pub fn watch(&mut self) -> &Rc<Listeners> {
        self.watchers.get_or_insert_default()
    }
}

impl Index<ClosureKey> for Closures {
    type Output = Rc<Closure>;

    fn index(&self, key: ClosureKey) -> &Rc<Closure> {
        self.pending[key.0].as_ref().expect("the closure is pending")
    }
}
