//! Every screen in the manual is what the real program shows.
//!
//! A comment before a block of text says how it comes about:
//!
//! - `<!-- report: EXAMPLE SEED [TIES] -->`: the example's failure report, whose command is then run;
//! - `<!-- run: ARGUMENTS -->`, with no block: `simstep` is started with these arguments;
//! - `<!-- output: ARGUMENTS -->`: what `simstep` prints with these arguments;
//! - `<!-- keys: KEYS -->`: the screen after these further keys;
//! - `<!-- picture: FILE KEYS -->`, with no block: the same in colour, as an SVG file.
//!
//! With `UPDATE_SCREENS=1` the blocks and pictures are rewritten instead of checked.

use std::process::Command;
use std::time::Duration;

use super::picture::svg;
use super::pty::{Pty, WORKSPACE, simstep};
use crate::shell::{shell, workspace};

/// From a failure report to its cause.
const MOST_KEYS: usize = 10;

fn failure_report(arguments: &str) -> String {
    let mut words = arguments.split_whitespace();
    let (example, seed) = words.next().zip(words.next()).unwrap();
    let is_own = workspace().join(format!("examples/{example}.rs")).exists();
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--example", example])
        .args(["-p", if is_own { "simstep" } else { "simstep-harness-tests" }])
        .env("SIMSTEP_SEED", seed)
        .envs(words.next().map(|ties| ("SIMSTEP_TIES", ties)))
        .current_dir(WORKSPACE)
        .output()
        .unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(!output.status.success(), "{errors}");
    errors[errors.rfind("simstep: ").expect(&errors)..].to_owned()
}

fn start(arguments: &str) -> Pty {
    let mut pty = Pty::start(simstep(&arguments.split_whitespace().collect::<Vec<_>>()));
    pty.shows("─ 2 Source");
    pty
}

/// What `draw` makes of the screen, once that is as expected or has settled.
fn screen_after(
    pty: &mut Pty,
    keys: &str,
    draw: fn(&Pty) -> String,
    expected: &str,
    is_updating: bool,
) -> String {
    for key in keys.split_whitespace() {
        pty.send(match key {
            "↑" => "\x1b[A",
            "↓" => "\x1b[B",
            "→" => "\x1b[C",
            "←" => "\x1b[D",
            "Enter" => "\r",
            key => key,
        });
    }
    if is_updating {
        while pty.listen(Duration::from_secs(1)) {}
    } else {
        pty.within(Duration::from_secs(20), |pty| draw(pty) == expected);
    }
    draw(pty)
}

fn check_picture(pty: &mut Pty, file: &str, keys: &str, is_updating: bool) {
    let path = workspace().join(file);
    let expected = std::fs::read_to_string(&path).unwrap_or_default();
    let actual = screen_after(pty, keys, |pty| svg(pty.screen()), &expected, is_updating);
    if is_updating {
        return std::fs::write(path, actual).unwrap();
    }
    assert!(actual == expected, "{file} is out of date; run this test with UPDATE_SCREENS=1");
}

/// Returns how many blocks and pictures the page has.
fn check(page: &str) -> usize {
    let path = format!("{WORKSPACE}/{page}");
    let is_updating = std::env::var_os("UPDATE_SCREENS").is_some();
    let original = std::fs::read_to_string(&path).unwrap();
    let mut parts = original.split("<!-- ");
    let mut updated = parts.next().unwrap().to_owned();
    let (mut pty, mut keys_left, mut blocks) = (None, usize::MAX, 0);
    for part in parts {
        let directive = part.split_once("-->").and_then(|(comment, _)| comment.split_once(':'));
        let block = part.split_once("```text\n").and_then(|(_, rest)| rest.split_once("```"));
        let expected = block.map_or("", |(block, _)| block);
        let actual = match directive {
            Some(("run", arguments)) => {
                (pty, keys_left) = (Some(start(arguments)), usize::MAX);
                None
            }
            Some(("report", arguments)) => {
                let report = failure_report(arguments);
                let (_, command) = report.split_once("debug it: simstep").expect(&report);
                (pty, keys_left) = (Some(start(command.lines().next().unwrap())), MOST_KEYS);
                Some(report)
            }
            Some(("output", arguments)) => {
                let output = shell(&format!("simstep {arguments}"), workspace()).output().unwrap();
                Some(String::from_utf8(output.stdout).unwrap().trim_start().to_owned())
            }
            Some(("keys", keys)) => {
                let count = keys.split_whitespace().count();
                keys_left = keys_left.checked_sub(count).expect("a walk-through has too many keys");
                Some(screen_after(pty.as_mut().unwrap(), keys, Pty::text, expected, is_updating))
            }
            Some(("picture", words)) => {
                let (file, keys) = words.trim().split_once(' ').unwrap();
                check_picture(pty.as_mut().unwrap(), file, keys, is_updating);
                blocks += 1;
                None
            }
            _ => None,
        };
        updated += "<!-- ";
        match actual {
            Some(actual) => {
                assert!(
                    is_updating || actual == expected,
                    "{page} shows\n{expected}\nbut the program shows\n{actual}\n\
                     If that is right, run this test with UPDATE_SCREENS=1 and reread the page."
                );
                updated += &part.replacen(
                    &format!("```text\n{expected}"),
                    &format!("```text\n{actual}"),
                    1,
                );
                blocks += 1;
            }
            None => updated += part,
        }
    }
    if updated != original {
        std::fs::write(path, updated).unwrap();
    }
    blocks
}

#[test]
fn the_screens_of_the_manual_are_true() {
    assert!(check("docs/debugger.md") >= 6);
    assert_eq!(check("README.md"), 2);
    assert_eq!(check("docs/blame.md"), 3);
}
