//! The expressions at which continuing and playing stop.

use crate::replay::Query;

#[derive(Debug)]
struct Breakpoint {
    query: Query,
    is_enabled: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Breakpoints(Vec<Breakpoint>);

impl Breakpoints {
    /// Each expression, and whether it is enabled.
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (&Query, bool)> {
        self.0.iter().map(|breakpoint| (&breakpoint.query, breakpoint.is_enabled))
    }

    pub(crate) fn enabled(&self) -> impl Iterator<Item = &Query> {
        self.iter().filter_map(|(query, is_enabled)| is_enabled.then_some(query))
    }

    /// One query that hits wherever an enabled breakpoint does.
    pub(super) fn combined(&self) -> Option<Query> {
        self.enabled().cloned().reduce(Query::or)
    }

    pub(crate) fn add(&mut self, query: Query) {
        self.0.retain(|breakpoint| breakpoint.query.text() != query.text());
        self.0.push(Breakpoint { query, is_enabled: true });
    }

    pub(crate) fn toggle(&mut self, index: usize) {
        if let Some(breakpoint) = self.0.get_mut(index) {
            breakpoint.is_enabled ^= true;
        }
    }

    pub(crate) fn remove(&mut self, index: usize) {
        self.0.remove(index);
    }
}
