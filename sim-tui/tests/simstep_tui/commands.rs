//! The real binary, without a terminal.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::models::{HOSTILE, Recorded, counter, hostile, junction, server, shop, table, ward};

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn is_trouble(&self, cause: &str) {
        assert_eq!(self.status, 2, "{}{}", self.out, self.err);
        assert!(self.err.contains(cause), "{}", self.err);
    }
}

impl Recorded {
    /// The binary, in the folder of `run.trace`.
    pub fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_simstep"));
        command.args(words).current_dir(self.folder.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, words: &[&str]) -> Ran {
        let output = self.command(words).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Ran { status: output.status.code().unwrap(), out, err }
    }

    pub fn simstep(&self, line: &str) -> Ran {
        self.run(&line.split(' ').collect::<Vec<_>>())
    }

    /// Writes a changed copy of the trace beside it.
    fn copy(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = std::fs::read(&self.path).unwrap();
        change(&mut bytes);
        std::fs::write(self.folder.path().join(name), bytes).unwrap();
    }
}

#[test]
fn info_describes_the_run() {
    let info = Recorded::of(shop(3.0)).simstep("info run.trace --json").json();
    assert_eq!(info["seed"], "0x2a");
    assert_eq!([&info["steps"], &info["last_step"]], [12, 11]);
    assert_eq!((&info["end_time"], &info["outcome"]), (&json!(10.0), &json!("finished")));
    let info = Recorded::of(table()).simstep("info run.trace --json").json();
    assert_eq!([&info["outcome"], &info["failure"]["kind"]], ["failed", "deadlock"]);
}

#[test]
fn without_a_terminal_open_prints_the_steps_around_the_cursor() {
    let shop = Recorded::of(shop(3.0));
    let ran = shop.simstep("open run.trace --time 4.5");
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    assert!(ran.out.contains("12 (0 to 11)"), "{}", ran.out);
    assert!(
        ran.out.contains("\n>  7   4   customer#1  times out waiting for till\n"),
        "{}",
        ran.out
    );
    assert_eq!(shop.simstep("run.trace --step 7").out, ran.out);

    let ran = Recorded::of(table()).simstep("run.trace");
    assert!(ran.out.contains("around step 4") && ran.out.contains("fork (1/1), held by ann"));
}

#[test]
fn dump_prints_a_line_for_each_event() {
    let shop = Recorded::of(shop(3.0));
    let rows = shop.run(&["dump", "run.trace", "--json", "--where", "kind = timeout"]).json_lines();
    let [row] = &rows[..] else { panic!("{rows:?}") };
    assert_eq!([&row["process"], &row["kind"], &row["thing"]], ["customer#1", "timeout", "till"]);
    assert_eq!([&row["step"], &row["time"], &row["cause"]], [&json!(7), &json!(4.0), &json!(5)]);
    assert_eq!(
        shop.simstep("dump run.trace --from 5 --to 6").out,
        "5      2  customer#1      wait         waits for till (1/1)\n\
         6      3  customer#2      wait         waits for till (1/1)\n"
    );
    let none = shop.simstep("dump run.trace --where kind=preempt");
    shop.simstep("dump run.trace --where process=nobody").is_trouble("valid here: ");
    assert_eq!((none.status, &*none.out, &*none.err), (0, "", "simstep: no event matches\n"));
    shop.simstep("dump run.trace --where kind=timout").is_trouble("kind=timout\n       ^^^^^^\n");
}

#[test]
fn state_and_why_answer_in_json() {
    let shop = Recorded::of(shop(3.0));
    let state = shop.simstep("state run.trace --step 8 --json").json();
    assert_eq!(state["things"][0]["waiters"][0]["process"], "customer#2");
    assert_eq!(state["things"][0]["waiters"][0]["aside"], true);
    assert_eq!([&state["things"][1]["before"], &state["things"][1]["value"]], ["1", "0"]);
    assert_eq!(state["processes"].as_array().unwrap().len(), 2);
    assert_eq!(state["calendar"][0]["time"], 6.0);

    let why = shop.simstep("why run.trace --step 9 --limit 2 --json").json();
    assert_eq!([&why["step"], &why["causes"][0]["step"], &why["causes"][1]["step"]], [9, 8, 4]);
    assert_eq!(why["more_causes"], true);
    let why = shop.simstep("why run.trace --step 6 --process customer#1 --json").json();
    assert_eq!(why["blockers"][0]["holders"], json!(["customer#0"]));
    shop.simstep("why run.trace --step 6 --process bob").is_trouble("alive: shop, customer#0");
}

#[test]
fn the_number_of_an_item_cannot_be_taken_for_its_value() {
    let out = Recorded::of(ward()).simstep("state run.trace --step 0").out;
    assert!(out.contains("puts an item in parts (now 2)") && !out.contains("item #"), "{out}");
}

#[test]
fn a_summary_of_a_process_leads_with_what_says_most() {
    let out = Recorded::of(ward()).simstep("state run.trace --step 1").out;
    assert!(out.contains("waits for doctor (0/0); holds until 5; holds until 7  "), "{out}");
    assert!(out.contains("since 0, id = 3") && !out.contains('…'), "{out}");
}

#[test]
fn every_command_writes_times_finely_enough_to_tell_steps_apart() {
    let server = Recorded::of(server());
    for line in ["dump --where time=1000.0032", "state --step 2", "why --step 3", "open"] {
        let out = server.simstep(&format!("{line} run.trace")).out;
        let tells = |row: &str| row.contains(" 1000.0032 ") && row.contains("until 1000.0064");
        assert!(out.lines().any(tells), "{line}: {out}");
    }
    assert!(server.simstep("info run.trace").out.contains("0 to 1000.0642"));
}

#[test]
fn diff_finds_the_first_step_that_differs() {
    let (ours, again) = (Recorded::of(shop(3.0)), Recorded::of(shop(3.0)));
    assert_eq!(ours.run(&["diff", "run.trace", again.path.to_str().unwrap()]).status, 0);

    // Arguments count, and the shop's is noted in its first step.
    let slower = Recorded::of(shop(3.5));
    let ran = ours.run(&["diff", "run.trace", slower.path.to_str().unwrap()]);
    assert_eq!(ran.status, 1);
    assert!(
        ran.out.contains("step 0: last_service is 3.0 in one and 3.5 in the other"),
        "{}",
        ran.out
    );

    let pause = |at: f64| {
        simstep::Process::new("pause", async move {
            for delay in [1.0, 1.0, at] {
                simstep::hold(delay).await;
            }
        })
    };
    let (early, late) = (Recorded::of(pause(1.0)), Recorded::of(pause(2.0)));
    let answer = early.run(&["diff", "--json", "run.trace", late.path.to_str().unwrap()]).json();
    assert_eq!((&answer["same"], &answer["step"]), (&json!(false), &json!(2)));
    assert_eq!(
        [&answer["a"]["calendar"][0]["time"], &answer["b"]["calendar"][0]["time"]],
        [3.0, 4.0]
    );

    ours.copy("cut.trace", |bytes| bytes.truncate(bytes.len() - 1));
    ours.simstep("diff run.trace cut.trace").is_trouble("agree in steps 0 to 11, but cut.trace");
    ours.simstep("diff run.trace none.trace").is_trouble("none.trace");
}

#[test]
fn diff_looks_past_arguments_to_the_first_difference_in_behaviour() {
    let (ours, slower) = (Recorded::of(shop(3.0)), Recorded::of(shop(3.5)));
    let words = ["diff", "run.trace", slower.path.to_str().unwrap(), "--json"];
    let out = ours.run(&words[..3]).out;
    assert!(out.starts_with("behaviour parts at step 9: ") && out.contains("until 9.50"), "{out}");
    let answer = ours.run(&words).json();
    let later = &answer["behaviour"];
    assert_eq!([&answer["step"], &answer["a"]["step"]], [0, 0]);
    assert_eq!([&later["step"], &later["a"]["step"], &later["b"]["step"]], [9, 9, 9]);

    // No step is left to run in either.
    let (none, one) = (Recorded::of(counter(0)), Recorded::of(counter(1)));
    let words = ["diff", "run.trace", one.path.to_str().unwrap(), "--json"];
    let ran = none.run(&words[..3]);
    assert!(ran.status == 1 && ran.out.starts_with("the runs behave alike"), "{}", ran.out);
    assert_eq!(none.run(&words).json()["behaviour"], Value::Null);
}

#[test]
fn perfetto_has_slices_and_counters() {
    let shop = Recorded::of(shop(3.0));
    let trace = shop.simstep("export run.trace --format perfetto").json();
    let events = trace["traceEvents"].as_array().unwrap();
    let thread = &events.iter().find(|event| event["args"]["name"] == "customer#2").unwrap()["tid"];
    let slices = events.iter().filter(|event| event["ph"] == "X" && event["tid"] == *thread);
    assert_eq!(
        slices.map(|slice| json!([slice["name"], slice["ts"], slice["dur"]])).collect::<Value>(),
        json!([["holding", 0.0, 3e6], ["waiting for till", 3e6, 3e6], ["holding", 6e6, 3e6]])
    );
    let line = events.iter().filter_map(|event| event["args"]["waiting"].as_f64());
    assert_eq!(line.collect::<Vec<_>>(), [1.0, 2.0, 1.0, 0.0]);
}

#[test]
fn perfetto_has_a_slice_for_each_state_of_a_machine() {
    let trace = Recorded::of(junction()).simstep("export run.trace --format perfetto").json();
    let events = trace["traceEvents"].as_array().unwrap().iter();
    let slices = events.filter(|event| event["ph"] == "X" && event["pid"] == 2);
    assert_eq!(
        slices.map(|slice| json!([slice["name"], slice["ts"], slice["dur"]])).collect::<Value>(),
        json!([["on/red", 0.0, 2e6], ["on/green", 2e6, 3e6], ["off", 5e6, 1e6]])
    );
}

#[test]
fn export_replaces_its_output_but_never_the_trace() {
    let shop = Recorded::of(shop(3.0));
    let printed = shop.simstep("export run.trace --format csv --from 5 --to 5").out;
    let (heading, row) = printed.split_once('\n').unwrap();
    assert!(heading.starts_with("step,time,process,process_id,kind,thing,"));
    assert!(row.starts_with("5,2,customer#1,2,wait,till,,1,waits for till (1/1),,"), "{row}");
    shop.copy("out.csv", |_| {});
    assert_eq!(shop.simstep("export run.trace --format csv --from 5 --to 5 -o out.csv").status, 0);
    assert_eq!(std::fs::read_to_string(shop.folder.path().join("out.csv")).unwrap(), printed);
    shop.simstep("export run.trace --format csv -o ./run.trace").is_trouble("the input itself");
    shop.simstep("export run.trace --format csv -o no/out.csv")
        .is_trouble("no/out.csv: cannot write");
    assert_eq!(shop.trace().last_step(), 11);
}

#[test]
fn export_takes_its_format_from_the_name_of_its_output() {
    let shop = Recorded::of(shop(3.0));
    for (file, options, start) in
        [("a.csv", "", "step,"), ("a.JSON", "", "{"), ("b.json", " --format csv", "step,")]
    {
        assert_eq!(shop.simstep(&format!("export run.trace -o {file}{options}")).status, 0);
        assert!(std::fs::read_to_string(shop.folder.path().join(file)).unwrap().starts_with(start));
    }
    shop.simstep("export run.trace -o a.txt").is_trouble("--format");
    shop.simstep("export run.trace").is_trouble("--format");
}

#[test]
fn the_models_text_stays_text() {
    let (hostile, other) = (Recorded::of(hostile()), Recorded::of(shop(3.0)));
    other.copy(&hostile.folder.path().join("other.trace").to_string_lossy(), |_| {});
    let commands = ["info", "dump", "state", "why", "diff other.trace"];
    let lines =
        commands.iter().flat_map(|command| [command.to_string(), format!("{command} --json")]);
    for line in
        lines.chain(["open", "export --format csv", "export --format perfetto"].map(Into::into))
    {
        let out = hostile.simstep(&format!("{line} run.trace")).out;
        assert!(out.contains("=cmd|"), "{line}: {out}");
        assert!(!out.contains(['\x1b', '\r', '\u{9b}', '\u{202e}']), "{line}: {out:?}");
    }
    let row = hostile.simstep("dump run.trace --json --where kind=log").json();
    assert_eq!(row["text"], HOSTILE);
    let csv = hostile.simstep("export run.trace --format csv").out;
    assert!(csv.contains(",\"'=cmd|") && !csv.contains(",\"=") && !csv.contains(",="), "{csv}");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let long = Recorded::of(counter(5000));
    for line in ["dump", "dump --json", "export --format csv", "export --format perfetto"] {
        let words: Vec<_> = line.split(' ').chain(["run.trace"]).collect();
        let mut command = long.command(&words);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{line}");
    }
}

#[test]
fn bad_files_and_places_are_named() {
    let shop = Recorded::of(shop(3.0));
    shop.copy("foreign.trace", |bytes| *bytes = b"step,time\n0,0\n".to_vec());
    shop.copy("empty.trace", Vec::clear);
    for command in ["open", "info", "dump", "state", "why", "export --format csv"] {
        shop.simstep(&format!("{command} missing.trace")).is_trouble("missing.trace: ");
        shop.simstep(&format!("{command} foreign.trace")).is_trouble("not a simstep trace");
        shop.simstep(&format!("{command} empty.trace")).is_trouble("empty");
    }
    shop.simstep("state run.trace --step 12").is_trouble("no step 12: it has steps 0 to 11");
    shop.simstep("state run.trace --step -1").is_trouble("--step");
    shop.simstep("state run.trace --time NaN").is_trouble("a time is a number");
    shop.simstep("dump run.trace --from 5 --to 4").is_trouble("--from 5 is after --to 4");
}

#[test]
fn a_cut_or_damaged_trace_gives_its_sound_part_and_says_so() {
    let long = Recorded::of(counter(12_000));
    let whole = long.simstep("dump run.trace --where kind=set").out;
    long.copy("cut.trace", |bytes| bytes.truncate(bytes.len() * 2 / 3));
    long.copy("damaged.trace", |bytes| *bytes.iter_mut().nth_back(3000).unwrap() ^= 1);
    for (file, status, cause) in [("cut.trace", 0, "cut short"), ("damaged.trace", 2, "damaged:")] {
        let ran = long.simstep(&format!("dump {file} --where kind=set"));
        assert!(ran.status == status && ran.err.contains(cause), "{}", ran.err);
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(!ran.out.is_empty() && words(&whole).starts_with(&words(&ran.out)));
        assert!(long.simstep(&format!("info {file}")).out.contains(cause));
    }
}

#[test]
fn completions_know_the_commands() {
    let script = Recorded::of(table()).simstep("completions bash").out;
    assert!(script.contains("--side-by-side") && script.contains("--where"));
}
