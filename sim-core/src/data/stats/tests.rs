//! Expected values come from SciPy 1.17, NumPy and statsmodels on `data()`, or from hand.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::data::stats::Batches;

/// In Python, `[((7*i*i + 3*i) % 101)**2 / 64 for i in range(1000)]`. Adding 1e9 is exact.
fn data(offset: f64) -> Vec<f64> {
    (0..1000).map(|i: i32| f64::from(((7 * i * i + 3 * i) % 101).pow(2)) / 64.0 + offset).collect()
}

fn set(values: &[f64]) -> DataSet {
    values.iter().copied().collect()
}

#[track_caller]
fn assert_close(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into().unwrap();
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

#[test]
fn summaries_match_scipy_whole_or_merged_and_far_from_zero() {
    for offset in [0.0, 1e9] {
        let values = data(offset);
        for part in [1000, 333, 1] {
            let mut summary = Summary::new();
            values.chunks(part).for_each(|chunk| summary.merge(&set(chunk).summary()));
            summary.merge(&Summary::new());
            assert_eq!(summary.count(), 1000);
            assert_eq!((summary.min(), summary.max()), (Some(offset), Some(offset + 156.25)));
            assert_close(summary.mean(), 49.288546875 + offset, 1e-14);
            assert_close(summary.variance(), 2391.3820336232225, 1e-13);
            assert_close(summary.skewness(), 0.7789631163502687, 1e-13);
            assert_close(summary.kurtosis(), -0.6963370281336765, 1e-13);
        }
    }
}

#[test]
fn a_huge_first_value_does_not_swamp_the_rest() {
    let summary: Summary = [1e9].into_iter().chain(std::iter::repeat_n(0.1, 99_999)).collect();
    assert_close(summary.mean(), (1e9 + 9999.9) / 1e5, 1e-13);
}

/// The references are those of each value repeated as often as its weight.
#[test]
fn weighted_figures_match_scipy() {
    for offset in [0.0, 1e9] {
        let (mut series, mut time) = (TimeSeries::new(), 3.0);
        for (index, value) in data(offset).into_iter().enumerate() {
            series.record(time, value);
            time += (index % 5) as f64;
        }
        series.extend_to(time);
        let summary = series.summary();
        assert_eq!(summary.duration(), 2000.0);
        assert_close(summary.mean(), 49.47178125 + offset, 1e-14);
        assert_close(summary.variance(), 2390.038351163086, 1e-13);
        assert_close(summary.skewness(), 0.7743461441363937, 1e-13);
        assert_close(summary.kurtosis(), -0.700322454364739, 1e-13);
        let five = series.five_numbers().unwrap();
        let quartiles = [five.lower_quartile, five.median, five.upper_quartile];
        assert_eq!(quartiles, [6.25, 37.515625, 81.0].map(|x| x + offset));
    }
}

#[test]
fn quantiles_and_histograms_match_numpy() {
    let first = set(&data(0.0)[..30]);
    assert_close(first.quantile(0.1), 0.53125, 1e-14);
    assert_close(first.quantile(0.99), 146.82953125, 1e-14);
    let five = "min 0, Q1 4.797, median 17.54, Q3 63.50, max 156.2";
    assert_eq!(first.five_numbers().unwrap().to_string(), five);
    let histogram = set(&data(0.0)).histogram(5);
    let bins: Vec<_> = histogram.bins().iter().map(|bin| (bin.low, bin.weight)).collect();
    assert_eq!(bins, [(0.0, 474.0), (31.25, 188.0), (62.5, 139.0), (93.75, 80.0), (125.0, 119.0)]);
}

#[test]
fn correlations_match_statsmodels() {
    let acf =
        [1.0, 0.11478998234914776, 0.04245089384915397, -0.08388686040538593, -0.067715622593733];
    let pacf =
        [1.0, 0.11478998234914774, 0.02966504235302669, -0.09333134514392569, -0.05026442427496436];
    for offset in [0.0, 1e9] {
        let first = set(&data(offset)[..60]);
        for lag in 0..=4 {
            assert_close(first.acf(4).unwrap().values()[lag], acf[lag], 1e-8);
            assert_close(first.pacf(4).unwrap().values()[lag], pacf[lag], 1e-8);
        }
    }
}

#[test]
fn intervals_match_scipy() {
    for (level, df, t) in [
        (0.95, 1, 12.706204736174694),
        (0.95, 2, 4.302652729749462),
        (0.9, 3, 2.3533634348018246),
        (0.99, 4, 4.604094871349992),
        (0.95, 9, 2.262157162798205),
        (0.5, 30, 0.6827556933212927),
        (0.999, 999, 3.3002924403987346),
        (0.95, 1000, 1.9623390808264083),
        (0.95, 1001, 1.9623367052808798),
        (0.999999, 1001, 4.922258736457859),
        (0.99, 1_000_000, 2.5758342201053344),
    ] {
        assert_close(Interval::student(0.0, 1.0, df + 1, level).half_width, t, 1e-10);
    }
    let interval = set(&data(0.0)).summary().interval(0.95).unwrap();
    assert_close(interval.low(), 46.25396359272269, 1e-12);
    assert_close(interval.high(), 52.32313015727731, 1e-12);
    assert_eq!(format!("{interval}; {interval:.3}"), "49.3 ± 3.0; 49.289 ± 3.035");
}

#[test]
fn batch_means_match_numpy() {
    let kept = set(&data(0.0)).batch_means(30, 0.9).unwrap();
    assert_close(kept.mean, 49.22170138888888, 1e-13);
    assert_close(kept.half_width, 2.388010461086517, 1e-12);
    for offset in [0.0, 1e9] {
        let (mut all, mut batches) = (Summary::new(), Batches::new());
        for value in data(offset) {
            assert_eq!(batches.interval(&all, 0.95).is_some(), all.count() >= 40);
            all.record(value);
            batches.follow(&all);
        }
        // 31 batches of 32, scaled to all 1,000.
        let running = batches.interval(&all, 0.95).unwrap();
        assert_eq!(running.count, 31);
        assert_close(running.half_width, 3.1607525859475625, 1e-6);
    }
}

fn staircase() -> TimeSeries {
    let mut series = TimeSeries::new();
    for (time, value) in [(1.0, 0.0), (2.0, 99.0), (2.0, 4.0), (3.0, 4.0), (4.0, 2.0)] {
        series.record(time, value);
    }
    series.extend_to(5.0);
    series
}

#[test]
fn a_series_stays_level_between_its_points() {
    let series = staircase();
    let values = [0.5, 1.0, 2.0, 5.0, 5.5].map(|time| series.value_at(time));
    assert_eq!(values, [None, Some(0.0), Some(4.0), Some(2.0), None]);
    assert_eq!(series.summary().max(), Some(4.0));
    assert_eq!(series.resample(1.5).values(), [0.0, 4.0, 2.0]);
    assert_eq!(series.to_csv(), "time,value\n1.0,0.0\n2.0,99.0\n2.0,4.0\n4.0,2.0\n5.0,2.0\n");
    // The halves average 2 and 3, so the standard error is a half.
    let interval = series.batch_means(2, 0.95).unwrap();
    assert_eq!(interval.mean, 2.5);
    assert_close(interval.half_width, 12.706204736174694 / 2.0, 1e-12);
    let histogram = series.histogram_between(1.0, 3.0, 1);
    assert_eq!(histogram.to_csv(), "low,high,weight\n,1.0,1\n1.0,3.0,1\n3.0,,2\n");
}

#[test]
fn too_little_data_gives_none_and_never_nan() {
    let none = DataSet::new();
    let summary = none.summary();
    assert_eq!([summary.mean(), summary.min(), summary.max(), summary.variance()], [None; 4]);
    assert_eq!((none.median(), none.five_numbers(), none.acf(0)), (None, None, None));
    assert_eq!(summary.to_string(), "n 0, mean -, sd -, min -, max -");
    assert_eq!([none.histogram(3).to_string(), none.plot().to_string()], ["(no data)"; 2]);

    let one = set(&[7.0]);
    assert_eq!([0.0, 0.25, 0.5, 0.75, 1.0].map(|p| one.quantile(p)), [Some(7.0); 5]);
    assert_eq!((one.summary().variance(), one.summary().interval(0.95)), (None, None));
    assert_eq!((one.histogram(3).bins().len(), one.batch_means(2, 0.95)), (1, None));

    let same = set(&[0.1; 5]);
    assert_eq!(same.summary().variance(), Some(0.0));
    assert_eq!(
        (same.summary().skewness(), same.summary().kurtosis(), same.acf(1)),
        (None, None, None)
    );

    let mut instant = TimeSeries::new();
    instant.record(1.0, 5.0);
    assert_eq!((instant.summary().mean(), instant.median()), (None, None));
    assert_eq!(instant.batch_means(2, 0.95), None);
}

#[test]
fn bad_arguments_are_named() {
    let cases: [(fn(), &str); 7] = [
        (|| Summary::new().record(f64::NAN), "an observation must be finite, but got NaN"),
        (|| WeightedSummary::new().record(1.0, -1.0), "a duration"),
        (|| _ = Summary::new().interval(95.0), "as 0.95 is, but got 95.0"),
        (|| _ = set(&[1.0]).quantile(50.0), "quantile: p"),
        (|| _ = set(&[1.0]).histogram(0), "histogram: bins"),
        (|| staircase().record(4.5, 1.0), "in that order, but got [5.0, 4.5]"),
        (|| _ = staircase().resample(1e-300), "resample: step"),
    ];
    for (case, words) in cases {
        let message = *std::panic::catch_unwind(case).unwrap_err().downcast::<String>().unwrap();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn pictures_show_their_data() {
    let plot = Plot::new().size(9, 5).points("seen\x1b", [(0.0, 4.0), (8.0, 0.0), (1.0, f64::NAN)]);
    let expected = [
        "4.00 ┤●      ··",
        "     │     ··",
        "     │   ··",
        "     │ ··",
        "0.00 ┤·       ●",
        "     └─────────",
        "      0.00 8.00",
        "      · half",
        r"      ● seen\u{1b} (1 without a finite value)",
    ];
    assert_eq!(plot.curve("half", |x| x / 2.0).to_string(), expected.join("\n"));
    let bars = set(&[0.0, 0.5, 1.0, 1.0, 1.5, 2.0]).histogram(2).to_string();
    let (half, full) = ("█".repeat(20), "█".repeat(40));
    assert_eq!(
        bars,
        format!("from    to  weight\n0.00  1.00       2  {half}\n1.00  2.00       4  {full}")
    );
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_finite_data_prints(values in prop::collection::vec(-1e300..1e300, 0..6), scale in 0..600) {
        let data: DataSet = values.iter().map(|x| x * 1e-300 * 10f64.powi(scale - 300)).collect();
        let text = format!("{} {} {}", data.summary(), data.histogram(3), data.plot());
        prop_assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
        let counted: f64 = data.histogram(3).bins().iter().map(|bin| bin.weight).sum();
        prop_assert_eq!(counted, data.len() as f64);
    }
}
