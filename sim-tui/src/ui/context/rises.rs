//! Showing what `simstep blame` has found, and going from rise to rise.

use simstep_core::__cli::launch::{Blame, Jump, Point};

use super::chance::Chance;
use super::shared::Context;
use crate::replay::Direction;

impl Context {
    pub(crate) fn show_blame(&mut self, blame: Blame) {
        let trace = self.runs.trace();
        let (mut curve, mut last) = (Vec::new(), None::<Point>);
        for point in
            blame.start.iter().chain(&blame.curve).filter(|it| it.step >= trace.first_step())
        {
            let Ok(time) = trace.time_of(point.step) else { continue };
            // Nothing happens between one step and the next.
            curve.extend(
                last.filter(|last| last.step + 1 >= point.step).map(|last| (time, last.chance)),
            );
            curve.push((time, point.chance));
            last = Some(*point);
        }
        let jumps = blame.jumps.into_iter().filter(|it| it.step >= trace.first_step()).collect();
        self.chance = Some(Chance { curve, jumps });
        self.remark_on_rise();
    }

    pub(crate) fn go_to_rise(&mut self, direction: Direction) {
        let Some(chance) = &self.chance else {
            return self.remark("simstep blame finds the steps that decided a failure");
        };
        let (mut steps, cursor) = (chance.jumps.iter().map(|jump| jump.step), self.runs.cursor());
        let found = match direction {
            Direction::Forward => steps.find(|&step| step > cursor),
            Direction::Backward => steps.rfind(|&step| step < cursor),
        };
        let Some(step) = found else {
            return self
                .remark(format!("no {} step raises the chance much", direction.comparative()));
        };
        self.jump(step);
        self.remark_on_rise();
    }

    fn remark_on_rise(&mut self) {
        let mut jumps = self.chance.iter().flat_map(|chance| &chance.jumps);
        let Some(&Jump { earliest, step, before, after, .. }) =
            jumps.find(|it| it.step == self.runs.cursor())
        else {
            return;
        };
        let rise = format!("from {:.0}% to {:.0}%", 100.0 * before, 100.0 * after);
        self.remark(if earliest < step {
            format!("more --budget would find the rise {rise} in steps {earliest} to {step}")
        } else {
            format!("the chance rises here {rise}; {{ and }} go from rise to rise")
        });
    }
}
