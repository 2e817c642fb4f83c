//! A wait for news that everybody gets: the end of a process or of a scheduled closure.

use std::fmt;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::task::{Context, Poll};

use crate::kernel::{Alarm, Link, Listeners, Listening, Purpose, Sim, Site};

pub(crate) struct Listener {
    /// `drop` takes it out, by a call that folds away for a handle that is never awaited.
    waiting: ManuallyDrop<Option<(Listening, Alarm)>>,
    pub site: Site,
}

impl Listener {
    #[inline]
    pub fn new(site: Site) -> Listener {
        Listener { waiting: ManuallyDrop::new(None), site }
    }

    /// `source` is asked only if the wait has to join its listeners.
    pub fn poll(
        &mut self,
        sim: &Rc<Sim>,
        cx: &Context<'_>,
        ready: bool,
        source: impl FnOnce() -> (Purpose, Link, Rc<Listeners>),
    ) -> Poll<()> {
        if let Some((_, alarm)) = &mut *self.waiting {
            if !alarm.may_complete(ready, cx) {
                return Poll::Pending;
            }
            alarm.complete();
            *self.waiting = None;
            return Poll::Ready(());
        }
        sim.before_wait(self.site);
        if sim.holds_back(cx) {
            return Poll::Pending;
        }
        if ready {
            sim.count_churn(self.site);
            return Poll::Ready(());
        }
        let (purpose, link, listeners) = source();
        let alarm = Alarm::open(sim, cx, purpose, link, self.site);
        *self.waiting = Some((listeners.add(&alarm, sim.next_arrival()), alarm));
        Poll::Pending
    }
}

impl Drop for Listener {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn leave(waiting: (Listening, Alarm)) {
            drop(waiting);
        }
        if let Some(waiting) = self.waiting.take() {
            leave(waiting);
        }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.waiting.is_some() { "waiting" } else { "not waiting" })
    }
}
