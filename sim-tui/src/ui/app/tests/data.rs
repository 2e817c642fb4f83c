//! The model's own data on the screen.

use std::collections::BTreeMap;

use simstep::prelude::*;

use super::models::{quiet_shop, record};
use super::session::Session;
use crate::replay::Trace;

#[derive(Debug)]
#[allow(dead_code)]
struct Order {
    customer: &'static str,
    lines: Vec<(&'static str, u32)>,
}

#[process]
async fn picker(order: Order, outbox: &Queue<u32>) {
    hold(order.lines.len() as f64).await;
    outbox.put_after(4.0, 1);
    schedule(1.0, with!(outbox => move || outbox.try_put(2).unwrap())).named("courier");
    drop(outbox.put(3));
}

fn depot() -> Trace {
    record(Process::new("depot", async {
        let (_unused, outbox) = (Var::new("unused", 0), Queue::new("outbox").show_items());
        let lines =
            vec![("a rather long name for a bolt", 10), ("an even longer name for a nut", 20)];
        spawn(picker(Order { customer: "Smith and Daughters", lines }, &outbox));
        schedule(50.0, || ());
        outbox.get().await;
        outbox.get().await;
    }))
}

#[test]
fn a_long_value_opens_and_folds() {
    let mut session = Session::at(&depot(), 1);
    session.keys("5z").shows("▸ *order = Order { customer").lacks("[1]");
    session.keys("{Enter}").shows("▾ *order = Order").shows("customer: \"Smith").lacks("[1]");
    session.keys("{↓}{Enter}").shows("[1]: (\"an even longer name for a nut\", 20)");
    session.click("▾ *order").lacks("[1]");
}

#[test]
fn equal_items_in_a_row_share_a_line() {
    let trace = record(Process::new("main", async {
        let mut seats = vec![None; 50];
        seats[3] = Some(7);
        watch!(seats);
        hold(1.0).await;
    }));
    let mut session = Session::at(&trace, 0);
    session.keys("5z{Enter}").shows("[2]: None").shows("[3]: Some(7)").shows("[4..50]: None");
}

#[test]
fn a_long_step_keeps_its_failure_and_the_filters_match_in_view() {
    let trace = record(Process::new("main", async {
        let seats = Var::new("row 1", BTreeMap::new());
        (0..40).for_each(|seat| _ = seats.update(|seats| seats.insert(seat, 100 + seat)));
        sim_assert!(seats.with(BTreeMap::is_empty), "this line is too long for the source pane");
    }));
    let mut session = Session::at(&trace, 0);
    session.shows("│            assertion failed").shows("pane\");").lacks("gains 30: 130");
    session.keys("f'gains 30'{Enter}").shows("gains 30: 130");
}

#[test]
fn a_search_stops_where_a_field_of_a_var_becomes_true() {
    let trace = record(Process::new("main", async {
        let log = Var::new("log 1", BTreeMap::new());
        for (key, entry) in [(1, 5), (7, 5), (7, 6), (2, 6), (3, 6), (7, 8), (7, 6), (4, 6)] {
            log.update(|log| log.insert(key, entry));
            hold(1.0).await;
        }
    }));
    let visits = Session::at(&trace, 8).visits(["\\'log 1'[7] = 6{Enter}", ",", ",", "."]);
    assert_eq!(visits, [6, 2, 2, 6]);
    assert_eq!(Session::at(&trace, 8).visits(["\\'log 1'.len > 2{Enter}"]), [3]);
}

#[test]
fn the_sequence_shows_one_message_overtaking_another() {
    let mut session = Session::at(&depot(), 2);
    let screen = session.keys("s").shows("+1 2").shows("+4 1").screen();
    assert!(screen.find("+1 2") < screen.find("+4 1"));
    assert_eq!(session.visits(["{↓}", "{Enter}"]), [5, 2]);
}

#[test]
fn findings_and_journeys_are_rows_to_jump_to() {
    let mut session = Session::at(&depot(), 0);
    assert_eq!(session.keys("a").shows("item lost: A `put` into outbox").app.cursor(), 2);
    session.keys("{Enter}g5{Enter}e").shows("courier puts 2 in outbox");
    assert_eq!(session.visits(["{↑}", "{Esc}"]), [4, 5]);
}

#[test]
fn a_hit_is_not_hidden_by_an_open_answer() {
    let mut session = Session::at(&depot(), 0);
    session.keys("a").shows("item lost: A").keys("/process=courier{Enter}");
    session.lacks("item lost: A").shows("puts 2 in outbox");
}

#[test]
fn a_closure_is_named_once() {
    Session::at(&depot(), 5)
        .keys("w")
        .shows("courier ")
        .lacks("closure")
        .keys("{Esc}6z")
        .shows("closure     runs")
        .lacks("closure closure");
}

#[test]
fn a_search_that_stops_on_a_thing_plots_it() {
    let mut session = Session::at(&depot(), 0);
    assert_eq!(&*session.app.context.selection.thing().unwrap().name, "unused");
    session.keys("/outbox.len > 0{Enter}");
    assert_eq!(&*session.app.context.selection.thing().unwrap().name, "outbox");
}

#[test]
fn the_chosen_process_outlasts_a_question_about_it() {
    let mut session = Session::at(&quiet_shop(), 5);
    session
        .keys("3{↑}")
        .shows("Source ─ customer#0")
        .keys("w{↓}{Esc}")
        .shows("Source ─ customer#0");
}
