//! What replay says about models that are worked out by hand.

use simstep::Simulation;
use simstep_tui::replay::{
    Activity, Blocker, Direction, Error, Link, Location, Measure, Query, Replay, Target, Trace,
    diff,
};

use crate::models::{Recorded, burglary, counter, junction, shop, table};

fn events(replay: &Replay) -> Vec<String> {
    replay.step().events.iter().map(|e| format!("{}: {}", e.kind.name(), e.text)).collect()
}

fn links(links: &[Link]) -> Vec<(u64, &str)> {
    links.iter().map(|link| (link.step, link.text.as_str())).collect()
}

/// The text of the line of the model that a location names.
fn line<'a>(trace: &'a Trace, at: &Option<Location>) -> &'a str {
    let at = at.as_ref().unwrap();
    trace.source(&at.path).unwrap().lines().nth(at.line as usize - 1).unwrap().trim()
}

#[test]
fn steps_are_told_in_plain_words() {
    let shop = Recorded::of(shop(3.0));
    assert_eq!(
        events(&shop.at(0)),
        [
            "create: creates resource till (0/1)",
            "create: creates var stock (1)",
            "spawn: spawns customer#0",
            "spawn: spawns customer#1",
            "spawn: spawns customer#2",
            "hold: holds until 10",
        ]
    );
    assert_eq!(
        events(&shop.at(4)),
        ["acquire: acquires till (1/1)", "call: calls serve", "hold: holds until 6"]
    );
    assert_eq!(events(&shop.at(5)), ["wait: waits for till (1/1)"]);
    assert_eq!(
        events(&shop.at(7)),
        ["timeout: times out waiting for till", "log: gives up after 2", "finish: finishes"]
    );
    assert_eq!(
        events(&shop.at(8)),
        [
            "return: leaves serve",
            "set: sets stock to 0 (was 1)",
            "release: releases till (0/1)",
            "wake: wakes customer#2",
            "finish: finishes",
        ]
    );
}

#[test]
fn a_change_has_its_line() {
    let replay = Recorded::of(shop(3.0)).at(8);
    let set = &replay.step().events[1];
    assert_eq!(line(replay.trace(), &set.location), "stock.set(stock.get() - 1);");
}

#[test]
fn the_state_has_lines_stacks_and_the_calendar() {
    let replay = Recorded::of(shop(3.0)).at(6);
    let till = replay.thing(0, 9).unwrap();
    let queued = till.waiters.iter().map(|w| (w.process.as_ref().unwrap().to_string(), w.since));
    assert!(queued.eq([("customer#1".to_owned(), 2.0), ("customer#2".to_owned(), 3.0)]));
    assert_eq!((till.holders[0].process.as_ref().unwrap().id, till.holders[0].since), (1, 1.0));
    assert_eq!((till.changed, replay.thing(1, 9).unwrap().changed), (true, false));

    let served = replay.process(1).unwrap();
    assert_eq!((served.status.as_str(), served.since), ("holds until 6", Some(1.0)));
    assert_eq!(&*served.holds[0].thing.name, "till");
    let [outer, inner] = &served.stack[..] else { panic!("{:?}", served.stack) };
    assert_eq!(line(replay.trace(), &outer.location), "serve(service).await;");
    assert_eq!(line(replay.trace(), &inner.location), "hold(minutes).await;");
    assert_eq!((&*inner.arguments[0].name, &*inner.arguments[0].text), ("minutes", "5.0"));
    assert_eq!((&*inner.watches[0].name, &*inner.watches[0].text), ("done", "6.0"));

    let waiting = replay.process(2).unwrap();
    assert_eq!(waiting.status, "waits for till (1/1), at most until 4");
    assert_eq!((served.activity, waiting.activity), (Activity::Holding, Activity::Waiting));
    let due: Vec<_> = replay.calendar(0, 9).iter().map(|due| (due.time, due.changed)).collect();
    assert_eq!(due, [(4.0, false), (6.0, false), (10.0, false), (12.0, true)]);
}

#[test]
fn a_process_can_be_read_in_the_step_that_ends_it() {
    let mut replay = Recorded::of(shop(3.0)).at(7);
    let gone = replay.process(2).unwrap();
    assert!(gone.ended && !replay.process_ids().any(|id| id == 2));
    assert_eq!(gone.stack[0].arguments[1].text, "2.0");
    assert!(line(replay.trace(), &gone.location).starts_with("return log!"));
    replay.seek(8).unwrap();
    assert_eq!(replay.process(2), None);
}

#[test]
fn why_follows_a_release_back_to_the_start() {
    let trace = Recorded::of(shop(3.0)).trace();
    let why = trace.why(9, &mut |_| true).unwrap();
    assert_eq!(
        links(&why.causes[1..]),
        [
            (8, "releases till (0/1), which wakes customer#2"),
            (4, "holds until 6"),
            (1, "holds until 1"),
            (0, "spawns customer#0"),
        ]
    );
    assert_eq!((why.consequences[0].step, why.consequences.len(), why.more), (10, 1, false));
    let why = trace.why(7, &mut |_| true).unwrap();
    assert_eq!(links(&why.causes[1..2]), [(5, "waits for till (1/1)")]);
}

#[test]
fn blockers_name_holders_and_those_ahead() {
    let replay = Recorded::of(shop(3.0)).at(6);
    let texts: Vec<_> = replay.blockers(3).into_iter().map(|blocker| blocker.text).collect();
    assert_eq!(texts, ["waits for till (1/1), held by customer#0, behind customer#1"]);
    assert_eq!(replay.blockers(1), []);
}

#[test]
fn a_deadlock_has_its_cycle() {
    let replay = Recorded::of(table()).at(u64::MAX);
    assert_eq!((replay.step().number, replay.step().failed()), (4, true));
    let said = |b: &Blocker| format!("{} {}", b.waiter, b.text);
    let mut cycle: Vec<_> = replay.cycle().iter().map(said).collect();
    cycle.sort();
    assert_eq!(
        cycle,
        ["ann waits for knife (1/1), held by bob", "bob waits for fork (1/1), held by ann"]
    );
    let from_root: Vec<_> = replay.blockers(0).iter().map(said).collect();
    assert_eq!(from_root, ["table waits for ann to finish", &cycle[0], &cycle[1]]);
}

#[test]
fn a_transition_is_one_event_and_a_nested_state_has_a_path() {
    let junction = Recorded::of(junction());
    assert_eq!(
        junction.told("process=signal* and kind!=hold"),
        [
            "0 enters on",
            "0 enters on/red",
            "2 enters on/green",
            "2 wakes junction",
            "5 enters off",
            "6 finishes"
        ]
    );
    assert_eq!(junction.told("state=on and kind=hold"), ["0 holds until 2", "2 holds until 5"]);
}

#[test]
fn a_failure_leaves_the_state_as_it_was() {
    let replay = Recorded::of(burglary()).at(u64::MAX);
    assert_eq!(events(&replay)[..], ["set: sets loot to 1 (was 0)", "fail: panic: caught"]);
    assert_eq!(replay.thing(0, 9).unwrap().summary, "1/1");
    assert_eq!(replay.process(0).unwrap().status, "holds until 9");
    let thief = replay.process(1).unwrap();
    assert_eq!(thief.status, "fails");
    assert_eq!(line(replay.trace(), &thief.location), "panic!(\"caught\");");
}

#[test]
fn moving_by_time_and_by_instant() {
    let trace = Recorded::of(shop(3.0)).trace();
    let steps = [0.0, 0.5, 1.0, 6.0, 8.9, 99.0].map(|time| trace.step_at_time(time).unwrap());
    assert_eq!(steps, [3, 3, 4, 9, 9, 11]);
    let find = |from, direction| trace.find(&Target::Instant, from, direction, &mut |_| true);
    let forward = [0, 3, 8, 11].map(|from| find(from, Direction::Forward).unwrap());
    assert_eq!(forward, [Some(4), Some(4), Some(10), None]);
    let backward = [10, 9, 4, 2, 0].map(|from| find(from, Direction::Backward).unwrap());
    assert_eq!(backward, [Some(8), Some(7), Some(0), Some(0), None]);
}

#[test]
fn activations_and_changes_are_found_without_a_state() {
    let (trace, go_on) = (Recorded::of(shop(3.0)).trace(), &mut |_| true);
    // Process 1 is customer#0, and things 0 and 1 are the till and the stock.
    let activations = [(3, Some(0), 6.0), (2, None, 2.0), (1, Some(0), 1.0), (1, Some(0), 6.0)];
    let activations = activations.map(|(process, acquired, time)| {
        simstep_tui::replay::Activation { process, acquired, time }
    });
    assert_eq!(
        trace.steps_of_activations(&activations, 11, go_on).unwrap(),
        [Some(9), Some(5), Some(4), None]
    );
    assert_eq!(trace.steps_of_activations(&activations[..1], 8, go_on).unwrap(), [None]);
    assert_eq!(trace.last_changes(&[0, 1, 2], 8, go_on).unwrap(), [Some(4), Some(0), None]);
}

#[test]
fn a_chart_keeps_extremes_and_weighs_by_time() {
    let trace = Recorded::of(shop(3.0)).trace();
    let chart = |measure, window, columns| {
        let buckets = trace.series(0, measure, window, columns, &mut |_| true).unwrap();
        let figures =
            buckets.into_iter().map(|bucket| bucket.map(|b| (b.min, b.max, b.mean, b.last)));
        figures.collect::<Vec<_>>()
    };
    // The line is 1 from time 2, 2 from 3, 1 from 4, and 0 from 6. The run ends at 10.
    assert_eq!(
        chart(Measure::Waiting, 0.0..16.0, 4),
        [Some((0.0, 2.0, 0.75, 2.0)), Some((0.0, 1.0, 0.5, 0.0)), Some((0.0, 0.0, 0.0, 0.0)), None]
    );
    // The till is in use from 1 to 9, and is never free as it changes hands at 6.
    assert_eq!(chart(Measure::Level, 5.0..7.0, 1), [Some((1.0, 1.0, 1.0, 1.0))]);
    assert_eq!(chart(Measure::Level, 8.0..10.0, 1), [Some((0.0, 1.0, 0.5, 0.0))]);
}

#[test]
fn lanes_show_holding_and_waiting() {
    let trace = Recorded::of(shop(3.0)).trace();
    let lanes = trace.lanes(0.0..10.0, 10, 2, 2, &mut |_| true).unwrap();
    let drawn = lanes.lanes.iter().map(|lane| {
        let cells = lane.cells.iter().map(|cell| match (cell.activity, cell.ran) {
            (Some(Activity::Holding), ran) => {
                if ran {
                    'H'
                } else {
                    'h'
                }
            }
            (Some(Activity::Waiting), ran) => {
                if ran {
                    'W'
                } else {
                    'w'
                }
            }
            (None, ran) => {
                if ran {
                    '|'
                } else {
                    '.'
                }
            }
        });
        format!("{} {}", lane.process, cells.collect::<String>())
    });
    assert_eq!(drawn.collect::<Vec<_>>(), ["customer#1 HhWw|.....", "customer#2 HhhWwwHhh|"]);
    assert_eq!(lanes.total, 4);
    assert_eq!(trace.lanes(7.0..8.0, 1, 0, 9, &mut |_| true).unwrap().total, 2);
}

#[test]
fn a_long_scan_reports_and_can_be_cancelled() {
    let trace = Recorded::of(counter(9000)).trace();
    let never = Target::Query(Query::parse("count < 0").unwrap());
    let mut reports = Vec::new();
    let mut until_half = |done| {
        reports.push(done);
        done < 0.5
    };
    let result = trace.find(&never, 0, Direction::Forward, &mut until_half);
    assert!(matches!(result, Err(Error::Cancelled)));
    assert!(reports.len() > 1 && reports.is_sorted() && reports[reports.len() - 1] < 0.9);
}

#[test]
fn a_trace_may_begin_late() {
    let late = Recorded::with(Simulation::new(42).trace_from(6), shop(3.0));
    let (replay, whole) = (late.at(0), Recorded::of(shop(3.0)).at(6));
    assert_eq!(replay.step().number, 6);
    assert_eq!(replay.process(1), whole.process(1));
    assert_eq!(replay.thing(0, 9), whole.thing(0, 9));
    let why = late.trace().why(9, &mut |_| true).unwrap();
    assert_eq!((why.causes.len(), why.more), (2, true));
    assert_eq!(diff(replay.trace(), whole.trace(), &mut |_| true).unwrap(), None);
}
