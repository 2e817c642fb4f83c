//! The logger's flags and lines, and that logging never changes a run.

use std::cell::Cell;
use std::rc::Rc;

use simstep::prelude::*;
use simstep_core::__cli::trace::{Definition, Reader};

use crate::program::{assert_has, messages, run, scratch, trouble};

const SAID: [&str; 6] = ["a ship", "a storm", "a bare mask", "plain words", "a detail", "a worry"];

fn printed(flags: Option<&str>) -> Vec<&'static str> {
    let ran = run(trouble("chatter").envs(flags.map(|flags| ("SIMSTEP_LOG", flags))));
    SAID.into_iter().filter(|message| ran.stderr.contains(message)).collect()
}

#[test]
fn flags_choose_what_is_printed() {
    assert_eq!(printed(None), ["a ship", "a storm", "a bare mask", "plain words", "a worry"]);
    assert_eq!(printed(Some(" Weather,WARNING ")), ["a storm", "a worry"]);
    assert_eq!(printed(Some("traffic log")), ["a ship", "plain words"]);
    assert_eq!(printed(Some("0X5")), ["a ship", "a bare mask"]);
    assert_eq!(printed(Some("info")), ["a detail"]);
    assert_eq!(printed(Some("all")), SAID);
    assert_eq!(printed(Some("0")), [""; 0]);
}

#[test]
fn a_line_has_time_process_and_source_and_no_control_character() {
    let ran = run(trouble("chatter").env("SIMSTEP_LOG", "weather").env("SIMSTEP_SEED", "1"));
    let source = include_str!("../../src/bin/trouble.rs");
    let line = source.lines().position(|line| line.contains("a storm")).unwrap() + 1;
    let words: Vec<_> = ran.stderr.split_whitespace().collect();
    let place = format!("tests/harness/src/bin/trouble.rs:{line}");
    assert_eq!(words, ["1.5000", "main", &place, "weather:", "a", r"storm\u{1b}[2J\n"]);
}

#[test]
fn an_unknown_flag_lists_the_models_own() {
    let ran = run(trouble("chatter").env("SIMSTEP_LOG", "tide"));
    assert_has(&ran.stderr, "fatal, error, warning, info, log, weather, traffic, model");
}

#[test]
fn a_trace_keeps_messages_and_names_whatever_the_flags() {
    let (_folder, path) = scratch();
    run(trouble("chatter").env("SIMSTEP_LOG", "none").env("SIMSTEP_TRACE", &path));
    let reader = Reader::open(path).unwrap();
    let mut said = SAID;
    said[1] = "a storm\x1b[2J\n";
    assert_eq!(messages(&reader), said);
    assert!(reader.definitions().contains(&Definition::Flag { bit: 1, name: "WEATHER".into() }));
}

#[test]
fn a_closed_stderr_does_not_change_the_run() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(run(trouble("chatter").stderr(writer)).code, Some(0));
}

#[test]
fn a_flag_that_is_off_evaluates_nothing() {
    const MINE: u32 = 1 << 3;
    for (flags, times) in [(Flags::NONE, 0), (Flags::INFO, 0), (MINE.into(), 1)] {
        let count = Rc::new(Cell::new(0));
        let counted = Rc::clone(&count);
        let model = async move {
            hold(1.0).await;
            log!(MINE, "{}", counted.replace(counted.get() + 1));
        };
        Simulation::new(0).log(flags).run(model).unwrap();
        assert_eq!(count.get(), times);
    }
}

#[test]
fn arguments_may_only_look_at_the_model() {
    let meddlers: [(fn(), &str); 5] = [
        (|| log!("{}", uniform(0.0, 1.0)), "a random draw"),
        (|| warn!("{}", stream("side").coin_flip()), "a random draw"),
        (|| log!("{:?}", spawn(async {})), "a spawn"),
        (|| log!("{:?}", schedule(1.0, || ())), ""),
        (|| error!("{}", dice(1, 6)), "a random draw"),
    ];
    for (meddle, what) in meddlers {
        let (_folder, path) = scratch();
        for simulation in [Simulation::new(0), Simulation::new(0).log(0).trace(path)] {
            let failure = simulation.run(async move { meddle() }).unwrap_err();
            assert_eq!(failure.kind(), FailureKind::Misuse);
            assert_has(failure.message(), &format!("{what} inside the arguments of `log!`"));
            assert_eq!(failure.location().unwrap().file(), file!());
        }
    }
}

#[test]
fn error_and_fatal_end_the_run_even_when_their_flags_are_off() {
    let quiet = || Simulation::new(0).log(Flags::NONE);
    let error = quiet().run(async { error!("berth {}", 4) }).map(drop).unwrap_err();
    assert_eq!((error.kind(), error.message()), (FailureKind::Error, "berth 4"));
    assert_eq!(error.location().unwrap().line(), line!() - 2);
    let fatal = quiet().run(async { fatal!("no input") }).map(drop).unwrap_err();
    assert_eq!(fatal.kind(), FailureKind::Fatal);
}

#[test]
fn times_keep_the_digits_that_tell_them_apart() {
    let ran = run(&mut trouble("close-times"));
    let lines = ran.stderr.lines().filter(|line| line.ends_with("tick"));
    let times: Vec<_> = lines.map(|line| line.trim_start().split("  ").next().unwrap()).collect();
    assert_eq!(
        times,
        ["1.0000e-9", "2.0000e-9", "1700000000.0000", "1700000000.000002", "20000d 00:00:00"]
    );
}
