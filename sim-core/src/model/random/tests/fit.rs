//! Goodness of fit. The CDFs come from statrs, or else from their textbook formulas.

use std::panic::Location;

use statrs::distribution::{self as exact, ContinuousCDF, DiscreteCDF};

use super::{SIGNIFICANCE, p_value, simulate};
use crate::model::random::*;
use crate::run::simulation::Simulation;
use crate::{hold, now};

const DRAWS: usize = 30_000;

/// The least value at which `cdf` reaches `share`, found among all floats in their order.
fn quantile(cdf: &impl Fn(f64) -> f64, share: f64) -> f64 {
    let value = |rank: i64| f64::from_bits(rank.unsigned_abs()).copysign(rank as f64);
    let mut high = 1e100f64.to_bits() as i64;
    let mut low = -high;
    while low + 1 < high {
        let middle = low.midpoint(high);
        *(if cdf(value(middle)) < share { &mut low } else { &mut high }) = middle;
    }
    value(high)
}

/// Bins the values evenly through the body, and ever more finely into both tails.
fn fit(values: &[f64], cdf: impl Fn(f64) -> f64) -> f64 {
    let least = 10.0 / values.len() as f64;
    let tail =
        std::iter::successors(Some(least), |share| Some(share * 3.0)).take_while(|&s| s < 0.02);
    let body = (1..32).map(|bin| f64::from(bin) / 32.0);
    let mut targets: Vec<_> = tail.flat_map(|share| [share, 1.0 - share]).chain(body).collect();
    targets.sort_by(f64::total_cmp);
    let (mut edges, mut shares, mut below) = (Vec::new(), Vec::new(), 0.0);
    for edge in targets.into_iter().map(|share| quantile(&cdf, share)) {
        if cdf(edge) - below > least / 2.0 && 1.0 - cdf(edge) > least / 2.0 {
            edges.push(edge);
            shares.push(cdf(edge) - below);
            below = cdf(edge);
        }
    }
    shares.push(1.0 - below);
    let mut counts = vec![0; shares.len()];
    for &value in values {
        assert!(!value.is_nan());
        counts[edges.partition_point(|&edge| edge < value)] += 1;
    }
    p_value(&counts, &shares)
}

#[track_caller]
fn draws(count: usize, draw: impl Fn() -> f64 + 'static) -> Vec<f64> {
    simulate(7, move || (0..count).map(|_| draw()).collect())
}

#[track_caller]
fn assert_fits(values: &[f64], cdf: impl Fn(f64) -> f64) {
    let p = fit(values, cdf);
    assert!(p > SIGNIFICANCE, "p = {p} at {}, for {:?}…", Location::caller(), &values[..3]);
}

#[track_caller]
fn follows(draw: impl Fn() -> f64 + 'static, cdf: impl Fn(f64) -> f64) {
    assert_fits(&draws(DRAWS, draw), cdf);
}

#[track_caller]
fn matches<E: std::fmt::Debug>(
    draw: impl Fn() -> f64 + 'static,
    exact: Result<impl ContinuousCDF<f64, f64>, E>,
) {
    let exact = exact.unwrap();
    follows(draw, |x| exact.cdf(x));
}

#[track_caller]
fn counts<E: std::fmt::Debug>(
    draw: impl Fn() -> u64 + 'static,
    exact: Result<impl DiscreteCDF<u64, f64>, E>,
) {
    let exact = exact.unwrap();
    follows(move || draw() as f64, |x| if x < 0.0 { 0.0 } else { exact.cdf(x.min(1e15) as u64) });
}

fn exponential_cdf(mean: f64, x: f64) -> f64 {
    -(-x.max(0.0) / mean).exp_m1()
}

fn standard_normal_cdf(x: f64) -> f64 {
    exact::Normal::standard().cdf(x)
}

#[test]
fn the_test_rejects_a_near_miss() {
    let values = draws(DRAWS, || exponential(1.06));
    assert!(fit(&values, |x| exponential_cdf(1.0, x)) < SIGNIFICANCE);
    let values = draws(DRAWS, || normal(0.0, 1.0).min(2.9));
    assert!(fit(&values, standard_normal_cdf) < SIGNIFICANCE);
}

#[test]
fn the_exponential_ziggurat_fits_far_into_its_tail() {
    let values = draws(1_500_000, || exponential(2.5));
    assert_fits(&values, |x| exponential_cdf(2.5, x));
    let tail: Vec<_> = values.iter().map(|x| x - 20.0).filter(|&x| x > 0.0).collect();
    assert_fits(&tail, |x| exponential_cdf(2.5, x));
}

#[test]
fn the_normal_ziggurat_fits_far_into_its_tails() {
    let values = draws(1_500_000, || normal(-3.0, 2.0));
    assert_fits(&values, |x| standard_normal_cdf((x + 3.0) / 2.0));
    let tail: Vec<_> = values.iter().map(|x| (x + 3.0).abs() / 2.0).filter(|&z| z > 3.7).collect();
    assert_fits(&tail, |z| 1.0 - standard_normal_cdf(-z.max(3.7)) / standard_normal_cdf(-3.7));
}

#[test]
fn bounded_distributions_fit() {
    matches(|| uniform(-2.0, 5.0), exact::Uniform::new(-2.0, 5.0));
    for mode in [1.0, 2.0, 7.0] {
        matches(move || triangular(1.0, mode, 7.0), exact::Triangular::new(1.0, 7.0, mode));
    }
    for (a, b) in [(2.0, 5.0), (1.0, 1.0), (0.5, 0.5), (0.01, 3.0), (0.7, 400.0), (900.0, 300.0)] {
        matches(move || beta(a, b), exact::Beta::new(a, b));
    }
    matches(|| (pert(2.0, 4.0, 10.0) - 2.0) / 8.0, exact::Beta::new(2.0, 4.0));
    matches(|| (pert(2.0, 2.0, 10.0) - 2.0) / 8.0, exact::Beta::new(1.0, 5.0));
    matches(|| (modified_pert(2.0, 4.0, 10.0, 10.0) - 2.0) / 8.0, exact::Beta::new(3.5, 8.5));
    matches(|| modified_pert(2.0, 4.0, 10.0, 0.0), exact::Uniform::new(2.0, 10.0));
}

#[test]
fn the_gamma_family_fits() {
    for shape in [0.01, 0.5, 0.999, 1.0, 2.5, 1000.0] {
        matches(move || gamma(shape, 4.0), exact::Gamma::new(shape, 0.25));
    }
    follows(|| (gamma(1e18, 1.0) - 1e18) / 1e9, standard_normal_cdf);
    for phases in [1, 3, 50] {
        matches(move || erlang(phases, 2.0), exact::Erlang::new(phases.into(), 0.5));
    }
    for df in [0.3, 1.0, 7.0, 200.0] {
        matches(move || chi_squared(df), exact::ChiSquared::new(df));
        matches(move || student_t(df), exact::StudentsT::new(0.0, 1.0, df));
        matches(move || fisher_f(df, 5.0), exact::FisherSnedecor::new(df, 5.0));
    }
}

#[test]
fn transformed_distributions_fit() {
    for sd in [0.01, 0.5, 10.0] {
        matches(move || log_normal(1.0, sd), exact::LogNormal::new(1.0, sd));
    }
    for shape in [0.1, 1.0, 3.5, 20.0] {
        matches(move || weibull(shape, 2.0), exact::Weibull::new(shape, 2.0));
        matches(move || pareto(shape, 3.0), exact::Pareto::new(3.0, shape));
    }
    matches(|| cauchy(1.0, 2.0), exact::Cauchy::new(1.0, 2.0));
    matches(|| rayleigh(3.0), exact::Weibull::new(2.0, 3.0 * 2f64.sqrt()));
    follows(|| logistic(1.0, 2.0), |x| 1.0 / (1.0 + (-(x - 1.0) / 2.0).exp()));
    follows(|| exponential(1e-300), |x| exponential_cdf(1e-300, x));
}

#[test]
fn mixtures_and_sums_of_exponentials_fit() {
    let sum = |x| (3.0 * exponential_cdf(3.0, x) - exponential_cdf(1.0, x)) / 2.0;
    follows(|| hypoexponential(&[1.0, 3.0]), sum);
    matches(|| hypoexponential(&[2.0; 4]), exact::Erlang::new(4, 0.5));
    let mixture = |x| 0.9 * exponential_cdf(1.0, x) + 0.1 * exponential_cdf(20.0, x);
    follows(|| hyperexponential(&[1.0, 5.0, 20.0], &[9.0, 0.0, 1.0]), mixture);
}

#[test]
fn empirical_distributions_fit() {
    let ramp = |x: f64, from: f64, to: f64| ((x - from) / (to - from)).clamp(0.0, 1.0);
    let observed = Empirical::new(&[10.0, 1.0, 2.0]);
    follows(move || sample(&observed), |x| (ramp(x, 1.0, 2.0) + ramp(x, 2.0, 10.0)) / 2.0);
    let given = Empirical::from_cdf(&[(0.0, 0.2), (1.0, 0.5), (3.0, 0.5), (4.0, 1.0)]);
    let cdf = |x| 0.2 * f64::from(x >= 0.0) + 0.3 * ramp(x, 0.0, 1.0) + 0.5 * ramp(x, 3.0, 4.0);
    follows(move || sample(&given), cdf);
}

#[test]
fn counts_fit() {
    for p in [0.001, 0.3, 0.99] {
        counts(move || bernoulli(p).into(), exact::Bernoulli::new(p));
        counts(move || geometric(p), exact::Geometric::new(p));
        counts(move || negative_binomial(3, p), exact::NegativeBinomial::new(3.0, p));
    }
    follows(|| geometric(1e-14) as f64, |x| exponential_cdf(1e14, x));
    counts(|| coin_flip().into(), exact::Bernoulli::new(0.5));
}

#[test]
fn binomials_fit_on_both_sides_of_splitting() {
    for (trials, p) in [(1, 0.5), (20, 0.1), (20, 0.95), (66, 0.5), (5000, 0.7), (100_000, 1e-5)] {
        counts(move || binomial(trials, p), exact::Binomial::new(p, trials));
    }
    let standardised = || (binomial(10u64.pow(14), 0.2) as f64 - 2e13) / 4e6;
    assert_fits(&draws(5000, standardised), standard_normal_cdf);
}

#[test]
fn poissons_fit_on_both_sides_of_leaping() {
    for mean in [0.01, 4.0, 32.0, 33.0, 2000.0] {
        counts(move || poisson(mean), exact::Poisson::new(mean));
    }
    assert_fits(&draws(5000, || (poisson(1e14) as f64 - 1e14) / 1e7), standard_normal_cdf);
}

#[test]
fn choices_fit() {
    counts(|| (dice(-2, 3) + 2) as u64, exact::Categorical::new(&[1.0; 6]));
    counts(|| *choose(&[0, 1, 2, 2]), exact::Categorical::new(&[1.0, 1.0, 2.0]));
    // Three quarters of all words: without rejection, a third of the faces would come double.
    let wide = || dice(i64::MIN, (1 << 62) - 1).rem_euclid(3) as u64;
    counts(wide, exact::Categorical::new(&[1.0; 3]));
    matches(|| dice(i64::MIN, i64::MAX) as f64 / 2f64.powi(63), exact::Uniform::new(-1.0, 1.0));
    const WEIGHTS: [f64; 6] = [0.333, 0.0, 0.002, 0.331, 0.333, 0.0];
    counts(|| loaded_dice(&WEIGHTS) as u64, exact::Categorical::new(&WEIGHTS));
    for weights in [WEIGHTS.to_vec(), (1..=500).map(|rank| 1.0 / f64::from(rank)).collect()] {
        let table = AliasTable::new(&weights);
        counts(move || sample(&table) as u64, exact::Categorical::new(&weights));
    }
}

#[test]
fn every_order_is_as_likely_after_a_shuffle() {
    let orders = simulate(1, || {
        let mut orders = std::collections::BTreeMap::new();
        for _ in 0..DRAWS {
            let mut items = [0, 1, 2, 3];
            shuffle(&mut items);
            *orders.entry(items).or_insert(0) += 1;
        }
        Vec::from_iter(orders.into_values())
    });
    assert_eq!(orders.len(), 24);
    assert!(p_value(&orders, &[1.0 / 24.0; 24]) > SIGNIFICANCE);
}

/// Measured in expected arrivals, the gaps of any Poisson process are standard exponentials.
#[track_caller]
fn arrives_as(rate: ArrivalRate, expected_by: fn(f64) -> f64) {
    let gaps = Simulation::new(3).run(async move {
        let mut gaps = Vec::new();
        for _ in 0..10_000 {
            let before = expected_by(now());
            hold(interarrival(&rate)).await;
            gaps.push(expected_by(now()) - before);
        }
        gaps
    });
    assert_fits(&gaps.unwrap().value, |x| exponential_cdf(1.0, x));
}

#[test]
fn arrivals_follow_a_varying_rate() {
    arrives_as(ArrivalRate::steps(&[(5.0, 100.0), (25.0, 0.0), (40.0, 0.5)]), |t| {
        100.0 * (t.clamp(5.0, 25.0) - 5.0) + 0.5 * (t - 40.0).max(0.0)
    });
    // Less than one arrival a period, so most gaps span closed hours and many span whole periods.
    arrives_as(ArrivalRate::repeating(24.0, &[(9.0, 0.1), (12.0, 0.05), (17.0, 0.0)]), |t| {
        let (days, hour) = ((t / 24.0).floor(), t % 24.0);
        0.55 * days + 0.1 * (hour.clamp(9.0, 12.0) - 9.0) + 0.05 * (hour.clamp(12.0, 17.0) - 12.0)
    });
    arrives_as(ArrivalRate::curve(2.0, |t| 1.0 + t.sin()), |t| t + 1.0 - t.cos());
}
