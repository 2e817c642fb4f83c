//! What a trace holds after its program comes to a bad end.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use simstep_core::__cli::trace::{Ending, Reader, Record};

use crate::program::{assert_has, command, messages, run, scratch, trouble};

fn recording(kind: &str, path: &Path) -> Command {
    let mut command = trouble(kind);
    command.env("SIMSTEP_SEED", "1").env("SIMSTEP_TRACE", path);
    command
}

/// Opens a trace, and asserts that all its steps can be read.
fn open(path: &Path) -> Reader {
    let reader = Reader::open(path).unwrap();
    let steps =
        reader.records_from(0).filter(|r| matches!(r.as_ref().unwrap(), Record::Step { .. }));
    assert_eq!(steps.count() as u64, reader.steps().end);
    reader
}

/// Kills the model outright once its trace has this many steps.
fn kill_after(kind: &str, steps: u64, path: &Path) {
    let mut child = recording(kind, path).stdout(Stdio::null()).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(60);
    while !Reader::open(path).is_ok_and(|r| r.steps().end >= steps) && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_panic_leaves_a_whole_trace() {
    let (_folder, path) = scratch();
    let ran = run(&mut recording("panic", &path));
    assert_has(&ran.stderr, r"simstep: panic: out of \u{1b}[31mcheese");
    let failure = open(&path).end().unwrap().failure.clone().unwrap();
    assert_eq!((failure.step, &*failure.message), (100, "out of \x1b[31mcheese"));
}

#[cfg(target_os = "linux")]
#[test]
fn process_exit_loses_no_step() {
    let (_folder, path) = scratch();
    assert_eq!(run(&mut recording("exit", &path)).code, Some(7));
    let reader = open(&path);
    assert_eq!((reader.steps(), messages(&reader)), (0..101, vec!["leaving".to_owned()]));
    assert_has(&reader.ending().to_string(), "the program exited");
}

#[test]
fn a_killed_model_that_hung_shows_the_step_in_which_it_did() {
    let (_folder, path) = scratch();
    kill_after("hang", 101, &path);
    let reader = open(&path);
    assert_eq!(reader.steps(), 0..101);
    assert_eq!(reader.ending(), &Ending::Cut { offset: reader.size(), partial: 0 });
}

#[test]
fn a_model_killed_at_full_speed_keeps_what_it_wrote() {
    let (_folder, path) = scratch();
    kill_after("endless", 20_000, &path);
    let reader = open(&path);
    assert!(reader.steps().end >= 20_000);
    assert_has(&reader.ending().to_string(), "killed");
}

#[test]
fn an_endless_model_stops_at_the_size_limit() {
    let (_folder, path) = scratch();
    let ran = run(recording("endless", &path).env("SIMSTEP_TRACE_LIMIT", "200k"));
    assert_eq!(ran.code, Some(1));
    assert_has(&ran.stderr, "size limit of 204800 bytes; raise SIMSTEP_TRACE_LIMIT");
    let reader = open(&path);
    assert!((150_000..205_000).contains(&reader.size()), "{}", reader.size());
    assert_has(&reader.ending().to_string(), "size limit");
}

/// A limit on the size of files makes a write fail part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_fails_the_run() {
    let (_folder, path) = scratch();
    let mut shell = command("sh");
    shell.args([
        "-c",
        r#"trap "" XFSZ; ulimit -f 300; exec "$0" endless"#,
        env!("CARGO_BIN_EXE_trouble"),
    ]);
    let ran = run(shell.env("SIMSTEP_SEED", "1").env("SIMSTEP_TRACE", &path));
    assert_eq!(ran.code, Some(1));
    assert_has(&ran.stderr, &format!("cannot write the trace {}: File too large", path.display()));
    let reader = open(&path);
    assert!(reader.steps().end > 1000);
    assert_has(&reader.ending().to_string(), "recording stopped early: File too large");
}

#[test]
fn a_trace_that_cannot_be_created_fails_before_the_first_step() {
    let (_folder, path) = scratch();
    std::fs::write(&path, "not a folder").unwrap();
    let ran = run(&mut recording("lottery", &path.join("run.trace")));
    assert_eq!((ran.code, &*ran.stdout), (Some(1), ""));
    assert_has(&ran.stderr, "cannot write the trace");
}
