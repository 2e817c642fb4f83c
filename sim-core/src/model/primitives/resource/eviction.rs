//! Preemption: choosing victims, and telling them.

use std::collections::HashSet;

use super::pool::{Pool, Share, Tenure};
use crate::kernel::{Lease, ProcessKey, Sim, Site, ThingCore};
use crate::model::process::{Preempted, ProcessRef, notice};
use crate::trace::Record;
use crate::wait::line::Ticket;

impl Pool {
    /// Frees enough units for a waiter, or evicts nobody.
    pub(super) fn evict_for(&mut self, core: &ThingCore, ticket: Ticket, site: Site) -> bool {
        let Some(sim) = core.sim() else { return false };
        let Some(by) = Lease::of(sim, sim.owner_of(self.line[ticket].alarm)) else { return false };
        let Some(victims) = self.choose_victims(sim, ticket, by.key()) else { return false };
        let mut told = HashSet::new();
        for grant in victims {
            let Share { units, holder, since, tenure, .. } = self.shares[grant];
            self.set_in_use(core, self.in_use - units);
            if let Tenure::SetAside(waiter) = tenure {
                self.shares.remove(grant);
                self.take_back(sim, core, waiter);
                continue;
            }
            self.shares[grant].tenure = Tenure::Evicted;
            core.record(|thing| Record::Release { thing, grant, preempted: true });
            if told.insert(holder.key) {
                let cause = Preempted { by: ProcessRef(by.clone()), since };
                sim.send_interrupt(holder.key, notice(sim, cause, site));
            }
        }
        true
    }

    /// Takes the victims out of the order, if there are enough of them.
    fn choose_victims(
        &mut self,
        sim: &Sim,
        ticket: Ticket,
        caller: ProcessKey,
    ) -> Option<Vec<u32>> {
        if !std::mem::replace(&mut self.contested, true) {
            let shares: Vec<_> = self.shares.iter().map(|(share, _)| share).collect();
            shares.into_iter().for_each(|share| self.shares.step_in(share));
        }
        let (units, priority) = (self.line[ticket].ask.units, self.line.rank(ticket).0);
        // With more units than the capacity, every holder would be looked at in vain.
        let most_in_use = self.capacity.checked_sub(units)?;
        let (mut victims, mut spared, mut in_use) = (Vec::new(), Vec::new(), self.in_use);
        while in_use > most_in_use
            && let Some(first) =
                self.shares.first().filter(|&share| self.priority(share) > priority)
        {
            self.shares.step_out(first);
            let share = &self.shares[first];
            let owner = match share.tenure {
                Tenure::SetAside(waiter) => sim.owner_of(self.line[waiter].alarm),
                _ => share.holder.key,
            };
            if owner == caller || share.units == 0 {
                spared.push(first);
            } else {
                in_use -= share.units;
                victims.push(first);
            }
        }
        let enough = in_use <= most_in_use;
        if !enough {
            spared.append(&mut victims);
        }
        spared.into_iter().for_each(|share| self.shares.step_in(share));
        enough.then_some(victims)
    }

    fn take_back(&mut self, sim: &Sim, core: &ThingCore, ticket: Ticket) {
        let waiter = &mut self.line[ticket];
        waiter.ask.share = None;
        let wait = waiter.alarm;
        if waiter.ask.bundle.is_some() {
            // It has units elsewhere too. Its waiter, who is about to run, gives them back.
            core.record(|thing| Record::Aside { wait, thing, aside: false });
        } else {
            sim.silence(wait);
            self.line.take_back(core, ticket);
        }
    }
}
