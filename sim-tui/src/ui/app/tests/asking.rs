use super::models::{dinner, office, quiet_shop, record};
use super::session::Session;
use crate::ui::input::Input;

fn at(step: u64) -> Session {
    Session::at(&quiet_shop(), step)
}

#[test]
fn each_cause_and_consequence_is_a_jump() {
    let mut session = at(8);
    session.keys("w").shows("Why step 8 ran");
    assert_eq!(session.visits(["k", "k", "k", "k", "k"]), [7, 4, 1, 0, 0]);
    assert_eq!(session.visits(["jjjj", "j", "{Esc}"]), [8, 10, 8]);
    assert_eq!(session.lacks("Why").visits(["wkk{Enter}", "o"]), [4, 8]);
}

#[test]
fn a_waiting_process_leads_to_the_step_in_which_the_holder_took_it() {
    let mut session = at(6);
    session.keys("3kw").shows("Why customer#1 waits").shows("held by customer#0");
    assert_eq!(session.visits(["k", "j"]), [5, 4]);
}

#[test]
fn a_long_answer_at_a_failure_shows_its_suspects_and_the_way_to_the_rest() {
    let mut session = Session::at(&record(office(std::rc::Rc::new(|| ()), 9)), u64::MAX);
    session.keys("w").shows("the last change to shift").shows("puts an item in post");
    session.shows("↑ 10 more rows; ↑ goes there, z maximises").lacks("further back");
    session.keys("{PgUp}").shows("further back").shows("↓ 9 more rows");
}

#[test]
fn the_last_change_to_a_suspect_is_not_the_wake_that_followed_it() {
    let trace = record(simstep::Process::new("handover", async {
        let desk = simstep::Resource::new("desk", 1);
        let turn = desk.acquire().await;
        simstep::schedule(1.0, move || drop(turn));
        let _turn = desk.acquire().await;
        panic!("at the desk");
    }));
    let mut session = Session::at(&trace, u64::MAX);
    let (_, heading) = session.keys("w").locate("the last change to desk");
    let screen = session.screen();
    assert!(screen.lines().nth(heading + 1).unwrap().contains("releases desk"), "{screen}");
}

#[test]
fn a_deadlock_opens_on_its_cycle() {
    let mut session = Session::at(&record(dinner()), 4);
    session.shows("in a cycle").shows("held by kant").shows("held by hume");
    let mut visits = session.visits(["k", "j", "j", "j"]);
    visits.sort_unstable();
    assert_eq!(visits, [1, 2, 3, 4]);
}

#[test]
fn a_search_goes_from_hit_to_hit_both_ways() {
    let mut session = at(0);
    assert_eq!(
        session.visits(["/kind=acquire{Enter}", ".", ".", ",", "/{Enter}"]),
        [4, 8, 8, 4, 8]
    );
    session
        .keys(".")
        .shows("no later hit for kind=acquire besides this step (, looks the other way)");
    assert_eq!(session.visits(["\\till.waiting > 1{Enter}", "/slow{Enter}"]), [6, 9]);
}

#[test]
fn continuing_stops_at_any_breakpoint_that_is_on() {
    let mut session = at(0);
    session.keys("bkind=release{Enter}bkind=timeout{Enter}").shows("2 breakpoints");
    assert_eq!(session.visits(["c", "c", "c", "C"]), [7, 9, 10, 9]);
    assert_eq!(session.visits(["B {Esc}C", "{Home}c"]), [9, 9]);
    assert_eq!(session.visits(["Bjd {Esc}C"]), [7]);
    assert_eq!(session.visits(["Bdc"]), [11]);
}

#[test]
fn a_mistake_gets_a_caret_and_can_be_mended_in_place() {
    let mut session = at(0);
    session.keys("/process=窓 or kind=timout{Enter}").shows("timeout");
    let ((word, row), carets) = (session.locate("timout"), session.locate("^^^^^^"));
    assert_eq!(carets, (word, row + 1));
    assert_eq!(session.visits(["{←}{←}{←}e{Enter}"]), [9]);
}

#[test]
fn a_prompt_completes_recalls_and_takes_a_paste() {
    let mut session = at(0);
    assert_eq!(session.visits(["/so{Tab} = 2{Enter}", "{Home}b{↑}{Enter}c"]), [10, 10]);
    session.keys("\\").input(Input::Paste("kind=timeout\n".into()));
    assert_eq!(session.visits(["{Enter}"]), [9]);
    // Outside a prompt a paste would be a stream of commands.
    assert_eq!(session.input(Input::Paste("hhh".into())).app.cursor(), 9);
}

#[test]
fn a_filter_lists_and_visits_only_its_matches() {
    let mut session = at(0);
    session.keys("fprocess=customer#2{Enter}z").shows("only process=customer#2").lacks("releases");
    assert_eq!(session.visits(["j", "j", "j", "j", "k", "l"]), [3, 6, 9, 9, 6, 7]);
    session.keys("{Esc}{Esc}").shows("filter cleared").lacks("only");
}

#[test]
fn messages_are_hidden_by_the_name_of_their_flag() {
    let mut session = at(9);
    session.shows("WARNING \"a customer is lost\"").keys("F").click("[x] WARNING");
    session.shows("[ ] WARNING").keys("{Esc}").shows("without WARNING").shows("\"too slow\"");
    session.lacks("WARNING \"").keys("F").click("[ ] WARNING").shows("WARNING \"");
}
