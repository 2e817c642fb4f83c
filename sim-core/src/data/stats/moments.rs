//! The first four central moments, in one pass (Welford's and Pébay's recurrences).

/// The mean is `origin + offset`. Keeping it in two parts saves the digits that data far from
/// zero would otherwise lose at every update.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moments {
    weight: f64,
    origin: f64,
    offset: f64,
    /// Sums of weighted powers of the distance from the mean.
    m2: f64,
    m3: f64,
    m4: f64,
    min: f64,
    max: f64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { min: f64::INFINITY, max: f64::NEG_INFINITY, ..Self::point(0.0, 0.0) }
    }
}

impl Moments {
    pub(super) fn point(value: f64, weight: f64) -> Self {
        let (min, max) = (value, value);
        Self { weight, origin: value, offset: 0.0, m2: 0.0, m3: 0.0, m4: 0.0, min, max }
    }

    /// `merge` of one point of weight 1, in far fewer operations.
    #[inline]
    pub(super) fn add(&mut self, value: f64) {
        let before = self.weight;
        let n = before + 1.0;
        let delta = (value - self.origin) - self.offset;
        // The reciprocal does not wait for the last update, as `delta / n` would.
        let step = delta * (1.0 / n);
        let term = step * before * delta;
        self.m4 += step * (step * (term * (n * (n - 3.0) + 3.0) + 6.0 * self.m2) - 4.0 * self.m3);
        self.m3 += step * (term * (n - 2.0) - 3.0 * self.m2);
        self.m2 += term;
        self.offset += step;
        self.weight = n;
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
    }

    /// Moves the origin to the mean.
    #[cold]
    pub(super) fn recentre(&mut self) {
        let origin = self.origin + self.offset;
        self.offset -= origin - self.origin;
        self.origin = origin;
    }

    pub(super) fn merge(&mut self, other: &Self) {
        // Correcting the heavier part by the lighter one loses the fewest digits.
        let (a, b) = if self.weight >= other.weight { (*self, *other) } else { (*other, *self) };
        if b.weight == 0.0 {
            *self = a;
            return;
        }
        let weight = a.weight + b.weight;
        let (p, q) = (a.weight / weight, b.weight / weight);
        let delta = (b.origin - a.origin) + (b.offset - a.offset);
        let term = delta * delta * a.weight * q;
        *self = Self {
            weight,
            origin: a.origin,
            offset: a.offset + delta * q,
            m2: a.m2 + b.m2 + term,
            m3: a.m3 + b.m3 + delta * (term * (p - q) + 3.0 * (p * b.m2 - q * a.m2)),
            m4: a.m4
                + b.m4
                + delta * delta * (term * (p * p - p * q + q * q))
                + 6.0 * delta * delta * (p * p * b.m2 + q * q * a.m2)
                + 4.0 * delta * (p * b.m3 - q * a.m3),
            min: a.min.min(b.min),
            max: a.max.max(b.max),
        };
        self.recentre();
    }

    /// What has been added since it was `earlier`: `merge`, solved for one part. An extreme that
    /// was reached before is unknown, which an infinity stands for.
    pub(super) fn without(&self, earlier: &Self) -> Self {
        let (a, weight) = (earlier, self.weight - earlier.weight);
        if a.weight == 0.0 {
            return *self;
        } else if weight <= 4.0 * f64::EPSILON * self.weight {
            return Self::default();
        }
        let (p, q) = (a.weight / self.weight, weight / self.weight);
        let delta = ((self.origin - a.origin) + (self.offset - a.offset)) / q;
        let term = delta * delta * a.weight * q;
        // What is left of a difference between equals is rounding.
        let m2 = Some(self.m2 - a.m2 - term).filter(|&m2| m2 > 1e-13 * self.m2).unwrap_or(0.0);
        let m3 = self.m3 - a.m3 - delta * (term * (p - q) + 3.0 * (p * m2 - q * a.m2));
        let m4 = self.m4
            - a.m4
            - delta * delta * (term * (p * p - p * q + q * q) + 6.0 * (p * p * m2 + q * q * a.m2))
            - 4.0 * delta * (p * m3 - q * a.m3);
        let min = if self.min < a.min { self.min } else { f64::NEG_INFINITY };
        let max = if self.max > a.max { self.max } else { f64::INFINITY };
        Self { weight, origin: a.origin, offset: a.offset + delta, m2, m3, m4, min, max }
    }

    pub(super) fn weight(&self) -> f64 {
        self.weight
    }

    pub(super) fn mean(&self) -> Option<f64> {
        self.figure(self.origin + self.offset)
    }

    pub(super) fn min(&self) -> Option<f64> {
        self.figure(self.min)
    }

    pub(super) fn max(&self) -> Option<f64> {
        self.figure(self.max)
    }

    /// The squared deviations, divided by the weight less `lost` degrees of freedom.
    pub(super) fn variance(&self, lost: f64) -> Option<f64> {
        self.figure(self.m2 / (self.weight - lost))
    }

    pub(super) fn skewness(&self) -> Option<f64> {
        self.figure(self.m3 / self.m2 / (self.m2 / self.weight).sqrt())
    }

    pub(super) fn excess_kurtosis(&self) -> Option<f64> {
        self.figure(self.m4 / self.m2 / (self.m2 / self.weight) - 3.0)
    }

    /// There is no figure without data, after 0 / 0, or once a power has overflowed.
    fn figure(&self, value: f64) -> Option<f64> {
        (self.weight > 0.0 && value.is_finite()).then_some(value)
    }
}
