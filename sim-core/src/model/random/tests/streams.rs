//! What a seed and a name decide.

use rand::{Rng, RngExt};

use super::{SIGNIFICANCE, p_value, simulate};
use crate::model::random::*;
use crate::run::simulation::Simulation;

/// The words are those of NumPy's SFC64, set to the state that the seed is documented to give.
#[test]
fn a_seed_always_means_the_same_words() {
    let words = |mut from: Stream| [from.next_u64(), from.next_u64()];
    let (own, named) = simulate(42, move || (words(rng()), words(stream("arrivals"))));
    assert_eq!(own, [0xc52f_d899_d0e5_15ce, 0x7667_02ee_3b39_7c2b]);
    assert_eq!(named, [0xc3c5_a3b4_563a_0fed, 0x4e1f_f246_3e89_b90d]);
}

fn one_of_each(from: &Stream) -> [f64; 29] {
    let mut order = [1.0, 2.0, 3.0];
    from.shuffle(&mut order);
    [
        from.uniform(1.0, 2.0),
        from.triangular(1.0, 2.0, 4.0),
        from.normal(1.0, 2.0),
        from.log_normal(1.0, 2.0),
        from.logistic(1.0, 2.0),
        from.cauchy(1.0, 2.0),
        from.exponential(2.0),
        from.erlang(3, 2.0),
        from.hypoexponential(&[1.0, 2.0]),
        from.hyperexponential(&[1.0, 2.0], &[1.0, 3.0]),
        from.gamma(0.5, 2.0),
        from.beta(0.5, 2.0),
        from.pert(1.0, 2.0, 4.0),
        from.weibull(1.5, 2.0),
        from.pareto(1.5, 2.0),
        from.chi_squared(3.0),
        from.fisher_f(3.0, 4.0),
        from.student_t(3.0),
        from.rayleigh(2.0),
        from.dice(1, 6) as f64,
        from.geometric(0.1) as f64,
        from.binomial(500, 0.3) as f64,
        from.negative_binomial(3, 0.2) as f64,
        from.poisson(70.0) as f64,
        from.sample(AliasTable::new(&[1.0, 2.0, 3.0])) as f64,
        from.sample(Empirical::new(&[1.0, 2.0, 4.0])),
        from.interarrival(&ArrivalRate::repeating(3.0, &[(1.0, 0.2)])),
        f64::from(from.bernoulli(0.3)) + 2.0 * f64::from(from.coin_flip()),
        *from.choose(&order),
    ]
}

/// Users' results depend on every bit of these, on every platform and in every release.
#[test]
fn values_never_change() {
    let hash = simulate(1, || {
        let values = (0..1000).flat_map(|_| one_of_each(&rng()));
        values.fold(0, |hash, value| crate::data::generator::split(hash, value.to_bits()))
    });
    assert_eq!(hash, 13_972_442_265_681_967_855);
}

#[test]
fn a_name_is_one_sequence_whatever_else_is_drawn() {
    let kept = simulate(5, || {
        let arrivals = stream("arrivals");
        [arrivals.exponential(1.0), arrivals.exponential(1.0), arrivals.exponential(1.0)]
    });
    let made_outside = stream("arrivals");
    let disturbed = simulate(5, move || {
        stream("service").normal(0.0, 1.0);
        let first = stream("arrivals").exponential(1.0);
        uniform(0.0, 1.0);
        [first, made_outside.exponential(1.0), stream("arrivals").clone().exponential(1.0)]
    });
    assert_eq!(kept, disturbed);
    assert!(kept[0] != kept[1] && kept[1] != kept[2]);
}

#[test]
fn the_free_functions_and_rng_share_a_generator() {
    let free = simulate(5, || [normal(0.0, 1.0), normal(0.0, 1.0)]);
    assert_eq!(free, simulate(5, || [rng().normal(0.0, 1.0), normal(0.0, 1.0)]));
    assert!(simulate(5, || rng().random_range(10..20)) >= 10);
}

#[test]
fn like_names_and_like_seeds_are_independent() {
    let mut counts = [0; 64];
    for seed in 0..4000 {
        let bits = |seed| {
            simulate(seed, || {
                [rng(), stream(""), stream("a1"), stream("a2")].map(|s| s.coin_flip())
            })
        };
        let all = bits(2 * seed).into_iter().chain(bits(2 * seed + 1).into_iter().step_by(2));
        counts[all.fold(0, |index, bit| 2 * index + usize::from(bit))] += 1;
    }
    assert!(p_value(&counts, &[1.0 / 64.0; 64]) > SIGNIFICANCE);
}

#[test]
fn the_fingerprint_covers_every_draw() {
    let fingerprint = |names: &'static [&str]| {
        let model = async move { names.iter().for_each(|name| _ = stream(name).coin_flip()) };
        Simulation::new(1).run(model).unwrap().fingerprint
    };
    let all = [&[][..], &["a"], &["b"], &["a", "b"], &["b", "a"]].map(fingerprint);
    assert_eq!(std::collections::BTreeSet::from(all).len(), all.len());
}

/// Exponentials are worked out one draw early, which must not show. The figures are from 0.1.0.
#[test]
fn exponentials_among_other_draws_never_change() {
    let draw = |turn: u64| match turn * turn % 23 {
        0 => uniform(0.0, 1.0),
        1 => normal(0.0, 1.0),
        2 => rng().exponential(1.0),
        3 => stream("other").exponential(1.0),
        4 => erlang(2, 1.0),
        _ => exponential(1.0),
    };
    let model = async move {
        (0..20_000).fold(0_u64, |hash, turn| hash.rotate_left(7).wrapping_add(draw(turn).to_bits()))
    };
    let outcome = Simulation::new(42).run(model).unwrap();
    assert_eq!(
        (outcome.value, outcome.fingerprint),
        (0xae86_b20a_7263_a707, 0x17db_8c33_4162_1d71)
    );
}
