//! Each example runs the same whether or not it is observed, and the same as it always has.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::fs;
use std::path::Path;

use simstep::__cli::trace::Reader;
use simstep::prelude::*;

use super::*;
use crate::release::runs::assert_as_released;

const SEED: u64 = 0x5eed;
const NOT_AS_RELEASED: [&str; 5] =
    ["assembly_line", "call_centre", "machine_shop", "parcels", "processor_sharing"];

/// Runs `model` step by step, whole, and traced and logged, and returns the fingerprint of all.
fn fingerprint<F: Future<Output: Debug> + 'static>(model: impl Fn() -> F) -> u64 {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.trace");
    let describe = |result| match result {
        Ok(Outcome { value, end, steps, fingerprint, report, .. }) => {
            assert_eq!(report.findings(), [], "an example is sound");
            format!("{value:?} at {end} after {steps}, {fingerprint}: {report:?}")
        }
        Err::<_, Failure>(failure) => {
            format!("{} at {} in {}", failure.message(), failure.time(), failure.step())
        }
    };
    let quiet = || Simulation::new(SEED).log(Flags::NONE);
    // Step by step, so that a run that fails has a fingerprint too.
    let mut run = quiet().start(model());
    while run.step().is_ok_and(|more| more) {}
    let plain = (run.fingerprint(), describe(run.finish()));
    assert_eq!(describe(quiet().run(model())), plain.1);
    assert_eq!(describe(quiet().log(Flags::ALL).trace(&path).run(model())), plain.1);
    assert_eq!(Reader::open(&path).unwrap().end().unwrap().fingerprint, plain.0);
    plain.0
}

/// Makes a test of each row. A fingerprint changes only if its example does, or with a change to
/// simstep that would keep every user's seeds from reproducing.
macro_rules! pinned {
    ($($(#[$when:meta])? $example:ident: $fingerprint:literal = $model:expr;)*) => {
        const PINNED: &[&str] = &[$(stringify!($example)),*];
        $(
            $(#[$when])?
            #[test]
            fn $example() {
                let found = fingerprint(|| $model);
                assert_eq!(found, $fingerprint, "found {found:#018x}");
                if !NOT_AS_RELEASED.contains(&stringify!($example)) {
                    assert_as_released(stringify!($example), || $model);
                }
            }
        )*
    };
}

pinned! {
    air_traffic: 0xc80d_3a4d_826b_6a58 = async { air_traffic::control_centre(uniform(15.0, 150.0)).await };
    amusement_park: 0x9b89_78a7_de84_8312 = amusement_park::park(200);
    assembly_line: 0x3174_2000_3af4_3bb4 = assembly_line::assembly_line(50);
    bank: 0x0bf8_bef7_1501_19da = bank::bank(480.0);
    call_centre: 0x693e_27b1_7937_fb5c = call_centre::call_centre(simstep::ShiftEnd::Preempt);
    car: 0x5c0a_977b_2ace_b838 = car::car_with_states(10);
    coffee_shop: 0x92a6_e432_1a66_71de = coffee_shop::coffee_shop(100);
    deadlock: 0x588a_a990_1c4c_3672 = deadlock::workshop();
    elevator: 0xf81e_0218_66bf_2c56 = async { elevator::building(elevator::morning()).await };
    fuel_station: 0x49ed_800c_5f33_5e49 = fuel_station::fuel_station(100);
    harbour: 0xb104_3f52_4a55_0e28 = async { let (ships, winds) = harbour::week(); harbour::harbour(ships, winds).await };
    kitchen: 0xff1a_edea_80a3_26ad = async { kitchen::service(kitchen::evening()).await };
    machine_shop: 0x6dff_bcfe_3bd9_f088 = machine_shop::machine_shop(1000.0, true);
    mm1: 0xc632_c3a1_1ef4_e4e0 = mm1::mm1(500);
    oversold: 0x236c_3b4f_23f0_a846 = oversold::warehouse();
    parcels: 0x0486_162d_3a38_1c79 = parcels::warehouse();
    processor_sharing: 0x187d_889c_03f4_dba5 = processor_sharing::processor_sharing(200);
    stoplight: 0x26ae_3768_52c7_765a = stoplight::junction(1500.0);
    #[cfg(feature = "experiments")]
    sweep: 0x662d_034a_e9a6_3016 = sweep::mm1(0.8, 500);
}

#[test]
fn the_released_machine_shop_runs_as_ever() {
    let model = || crate::release::machine_shop::machine_shop(1000.0, true);
    assert_eq!(fingerprint(model), 0x6166_06a1_dd51_53c5);
    assert_as_released("machine_shop", model);
}

#[test]
fn every_example_is_pinned() {
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let examples: BTreeSet<_> =
        names.filter_map(|name| Some(name.strip_suffix(".rs")?.to_owned())).collect();
    assert_eq!(Vec::from_iter(examples), PINNED);
}
