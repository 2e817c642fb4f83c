//! How observations depend on those before them.

use std::fmt;

use super::DataSet;

/// The length of the bar for a correlation of 1.
const BAR_WIDTH: usize = 25;

/// Autocorrelations or partial autocorrelations of a [`DataSet`]. It prints as a bar chart.
#[derive(Clone, Debug, PartialEq)]
pub struct Correlogram {
    values: Vec<f64>,
    observations: usize,
}

impl Correlogram {
    pub(super) fn autocorrelations(data: &DataSet, max_lag: usize) -> Option<Self> {
        let mean = data.summary().mean().filter(|_| max_lag < data.len())?;
        let centred: Vec<f64> = data.values().iter().map(|value| value - mean).collect();
        let products = |lag| centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>();
        let squares = products(0);
        Self::checked((0..=max_lag).map(|lag| products(lag) / squares).collect(), data.len())
    }

    /// The Durbin-Levinson recursion: each value is the last coefficient of the best
    /// autoregression of its order.
    pub(super) fn partial(&self) -> Option<Self> {
        let (mut values, mut coefficients, mut unexplained) = (vec![1.0], Vec::<f64>::new(), 1.0);
        for lag in 1..self.values.len() {
            let earlier = self.values[1..lag].iter().rev();
            let predicted: f64 = coefficients.iter().zip(earlier).map(|(c, r)| c * r).sum();
            let last = (self.values[lag] - predicted) / unexplained;
            let pairs = coefficients.iter().zip(coefficients.iter().rev());
            coefficients = pairs.map(|(own, mirror)| own - last * mirror).chain([last]).collect();
            unexplained *= 1.0 - last * last;
            values.push(last);
        }
        Self::checked(values, self.observations)
    }

    fn checked(values: Vec<f64>, observations: usize) -> Option<Self> {
        values.iter().all(|value| value.is_finite()).then_some(Self { values, observations })
    }

    /// The correlations, indexed by lag. That at lag 0 is 1.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The size that about 95% of the correlations of independent observations stay within.
    pub fn noise(&self) -> f64 {
        1.96 / (self.observations as f64).sqrt()
    }
}

impl fmt::Display for Correlogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, " lag   value  (noise is within ±{:.3})", self.noise())?;
        for (lag, &value) in self.values.iter().enumerate().skip(1) {
            let bar = "█".repeat((value.abs() * BAR_WIDTH as f64).round() as usize);
            let (left, right) = if value < 0.0 { (&*bar, "") } else { ("", &*bar) };
            write!(f, "\n{lag:>4}  {value:>6.3}  {left:>BAR_WIDTH$}│{right}")?;
        }
        Ok(())
    }
}
