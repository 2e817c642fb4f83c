//! The expression language, on the shop of `models`.

use simstep_tui::replay::{Direction, Error, Query, Target};

use crate::models::{Recorded, junction, shop, ward};

#[test]
fn expressions_pick_their_steps() {
    let trace = Recorded::of(shop(3.0)).trace();
    let cases: &[(&str, &[u64])] = &[
        ("process=customer* and kind=timeout", &[7]),
        ("process=customer#2", &[3, 6, 9, 10]),
        ("process!=customer", &[0, 11]),
        ("process ~ '#1'", &[2, 5, 7]),
        ("target=customer#2", &[0, 8]),
        ("kind=ACQUIRE || kind=rel*", &[4, 8, 9, 10]),
        ("thing=till and not (kind=acquire or kind=release)", &[0, 5, 6, 7, 8]),
        ("kind=wait or kind=hold and time >= 6", &[5, 6, 9]),
        ("time = 6", &[8, 9]),
        ("step > 9", &[10, 11]),
        ("kind=hold and value = 5", &[4]),
        ("message ~ 'GIVES UP'", &[7]),
        ("message ~ till", &[]),
        ("text = \"holds until 1?\"", &[0]),
        ("flag=info", &[]),
        ("file=models.rs and kind=log", &[7]),
        ("timeout", &[7]),
        ("\"Sets stock\"", &[8, 10]),
        ("till.waiting > 1", &[6]),
        ("till.available = 1 and time > 0", &[10, 11]),
        ("\"till\".in_use = 1 and time = 6", &[8, 9]),
        ("t*.holders = 1 and time > 4", &[9]),
        ("stock < 0", &[10, 11]),
        ("stock != 1", &[8, 9, 10, 11]),
        ("patience = 2", &[2, 5, 7]),
        ("done > 6", &[9]),
    ];
    for &(text, expected) in cases {
        let query = Query::compile(text, &trace, &mut |_| true).unwrap();
        let steps = trace.steps(0..u64::MAX, Some(&query)).unwrap();
        assert_eq!(steps.map(|step| step.unwrap().number).collect::<Vec<_>>(), expected, "{text}");
    }
}

#[test]
fn a_breakpoint_on_values_stops_where_it_becomes_true() {
    let trace = Recorded::of(shop(3.0)).trace();
    let parse = |text| Query::parse(text).unwrap();
    let either = Target::Query(parse("till.waiting > 0").or(parse("kind=timeout")));
    let next = |from: &u64| trace.find(&either, *from, Direction::Forward, &mut |_| true).unwrap();
    assert_eq!(std::iter::successors(next(&0), next).collect::<Vec<_>>(), [5, 7]);
    let sold_out = Target::Query(parse("stock <= 0"));
    assert_eq!(trace.find(&sold_out, 11, Direction::Backward, &mut |_| true).unwrap(), Some(8));
}

#[test]
fn a_mistake_is_marked_and_offers_what_is_valid() {
    let trace = Recorded::of(shop(3.0)).trace();
    for (text, marked, message, offered) in [
        ("kind=timout", "timout", "`timout` is not a kind of event", Some("timeout")),
        ("proces=a", "proces", "is called `proces`", Some("process")),
        ("til.waiting > 3", "til", "is called `til`", Some("till")),
        ("till.wating > 3", "wating", "the resource `till` has no such figure", Some("waiting")),
        ("stock.len > 3", "len", "the var `stock` has no such figure", Some("value")),
        ("flag=loud", "loud", "no flag is called `loud`", Some("WARNING")),
        ("done.id = 254", "done.id", "`done` never has `id`", None),
        ("stock.id = 254", "id", "the var `stock` has no such figure", Some("value")),
        ("time > soon", "soon", "`soon` is not a number", None),
        ("process > 3", ">", "has no order", Some("~")),
        ("till.waiting", "", "needs a comparison", Some(">")),
        ("gives up", "up", "put text with spaces or signs in quotes", Some("and")),
        ("kind=hold and", "", "a condition is missing", Some("time")),
        ("(time > 1", "(", "never closed", None),
        ("time > 1)", ")", "closes nothing", None),
        ("text = 'a", "'", "never closed", None),
    ] {
        let Err(Error::Query(mistake)) = Query::compile(text, &trace, &mut |_| true) else {
            panic!("{text} was accepted");
        };
        assert_eq!(&text[mistake.span.clone()], marked, "{text}");
        assert!(mistake.message.contains(message), "{text}: {mistake}");
        assert!(
            offered.is_none_or(|name| mistake.valid.iter().any(|valid| valid == name)),
            "{text}"
        );
    }
}

#[test]
fn a_name_that_the_trace_lacks_is_a_mistake_if_nothing_matches() {
    let (ward, junction) = (Recorded::of(ward()).trace(), Recorded::of(junction()).trace());
    for (trace, text, marked, nearest) in [
        (&ward, "thing=prats", "prats", "parts"),
        (&ward, "kind=wait and process=pateint", "pateint", "patient"),
        (&ward, "target ~ wart", "wart", "ward"),
        (&junction, "state=Off", "Off", "off"),
    ] {
        let Err(Error::Query(mistake)) = Query::compile(text, trace, &mut |_| true) else {
            panic!("{text} was accepted");
        };
        assert_eq!((&text[mistake.span], &*mistake.valid[0]), (marked, nearest));
    }
    for text in ["thing=prats or kind=put", "process!=nobody", "thing=parts and kind=get"] {
        assert!(Query::compile(text, &ward, &mut |_| true).is_ok(), "{text}");
    }
}

#[test]
fn a_numbered_process_answers_to_its_family_and_a_lost_race_is_a_leave() {
    let ward = Recorded::of(ward());
    assert_eq!(ward.told("process=patient and kind=leave"), ["5 stops waiting for doctor"]);
    assert!(ward.told("process=pat or kind=timeout").is_empty());
}

#[test]
fn the_caret_counts_columns() {
    let text = "text=世界 and time > x";
    let rendered = Query::parse(text).unwrap_err().render(text);
    assert_eq!(rendered, format!("`x` is not a number\n  {text}\n  {}^", " ".repeat(21)));
}

#[test]
fn times_of_day_are_read_if_the_model_has_a_unit() {
    let days = simstep::Process::new("days", async {
        simstep::set_time_unit(simstep::TimeUnit::Hours);
        for _ in 0..4 {
            simstep::hold(16.25).await;
        }
    });
    let trace = Recorded::of(days).trace();
    let cases: [(&str, &[u64]); 4] = [
        ("time = 1d 08:30:00", &[2]),
        ("time < '1d 08:30' and time > 16:00", &[1]),
        ("time >= 2d", &[3, 4]),
        ("text ~ 'until 2d 00:45:00'", &[2]),
    ];
    for (text, expected) in cases {
        let query = Query::compile(text, &trace, &mut |_| true).unwrap();
        let steps = trace.steps(0..u64::MAX, Some(&query)).unwrap();
        assert_eq!(steps.map(|step| step.unwrap().number).collect::<Vec<_>>(), expected, "{text}");
    }
    let error = Query::compile("time > 08:30", &Recorded::of(shop(3.0)).trace(), &mut |_| true)
        .unwrap_err();
    assert!(error.to_string().contains("set_time_unit"), "{error}");
}
