//! `simstep run` and `simstep hunt`, on the models in `tests/harness`.

use std::path::PathBuf;

use tempfile::TempDir;

use crate::shell::{after, recorded, run, workspace};

/// A folder with a good trace in `out.trace` and in `good`.
fn with_a_trace() -> (TempDir, PathBuf, Vec<u8>) {
    let folder = TempDir::new().unwrap();
    let good = std::fs::read(workspace().join("tests/data/v1.trace")).unwrap();
    let path = folder.path().join("out.trace");
    std::fs::write(&path, &good).unwrap();
    std::fs::write(folder.path().join("good"), &good).unwrap();
    (folder, path, good)
}

/// One test, since each of its commands would only wait for cargo's lock.
#[test]
fn the_command_that_a_hunt_prints_opens_the_same_failure() {
    for target in [
        "--example rare",
        "--bin trouble -- lottery",
        "--test harness subjects::lottery_once",
        "--test harness once_more",
        "-p simstep-harness-tests --lib in_the_library",
    ] {
        let (status, hunt) = run(&format!("simstep hunt --seeds 1_000 {target}"), workspace());
        assert!(status == 1 && hunt.contains("the lowest failing seed is"), "{hunt}");
        assert!(!hunt.contains("started"), "{hunt}");
        let hunted = recorded(&hunt, workspace());

        let elsewhere = workspace().join("sim-core");
        let (status, again) = run(after(&hunt, "debug it: "), &elsewhere);
        assert!(status == 1 && !again.contains("simulations ran"), "{again}");
        let repeated = recorded(&again, &elsewhere);
        assert_eq!((repeated.header(), repeated.end()), (hunted.header(), hunted.end()));
        assert_eq!(repeated.end().unwrap().failure.as_ref().unwrap().message, "ticket > 0.02");
    }

    let (status, text) = run("simstep run --seed 0 --bin no-macros", workspace());
    assert!(
        status == 0 && text.contains("first 1") && text.contains("2 simulations ran"),
        "{text}"
    );
    let (status, text) = run("simstep hunt --seeds 1 --example rare", workspace());
    assert!(status == 0 && text.contains("no failure") && !text.contains("open"), "{text}");
    let (status, text) = run("simstep run --test harness no_such_test", workspace());
    assert!(status == 2 && text.contains("no test has \"no_such_test\""), "{text}");
}

#[test]
fn a_model_that_does_not_compile_leaves_the_last_trace_unopened_and_whole() {
    let (folder, path, good) = with_a_trace();
    let manifest = "[package]\nname = 'broken'\nedition = '2024'\n\
                    [[bin]]\nname = 'broken'\npath = 'main.rs'\n[workspace]\n";
    std::fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    std::fs::write(folder.path().join("main.rs"), "fn main() { missing() }").unwrap();
    let (status, text) = run("CARGO_TARGET_DIR=target simstep run -o out.trace", folder.path());
    assert_eq!(status, 2);
    assert!(text.contains("cannot find function `missing`") && text.contains("does not compile"));
    assert!(!text.contains("deadlock"), "{text}");
    assert_eq!(std::fs::read(path).unwrap(), good);
}

#[test]
fn a_run_that_records_nothing_says_why_and_opens_nothing() {
    let (folder, path, good) = with_a_trace();
    for (arguments, cause) in [
        ("-- true", "recorded no trace"),
        ("-- sh -c 'exit 3'", "(exit status: 3) before it recorded"),
        ("-- ./missing", "cannot run ./missing"),
        ("--example bank", "could not find `Cargo.toml`"),
        ("--seed 12x -- true", "expected a whole number"),
    ] {
        let (status, text) = run(&format!("simstep run -o out.trace {arguments}"), folder.path());
        assert!(status == 2 && text.contains(cause) && !text.contains("deadlock"), "{text}");
    }
    assert_eq!(std::fs::read(path).unwrap(), good);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn ctrl_c_opens_what_was_recorded_and_keeps_the_whole_trace() {
    let (folder, path, good) = with_a_trace();
    // As a terminal does, this signals simstep and the model. The cut spares the last steps.
    let model =
        r#"head -c $(($(wc -c < good) - 10)) good > "$SIMSTEP_TRACE/a.trace"; kill -INT $PPID $$"#;
    let (status, text) =
        run(&format!("simstep run -o out.trace -- sh -c '{model}'"), folder.path());
    assert!(status == 1 && text.contains("cut short"), "{text}");
    assert_eq!(after(&text, "simstep open "), "out.partial.trace");
    assert_eq!(std::fs::read(path).unwrap(), good);
}

#[test]
fn the_output_never_replaces_another_kind_of_file() {
    let folder = TempDir::new().unwrap();
    let (status, text) = run("echo notes > out; simstep run -o out -- touch ran", folder.path());
    assert!(status == 2 && text.contains("is not a trace"), "{text}");
    assert_eq!(run("ls; cat out", folder.path()).1, "out\nnotes\n");
}

#[test]
fn a_hunt_that_proves_nothing_does_not_pass() {
    for (arguments, status, cause) in [
        ("-- true", 2, "no model ran"),
        ("--test harness subjects:: -- --ignored", 2, "no model ran"),
        ("--bin trouble -- stdin < Cargo.toml", 1, "came out otherwise"),
        ("--threads 1 --test harness counts_its_runs", 1, "came out otherwise"),
        ("--test harness five_sides", 1, "was never true"),
    ] {
        let ran = run(&format!("simstep hunt --seeds 9 {arguments}"), workspace());
        assert!(ran.0 == status && ran.1.contains(cause), "{arguments}: {}", ran.1);
    }
}

#[test]
fn a_terminated_command_takes_its_model_with_it() {
    let folder = TempDir::new().unwrap();
    // The model is a grandchild, and holds the pipe that `run` reads to its end.
    let model = "sh -c 'cargo run -q --bin trouble -p simstep-harness-tests -- hang; true'";
    let line = format!(
        "simstep run -o '{0}/' -- {model} & until ls '{0}'/*/*.trace; do sleep 0.1; done; kill $!; wait $!",
        folder.path().display()
    );
    assert_eq!(run(&line, workspace()).0, 128 + 15);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
