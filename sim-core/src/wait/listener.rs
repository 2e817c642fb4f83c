//! A wait for news that everybody gets: the end of a process or of a scheduled closure.

use std::fmt;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::task::{Context, Poll};

use crate::data::raise::Site;
use crate::kernel::{Listeners, Listening, Purpose, Sim, Wait, checks};

pub(crate) struct Listener {
    /// `drop` empties it, by a call that folds away for a handle that is never awaited.
    waiting: ManuallyDrop<Option<(Listening, Wait)>>,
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
        is_ready: bool,
        source: impl FnOnce() -> (Purpose, Rc<Listeners>),
    ) -> Poll<()> {
        if let Some((_, wait)) = &mut *self.waiting {
            if !wait.may_complete(is_ready, cx) {
                return Poll::Pending;
            }
            wait.complete();
            *self.waiting = None;
            return Poll::Ready(());
        }
        checks::before_wait(sim, self.site);
        if checks::holds_back(sim, cx) {
            return Poll::Pending;
        }
        if is_ready {
            checks::count_served(sim, self.site);
            return Poll::Ready(());
        }
        let (purpose, listeners) = source();
        let wait = Wait::begin(sim, cx, purpose, self.site);
        *self.waiting = Some((wait.listen_to(listeners), wait));
        Poll::Pending
    }
}

impl Drop for Listener {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn leave(waiting: (Listening, Wait)) {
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
