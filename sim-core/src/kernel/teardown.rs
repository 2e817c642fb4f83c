//! The end of a run.

use super::processes::{Actor, Status};
use super::{Sim, ambient, mode};

impl Sim {
    /// Ends the run, and drops all that is left of the model, each part once.
    pub fn tear_down(&self) {
        self.switch(mode::OVER, true);
        self.switch(mode::NOTING | mode::RECORDING | mode::GATED, false);
        // A destructor may spawn or schedule, so this goes on until a round finds nothing.
        loop {
            let living = self.processes.borrow().living();
            let closures = self.closures.borrow().pending();
            let invariants = self.invariants.take();
            if living.is_empty() && closures.is_empty() && invariants.is_empty() {
                break;
            }
            for key in living {
                let Some(actor) = self.processes.borrow().actor(key) else { continue };
                let Some(task) =
                    self.processes.borrow_mut().alive(key).map(|slot| slot.task.take())
                else {
                    continue;
                };
                self.running.set(actor);
                self.guarded(|| self.finish(key, Status::Stopped, task));
            }
            self.running.set(Actor::NOBODY);
            for closure in closures {
                self.guarded(|| closure.cancel());
            }
            self.guarded(|| drop(invariants));
            // A value that nobody took may hold handles, and with them the simulation.
            let slots = self.processes.borrow().slots.len();
            for index in 0..slots {
                let mut processes = self.processes.borrow_mut();
                let slot = &mut processes.slots[index];
                let task = slot.task.take_if(|_| slot.status != Status::Alive && slot.id != 0);
                drop(processes);
                task.map(|task| self.guarded(|| drop(task)));
            }
        }
        ambient::unregister(self.id);
    }
}
