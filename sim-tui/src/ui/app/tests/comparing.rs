use super::models::{quiet_shop, record, shop};
use super::session::Session;

/// With more patience, the last customer is served. The timer set in step 5 is the first sign.
pub(super) fn two_shops() -> Session {
    Session::comparing(&quiet_shop(), &record(shop(9.0, 3)))
}

#[test]
fn both_sides_move_together_and_differences_are_marked() {
    let mut session = two_shops();
    let parting = session.shows("behaviour parts at step 5").shows("at step 0").app.cursor();
    assert_eq!(parting, 5);
    assert_eq!(steps(session.keys("g10{Enter}").shows("≠till")), [10, 9]);
    assert_eq!(steps(session.keys("g3{Enter}").lacks("≠till")), [3, 3]);
    assert_eq!(session.visits(["!"]), [parting]);
}

fn steps(session: &Session) -> Vec<u64> {
    session.app.context.runs.all().iter().map(|run| run.replay.step().number).collect()
}

#[test]
fn once_they_have_parted_both_sides_show_the_same_time_and_process() {
    let mut session = two_shops();
    let screen = session.keys("g9{Enter}").shows("times out").screen();
    assert_eq!(screen.matches("Source ─ customer#2").count(), 2, "{screen}");
    assert_eq!(steps(&session), [9, 8]);
}

#[test]
fn the_longer_run_can_be_followed_past_the_end_of_the_shorter() {
    let mut session = two_shops();
    assert_eq!(session.visits(["G", "l", "xl"]), [11, 11, 12]);
    assert_eq!(session.visits(["x"]), [11]);
    assert_eq!(steps(&session), [11, 12]);
}

#[test]
fn questions_are_put_to_the_active_side() {
    let mut session = two_shops();
    assert_eq!(session.visits(["gg/kind=timeout{Enter}", "ggx."]), [9, 0]);
}
