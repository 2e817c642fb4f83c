//! Records that pass their checksums and make no sense give an error, never a panic.

use simstep_core::__cli::trace::Record;

use super::{Dice, jumble, thin_out};
use crate::replay::{Direction, Error, Measure, Query, Replay, Result, Target, Trace, diff};

fn ask_everything(trace: &Trace, sound: &Trace) -> Result<()> {
    let go_on = &mut |_| true;
    diff(trace, sound, go_on)?;
    let mut replay = Replay::new(trace.clone(), 0)?;
    for step in (0..=trace.last_step()).step_by(7).chain([3]) {
        replay.seek(step)?;
        replay.process_ids().for_each(|id| drop((replay.process(id), replay.blockers(id))));
        replay.thing_ids().for_each(|id| drop(replay.thing(id, 9)));
        replay.calendar(0, 99);
    }
    trace.why(trace.last_step() / 2, go_on)?;
    let query = Query::parse("desks.available < 0 or round > 99 or text = nothing")?;
    trace.find(&Target::Query(query), trace.last_step(), Direction::Backward, go_on)?;
    trace.series(0, Measure::Level, 0.0..trace.end_time(), 9, go_on)?;
    trace.lanes(0.0..trace.end_time(), 9, 0, 9, go_on).map(drop)
}

#[test]
fn lost_repeated_and_misplaced_records() {
    let (reader, _) = jumble::record(0);
    let sound = thin_out(&reader, 0, 50, |_| {}).unwrap();
    let stock: Vec<Record> = reader.records_from(0).map(|record| record.unwrap()).collect();
    let mut errors = 0;
    for seed in 0..30 {
        let mut dice = Dice(seed);
        let garbled = thin_out(&reader, 0, 50, |records| {
            if dice.below(50) == 0 {
                let at = dice.below(records.len() as u64) as usize;
                match dice.below(3) {
                    0 => drop(records.remove(at)),
                    1 => records.insert(at, records[at].clone()),
                    _ => records.insert(at, stock[dice.below(stock.len() as u64) as usize].clone()),
                }
            }
        });
        errors += garbled.map_or(0, |trace| u32::from(ask_everything(&trace, &sound).is_err()));
    }
    assert!(errors > 10, "only {errors} were noticed");
}

#[test]
fn the_error_names_the_step_and_the_cursor_stays() {
    let (reader, _) = jumble::record(0);
    let mut step = 0;
    let trace = thin_out(&reader, 0, 1000, |records| {
        if step == 20 {
            records.push(Record::Done { wait: 9999, completed: true });
        }
        step += 1;
    });
    let mut replay = Replay::new(trace.unwrap(), 5).unwrap();
    let before = replay.calendar(0, 99);
    let error = replay.seek(30).unwrap_err();
    assert!(matches!(error, Error::Inconsistent { step: 20, .. }));
    let message = "the trace contradicts itself at step 20: wait 9999 is not in progress";
    assert_eq!(error.to_string(), message);
    assert_eq!((replay.step().number, replay.calendar(0, 99)), (5, before));
}

#[test]
fn any_text_parses_or_has_its_mistake_marked() {
    let parts = [
        "kind", "=", "!=", "<", "~", "(", ")", "not", " and ", " or ", " ", "\"", "'", "\\", ".",
        "waiting", "é", "界", "*", "1.5", "time", "&", "|", "!", "\x1b", "timeout",
    ];
    let mut dice = Dice(0);
    let mut parsed = 0;
    for _ in 0..20_000 {
        let part = |_| parts[dice.below(parts.len() as u64) as usize];
        let text: String = (0..6).map(part).collect();
        match Query::parse(&text) {
            Ok(_) => parsed += 1,
            Err(mistake) => {
                assert!(text.get(mistake.span.clone()).is_some(), "{text}");
                assert!(!mistake.render(&text).contains('\x1b'));
            }
        }
    }
    assert!(parsed > 100);
    assert!(Query::parse(&"(".repeat(100_000)).unwrap_err().message.contains("nesting"));
}
