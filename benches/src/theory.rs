//! What each workload must answer.

use crate::workload::{ARRIVAL_RATE, MEAN_HOLD, MEAN_PATIENCE, MEAN_SERVICE, OVERLOAD_RATE};
use crate::workload::{BUFFER, FIRING, MEAN_SHAPING, ROUTE_SHARES, ROUTES, STATIONS, TRIAGE_LOAD};
use crate::{Answer, Delays, Model, Ordinary, Workload};

/// The bounds on an average, which are equal where theory gives its value.
#[derive(Clone, Copy)]
struct Expected {
    low: f64,
    high: f64,
    /// The standard deviation of its estimate, times the root of the size.
    spread: f64,
}

impl Expected {
    fn about(value: f64, spread: f64) -> Self {
        Expected { low: value, high: value, spread }
    }

    fn exactly(value: f64) -> Self {
        Expected::about(value, 0.0)
    }

    fn check(self, what: &str, found: f64, trials: f64) -> Result<(), String> {
        let tolerance = 4.5 * self.spread / trials.sqrt();
        if found.is_finite() && (self.low - tolerance..=self.high + tolerance).contains(&found) {
            return Ok(());
        }
        let Expected { low, high, .. } = self;
        let theory = if low == high { low.to_string() } else { format!("{low} to {high}") };
        Err(format!("the {what} is {found}, but theory gives {theory} ± {tolerance:.4}"))
    }
}

impl Workload {
    /// Holds an answer to theory, within 4.5 standard errors.
    pub fn check(&self, answer: &Answer) -> Result<(), String> {
        let trials = (self.size * self.holds) as f64;
        let all = Expected::exactly(1.0);
        let (share, mean) = match self.model {
            Model::Traced(it) => return Workload { model: it.untraced(), ..*self }.check(answer),
            Model::Queue | Model::Customers => (all, single_server(ARRIVAL_RATE * MEAN_SERVICE)),
            // With exponential work, the order of service does not change the mean.
            Model::Ordinary(Ordinary::Triage) => (all, single_server(TRIAGE_LOAD)),
            Model::Ordinary(Ordinary::JobShop) => (all, job_shop()),
            Model::Ordinary(Ordinary::Line(_)) => (all, line()),
            Model::Ordinary(Ordinary::Pottery) => {
                (all, Expected { low: MEAN_SHAPING + FIRING, high: f64::INFINITY, spread: 1.5 })
            }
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
fn single_server(load: f64) -> Expected {
    let idle = 1.0 - load;
    Expected::about(MEAN_SERVICE / idle, 2.0 * MEAN_SERVICE / (idle * idle))
}

/// There is no formula for the waits, but a job takes at least as long as its work.
fn job_shop() -> Expected {
    let work = ROUTES.map(|route| route.iter().map(|(_, mean)| mean).sum::<f64>());
    let low = work.iter().zip(ROUTE_SHARES).map(|(work, share)| work * share).sum();
    Expected { low, high: f64::INFINITY, spread: 1.5 }
}

/// A part takes at least as long as its work. Little's law gives the most: the line has only so
/// many places, and is no slower than one in which all stations wait for the slowest.
fn line() -> Expected {
    let places = 1 + STATIONS + (STATIONS + 1) * BUFFER;
    let slowest: f64 = (1..=STATIONS).map(|rank| MEAN_SERVICE / rank as f64).sum();
    let work = STATIONS as f64 * MEAN_SERVICE;
    Expected { low: work, high: places as f64 * slowest, spread: work }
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
    let share = Expected::about(served / total, 1.0);
    (share, Expected::about(served_time / served, 3.0))
}

fn delay(delays: Delays) -> Expected {
    let equally_likely = |values: Vec<f64>| {
        let moment = |k| values.iter().map(|x| x.powi(k)).sum::<f64>() / values.len() as f64;
        Expected::about(moment(1), (moment(2) - moment(1).powi(2)).sqrt())
    };
    match delays {
        Delays::Exponential | Delays::Cancelled => Expected::about(MEAN_HOLD, MEAN_HOLD),
        Delays::Tied => Expected::exactly(MEAN_HOLD),
        Delays::Whole => equally_likely((1..=10).map(f64::from).collect()),
        Delays::Mixed => equally_likely((-9..=9).map(|k| 10f64.powi(k)).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(model: Model, count: u64, mean: f64) -> bool {
        Workload::new(model, 1_000_000)
            .check(&Answer { count, mean, steps: None, bytes_a_step: None })
            .is_ok()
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
        assert!(!passes(Model::Ordinary(Ordinary::Triage), 1_000_000, 5.5), "work is redone");
        assert!(!passes(Model::Ordinary(Ordinary::JobShop), 999_999, 10.0), "a job is lost");
        assert!(!passes(Model::Ordinary(Ordinary::JobShop), 1_000_000, 2.0), "work is skipped");
        assert!(!passes(Model::Renege, 640_000, 1.59));
        assert!(!passes(Model::Renege, 663_000, 1.65));
        assert!(!passes(Model::Crowd(Delays::Exponential), 5_000_000, 1.01));
    }
}
