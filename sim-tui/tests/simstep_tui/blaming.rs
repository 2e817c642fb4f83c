//! `simstep blame`, and failures that hang on a tie.

use serde_json::{Value, json};
use simstep::prelude::*;

use crate::capturing::record;
use crate::shell::{after, run, shell, workspace};

fn blame(arguments: &str) -> Value {
    let output = shell(&format!("simstep blame --json {arguments}"), workspace()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn the_chance_is_a_quarter_then_a_half_then_certain_on_any_number_of_threads() {
    let heads = || async { [(); 2].map(|()| simstep::stream("coins").coin_flip()) == [true; 2] };
    let seed = (0..).find(|&seed| Simulation::new(seed).run(heads()).unwrap().value).unwrap();
    let ask = |options: &str| blame(&format!("{options} --seed {seed} --bin trouble -- two-coins"));
    let answer = ask("--reruns 10_000 --threads 1");
    assert_eq!([&answer["certain_after"], &answer["complete"]], [&json!(100), &json!(true)]);
    for point in answer["curve"].as_array().unwrap() {
        let chance: f64 = [0.25, 0.5, 1.0][(point["step"].as_u64().unwrap() / 50).min(2) as usize];
        let error = (chance * (1.0 - chance) / point["runs"].as_f64().unwrap()).sqrt();
        assert!((point["chance"].as_f64().unwrap() - chance).abs() <= 4.0 * error, "{point}");
    }
    let last = answer["jumps"].as_array().unwrap().last().unwrap();
    assert_eq!([&last["step"], &last["process"]], [&json!(100), &json!("main")]);
    assert_eq!(last["events"][0]["text"], "draws true from coin_flip");
    assert_eq!(ask(&format!("--reruns {} --threads 3", answer["reruns"])), answer);
    assert_eq!(ask("--reruns 100")["complete"], false);
}

#[test]
fn it_says_when_it_has_no_step_to_name() {
    for (arguments, status, expected) in [
        ("--seed 0 --bin trouble -- doomed", 0, "certain from the start"),
        ("--seed 0 --reruns 20 --bin trouble -- doomed", 0, "budget was too small: after 16"),
        ("--seed 0 --bin trouble -- lottery", 2, "seed 0x0 does not fail"),
        ("--budget 0", 2, "a positive number of seconds"),
    ] {
        let ran = run(&format!("simstep blame {arguments}"), workspace());
        assert!(ran.0 == status && ran.1.contains(expected), "{}", ran.1);
    }
}

#[test]
fn the_vote_of_an_older_term_is_found_four_thousand_steps_before_the_failure() {
    let certain = &blame("--example election --seed 4 --reruns 400")["certain_after"];
    assert!((532 - 40..=532 + 40).contains(&certain.as_u64().unwrap()), "{certain}");
}

#[test]
fn the_command_in_a_report_blames_a_test_and_a_trial() {
    for (hunt, step) in
        [("--test harness subjects::lottery_once", 1), ("--example trials -- 0.05", 1)]
    {
        let (_, report) = run(&format!("simstep hunt --no-open --seeds 500 {hunt}"), workspace());
        let answer =
            blame(&format!("--reruns 2000 {}", after(&report, "blame it: simstep blame ")));
        assert_eq!([&answer["certain_after"], &answer["jumps"][0]["step"]], [step, step]);
    }
}

#[test]
fn a_shuffled_failure_is_reduced_to_one_tie_which_its_command_repeats() {
    assert_eq!(run("simstep hunt --seeds 50 --example tickets", workspace()).0, 0);
    for (command, tie) in [
        ("hunt --seeds 50 --example tickets", "runs before expiry at time"),
        ("run --seed 0 --example tickets", "runs before expiry at time"),
        ("hunt --seeds 2 --example trials", "at time 2"),
    ] {
        let (status, report) =
            run(&format!("simstep {command} --no-open --ties shuffle"), workspace());
        let (cause, again) = (after(&report, "fails if "), after(&report, "debug it: "));
        assert!(status == 1 && cause.contains(tie) && !cause.ends_with(','), "{report}");
        let (trace, repeated) = record(after(again, "--example "));
        assert_eq!(after(&repeated, "fails if "), cause);
        let reversed = trace.run(&["dump", "run.trace", "--json", "--where", "kind = overtake"]);
        assert_eq!(reversed.json_lines().len(), 1);
    }
}
