//! A failure's command works as it is pasted, whatever the target and wherever cargo builds.

use std::fs;
use std::path::{Path, PathBuf};

use crate::shell::{after, recorded, run, workspace};

const MANIFEST: &str = r#"
[package]
name = "shop"
edition = "2024"

[features]
default = ["usual"]
usual = []
special = []

[[bench]]
name = "timing"
harness = false

[profile.abort]
inherits = "dev"
panic = "abort"

[profile.dev]
debug = false

[workspace]

[dependencies]
"#;

const LIBRARY: &str = r#"
/// ```
/// #[simstep::main]
/// async fn main() { shop::fail("doctest").await }
/// ```
pub async fn fail(who: &str) {
    simstep::hold(1.0).await;
    let seed = simstep::dice(0, 1 << 40);
    simstep::sim_assert!(false, "{who} {seed} {} {}", cfg!(feature = "usual"), cfg!(feature = "special"));
}

#[simstep::main]
pub async fn main() { fail("library").await }

#[simstep::test]
async fn r#match() { fail("unit").await }
"#;

const FILES: [(&str, &str); 8] = [
    ("src/lib.rs", LIBRARY),
    ("src/bin/front-end.rs", "fn main() -> std::process::ExitCode { shop::main() }"),
    (
        "src/main.rs",
        "#[simstep::main] async fn main() {
            shop::fail(&std::fs::read_to_string(std::env::args().nth(1).unwrap()).unwrap()).await
        }",
    ),
    ("examples/day.rs", "#[simstep::main] async fn main() { shop::fail(\"example\").await }"),
    ("benches/timing.rs", "#[simstep::main] async fn main() { shop::fail(\"bench\").await }"),
    (
        "tests/shop.rs",
        "#[test] fn plain() { simstep::Simulation::from_env().run(shop::fail(\"plain\")).unwrap(); }",
    ),
    (
        "examples/bare.rs",
        "fn main() { simstep::Simulation::from_env().run(simstep::hold(1.0)).unwrap(); }",
    ),
    ("input", "from a file"),
];

/// It stays from one run of the tests to the next, and so does its build.
fn package(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let manifest =
        format!("{MANIFEST}simstep = {{ path = {:?}, default-features = false }}", workspace());
    for (file, text) in FILES.into_iter().chain([("Cargo.toml", &*manifest)]) {
        fs::create_dir_all(folder.join(file).parent().unwrap()).unwrap();
        fs::write(folder.join(file), text).unwrap();
    }
    fs::copy(workspace().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    folder
}

fn paste(folder: &Path, variables: &str, commands: &[(&str, &str)]) {
    let run = |line: &str, folder: &Path| {
        run(
            &format!("unset CARGO_TARGET_DIR; export CARGO_NET_OFFLINE=true {variables}; {line}"),
            folder,
        )
    };
    for (cargo, target) in commands {
        let (_, report) = run(&format!("{cargo} 2>&1; true"), folder);
        let command = after(&report, "debug it: ");
        assert!(command.contains(target), "{report}");
        let (status, again) = run(command, &folder.join("src"));
        assert_eq!(status, 1, "{command}\n{again}");
        let trace = recorded(&again, &folder.join("src"));
        let message = &trace.end().unwrap().failure.as_ref().unwrap().message;
        assert_eq!(message, after(&report, "assertion failed: "), "{command}");
    }
    let (_, hunt) = run("SIMSTEP_SEEDS=1 cargo run --example day", folder);
    assert_eq!(after(&hunt, "simstep open "), "target/simstep/day-0x0.trace");
}

const TARGETS: [(&str, &str); 8] = [
    ("cargo run --example day", "--example day"),
    ("cargo run --bin shop -- input", "--bin shop"),
    ("cargo run --bin front-end", "--bin front-end"),
    ("cargo test --lib", "--lib 'r#match'"),
    ("cargo test --test shop", "--test shop plain --seed 0x0"),
    ("cargo test --bench timing", "--bench timing"),
    ("cargo test --doc", "cargo test --doc"),
    ("cargo run --example day --no-default-features --features special", "--features=special"),
];

#[test]
fn in_the_usual_layout() {
    let folder = package("usual-layout");
    paste(&folder, "", &TARGETS);
    paste(&folder, "", &[("cargo run --example day --profile abort", "--profile abort")]);

    let simstep = |line: &str| run(&format!("unset CARGO_TARGET_DIR; simstep {line}"), &folder).1;
    let hunted = simstep("hunt --seeds 5..6 --example day --profile abort");
    assert_eq!(recorded(&hunted, &folder).end().unwrap().failure.as_ref().unwrap().step, 1);
    let [one, other] =
        ["input", "./input"].map(|it| simstep(&format!("run --seed 1 --bin shop -- {it}")));
    assert_ne!(after(&one, "simstep open "), after(&other, "simstep open "));
    let info = |edit: &str| {
        let bare = "SIMSTEP_TRACE=bare.trace target/debug/examples/bare; simstep info bare.trace";
        run(&format!("unset CARGO_TARGET_DIR; cargo build --example bare; {edit}; {bare}"), &folder)
            .1
    };
    assert!(!info("true").contains("edited"));
    assert!(
        after(&info("sleep 1; echo >> examples/bare.rs"), "edited").ends_with("examples/bare.rs")
    );
    let dashed = simstep("run --example day --output=-x.trace");
    assert!(simstep(after(&dashed, "again with: simstep ")).contains("around step"));
}

#[test]
fn in_the_coming_layout_and_a_build_folder_of_its_own() {
    let folder = package("coming-layout");
    let variables = format!(
        "RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT=true CARGO_BUILD_BUILD_DIR='{}'",
        folder.join("elsewhere").display()
    );
    paste(&folder, &variables, &TARGETS);
    assert!(folder.join("elsewhere/debug/build/shop").is_dir());
}
