//! The gamma distribution, and those that are built from it.

use super::source::Bits;

/// Below this mean, counting events one by one is quicker than splitting their number.
const FEW: f64 = 32.0;

impl Bits<'_> {
    /// Gamma with scale 1.
    #[inline]
    pub(crate) fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 { libm::exp(self.log_gamma(shape)) } else { self.gamma_from_one(shape) }
    }

    /// The logarithm of a gamma variate, which exists even where the variate underflows.
    #[inline]
    pub(crate) fn log_gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            (libm::log(self.gamma_from_one(shape + 1.0)) - self.exponential() / shape).max(f64::MIN)
        } else {
            libm::log(self.gamma_from_one(shape))
        }
    }

    /// Marsaglia and Tsang's method, for a shape of at least 1.
    #[inline]
    fn gamma_from_one(&mut self, shape: f64) -> f64 {
        let d = shape - 1.0 / 3.0;
        let c = 1.0 / (3.0 * d.sqrt());
        loop {
            let x = self.normal();
            let t = c * x;
            if t <= -1.0 {
                continue;
            }
            let (u, square) = (self.open_unit(), x * x);
            // With v = (1 + t)³ this is 1 - v + ln v, arranged not to cancel for a large shape.
            let excess = || 3.0 * (libm::log1p(t) - t) - t * t * (3.0 + t);
            if u < 1.0 - 0.0331 * square * square || libm::log(u) < 0.5 * square + d * excess() {
                return d * ((1.0 + t) * (1.0 + t) * (1.0 + t));
            }
        }
    }

    #[inline]
    pub(crate) fn beta(&mut self, alpha: f64, beta: f64) -> f64 {
        let odds_against = if alpha >= 1.0 && beta >= 1.0 {
            self.gamma(beta) / self.gamma(alpha)
        } else {
            libm::exp(self.log_gamma(beta) - self.log_gamma(alpha))
        };
        1.0 / (1.0 + odds_against)
    }

    /// The successes are the uniform variates below `p`. The middle one of them all has a beta
    /// distribution, and settles half of the rest, so the cost grows with the logarithm.
    #[inline]
    pub(crate) fn binomial(&mut self, mut trials: u64, mut p: f64) -> u64 {
        let mut successes = 0;
        while trials as f64 * p.min(1.0 - p) > FEW {
            let rank = trials / 2 + 1;
            let middle = self.beta(rank as f64, (trials + 1 - rank) as f64);
            if middle < p {
                successes += rank;
                (trials, p) = (trials - rank, (p - middle) / (1.0 - middle));
            } else {
                (trials, p) = (rank - 1, p / middle);
            }
        }
        if p <= 0.5 {
            successes + self.rare_successes(trials, p)
        } else {
            successes + trials - self.rare_successes(trials, 1.0 - p)
        }
    }

    /// Skips from one success to the next.
    #[inline]
    fn rare_successes(&mut self, mut trials: u64, p: f64) -> u64 {
        let mut successes = 0;
        while p > 0.0
            && let Some(left) = trials.checked_sub(self.geometric(p))
        {
            (trials, successes) = (left, successes + 1);
        }
        successes
    }

    #[inline]
    pub(crate) fn geometric(&mut self, p: f64) -> u64 {
        ((self.exponential() / -libm::log1p(-p)) as u64).saturating_add(1)
    }

    /// Counts the events of a process of rate 1 in `time`, leaping over most of them at once:
    /// the time of the nth event has a gamma distribution.
    #[inline]
    pub(crate) fn poisson(&mut self, mut time: f64) -> u64 {
        let mut events = 0;
        while time > FEW {
            let leap = (0.875 * time) as u64;
            let taken = self.gamma(leap as f64);
            if taken >= time {
                return events + self.binomial(leap - 1, time / taken);
            }
            (events, time) = (events + leap, time - taken);
        }
        loop {
            time -= self.exponential();
            if time <= 0.0 {
                return events;
            }
            events += 1;
        }
    }
}
