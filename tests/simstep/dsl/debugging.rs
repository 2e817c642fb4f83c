//! What the macros put in a trace, and what they leave undone without one.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use simstep::__cli::trace::{Definition, Reader, Record, SiteId};
use simstep::prelude::*;

const SOURCE: &str = include_str!("debugging.rs");

struct Trace {
    definitions: Vec<Definition>,
    records: Vec<Record>,
}

impl Trace {
    fn of<T: 'static>(root: Process<T>) -> Trace {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.trace");
        Simulation::new(1).trace(&path).run(root).unwrap();
        let reader = Reader::open(&path).unwrap();
        let records = reader.records_from(0).map(Result::unwrap).collect();
        Trace { definitions: reader.definitions().to_vec(), records }
    }

    /// The code on the line of `site`, which must be in this file.
    fn line(&self, site: Option<SiteId>) -> &'static str {
        let line = self.definitions.iter().find_map(|definition| match definition {
            Definition::Site { site: id, path, line } if Some(*id) == site && path == file!() => {
                Some(*line)
            }
            _ => None,
        });
        SOURCE.lines().nth(line.unwrap() as usize - 1).unwrap().trim()
    }

    /// The calls, notes and states, in order.
    fn story(&self) -> Vec<String> {
        let tell = |record: &Record| match record {
            Record::Call { name, parent, frame, site, .. } => {
                Some(format!("{frame} is {name}, in {parent} at {}", self.line(*site)))
            }
            Record::Return { frame, .. } => Some(format!("{frame} returns")),
            Record::Note { frame, name, text, .. } => Some(format!("{frame} has {name} = {text}")),
            Record::State { path, .. } => {
                Some(format!("in {}", path.as_deref().unwrap_or("no state")))
            }
            _ => None,
        };
        self.records.iter().filter_map(tell).collect()
    }
}

#[test]
fn arguments_watches_and_calls_are_traced() {
    struct Opaque;

    #[derive(Debug, Handle)]
    struct Dock {
        id: u8,
    }

    impl Dock {
        #[process]
        async fn unload(&self, (r#box, _): (u32, u32)) {
            watch!(1 + self.id);
            hold(f64::from(r#box)).await;
        }
    }

    #[process]
    #[expect(unused_variables)]
    async fn ship(name: &str, cargo: Opaque) {
        Dock { id: 4 }.unload((2, 3)).await;
    }

    let expected = [
        "0 has name = \"Ada\"",
        "0 has cargo = …",
        "1 is unload, in 0 at Dock { id: 4 }.unload((2, 3)).await;",
        "1 has self = Dock { id: 4 }",
        "1 has box = 2",
        "1 has 1 + self.id = 5",
        "1 returns",
    ];
    assert_eq!(Trace::of(ship("Ada", Opaque)).story(), expected);
}

#[test]
fn each_suspension_has_the_line_of_its_await() {
    #[process]
    #[rustfmt::skip]
    async fn waiter() {
        let (first, second, third) = (hold(1.0), hold(1.0), hold(1.0));
        first.await;
        second
            .within(5.0)
            .await;
        assert_eq!(third.within(5.0).await, Some(()));
        first_of! {
            () = hold(1.0) => hold(2.0).await,
        }
        all_of!(hold(1.0), hold(1.0));
    }

    let trace = Trace::of(waiter());
    let lines = trace.records.iter().filter_map(|record| match record {
        Record::Suspend { site: site @ Some(_), .. } => Some(trace.line(*site)),
        _ => None,
    });
    let mut lines: Vec<_> = lines.collect();
    lines.dedup();
    let expected = [
        "first.await;",
        ".await;",
        "assert_eq!(third.within(5.0).await, Some(()));",
        "first_of! {",
        "() = hold(1.0) => hold(2.0).await,",
        "all_of!(hold(1.0), hold(1.0));",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn transitions_and_their_data_are_traced() {
    struct Lamp;

    #[state_machine]
    impl Lamp {
        #[state]
        async fn lit(&self, watts: u8) -> LampState {
            hold(f64::from(watts)).await;
            Dark
        }

        #[state]
        async fn dark(&self) -> LampState {
            Done
        }
    }

    #[process]
    async fn evening() {
        Lamp.run(LampState::Lit { watts: 9 }).await;
    }

    let expected = [
        "in lit",
        "1 is lit, in 0 at Lamp.run(LampState::Lit { watts: 9 }).await;",
        "1 has watts = 9",
        "1 returns",
        "in dark",
        "2 is dark, in 0 at Lamp.run(LampState::Lit { watts: 9 }).await;",
        "2 returns",
        "in no state",
    ];
    assert_eq!(Trace::of(evening()).story(), expected);
}

#[test]
fn a_state_is_followed_by_its_frame_even_if_it_wakes_somebody() {
    struct Gate;

    #[state_machine]
    impl Gate {
        #[state]
        async fn open() -> GateState {
            hold(1.0).await;
            Done
        }
    }

    let trace = Trace::of(process_block!(async {
        let gate = spawn(Gate.start(GateState::Open));
        when(|| gate.is_in("open")).await;
    }));
    let mut from_state =
        trace.records.iter().skip_while(|record| !matches!(record, Record::State { .. }));
    assert!(matches!(from_state.nth(1), Some(Record::Call { name, .. }) if name == "open"));
}

#[test]
fn a_trace_has_the_source() {
    let trace = Trace::of(process_block!(async { hold(1.0).await }));
    let text = trace.definitions.iter().rev().find_map(|definition| match definition {
        Definition::Source { path, text } if path == file!() => Some(text),
        _ => None,
    });
    assert_eq!(text.map(String::as_str), Some(SOURCE));
}

#[test]
fn nothing_is_formatted_without_a_trace() {
    struct Counted(Rc<Cell<u32>>);

    impl fmt::Debug for Counted {
        fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.set(self.0.get() + 1);
            Ok(())
        }
    }

    #[process]
    async fn show(value: Counted) {
        watch!(value);
    }

    let formatted = Rc::new(Cell::new(0));
    Simulation::new(1).run(show(Counted(formatted.clone()))).unwrap();
    assert_eq!(formatted.get(), 0);
    Trace::of(show(Counted(formatted.clone())));
    // A build that captures variables looks at it twice more.
    assert_eq!(formatted.get(), if option_env!("SIMSTEP_CAPTURE").is_some() { 4 } else { 2 });
}

#[test]
fn a_failed_assertion_quotes_self_as_it_was_written() {
    #[derive(Handle)]
    struct Tank(i32);

    impl Tank {
        #[process]
        async fn check(&self) {
            sim_assert!(self.0 >= 0);
        }
    }

    assert_eq!(Simulation::new(1).run(Tank(-1).check()).unwrap_err().message(), "self.0 >= 0");
}
