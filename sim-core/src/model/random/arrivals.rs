//! Poisson arrivals whose rate varies over time.

use std::fmt;
use std::sync::Arc;

use super::stream::distributions;
use crate::data::require::{not_negative, positive, refuse, require};
use crate::kernel;

/// After this many candidates in a row, a curve is taken to have stayed at zero.
const MOST_CANDIDATES: u32 = 10_000_000;

/// Arrivals per unit of time, as a function of the time. See [`interarrival`].
#[derive(Clone)]
pub struct ArrivalRate(Shape);

#[derive(Clone)]
enum Shape {
    Steps(Arc<Steps>),
    Curve { max_rate: f64, rate_at: Arc<dyn Fn(f64) -> f64 + Send + Sync> },
}

#[derive(Debug)]
struct Steps {
    /// The first starts at time 0.
    steps: Vec<Step>,
    period: Option<f64>,
}

#[derive(Debug)]
struct Step {
    start: f64,
    rate: f64,
    /// The expected number of arrivals before `start`.
    before: f64,
}

impl ArrivalRate {
    /// A rate that changes in steps, given as `(from this time, rate)` in ascending order of
    /// time. It is 0 before the first step, and the last step lasts for ever.
    #[track_caller]
    pub fn steps(steps: &[(f64, f64)]) -> Self {
        Self(Shape::Steps(Arc::new(Steps::new(steps, None))))
    }

    /// As [`steps`](Self::steps), beginning again after each `period`, such as a day.
    ///
    /// The rate is 0 from the start of each period to the first step. Unlike a
    /// [`Roster`](crate::Roster)'s last shift, the last step ends with the period. So a rate that goes on
    /// past midnight needs a step at 0 too.
    #[track_caller]
    pub fn repeating(period: f64, steps: &[(f64, f64)]) -> Self {
        positive("ArrivalRate: period", period);
        Self(Shape::Steps(Arc::new(Steps::new(steps, Some(period)))))
    }

    /// Any function of the time that stays from 0 to `max_rate`; a value outside is a misuse.
    ///
    /// Candidates come at `max_rate` and are thinned, so a tight bound is faster. A rate that
    /// stays at 0 for ten million candidates is a misuse: [`steps`](Self::steps) can end.
    #[track_caller]
    pub fn curve(max_rate: f64, rate_at: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        positive("ArrivalRate: max_rate", max_rate);
        Self(Shape::Curve { max_rate, rate_at: Arc::new(rate_at) })
    }
}

distributions! {
    from;

    /// The delay from now until the next arrival of a Poisson process with a varying `rate`.
    /// It is infinite if no more will come.
    ///
    /// ```
    /// # use simstep_core::random::{ArrivalRate, interarrival};
    /// # use simstep_core::{Simulation, hold, now};
    /// let first = Simulation::new(1).run(async {
    ///     let shop = ArrivalRate::repeating(24.0, &[(9.0, 20.0), (12.0, 45.0), (17.0, 0.0)]);
    ///     hold(interarrival(&shop)).await;
    ///     now()
    /// });
    /// assert!(first.unwrap().value > 9.0);
    /// ```
    fn interarrival(rate: &ArrivalRate) -> f64 {
        let now = kernel::now();
        match &rate.0 {
            Shape::Steps(steps) => steps.delay(now, from.draw(|bits| bits.exponential())),
            Shape::Curve { max_rate, rate_at } => {
                let (mut delay, mut candidates) = (0.0, 0..MOST_CANDIDATES);
                loop {
                    if candidates.next().is_none() {
                        let what = format!("ArrivalRate: the rate from time {now} to {}", now + delay);
                        refuse(&what, "high enough for one of ten million candidates to arrive", 0)
                    }
                    let (gap, chance) = from.draw(|bits| (bits.exponential(), bits.unit()));
                    delay += gap / max_rate;
                    let rate = rate_at(now + delay);
                    if !(0.0..=*max_rate).contains(&rate) {
                        let what = format!("ArrivalRate: the rate at time {}", now + delay);
                        refuse(&what, &format!("from 0 to its max_rate of {max_rate}"), rate);
                    }
                    if chance * max_rate < rate {
                        break delay;
                    }
                }
            }
        }
    }
}

impl Steps {
    #[track_caller]
    fn new(given: &[(f64, f64)], period: Option<f64>) -> Self {
        require(!given.is_empty(), "ArrivalRate: steps", "one or more", given);
        let mut steps = vec![Step { start: 0.0, rate: 0.0, before: 0.0 }];
        for (index, &(start, rate)) in given.iter().enumerate() {
            not_negative("ArrivalRate: times", start);
            not_negative("ArrivalRate: rates", rate);
            let last = &steps[index];
            let ascends = index == 0 || last.start < start;
            require(ascends, "ArrivalRate: times", "ascending", [last.start, start]);
            let in_period = period.is_none_or(|period| start < period);
            require(in_period, "ArrivalRate: times", "less than the period", start);
            steps.push(Step { start, rate, before: last.expected_by(start) });
        }
        Self { steps, period }
    }

    /// How long it takes from `now` for the expected number of arrivals to grow by `amount`.
    fn delay(&self, now: f64, amount: f64) -> f64 {
        let phase = self.period.map_or(now, |period| libm::fmod(now, period));
        let mut target = self.expected_by(phase) + amount;
        let mut whole_periods = 0.0;
        if let Some(period) = self.period {
            let each = self.expected_by(period);
            if each == 0.0 {
                return f64::INFINITY;
            }
            let rest = libm::fmod(target, each);
            (whole_periods, target) = (((target - rest) / each).round() * period, rest);
        }
        // Of steps that expect the same number before them, only the last can have arrivals.
        let step = &self.steps[self.steps.partition_point(|step| step.before <= target) - 1];
        if step.rate == 0.0 {
            return f64::INFINITY;
        }
        (whole_periods + (step.start - phase) + (target - step.before) / step.rate).max(0.0)
    }

    fn expected_by(&self, time: f64) -> f64 {
        self.steps[self.steps.partition_point(|step| step.start <= time) - 1].expected_by(time)
    }
}

impl Step {
    fn expected_by(&self, time: f64) -> f64 {
        self.before + self.rate * (time - self.start)
    }
}

impl fmt::Debug for ArrivalRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ArrivalRate");
        match &self.0 {
            Shape::Steps(steps) => {
                fields.field("steps", &steps.steps).field("period", &steps.period)
            }
            Shape::Curve { max_rate, .. } => fields.field("max_rate", max_rate),
        }
        .finish_non_exhaustive()
    }
}
