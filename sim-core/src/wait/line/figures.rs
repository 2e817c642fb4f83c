//! What a line tells the report, the findings, the table of visits and a snapshot.

use super::{Line, Request};
use crate::data::raise::misuse;
use crate::data::report::LineTotals;
use crate::kernel::ThingRef;
use crate::trace::{Record, WaitId};

impl<R> Line<R> {
    #[track_caller]
    pub fn keep_quantiles(&mut self, core: ThingRef<'_>) {
        core.keep_observed();
        if !self.figures.keep_quantiles() {
            misuse(format_args!(
                "`with_quantiles` must come before {} serves anybody",
                core.name()
            ));
        }
    }

    /// The wait of each waiter that has not been served, and since when it has waited.
    pub fn waiting_since(&self) -> Vec<(f64, WaitId)> {
        let waiters = self.tickets().into_iter().map(|ticket| &self[ticket]);
        waiters
            .filter(|waiter| !waiter.is_served)
            .map(|waiter| (waiter.since, waiter.wait))
            .collect()
    }

    /// Whether a waiter that has not been served passes `test`. Mostly the first one does.
    pub fn any_waiter(&self, test: &dyn Fn(WaitId) -> bool) -> bool {
        self.blocker().is_some_and(|blocker| test(self[blocker].wait))
            || (!self.is_empty() && self.waiting_since().into_iter().any(|(_, wait)| test(wait)))
    }

    pub fn oldest_wait(&self, now: f64) -> Option<f64> {
        let waits = (!self.is_empty()).then(|| self.waiting_since())?;
        waits.into_iter().map(|(since, _)| now - since).reduce(f64::max)
    }

    pub fn totals(&self, now: f64) -> LineTotals {
        self.figures.totals(now, self.len(), self.oldest_wait(now))
    }
}

impl<R: Request> Line<R> {
    pub fn finish_visits(&mut self, core: ThingRef<'_>) {
        let Some(mut visits) = self.visits.take() else { return };
        visits.finish(core, |sim| {
            self.tickets().into_iter().map(|it| self[it].visit(sim, "waiting")).collect()
        });
    }

    /// `is_intact` says whether a served waiter still has what was set aside.
    pub fn snapshot(&self, core: ThingRef<'_>, is_intact: impl Fn(&R) -> bool) {
        for ticket in self.tickets() {
            self.record(core, ticket);
            if self[ticket].is_served && is_intact(&self[ticket].request) {
                core.record(|thing| Record::Aside { wait: self[ticket].wait, thing, aside: true });
            }
        }
    }
}
