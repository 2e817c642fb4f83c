//! Serving the requests of one `acquire_all`, at all its resources at once.

use super::state::{Bundle, Need, Part, ResourceState};
use crate::kernel::{Sim, ThingRef, Ticket};
use crate::trace::{Record, WaitId};
use crate::wait::line::Verdict;

/// The part whose state the caller has borrowed, and the units that are available there.
#[derive(Clone, Copy)]
pub(crate) struct Here {
    pub part: usize,
    pub available: usize,
}

impl Bundle {
    /// The units that the alternatives need of a part.
    pub fn sizes(&self, part: usize) -> impl Iterator<Item = usize> {
        self.choices.iter().flatten().filter(move |need| need.part == part).map(|need| need.units)
    }

    pub fn needs(&self, choice: usize, part: usize) -> bool {
        self.units(choice, part) > 0
    }

    pub(super) fn units(&self, choice: usize, part: usize) -> usize {
        self.choices[choice].iter().find(|need| need.part == part).map_or(0, |need| need.units)
    }

    /// `a and b, or 2 units of a`, if there is a choice.
    pub(super) fn alternatives(&self) -> Option<String> {
        let need = |&Need { part, units }: &Need| match (units, self.parts[part].thing.core.name())
        {
            (1, name) => name.to_owned(),
            (_, name) => format!("{units} units of {name}"),
        };
        let choice = |needs: &Vec<Need>| Vec::from_iter(needs.iter().map(need)).join(" and ");
        (self.choices.len() > 1)
            .then(|| Vec::from_iter(self.choices.iter().map(choice)).join(", or "))
    }

    /// Tells a trace the alternatives, which its places in the lines do not show.
    pub fn record_label(&self, wait: WaitId) {
        let core = self.parts[0].thing.core.get();
        if let Some(name) = core.is_recorded().then(|| self.alternatives()).flatten() {
            core.record(|_| Record::Label { wait, name, subject: None, object: None });
        }
    }

    /// The parts that are set aside, each with its units.
    pub fn chosen(&self) -> impl Iterator<Item = (&Part, usize)> {
        self.chosen.get().into_iter().flat_map(|choice| self.elsewhere(choice, None))
    }

    /// The first alternative that can be served. It must need the part that is `here`.
    pub fn choose(&self, here: Option<Here>) -> Result<usize, Verdict> {
        if self.chosen.get().is_some() {
            return Err(Verdict::Pass);
        }
        let mut best = Verdict::PassGroup;
        for choice in 0..self.choices.len() {
            match self.judge(choice, here) {
                Verdict::Serve => return Ok(choice),
                verdict => best = best.min(verdict),
            }
        }
        Err(best)
    }

    fn judge(&self, choice: usize, here: Option<Here>) -> Verdict {
        if here.is_some_and(|it| !(1..=it.available).contains(&self.units(choice, it.part))) {
            return Verdict::PassGroup;
        }
        let mut verdict = Verdict::Serve;
        for (part, units) in self.elsewhere(choice, here.map(|here| here.part)) {
            let state = part.thing.borrow_at(self.site);
            let is_open = state.line.is_open_at(state.line.rank(part.ticket.get()));
            if units > state.available() || !(is_open || state.line.is_open_to_any(&self.shape)) {
                return Verdict::PassGroup;
            } else if !is_open {
                verdict = Verdict::Pass;
            }
        }
        verdict
    }

    /// The parts of an alternative but the one at `here`, each with its units.
    fn elsewhere(
        &self,
        choice: usize,
        here: Option<usize>,
    ) -> impl Iterator<Item = (&Part, usize)> {
        let needs = self.choices[choice].iter().filter(move |need| here != Some(need.part));
        needs.map(|need| (&self.parts[need.part], need.units))
    }

    /// Whether an alternative before the chosen one could be had, if that were given back.
    pub fn has_earlier_choice(&self) -> bool {
        let Some(chosen) = self.chosen.get() else { return false };
        let can_be_had = |&Need { part, units }: &Need| {
            let (own, part) = (self.units(chosen, part), &self.parts[part]);
            let state = part.thing.borrow_at(self.site);
            units <= state.limit.saturating_sub(state.in_use - own)
                && state.line.is_open_at(state.line.rank(part.ticket.get()))
        };
        self.choices[..chosen].iter().any(|needs| needs.iter().all(can_be_had))
    }

    /// Serves the parts of an alternative, but the one at `here`.
    pub fn set_aside(&self, sim: &Sim, choice: usize, here: Option<usize>) {
        self.chosen.set(Some(choice));
        for (part, units) in self.elsewhere(choice, here) {
            let (mut state, core) = (part.thing.undo_at(self.site), part.thing.core.get());
            state.resize_claim(core, part.ticket.get(), units);
            state.allocate_to(core, part.ticket.get());
            state.line.serve((sim, core), part.ticket.get());
        }
    }
}

impl ResourceState {
    /// The first `acquire_all` in the line that can be served, and with which alternative.
    pub(super) fn first_bundle(&mut self) -> Option<(Ticket, usize)> {
        let available = Some(self.available()).filter(|&available| available > 0)?;
        let mut choice = 0;
        let ticket = self.line.find_non_blocking(|claim| {
            let Some(&(ref bundle, part)) = claim.member() else { return Verdict::PassGroup };
            let found = bundle.choose(Some(Here { part, available }));
            found.map(|found| choice = found).err().unwrap_or(Verdict::Serve)
        })?;
        Some((ticket, choice))
    }

    /// Makes a waiter ask for the units of the alternative that it is to get.
    pub(super) fn resize_claim(&mut self, core: ThingRef<'_>, ticket: Ticket, units: usize) {
        if std::mem::replace(&mut self.line[ticket].request.units, units) != units {
            self.line.record(core, ticket);
        }
    }
}
