//! Items, arrows, findings and leads, on models whose histories are worked out by hand.

use serde_json::{Value, json};
use simstep::prelude::*;
use simstep_tui::replay::ArrowKind;

use crate::models::Recorded;

/// Steps: 0 main, 1 cutter, 2 welder and 3 bystander start; 4 cutter and 5 bystander at time 1;
/// 6 welder gets; 7 welder at 3; 8 welder gives up at 4; 9 main.
#[process]
async fn works() {
    let (blanks, done) =
        (Queue::new("blanks").show_items(), Queue::bounded("done", 0).show_items());
    spawn(
        #[process(name = "cutter", with(blanks))]
        async {
            hold(1.0).await;
            blanks.put("blank").await;
        },
    );
    spawn(
        #[process(name = "welder", with(blanks, done))]
        async {
            blanks.get().await;
            hold(2.0).await;
            done.put("frame").within(1.0).await;
        },
    );
    spawn(
        #[process(name = "bystander")]
        async {
            hold(1.0).await
        },
    );
    hold(9.0).await;
}

fn hops(journey: &Value) -> Vec<String> {
    let hop = |it: &Value| {
        format!("{} {} {} {}", it["step"], it["process"], it["kind"], it["guess"]).replace('"', "")
    };
    journey["hops"].as_array().unwrap().iter().map(hop).collect()
}

#[test]
fn a_journey_that_ends_at_a_spawn_names_the_new_process() {
    let run = Recorded::of(Process::new("main", async {
        let dock = Queue::new("dock");
        dock.put(1.0).await;
        spawn(Process::new("trip", hold(dock.get().await))).await;
    }));
    let journey = run.simstep("follow run.trace --json --step 0").json();
    assert!(journey["ending"].as_str().unwrap().contains("handed it to trip"), "{journey}");
}

#[test]
fn an_item_is_followed_both_ways_to_whoever_destroys_it() {
    let works = Recorded::of(works());
    for step in [4, 6, 7, 8] {
        let journey = works.simstep(&format!("follow run.trace --json --step {step}")).json();
        assert_eq!(
            hops(&journey),
            ["4 cutter put false", "6 welder get false", "8 welder lose true"]
        );
        assert_eq!(journey["hops"][2]["text"], "destroys \"frame\", which never reached done");
    }
    works.simstep("follow run.trace --step 5").is_trouble("moves no item");
    works.simstep("follow run.trace --step 4 --item 2").is_trouble("moves only 1");
}

#[test]
fn of_a_batch_the_item_at_hand_is_followed() {
    let run = Recorded::of(Process::new("main", async {
        let dock = Queue::new("dock").show_items();
        (10..14).for_each(|parcel| dock.try_put(parcel).unwrap());
        let batch = dock.get_many(4).await;
        hold(1.0).await;
        for kept in [Some(batch[1]), Some(batch[0])] {
            watch!(kept);
            hold(1.0).await;
        }
    }));
    let item = |options: &str| {
        run.simstep(&format!("follow run.trace --json {options}")).json()["hops"][0]["item"].clone()
    };
    assert_eq!(["--step 1", "--step 2", "--step 2 --item 2"].map(item), ["11", "10", "11"]);
}

#[test]
fn an_item_is_not_taken_for_another_of_its_batch() {
    for is_handed_on in [false, true] {
        let run = Recorded::of(Process::new("main", async move {
            let [dock, back] = ["dock", "back"].map(|name| Queue::new(name).show_items());
            (10..14).for_each(|parcel| dock.try_put(parcel).unwrap());
            hold(1.0).await;
            let (batch, returned) = (dock.get_many(4).await, back.clone());
            let trip = async move {
                hold(1.0).await;
                returned.put(batch[0]).await;
                returned.put(batch[2]).await;
            };
            if is_handed_on { spawn(trip).await } else { trip.await }
        }));
        let items = |step: u64, item: u64| {
            let journey =
                run.simstep(&format!("follow run.trace --json --step {step} --item {item}")).json();
            Vec::from_iter(journey["hops"].as_array().unwrap().iter().map(|it| it["item"].clone()))
        };
        assert_eq!(items(0, 2), ["11"; 2]);
        assert_eq!(items(0, 3), ["12"; 3]);
        assert_eq!(items(2 + u64::from(is_handed_on), 1), ["10"; 3]);
    }
}

#[test]
fn a_rare_timeout_is_a_lead() {
    let leads = Recorded::of(works()).simstep("findings run.trace --json").json()["leads"].clone();
    assert_eq!([&leads[0]["kind"], &leads[0]["step"]], [&json!("rare"), &json!(8)]);
}

#[test]
fn only_the_steps_that_led_to_one_pass_its_filter() {
    let works = Recorded::of(works());
    let events = works.simstep("dump run.trace --json --where led_to=7").json_lines();
    let mut steps = Vec::from_iter(events.iter().map(|event| event["step"].as_u64().unwrap()));
    steps.dedup();
    assert_eq!(steps, [0, 1, 2, 4, 6, 7]);
    works.simstep("dump run.trace --where led_to=99").is_trouble("holds steps 0 to 9");
}

#[test]
fn a_finding_is_listed_even_if_the_recording_began_after_it() {
    let late = Recorded::with(Simulation::new(1).trace_from(9), works());
    for trace in [Recorded::of(works()), late] {
        let findings = trace.simstep("findings run.trace --json").json()["findings"].clone();
        assert_eq!(
            [&findings[0]["kind"], &findings[0]["step"], &findings[1]],
            [&json!("item_lost"), &json!(8), &Value::Null]
        );
        assert!(trace.simstep("open run.trace").out.contains("item_lost in step 8"));
    }
}

#[process]
async fn post() {
    let (inbox, desk) = (PriorityQueue::new("inbox").show_items(), Resource::new("desk", 1));
    let turn = desk.acquire().await;
    let reader = spawn(
        #[process(name = "reader", with(inbox, desk))]
        async {
            hold(6.0).await;
            inbox.get_many(2).await;
            let _turn = desk.acquire().await;
            let _ = hold(9.0).interruptible().await;
        },
    );
    inbox.put_after(5.0, 1);
    hold(1.0).await;
    schedule(1.0, with!(inbox => move || inbox.try_put(2).unwrap()));
    hold(2.0).await;
    inbox.reprioritise(|_| true, |item| *item = 3);
    hold(4.0).await;
    drop(turn);
    hold(1.0).await;
    reader.interrupt("go home");
    reader.await;
}

#[test]
fn arrows_begin_with_whoever_sent_them_and_become_flows() {
    let post = Recorded::of(post());
    let arrows = post.trace().arrows(0..post.trace().last_step(), &mut |_| true).unwrap();
    let ends = Vec::from_iter(arrows.iter().map(|it| (it.kind, it.from.time, it.to.time)));
    let expected = [
        (ArrowKind::Item, 0.0, 6.0),
        (ArrowKind::Item, 1.0, 6.0),
        (ArrowKind::HandOver, 7.0, 7.0),
        (ArrowKind::Interrupt, 8.0, 8.0),
    ];
    assert_eq!(ends, expected);
    assert!(arrows.iter().all(|it| it.from.process.as_ref().unwrap().id == 0));

    let export = post.simstep("export run.trace --format perfetto").json();
    let events = export["traceEvents"].as_array().unwrap();
    let times = |phase| {
        Vec::from_iter(
            events.iter().filter(|it| it["ph"] == phase).map(|it| it["ts"].as_f64().unwrap() / 1e6),
        )
    };
    assert_eq!([times("s"), times("f")], [[0.0, 1.0, 7.0, 8.0], [6.0, 6.0, 7.0, 8.0]]);
}

#[test]
fn why_names_the_put_of_an_item_that_lay_in_its_queue() {
    let why = Recorded::of(post()).simstep("why run.trace --json --time 6").json();
    let puts = why["puts"].as_array().unwrap().iter().map(|put| put["time"].as_f64().unwrap());
    assert_eq!(Vec::from_iter(puts), [5.0, 2.0]);
}

#[test]
fn perfetto_gets_every_slice_at_any_size_of_time() {
    for (start, gap) in [(0.0, 1.0), (1.7e9, 1e-3), (0.0, 1e-11), (0.0, 1e13)] {
        let model = Process::new("ticks", async move {
            hold(start).await;
            for _ in 0..50 {
                hold(gap * uniform(0.5, 1.5)).await;
            }
        });
        let export = Recorded::of(model).simstep("export run.trace --format perfetto").json();
        let slices = export["traceEvents"].as_array().unwrap().iter().filter(|it| it["ph"] == "X");
        // As Perfetto reads them.
        let nanoseconds =
            |it: &Value| ["ts", "dur"].map(|key| (it[key].as_f64().unwrap() * 1e3).round() as i64);
        let slices = Vec::from_iter(slices.map(nanoseconds));
        assert_eq!(slices.len(), 50 + usize::from(start > 0.0));
        let is_sound = |[[start, length], [next, _]]: &[[i64; 2]; 2]| {
            *length > 100 && (start + length - next).abs() <= length >> 40
        };
        assert!(slices.array_windows().all(is_sound), "{start} {gap}: {slices:?}");
    }
}

#[cfg(unix)]
#[test]
fn an_export_that_is_killed_leaves_no_file() {
    let long = Recorded::of(Process::new("long", async {
        for _ in 0..200_000 {
            hold(1.0).await;
        }
    }));
    let mut export = long.command(&["export", "run.trace", "-o", "out.json"]).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(300));
    export.kill().unwrap();
    assert!(!export.wait().unwrap().success());
    assert_eq!(long.folder.path().read_dir().unwrap().count(), 1);
}
