//! Which things pass each comparison of an expression. Only those that change are tested again, so
//! a step takes no longer for a pattern that fits many.

use simstep_core::__cli::trace::ThingId;

use super::pattern::matches;
use super::syntax::{Expr, Figure, Subject, Test};
use crate::replay::state::{State, Thing};
use crate::replay::trace::{IdMap, test_field};

pub(super) struct Passing<'a> {
    readings: Vec<Reading<'a>>,
}

/// One way to take a subject as a figure of some things.
struct Reading<'a> {
    subject: &'a Subject,
    pattern: &'a str,
    is_wild: bool,
    figure: Figure,
    /// A field of the thing's value, or empty. A thing without that field is not named.
    path: &'a str,
    test: &'a Test,
    /// Whether each thing that it names passes.
    named: IdMap<ThingId, bool>,
    passing: usize,
}

impl<'a> Passing<'a> {
    /// It has no things until it has counted or followed a state.
    pub fn new(alternatives: &'a [Expr]) -> Self {
        let mut readings = Vec::new();
        let mut visit = |leaf: &'a Expr| {
            let Expr::Value(subject, test) = leaf else { return };
            for (pattern, figure, path) in subject.readings() {
                let (is_wild, named) = (pattern.contains(['*', '?']), IdMap::default());
                readings.push(Reading {
                    subject,
                    pattern,
                    is_wild,
                    figure,
                    path,
                    test,
                    named,
                    passing: 0,
                });
            }
        };
        alternatives.iter().for_each(|expr| expr.leaves(&mut visit));
        Self { readings }
    }

    pub fn count(&mut self, state: &State) {
        for reading in &mut self.readings {
            (reading.named, reading.passing) = Default::default();
            state.things().for_each(|(id, thing)| reading.see(id, Some(thing)));
        }
    }

    /// Catches up with a state that nothing else follows.
    pub fn follow(&mut self, state: &mut State) {
        if self.readings.is_empty() {
            return;
        }
        let Some(mut changed) = state.changed_things.take() else {
            state.changed_things = Some(Vec::new());
            return self.count(state);
        };
        changed.dedup();
        for id in changed.drain(..) {
            let thing = state.thing(id);
            self.readings.iter_mut().for_each(|reading| reading.see(id, thing));
        }
        state.changed_things = Some(changed);
    }

    /// Whether any thing that the subject names passes; none if it names no thing.
    pub fn verdict(&self, subject: &Subject) -> Option<bool> {
        self.reading(subject).map(|reading| reading.passing > 0)
    }

    /// The things that the subject names and that pass, in no useful order.
    pub fn passing(&self, subject: &Subject) -> impl Iterator<Item = ThingId> {
        let named = self.reading(subject).into_iter().flat_map(|reading| &reading.named);
        named.filter(|(_, passes)| **passes).map(|(&id, _)| id)
    }

    fn reading(&self, subject: &Subject) -> Option<&Reading<'a>> {
        self.readings.iter().find(|it| std::ptr::eq(it.subject, subject) && !it.named.is_empty())
    }
}

impl Reading<'_> {
    fn see(&mut self, id: ThingId, thing: Option<&Thing>) {
        let fits =
            |name: &str| name == self.pattern || (self.is_wild && matches(self.pattern, name));
        let thing = thing.filter(|thing| fits(&thing.name));
        let passes = thing.and_then(|thing| match self.path {
            "" => Some(self.test.accepts_thing(thing, self.figure)),
            path => test_field(thing.value.as_deref()?, path, &|it| self.test.accepts_value(it)),
        });
        let passed = match passes {
            Some(passes) => self.named.insert(id, passes),
            None if self.named.is_empty() => return,
            None => self.named.remove(&id),
        };
        self.passing += usize::from(passes == Some(true));
        self.passing -= usize::from(passed == Some(true));
    }
}
