//! A hold that has begun can be kept, passed on and dropped, and still ends on time.

use std::cell::RefCell;
use std::rc::Rc;
use std::task::Poll;

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use simstep::prelude::*;
use simstep::waits::Hold;

use crate::support::below;

#[derive(Default)]
struct World {
    /// Holds that have begun, each with the time at which it ends.
    begun: RefCell<Vec<(Hold, f64)>>,
    processes: RefCell<Vec<ProcessRef>>,
}

impl World {
    fn take_hold(&self) -> Option<(Hold, f64)> {
        let mut begun = self.begun.borrow_mut();
        let count = begun.len();
        (count > 0).then(|| begun.swap_remove(below(count)))
    }

    fn somebody(&self) -> ProcessRef {
        choose(&self.processes.borrow()).clone()
    }

    fn start(self: &Rc<Self>) {
        let world = self.clone();
        let process = spawn(async move {
            for _ in 0..below(12) {
                _ = world.act().interruptible().await;
            }
        });
        self.processes.borrow_mut().push(process.process());
    }

    async fn act(self: &Rc<Self>) {
        let (delay, began) = (below(4) as f64, now());
        match below(40) {
            0..10 => {
                hold(delay).await;
                assert_eq!(now(), began + delay);
            }
            10..20 => {
                let mut timer = hold(delay);
                assert_eq!(futures::poll!(&mut timer), Poll::Pending);
                self.begun.borrow_mut().push((timer, began + delay));
            }
            kind @ 20..28 => {
                let Some((timer, end)) = self.take_hold() else { return };
                if kind < 25 {
                    timer.await;
                } else {
                    FuturesUnordered::from_iter([timer]).next().await;
                }
                assert_eq!(now(), end.max(began));
            }
            28..31 => drop(self.take_hold()),
            31..34 => {
                let patience = below(4) as f64;
                hold(delay).within(patience).await;
                assert_eq!(now(), began + delay.min(patience));
            }
            34..37 => self.start(),
            37 => _ = self.somebody().interrupt(()),
            38 => self.somebody().stop(),
            _ if bernoulli(0.7) => self.somebody().set_priority(below(3) as i32 - 1),
            _ => invariant("nothing", || true),
        }
    }
}

/// Without a trace most timers take a shorter path through the kernel, and with one none does.
#[test]
fn holds_end_on_time_and_in_the_same_order_with_a_trace() {
    let folder = tempfile::tempdir().unwrap();
    let model = || async {
        let world = Rc::new(World::default());
        (0..5).for_each(|_| world.start());
        settled().await;
    };
    for seed in 0..1500 {
        let traced = Simulation::new(seed).trace(folder.path().join("trace"));
        let [plain, traced] = [Simulation::new(seed), traced].map(|simulation| {
            let outcome = simulation.run(model()).unwrap_or_else(|failure| panic!("{failure}"));
            (outcome.steps, outcome.fingerprint)
        });
        assert_eq!(plain, traced, "seed {seed}");
    }
}

#[test]
fn the_host_can_drop_a_hold_between_steps() {
    let kept = Rc::new(RefCell::new(None));
    let place = kept.clone();
    let mut run = Simulation::new(1).start(async move {
        let mut timer = hold(5.0);
        assert_eq!(futures::poll!(&mut timer), Poll::Pending);
        place.replace(Some(timer));
        settled().await;
    });
    run.step().unwrap();
    assert_eq!(run.next_time(), Some(5.0));
    kept.take();
    assert_eq!(run.finish().unwrap().end, 0.0);
}

#[test]
fn a_delay_that_was_rounded_below_zero_is_called_that() {
    let failure = crate::support::failure(hold(0.3 - 0.1 - 0.2));
    crate::support::assert_mentions(&failure, &["-2.77", "e-17", "rounding", ".max(0.0)"]);
}
