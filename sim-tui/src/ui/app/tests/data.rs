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
fn the_journeys_of_a_large_batch_say_that_there_are_more() {
    for size in [10, 11] {
        let trace = record(Process::new("main", async move {
            let dock = Queue::new("dock").show_items();
            (0..size).for_each(|parcel| dock.try_put(parcel).unwrap());
            hold(1.0).await;
            dock.get_many(size).await;
        }));
        let mut session = Session::at(&trace, 1);
        let screen = session.resize(100, 60).keys("ez").shows("gets 9 from").screen();
        assert_eq!(screen.contains("more items"), size == 11);
    }
}

#[test]
fn a_failure_selects_the_thing_that_its_message_means() {
    #[process]
    async fn audit(ledger: &Var<u32>, message: &'static str) {
        let is_sound = ledger.get() > 0;
        sim_assert!(is_sound, "{message}");
    }
    for (message, meant) in [
        ("too many on trays", "on trays"),
        ("ward.on_trays.get() > 0", "on trays"),
        ("log 10 is wrong", "log 10"),
        ("ledger.get() > 0", "log 1"),
    ] {
        let trace = record(Process::new("main", async move {
            let vars = ["first", "on trays", "log 1", "log 10"].map(|name| Var::new(name, 0));
            hold(1.0).await;
            audit(&vars[2], message).await;
        }));
        assert_eq!(&*Session::at(&trace, 1).app.context.selection.thing().unwrap().name, meant);
    }
}

#[test]
fn paging_through_the_source_passes_over_no_line() {
    let mut session = Session::at(&depot(), 1);
    let mut numbers = |keys| {
        let screen = session.keys(keys).screen();
        let number = |row: &str| row.split([' ', '▶', '*']).find(|it| !it.is_empty())?.parse().ok();
        Vec::<usize>::from_iter(screen.lines().filter_map(number))
    };
    let (first, second) = (numbers("2z"), numbers("{PgDn}"));
    assert!((first[1]..=first[first.len() - 1] + 1).contains(&second[0]), "{first:?} {second:?}");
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
