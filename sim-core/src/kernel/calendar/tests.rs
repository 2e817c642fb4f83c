//! The calendar against a sorted list, under awkward loads.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_sfc::Sfc64;

use super::{Calendar, Entry, Moment};

struct Trial {
    calendar: Calendar,
    live: BTreeSet<Entry>,
    now: f64,
    serial: u64,
    rng: Sfc64,
}

impl Trial {
    fn new(seed: u64) -> Trial {
        let rng = Sfc64::seed_from_u64(seed);
        Trial { calendar: Calendar::new(), live: BTreeSet::new(), now: 0.0, serial: 0, rng }
    }

    fn push_at(&mut self, moment: Moment) {
        self.serial += 1;
        let entry = Entry::new(moment, 0, self.serial, 0);
        self.calendar.push(entry);
        self.live.insert(entry);
    }

    fn push(&mut self, delay: fn(&mut Sfc64) -> f64) -> Entry {
        self.serial += 1;
        let priority = [0, 0, 0, -1, 2][self.rng.random_range(0..5)];
        let shape = self.rng.random_range(0..40);
        let moment = match shape {
            0..4 => Moment::at(self.now),
            4 => Moment::end_of(self.now),
            5 => Moment::SETTLED,
            _ => Moment::at(self.now + delay(&mut self.rng)),
        };
        let entry = Entry::new(moment, priority, self.serial, 0);
        if shape < 4 {
            self.calendar.push_now(entry)
        } else if shape >= 30 {
            self.live.insert(entry);
            let is_first = self.live.first() == Some(&entry);
            self.calendar.stop_after(Moment::SETTLED);
            let is_clear = self.calendar.is_clear_at(moment);
            assert!(is_first || !is_clear || self.calendar.front() <= moment);
            let popped = if is_clear && self.calendar.front() < moment {
                Some(self.calendar.replace_front(entry))
            } else {
                self.calendar.push(entry);
                self.calendar.pop()
            };
            self.check_pop(popped, Moment::SETTLED);
            return entry;
        } else {
            self.calendar.push_any(entry)
        }
        self.live.insert(entry);
        entry
    }

    fn pop(&mut self, until: Moment) -> bool {
        self.calendar.stop_after(until);
        let popped = self.calendar.pop();
        self.check_pop(popped, until)
    }

    fn check_pop(&mut self, first: Option<Entry>, until: Moment) -> bool {
        let expected = self.live.first().copied().filter(|first| first.moment <= until);
        let rest = std::iter::from_fn(|| self.calendar.pop());
        let mut popped = first.into_iter().chain(rest).find(|entry| self.live.contains(entry));
        if popped.is_none() && until == Moment::SETTLED {
            popped = std::iter::from_fn(|| self.calendar.pop_settled())
                .find(|entry| self.live.contains(entry));
        }
        assert_eq!(popped, expected);
        if let Some(entry) = popped {
            self.live.remove(&entry);
            if entry.moment != Moment::SETTLED {
                self.now = entry.moment.time();
            }
        }
        popped.is_some()
    }

    fn act(&mut self, delay: fn(&mut Sfc64) -> f64, pushes: u32, cancelled: f64) {
        match self.rng.random_range(0..1000) {
            0 => {
                self.calendar.retain(|entry| self.live.contains(entry));
                assert_eq!(self.calendar.len(), self.live.len());
            }
            1..20 => {
                let (first, _) = self.calendar.first_moment(|entry| self.live.contains(entry));
                assert_eq!(first.map(Moment::time), self.live.first().map(|e| e.moment.time()));
            }
            20 => {
                let until = self.now + delay(&mut self.rng) / 8.0;
                while self.pop(Moment::end_of(until)) {}
                self.now = until;
            }
            roll if roll < pushes => {
                let entry = self.push(delay);
                if self.rng.random_bool(cancelled) {
                    self.live.remove(&entry);
                }
            }
            _ => drop(self.pop(Moment::SETTLED)),
        }
    }
}

#[test]
fn entries_come_out_as_from_a_sorted_list() {
    let delays: [fn(&mut Sfc64) -> f64; 5] = [
        |_| 1.0,
        |rng| f64::from(rng.random_range(0..20)),
        |rng| rng.random(),
        |rng| libm::pow(10.0, rng.random_range(-9.0..9.0)),
        |rng| if rng.random_bool(0.5) { 1e9 } else { rng.random() },
    ];
    for (seed, delay) in (0..).zip(delays) {
        for cancelled in [0.0, 0.3, 0.98] {
            let mut trial = Trial::new(seed);
            for pushes in [900, 520, 300, 800, 500] {
                (0..3000).for_each(|_| trial.act(delay, pushes, cancelled));
            }
            while trial.pop(Moment::SETTLED) {}
            assert_eq!(trial.calendar.len(), 0);
        }
    }
}

/// Ties fill buckets of every length, and stand at their very edges.
#[test]
fn groups_of_ties_keep_their_order_across_batches() {
    for seed in 0..300 {
        let mut trial = Trial::new(seed);
        let mut moments = Vec::new();
        for time in 64..80 {
            for fraction in [0.0, 0.125, 0.5] {
                let ties = trial.rng.random_range(0..40) * trial.rng.random_range(0..2);
                moments.extend(vec![Moment::at(f64::from(time) + fraction); ties]);
            }
        }
        moments.iter().for_each(|&moment| trial.push_at(moment));
        while trial.pop(Moment::SETTLED) {
            if trial.rng.random_bool(0.3) {
                trial.push_at(Moment::at(trial.now.ceil()));
            }
        }
        assert_eq!(trial.calendar.len(), 0);
    }
}
