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
        let entry = Entry { moment, tie_order: self.serial, ..Entry::default() };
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
        let entry = Entry { moment, priority, tie_order: self.serial, ..Entry::default() };
        if shape < 4 {
            self.calendar.push_now(entry)
        } else if shape >= 30 {
            self.push_and_pop(entry);
            return entry;
        } else {
            self.calendar.push(entry)
        }
        self.live.insert(entry);
        entry
    }

    /// As the step loop does with the timer that a step has set.
    fn push_and_pop(&mut self, entry: Entry) {
        self.live.insert(entry);
        self.calendar.stop_after(Moment::SETTLED);
        let popped = if self.calendar.would_be_next(entry.moment) {
            Some(entry)
        } else if self.calendar.would_follow_front(entry.moment) {
            let front = self.calendar.replace_front(entry);
            self.as_pushed(front).or_else(|| self.pop_live())
        } else {
            self.calendar.push(entry);
            self.pop_live()
        };
        self.check_pop(popped, self.live.first().copied());
    }

    fn pop(&mut self, until: Moment) -> bool {
        self.calendar.stop_after(until);
        // As in a run, cancelled entries after `until` must not hide those that wait for the end.
        if until != Moment::SETTLED {
            self.calendar.first_moment(|entry| self.live.contains(entry));
        }
        let is_due = |entry: &Entry| entry.moment <= until || entry.moment == Moment::SETTLED;
        let expected = self.live.first().copied().filter(is_due);
        let popped = self.pop_live();
        self.check_pop(popped, expected)
    }

    fn pop_live(&mut self) -> Option<Entry> {
        while self.calendar.is_front_ready() || self.calendar.bring_to_front(self.now) {
            let entry = self.calendar.take_front();
            if let Some(live) = self.as_pushed(entry) {
                return Some(live);
            }
        }
        None
    }

    /// The live entry that this is. One that waited for everything to settle has come out as now.
    fn as_pushed(&self, entry: Entry) -> Option<Entry> {
        let settled = Entry { moment: Moment::SETTLED, ..entry };
        let settled = self.live.get(&settled).filter(|_| entry.moment == Moment::at(self.now));
        self.live.get(&entry).or(settled).copied()
    }

    fn check_pop(&mut self, popped: Option<Entry>, expected: Option<Entry>) -> bool {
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
