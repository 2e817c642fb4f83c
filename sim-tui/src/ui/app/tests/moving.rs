use std::time::{Duration, Instant};

use super::models::{quiet_shop, record, record_from, shop};
use super::session::Session;
use crate::replay::Direction;
use crate::ui::input::{Input, Key};

fn at(step: u64) -> Session {
    Session::at(&quiet_shop(), step)
}

#[test]
fn arrows_and_vi_keys_step_and_stop_at_the_ends() {
    let mut session = at(0);
    assert_eq!(
        session.visits(["{→}", "l", "j", "{↓}", "{←}", "h", "k", "{↑}"]),
        [1, 2, 3, 4, 3, 2, 1, 0]
    );
    session.keys("h").shows("this is the first step");
    assert_eq!(session.visits(["G", "l", "gg", "{End}", "{Home}"]), [11, 11, 0, 11, 0]);
}

#[test]
fn instants_are_entered_at_their_first_step() {
    assert_eq!(at(2).visits(["L", "L", "L", "L", "H", "{Shift-←}"]), [5, 6, 7, 9, 7, 6]);
}

#[test]
fn a_process_is_followed_through_its_own_steps() {
    let mut session = at(5);
    assert_eq!(session.visits(["n", "n", "n", "p", "p", "p"]), [8, 10, 10, 8, 5, 2]);
    session.keys("p").shows("no earlier step of customer#1");
    // The next row is customer#2, and the choice outlasts the focus.
    assert_eq!(session.visits(["3j{Esc}n", "n", "n"]), [3, 6, 9]);
}

#[test]
fn a_thing_is_followed_through_its_changes() {
    assert_eq!(at(0).visits(["t]", "]", "[", "["]), [7, 10, 7, 0]);
}

#[test]
fn the_prompt_goes_to_steps_and_times() {
    let mut session = at(0);
    let visits =
        session.visits(["g9{Enter}", "gt=3{Enter}", ":2.9{Enter}", "g-2{Enter}", "g99{Enter}"]);
    assert_eq!(visits, [9, 8, 6, 4, 11]);
    session.shows("the trace holds steps 0 to 11");
    session.keys("gsoon{Enter}").shows("^^^^ this is neither a step nor a time");
    assert_eq!(session.visits(["{Esc}h"]), [10]);
}

#[test]
fn jumps_are_retraced_but_steps_are_not() {
    let mut session = at(1);
    assert_eq!(
        session.visits(["g5{Enter}l", "G", "o", "{Backspace}", "i", "i"]),
        [6, 11, 6, 1, 6, 11]
    );
}

#[test]
fn bookmarks_are_visited_in_a_ring() {
    let mut session = at(2);
    session.keys("mg7{Enter}mg9{Enter}m").shows("▶◆ 9");
    assert_eq!(session.visits(["'", "'", "\"", "\"", "m'", "\""]), [2, 7, 2, 9, 2, 7]);
}

#[test]
fn the_failure_is_one_key_away() {
    assert_eq!(Session::at(&record(shop(2.5, 1)), 3).visits(["!"]), [11]);
    at(3).keys("!").shows("the trace holds no failure");
}

#[test]
fn a_late_recording_has_its_own_first_step() {
    let mut session = Session::at(&record_from(6, shop(2.5, 2)), 8);
    assert_eq!(session.visits(["{Home}", "g2{Enter}", "h"]), [6, 6, 6]);
    session.shows("the recording starts at this step");
    session.keys("w{↓}{↓}{↓}").shows("that happened before the recording began");
}

#[test]
fn playing_keeps_its_pace_and_stops_at_a_breakpoint() {
    let mut session = at(0);
    session.keys("bkind=timeout{Enter} ").shows("▶▶ 5 steps/s");
    let start = Instant::now();
    let mut after = |milliseconds| {
        session.app.tick(start + Duration::from_millis(milliseconds));
        session.app.cursor()
    };
    assert_eq!([0, 199, 200, 399, 400].map(&mut after), [1, 1, 2, 2, 3]);
    session.keys(">>>>>").app.tick(start + Duration::from_secs(1));
    assert_eq!(session.settle().shows("stopped at a breakpoint").app.cursor(), 9);
    session.keys("r").app.tick(start + Duration::from_secs(2));
    assert_eq!(session.settle().app.cursor(), 0);
    assert_eq!(session.app.timeout(start), None, "nothing is left to wake up for");
}

#[test]
fn moving_pauses_the_playback_and_looking_around_does_not() {
    let mut session = at(3);
    session
        .keys(" 4")
        .shows("▶▶")
        .keys("l")
        .lacks("▶▶")
        .keys("r")
        .shows("◀◀")
        .keys(" ")
        .lacks("◀◀");
}

#[test]
fn the_mouse_jumps_selects_and_scrolls() {
    let mut session = at(8);
    assert_eq!(session.click("times out").app.cursor(), 9);
    let (x, y) = session.locate("times out");
    session.input(Input::Wheel { x, y, direction: Direction::Backward });
    assert_eq!(session.app.cursor(), 8);
    session.click("sold 1").shows("Details ─ sold");
    // The strip has 64 columns for a time of 10, so column 12 ends just after 2.
    assert_eq!(session.input(Input::Click { x: 15 + 12, y: 22 }).app.cursor(), 6);
    assert_eq!(session.input(Input::Drag { x: 78, y: 22 }).app.cursor(), 11);
    assert_eq!(session.visits(["o"]), [8]);
}

#[test]
fn keys_typed_during_a_scan_wait_for_it_and_escape_cancels_both() {
    let mut session = at(5);
    for key in "nnh".chars() {
        session.app.handle(Input::Key(Key::Char(key)));
    }
    session.draw().shows("looking for the nearest later step of customer#1").shows("Esc cancel");
    assert_eq!(session.settle().app.cursor(), 9);
    for key in [Key::Char('p'), Key::Char('h'), Key::Escape] {
        session.app.handle(Input::Key(key));
    }
    assert_eq!(session.settle().shows("cancelled").app.cursor(), 9);
}
