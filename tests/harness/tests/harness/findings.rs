//! Findings at the end of a `main`, and `SIMSTEP_STRICT`.

use crate::program::{after, assert_has, run, scratch, trouble};

#[test]
fn a_finding_is_printed_and_changes_no_exit_status() {
    let ran = run(&mut trouble("lossy"));
    assert_eq!(ran.code, Some(0));
    assert_has(&ran.stderr, "simstep: finding: ItemLost ×1, at ");
    let hunt = run(trouble("lossy").env("SIMSTEP_SEEDS", "3..20"));
    assert_eq!((hunt.code, hunt.stderr.matches("finding: ").count()), (Some(0), 1));
    assert_has(&hunt.stderr, "seed 0x3 has a finding: ItemLost");
}

#[test]
fn a_strict_run_or_hunt_fails_with_a_command_that_is_strict_too() {
    let (_folder, path) = scratch();
    for seeds in [None, Some(("SIMSTEP_SEEDS", "20"))] {
        let ran = run(trouble("lossy")
            .env("SIMSTEP_STRICT", "1")
            .env("SIMSTEP_TRACE", &path)
            .envs(seeds));
        assert_eq!(ran.code, Some(1));
        assert_has(&ran.stderr, "simstep: finding: ItemLost: A `put` into belt");
        assert_has(after(&ran.stderr, "debug it: "), " --strict");
    }
    assert_eq!(run(trouble("lossy").env("SIMSTEP_STRICT", "yes")).code, Some(2));
}
