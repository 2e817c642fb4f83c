//! How a resource serves its line.

use std::mem::ManuallyDrop;

use super::{Pool, Request, Tenure};
use crate::kernel::{Purpose, Sim, ThingCore};
use crate::wait::desk::{Desk, Priority};
use crate::wait::line::{Line, Ticket};

impl Pool {
    /// `set_aside` for a request that is part of a bundle, or that preempts.
    #[inline(never)]
    fn make_room(&mut self, core: &ThingCore, ticket: Ticket) -> bool {
        let Request { units, preempts, ref bundle, .. } = self.line[ticket].ask;
        let free = units <= self.available();
        match bundle {
            Some(bundle) => free && bundle.set_aside_elsewhere(core),
            None => free || preempts.is_some_and(|site| self.evict_for(core, ticket, site)),
        }
    }
}

impl Desk for Pool {
    type Contents = Pool;
    type Ask = Request;
    type Got = u32;
    const PURPOSE: Purpose = Purpose::Acquire;

    #[inline]
    fn line(pool: &mut Pool) -> &mut Line<Request> {
        &mut pool.line
    }

    #[inline]
    fn at_once(
        pool: &mut Pool,
        core: &ThingCore,
        request: &mut Request,
        priority: Priority,
    ) -> Option<u32> {
        (request.units <= pool.available()).then(|| {
            let share = pool.allot(core, request.units, priority, Tenure::Held);
            pool.hand_over(core, share)
        })
    }

    #[inline(always)]
    fn unmet(pool: &Pool, request: &Request) -> Option<Request> {
        (request.units > pool.available() && request.preempts.is_none())
            .then(|| Request::new(request.units))
    }

    #[inline(always)]
    fn set_aside(pool: &mut Pool, core: &ThingCore, ticket: Ticket) -> bool {
        let request = &pool.line[ticket].ask;
        let is_plain = request.bundle.is_none() && request.preempts.is_none();
        let served =
            if is_plain { request.units <= pool.available() } else { pool.make_room(core, ticket) };
        if served {
            pool.allot_to(core, ticket);
        }
        served
    }

    #[inline(always)]
    fn take(pool: &mut Pool, core: &ThingCore, request: Request) -> u32 {
        pool.hand_over(core, request.share.expect("a served waiter has a share"))
    }

    #[inline(always)]
    fn take_plainly(pool: &mut Pool, sim: &Sim, _: &ThingCore, request: Request) -> u32 {
        // Only a part of a bundle owns anything, and that lets others pass.
        let grant = ManuallyDrop::new(request).share.expect("a served waiter has a share");
        pool.shares[grant].hand_to(sim);
        grant
    }

    fn give_back(pool: &mut Pool, core: &ThingCore, request: &mut Request) {
        if let Some(share) = request.share.take() {
            let units = pool.shares.remove(share).units;
            pool.set_in_use(core, pool.in_use - units);
        }
    }

    fn amount(request: &Request) -> f64 {
        request.units as f64
    }

    fn has_stock(pool: &Pool, core: &ThingCore) -> bool {
        pool.bundles.may_be_served(core, pool.available())
    }

    #[inline]
    fn is_forceful(request: &Request) -> bool {
        request.preempts.is_some()
    }
}
