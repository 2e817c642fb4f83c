//! The steps that the cursor has jumped from.

use crate::replay::Direction;

#[derive(Debug, Default)]
pub(crate) struct History {
    behind: Vec<u64>,
    ahead: Vec<u64>,
}

impl History {
    pub(crate) fn leave(&mut self, step: u64) {
        if self.behind.last() != Some(&step) {
            self.behind.push(step);
        }
        self.ahead.clear();
    }

    pub(crate) fn retrace(&mut self, direction: Direction, here: u64) -> Option<u64> {
        let (from, to) = match direction {
            Direction::Backward => (&mut self.behind, &mut self.ahead),
            Direction::Forward => (&mut self.ahead, &mut self.behind),
        };
        let step = std::iter::from_fn(|| from.pop()).find(|step| *step != here)?;
        to.push(here);
        Some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::Direction::{Backward, Forward};
    use super::*;

    #[test]
    fn jumps_are_retraced_both_ways_until_a_new_one_is_made() {
        let mut history = History::default();
        history.leave(1);
        history.leave(20);
        assert_eq!(history.retrace(Backward, 300), Some(20));
        assert_eq!(history.retrace(Backward, 20), Some(1));
        assert_eq!(history.retrace(Backward, 1), None);
        assert_eq!(history.retrace(Forward, 1), Some(20));
        history.leave(20);
        assert_eq!(history.retrace(Forward, 7), None);
    }
}
