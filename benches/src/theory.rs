//! What each workload must answer.

use crate::workload::{ARRIVAL_RATE, MEAN_HOLD, MEAN_PATIENCE, MEAN_SERVICE, OVERLOAD_RATE};
use crate::{Answer, Delays, Model, Workload};

/// An expected average, with the standard deviation of its estimate times the root of the size.
#[derive(Clone, Copy)]
struct Expected {
    value: f64,
    spread: f64,
}

impl Expected {
    fn exactly(value: f64) -> Self {
        Expected { value, spread: 0.0 }
    }

    fn check(self, what: &str, found: f64, trials: f64) -> Result<(), String> {
        let tolerance = 4.5 * self.spread / trials.sqrt();
        if (found - self.value).abs() <= tolerance {
            return Ok(());
        }
        Err(format!("the {what} is {found}, but theory gives {} ± {tolerance:.4}", self.value))
    }
}

impl Workload {
    /// Holds an answer to theory, within 4.5 standard errors.
    pub fn check(&self, answer: &Answer) -> Result<(), String> {
        let trials = (self.size * self.holds) as f64;
        let all = Expected::exactly(1.0);
        let (share, mean) = match self.model {
            Model::Queue | Model::TracedQueue | Model::Customers => (all, single_server()),
            Model::Renege => reneging(),
            Model::Crowd(delays) => (all, delay(delays)),
            Model::Trivial => (all, Expected::exactly(MEAN_HOLD)),
            Model::Leavers | Model::Holders | Model::Sorting => (all, delay(Delays::Exponential)),
            // One finishes at each of the times 1 to `size`.
            Model::Ranked | Model::Evictions => (all, Expected::exactly((trials + 1.0) / 2.0)),
        };
        share.check("share that finished", answer.count as f64 / trials, trials)?;
        mean.check("mean", answer.mean, trials)
    }
}

/// The time in an M/M/1 system. Successive customers are correlated, hence the wide spread.
fn single_server() -> Expected {
    let idle = 1.0 - ARRIVAL_RATE * MEAN_SERVICE;
    Expected { value: MEAN_SERVICE / idle, spread: 2.0 * MEAN_SERVICE / (idle * idle) }
}

/// The share served and their time in the system, from the birth-death chain of M/M/1+M.
fn reneging() -> (Expected, Expected) {
    let (service, quitting) = (1.0 / MEAN_SERVICE, 1.0 / MEAN_PATIENCE);
    // For an arrival who finds `ahead` others: how likely that is (not normalised), its chance of
    // being served, and its time in the system if so.
    let (mut weight, mut chance, mut time) = (1.0, 1.0, MEAN_SERVICE);
    let (mut total, mut served, mut served_time) = (0.0, 0.0, 0.0);
    for ahead in 0..100 {
        total += weight;
        served += weight * chance;
        served_time += weight * chance * time;
        let advance = service + f64::from(ahead) * quitting;
        weight *= OVERLOAD_RATE / advance;
        chance *= advance / (advance + quitting);
        time += 1.0 / (advance + quitting);
    }
    // The spreads are upper bounds, allowing for correlation between customers.
    let share = Expected { value: served / total, spread: 1.0 };
    (share, Expected { value: served_time / served, spread: 3.0 })
}

fn delay(delays: Delays) -> Expected {
    let equally_likely = |values: Vec<f64>| {
        let moment = |k| values.iter().map(|x| x.powi(k)).sum::<f64>() / values.len() as f64;
        Expected { value: moment(1), spread: (moment(2) - moment(1).powi(2)).sqrt() }
    };
    match delays {
        Delays::Exponential | Delays::Cancelled => Expected { value: MEAN_HOLD, spread: MEAN_HOLD },
        Delays::Tied => Expected::exactly(MEAN_HOLD),
        Delays::Whole => equally_likely((1..=10).map(f64::from).collect()),
        Delays::Mixed => equally_likely((-9..=9).map(|k| 10f64.powi(k)).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(model: Model, count: u64, mean: f64) -> bool {
        Workload::new(model, 1_000_000).check(&Answer { count, mean, bytes_a_step: None }).is_ok()
    }

    #[test]
    fn right_answers_pass() {
        assert!(passes(Model::Queue, 1_000_000, 10.2));
        assert!(passes(Model::Renege, 663_000, 1.59));
        assert!(passes(Model::Crowd(Delays::Whole), 5_000_000, 5.5));
    }

    #[test]
    fn wrong_answers_fail() {
        assert!(!passes(Model::Queue, 999_999, 10.0), "a customer is lost");
        assert!(!passes(Model::Queue, 1_000_000, 9.0), "the service time is left out");
        assert!(!passes(Model::Queue, 1_000_000, f64::NAN));
        assert!(!passes(Model::Renege, 640_000, 1.59));
        assert!(!passes(Model::Renege, 663_000, 1.65));
        assert!(!passes(Model::Crowd(Delays::Exponential), 5_000_000, 1.01));
    }
}
