//! Parameters at and beyond their limits.

use super::simulate;
use crate::data::failure::FailureKind;
use crate::model::random::*;
use crate::run::simulation::Simulation;

#[test]
fn a_distribution_with_no_spread_gives_its_one_value() {
    simulate(1, || {
        for _ in 0..100 {
            let reals = [uniform(2.0, 2.0), triangular(2.0, 2.0, 2.0), pert(2.0, 2.0, 2.0)];
            assert_eq!(reals, [2.0; 3]);
            assert_eq!([normal(1.0, 0.0), log_normal(0.0, 0.0)], [1.0; 2]);
            assert_eq!(sample(Empirical::new(&[4.0])), 4.0);
            assert_eq!([geometric(1.0), binomial(1, 1.0)], [1; 2]);
            assert_eq!(binomial(1_000_000, 1.0), 1_000_000);
            let none =
                [binomial(0, 0.5), binomial(9, 0.0), poisson(0.0), negative_binomial(4, 1.0)];
            assert_eq!(none, [0; 4]);
            assert_eq!((bernoulli(0.0), bernoulli(1.0), dice(-7, -7)), (false, true, -7));
            assert_eq!(loaded_dice(&[0.0, 1e-300, 0.0]), 1);
            assert_eq!(sample(AliasTable::new(&[0.0, 0.0, 0.999])), 2);
            assert_eq!(uniform(1.0, 1f64.next_up()), 1.0);
        }
        shuffle::<u8>(&mut []);
    });
}

#[test]
fn extreme_shapes_give_no_nan() {
    simulate(1, || {
        for shape in [5e-324, 1e-308, 1e-30, 1e-3, 1e30, 1e300] {
            for _ in 0..200 {
                assert!((0.0..=1.0).contains(&beta(shape, shape)), "beta {shape}");
                assert!(!student_t(shape).is_nan(), "t {shape}");
                let positives = [gamma(shape, 1.0), chi_squared(shape), fisher_f(shape, shape)];
                assert!(positives.iter().all(|&x| x >= 0.0), "{shape}: {positives:?}");
                assert!(weibull(shape, 1.0) >= 0.0 && pareto(shape, 1.0) >= 1.0, "{shape}");
            }
        }
    });
}

#[test]
fn arrivals_can_end() {
    simulate(1, || {
        assert_eq!(interarrival(&ArrivalRate::steps(&[(0.0, 1e-12), (1.0, 0.0)])), f64::INFINITY);
        assert_eq!(interarrival(&ArrivalRate::repeating(5.0, &[(1.0, 0.0)])), f64::INFINITY);
    });
}

/// Asserts that each call is a misuse in this file, with a message that has the given words.
macro_rules! assert_misuses {
    ($($call:expr => $words:literal,)*) => {$(
        let failure = Simulation::new(1).run(async { let _ = $call; }).unwrap_err();
        assert_eq!(failure.kind(), FailureKind::Misuse, "{failure}");
        assert!(failure.message().contains($words), "{failure}");
        assert!(failure.location().unwrap().to_string().contains("edges.rs"), "{failure}");
    )*};
}

#[test]
fn a_bad_parameter_is_a_named_misuse_at_the_caller() {
    assert_misuses! {
        exponential(-1.0) => "exponential: mean must be positive and finite, but got -1.0",
        exponential(0.0) => "mean",
        exponential(f64::NAN) => "NaN",
        stream("a").exponential(f64::INFINITY) => "inf",
        uniform(3.0, 1.0) => "uniform: min and max must be finite and in that order, but got [3.0, 1.0]",
        uniform(f64::MIN, f64::MAX) => "uniform",
        triangular(1.0, 5.0, 3.0) => "triangular: min, mode and max",
        triangular(1.0, f64::NAN, 3.0) => "triangular",
        normal(0.0, -1.0) => "normal: sd",
        normal(f64::NAN, 1.0) => "normal: mean",
        log_normal(0.0, -1.0) => "log_normal: log_sd",
        logistic(0.0, 0.0) => "logistic: scale",
        cauchy(0.0, -1.0) => "cauchy: scale",
        erlang(0, 1.0) => "erlang: phases",
        erlang(2, 0.0) => "erlang: phase_mean",
        hypoexponential(&[]) => "hypoexponential: means must be one or more",
        hyperexponential(&[1.0, -2.0], &[1.0, 1.0]) => "hyperexponential: means",
        hyperexponential(&[1.0, 2.0], &[1.0]) => "one for each mean",
        gamma(0.0, 1.0) => "gamma: shape",
        beta(1.0, 0.0) => "beta: beta",
        pert(1.0, 0.0, 2.0) => "pert",
        modified_pert(0.0, 1.0, 2.0, -1.0) => "mode_weight",
        weibull(1.0, 0.0) => "weibull: scale",
        pareto(1.0, 0.0) => "pareto: min",
        chi_squared(0.0) => "chi_squared: df",
        fisher_f(1.0, 0.0) => "denominator_df",
        student_t(-1.0) => "student_t: df",
        rayleigh(0.0) => "rayleigh: scale",
        bernoulli(1.5) => "bernoulli: p must be from 0 to 1, but got 1.5",
        dice(6, 1) => "dice",
        loaded_dice(&[]) => "in total, but got 0.0",
        loaded_dice(&[2.0, -1.0]) => "loaded_dice: weights",
        geometric(0.0) => "geometric: p",
        binomial(3, f64::NAN) => "binomial: p",
        binomial(u64::MAX, 0.5) => "binomial: trials",
        negative_binomial(0, 0.5) => "successes",
        negative_binomial(1, 1e-300) => "the mean",
        poisson(f64::INFINITY) => "poisson: mean",
        choose::<u8>(&[]) => "choose",
        AliasTable::new(&[0.0, 0.0]) => "AliasTable::new: weights",
        Empirical::new(&[]) => "one or more",
        Empirical::from_cdf(&[(0.0, 0.0), (1.0, 0.999)]) => "must be 1, but got 0.999",
        Empirical::from_cdf(&[(2.0, 0.0), (1.0, 1.0)]) => "in that order",
        ArrivalRate::steps(&[(2.0, 1.0), (2.0, 3.0)]) => "ascending",
        ArrivalRate::repeating(24.0, &[(24.0, 1.0)]) => "less than the period",
        interarrival(&ArrivalRate::curve(1.0, |_| 2.0)) => "max_rate of 1, but got 2.0",
        interarrival(&ArrivalRate::curve(1.0, |_| 0.0)) => "candidates",
    }
}
