//! Distributions of real numbers.

use std::f64::consts::PI;

use super::stream::distributions;
use crate::data::generator::{Exponential, unit};
use crate::data::require::{self, finite, not_negative, ordered, positive, require};

distributions! {
    from;

    /// Uniform from `min` up to, but not including, `max`. Equal bounds give that value.
    fn uniform(min: f64, max: f64) -> f64 {
        ordered("uniform: min and max", [min, max]);
        let value = min + (max - min) * unit(from.word());
        // Rounding can reach `max`.
        if value < max { value } else { min }
    }

    /// Triangular between `min` and `max`, with its peak at `mode`.
    fn triangular(min: f64, mode: f64, max: f64) -> f64 {
        ordered("triangular: min, mode and max", [min, mode, max]);
        let (u, span) = (from.draw(|bits| bits.unit()), max - min);
        let value = if span == 0.0 {
            min
        } else if u * span < mode - min {
            min + span * (u * ((mode - min) / span)).sqrt()
        } else {
            max - span * ((1.0 - u) * ((max - mode) / span)).sqrt()
        };
        value.clamp(min, max)
    }

    /// Normal, with standard deviation `sd`. It can be negative, so take care with delays.
    fn normal(mean: f64, sd: f64) -> f64 {
        finite("normal: mean", mean);
        not_negative("normal: sd", sd);
        mean + sd * from.draw(|bits| bits.normal())
    }

    /// Log-normal: its *logarithm* has mean `log_mean` (μ) and standard deviation `log_sd` (σ).
    /// Its own mean is `exp(μ + σ² / 2)`.
    fn log_normal(log_mean: f64, log_sd: f64) -> f64 {
        finite("log_normal: log_mean", log_mean);
        not_negative("log_normal: log_sd", log_sd);
        libm::exp(log_mean + log_sd * from.draw(|bits| bits.normal()))
    }

    /// Log-normal with this mean and standard deviation, as they would be measured from its values.
    fn log_normal_from_moments(mean: f64, sd: f64) -> f64 {
        positive("log_normal_from_moments: mean", mean);
        not_negative("log_normal_from_moments: sd", sd);
        let variance = libm::log1p((sd / mean) * (sd / mean));
        finite("log_normal_from_moments: sd / mean, squared,", variance);
        mean * libm::exp(variance.sqrt() * from.draw(|bits| bits.normal()) - variance / 2.0)
    }

    /// Logistic. Its standard deviation is `scale × π / √3`.
    fn logistic(mean: f64, scale: f64) -> f64 {
        finite("logistic: mean", mean);
        positive("logistic: scale", scale);
        let u = from.draw(|bits| bits.open_unit());
        mean + scale * libm::log(u / (1.0 - u))
    }

    /// Cauchy, with its quartiles at `median ± scale`. It has no mean.
    fn cauchy(median: f64, scale: f64) -> f64 {
        finite("cauchy: median", median);
        positive("cauchy: scale", scale);
        median + scale * libm::tan(PI * (from.draw(|bits| bits.open_unit()) - 0.5))
    }

    /// Exponential with this `mean`. For a rate, pass `1.0 / rate`.
    fn exponential(mean: f64) -> f64 {
        positive("exponential: mean", mean);
        let point = Exponential::of(from.word());
        match point.value() {
            Some(value) => mean * value,
            None => mean * from.exponential_at_edge(point),
        }
}

/// Erlang: the sum of `phases` exponentials, *each* with mean `phase_mean`.
    fn erlang(phases: u32, phase_mean: f64) -> f64 {
        require(phases > 0, "erlang: phases", "at least 1", phases);
        positive("erlang: phase_mean", phase_mean);
        phase_mean * from.draw(|bits| bits.gamma(phases.into()))
    }

    /// Hypoexponential: the sum of exponentials with these `means`.
    fn hypoexponential(means: &[f64]) -> f64 {
        phase_means("hypoexponential: means", means);
        from.draw(|bits| means.iter().map(|mean| mean * bits.exponential()).sum())
    }

    /// Hyperexponential: an exponential with one of the `means`, chosen in proportion to the
    /// `weights`.
    fn hyperexponential(means: &[f64], weights: &[f64]) -> f64 {
        phase_means("hyperexponential: means", means);
        let same_number = weights.len() == means.len();
        require(same_number, "hyperexponential: weights", "one for each mean", weights);
        let total = require::weights("hyperexponential: weights", weights);
        from.draw(|bits| means[bits.weighted_index(weights, total)] * bits.exponential())
    }

    /// Gamma, with mean `shape × scale`.
    fn gamma(shape: f64, scale: f64) -> f64 {
        positive("gamma: shape", shape);
        positive("gamma: scale", scale);
        scale * from.draw(|bits| bits.gamma(shape))
    }

    /// Beta from 0 to 1, with mean `alpha / (alpha + beta)`.
    fn beta(alpha: f64, beta: f64) -> f64 {
        positive("beta: alpha", alpha);
        positive("beta: beta", beta);
        from.draw(|bits| bits.beta(alpha, beta))
    }

    /// PERT between `min` and `max`, with mean `(min + 4 × mode + max) / 6`.
    fn pert(min: f64, mode: f64, max: f64) -> f64 {
        ordered("pert: min, mode and max", [min, mode, max]);
        from.draw(|bits| bits.pert(min, mode, max, 4.0))
    }

    /// As [`pert()`], with `mode_weight` (λ) in place of 4. At 0 it is uniform.
    fn modified_pert(min: f64, mode: f64, max: f64, mode_weight: f64) -> f64 {
        ordered("modified_pert: min, mode and max", [min, mode, max]);
        not_negative("modified_pert: mode_weight", mode_weight);
        from.draw(|bits| bits.pert(min, mode, max, mode_weight))
    }

    /// Weibull, with mean `scale × Γ(1 + 1 / shape)`.
    fn weibull(shape: f64, scale: f64) -> f64 {
        positive("weibull: shape", shape);
        positive("weibull: scale", scale);
        scale * libm::pow(from.draw(|bits| bits.exponential()), 1.0 / shape)
    }

    /// Pareto from `min` upwards. It passes `x` with probability `(min / x)^shape`.
    fn pareto(shape: f64, min: f64) -> f64 {
        positive("pareto: shape", shape);
        positive("pareto: min", min);
        min * libm::exp(from.draw(|bits| bits.exponential()) / shape)
    }

    /// Chi-squared with `df` degrees of freedom.
    fn chi_squared(df: f64) -> f64 {
        positive("chi_squared: df", df);
        2.0 * from.draw(|bits| bits.gamma(df / 2.0))
    }

    /// The F distribution, with the degrees of freedom of its numerator and its denominator.
    fn fisher_f(numerator_df: f64, denominator_df: f64) -> f64 {
        positive("fisher_f: numerator_df", numerator_df);
        positive("fisher_f: denominator_df", denominator_df);
        libm::exp(from.draw(|bits| {
            bits.log_mean_square(numerator_df) - bits.log_mean_square(denominator_df)
        }))
    }

    /// Student's t with `df` degrees of freedom.
    fn student_t(df: f64) -> f64 {
        positive("student_t: df", df);
        from.draw(|bits| bits.normal() * libm::exp(-0.5 * bits.log_mean_square(df)))
    }

    /// Rayleigh, with its peak at `scale` (σ) and mean `scale × √(π / 2)`.
    fn rayleigh(scale: f64) -> f64 {
        positive("rayleigh: scale", scale);
        scale * (2.0 * from.draw(|bits| bits.exponential())).sqrt()
    }
}

#[track_caller]
fn phase_means(what: &str, means: &[f64]) {
    require(!means.is_empty(), what, "one or more", means);
    for &mean in means {
        positive(what, mean);
    }
}

impl crate::data::generator::Bits<'_> {
    fn pert(&mut self, min: f64, mode: f64, max: f64, mode_weight: f64) -> f64 {
        let peak = if max > min { (mode - min) / (max - min) } else { 0.5 };
        let share = self.beta(1.0 + mode_weight * peak, 1.0 + mode_weight * (1.0 - peak));
        (min + (max - min) * share).min(max)
    }

    /// The logarithm of a chi-squared variate over its degrees of freedom.
    fn log_mean_square(&mut self, df: f64) -> f64 {
        self.log_gamma(df / 2.0) + std::f64::consts::LN_2 - libm::log(df)
    }
}
