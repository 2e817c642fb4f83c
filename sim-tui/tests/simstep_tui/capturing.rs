//! The variables that `simstep run` records, and what they are good for.

use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::models::Recorded;
use crate::shell::{run, shell, workspace};

/// Records an example, and gives all that it printed too.
pub fn record(arguments: &str) -> (Recorded, String) {
    let folder = TempDir::new().unwrap();
    let path: PathBuf = folder.path().join("run.trace");
    let line = format!("simstep run --no-open -o '{}' --example {arguments}", path.display());
    let (status, text) = run(&line, workspace());
    assert!(
        status < 2 && !text.contains("recorded, so") && !text.contains("cannot be recorded"),
        "{text}"
    );
    (Recorded { path, folder }, text)
}

/// The variable of this name in the innermost frame that has one, after a step.
fn local(trace: &Recorded, step: u64, process: &str, name: &str) -> Value {
    let state = trace.simstep(&format!("state run.trace --json --step {step}")).json();
    let process = state["processes"].as_array().unwrap().iter().find(|it| it["name"] == process);
    let frames = process.unwrap()["stack"].as_array().unwrap().iter();
    let mut locals = frames.flat_map(|frame| frame["locals"].as_array().unwrap());
    locals.rfind(|local| local["name"] == name).cloned().unwrap_or_default()
}

fn events(trace: &Recorded, expression: &str) -> Vec<Value> {
    trace.run(&["dump", "run.trace", "--json", "--where", expression]).json_lines()
}

fn texts(trace: &Recorded, expression: &str) -> Vec<String> {
    events(trace, expression)
        .iter()
        .map(|event| event["text"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn awkward_code_compiles_and_runs_as_it_does_without_captures() {
    let (trace, printed) = record("awkward");
    let plain = trace.folder.path().join("plain.trace");
    let mut cargo =
        shell("cargo run --quiet -p simstep-harness-tests --example awkward", workspace());
    let output = cargo.env("SIMSTEP_TRACE", plain).output().unwrap();
    let expected = String::from_utf8(output.stdout).unwrap();
    assert!(
        expected.lines().count() > 20 && printed.ends_with(&expected),
        "{printed}\nis not\n{expected}"
    );
    assert_eq!(trace.simstep("diff run.trace plain.trace").status, 0);

    let step_of =
        |text: &str| events(&trace, &format!("text = '{text}'"))[0]["step"].as_u64().unwrap();
    let moved = step_of("kept = Loud*");
    assert_eq!(local(&trace, moved, "main", "kept")["text"], "Loud(\"kept\")");
    assert_eq!(local(&trace, moved, "main", "given"), Value::Null);
    // A traced method keeps its caller's variable up to date, and a plain function cannot.
    let ticked = local(&trace, step_of("count: 1 → 2"), "main", "counter");
    assert_eq!(
        [&ticked["text"], &ticked["stale"]],
        [&json!("Counter { count: 2 }"), &json!(false)]
    );
    assert_eq!(local(&trace, step_of("seen = 3"), "main", "counter")["stale"], true);
    let rounds = ["rounds: [0, 0] → [1, 0]", "rounds: [1, 0] → [1, 1]"];
    assert_eq!(texts(&trace, "text = 'rounds:*'"), rounds);
    assert_eq!(texts(&trace, "text = 'laps:*'"), ["laps: 0 → 1", "laps: 1 → 2", "laps: 2 → 1002"]);
    assert_eq!(
        texts(&trace, "kind = put and thing != dock"),
        ["puts an item in opaque (now 1)", "puts 2 in numbers (now 1)"]
    );
    let follow = format!("follow run.trace --item 2 --step {}", step_of("batch:*"));
    assert!(trace.simstep(&follow).out.contains("takes it out of `batch`"));
    assert_eq!(texts(&trace, "text ~ 'Debug` failed'").len(), 3);
    // 0² + … + 29,999², though only the first rounds are recorded.
    assert!(texts(&trace, "text = 'total:*'").last().unwrap().ends_with("→ 8999550005000"));
    assert_eq!(texts(&trace, "text = 'square = *' and square = 81"), ["square = 81"]);
}

#[test]
fn a_search_finds_the_vote_of_an_older_term() {
    let (trace, _) = record("election --seed 4");
    let won = events(&trace, "text = 'role: Candidate → Leader' and node.term = 11");
    assert_eq!(Vec::from_iter(won.iter().map(|event| &event["step"])), [536, 542]);
    assert_eq!(texts(&trace, "step = 532 and kind = get and item.term = 10").len(), 1);
    let journey = trace.simstep("follow run.trace --step 536 --json").json();
    assert!(
        journey["hops"].as_array().unwrap().iter().any(|hop| hop["process"] == "closure"),
        "{journey}"
    );
    trace
        .run(&["dump", "run.trace", "--where", "node.trem = 1"])
        .is_trouble("valid here: id, term,");
}

#[test]
fn the_oldest_wait_leads_to_the_line_that_drops_the_sample() {
    let (trace, _) = record("hospital --seed 1");
    let lead = trace.simstep("findings run.trace --json").json()["leads"][0].clone();
    assert_eq!([&lead["kind"], &lead["thing"]], ["open_wait", "result"]);
    let journey = trace.simstep(&format!("follow run.trace --json --step {}", lead["step"])).json();
    let hops = journey["hops"].as_array().unwrap();
    let kinds = Vec::from_iter(hops.iter().map(|hop| &hop["kind"]));
    assert_eq!(kinds, ["put", "get", "put", "get", "put", "get", "drop"]);
    assert!(hops[6]["item"].as_str().unwrap().contains("attempt: 3"));
    let source = include_str!("../../../tests/harness/examples/hospital.rs");
    let before = source.lines().nth(hops[6]["location"]["line"].as_u64().unwrap() as usize - 3);
    assert_eq!(before.unwrap().trim(), "spawn(redraw(sample, ed));");
}

#[test]
fn a_shared_value_is_current_or_says_that_it_may_not_be() {
    let (trace, _) = record("tickets --seed 0 -- --vip");
    assert_eq!(
        texts(&trace, "step = 273 and kind = local"),
        ["hall.seats[72]: Held(80) → Sold(80); hall.tickets: gains (80, 72)"]
    );
    assert_eq!(local(&trace, 273, "buyer 83", "hall")["stale"], true);
    assert_eq!(local(&trace, 273, "buyer 83", "seat")["stale"], false);
}

#[test]
fn gdb_stops_in_the_model_at_the_step_and_only_with_consent() {
    let (trace, _) = record("parcels --seed 0");
    let debug = |rest: &str| {
        let line =
            format!("printf 'print id\\nquit\\n' | {rest} '{}' --step 2160", trace.path.display());
        run(&line, workspace())
    };
    let (status, text) = debug("simstep debug --yes");
    assert!(status == 0 && text.contains("parcels::clerk") && text.contains("= 10130"), "{text}");
    let (status, text) = debug("simstep debug");
    assert!(
        status == 2
            && text.contains("--example parcels --seed 0x0")
            && text.contains("nothing was run"),
        "{text}"
    );
    let (status, text) = debug("PATH= $(command -v simstep) debug --yes");
    assert!(status == 2 && text.contains("neither gdb nor lldb is installed"), "{text}");
}

#[test]
fn a_hunt_opens_a_trace_with_variables() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("run.trace");
    run(
        &format!("simstep hunt --seeds 5 --example parcels --no-open -o '{}'", path.display()),
        workspace(),
    );
    assert!(!events(&Recorded { path, folder }, "kind = local and line.sku = 96").is_empty());
}
