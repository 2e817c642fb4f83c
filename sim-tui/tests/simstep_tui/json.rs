//! The fields of `--json`, on which people's scripts rely. They may gain company but never go.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::Value;

const EVENT: &str =
    "step time process process_id kind thing target value text flags file line cause";
const LINK: &str = "step time process text location";
const BLOCKER: &str = "waiter text thing holders location";
const NOTE: &str = "name text changed before stale";

/// Where objects lie, and their fields.
const OBJECTS: [(&str, &str); 23] = [
    (
        "info",
        "model seed fingerprint version bytes sources edited steps first_step last_step start_time \
         end_time outcome ending failure",
    ),
    ("info.failure", "kind message step time process location command"),
    ("dump", EVENT),
    ("state", "step time process events processes things calendar"),
    ("state.events", EVENT),
    (
        "state.processes",
        "id name priority status activity since state location changed waits holds stack",
    ),
    ("state.processes.waits", "text since due things location"),
    ("state.processes.holds", "thing units since"),
    ("state.processes.stack", "name depth location arguments watches locals helper"),
    ("state.processes.stack.arguments", NOTE),
    (
        "state.things",
        "id name kind summary before level capacity value count reserved holder_count waiting \
         location changed holders waiters items",
    ),
    ("state.things.holders", "process units priority since"),
    ("state.things.waiters", "process wants amount priority since aside"),
    ("state.things.items", "id text"),
    ("state.calendar", "time priority process text location changed"),
    (
        "why",
        "step time process text location causes consequences more_causes more_consequences \
         blockers cycle puts",
    ),
    ("why.puts", "step time process thing kind guess item text location"),
    ("why.causes", LINK),
    ("why.consequences", LINK),
    ("why.blockers", BLOCKER),
    ("why.cycle", BLOCKER),
    ("diff", "same step reason a b behaviour"),
    ("location", "file line"),
];

type Shapes = BTreeSet<(String, BTreeSet<String>)>;

fn gather(path: &str, value: &Value, shapes: &mut Shapes) {
    match value {
        Value::Array(values) => values.iter().for_each(|value| gather(path, value, shapes)),
        Value::Object(fields) => {
            let path = if path.ends_with(".location") { "location" } else { path };
            shapes.insert((path.to_owned(), fields.keys().cloned().collect()));
            fields.iter().for_each(|(key, value)| gather(&format!("{path}.{key}"), value, shapes));
        }
        _ => {}
    }
}

#[test]
fn the_sample_trace_gives_these_fields_and_the_manual_names_them() {
    let at_each_step = (1..=26).flat_map(|n| ["state", "why"].map(|c| format!("{c} --step {n}")));
    let mut found = Shapes::new();
    for line in at_each_step.chain(["info", "dump", "diff v1.trace"].map(String::from)) {
        let words: Vec<_> = line.split(' ').chain(["v1.trace", "--json"]).collect();
        let mut simstep = Command::new(env!("CARGO_BIN_EXE_simstep"));
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/data");
        let output = simstep.args(&words).current_dir(folder).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
        for value in serde_json::Deserializer::from_slice(&output.stdout).into_iter() {
            gather(words[0], &value.unwrap(), &mut found);
        }
    }
    let fields = |text: &str| text.split(' ').map(String::from).collect();
    assert_eq!(
        found,
        OBJECTS.iter().map(|(path, text)| (path.to_string(), fields(text))).collect()
    );

    let manual = include_str!("../../../docs/commands.md");
    for (path, fields) in found.iter().filter(|(path, _)| path != "location") {
        let command = if path == "state.events" { "dump" } else { path.split('.').next().unwrap() };
        let section = manual.split("\n## ").find(|text| text.starts_with(command)).unwrap();
        let words: BTreeSet<_> = section
            .split('`')
            .skip(1)
            .step_by(2)
            .map(|w| w.trim_matches(['.', '[', ']']))
            .collect();
        for field in fields {
            assert!(words.contains(&**field), "docs/commands.md lacks {path}.{field}");
        }
    }
}
