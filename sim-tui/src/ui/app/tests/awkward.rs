use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use simstep_core::__cli::text::steers_terminal;

use super::comparing::two_shops;
use super::models::{crowd, dinner, quiet_shop, record, unruly};
use super::session::Session;
use crate::replay::Direction;
use crate::ui::input::keys::SECTIONS;
use crate::ui::input::{Input, Key};

const ESCAPES: &str = "\x1b]0;x\x07\r\u{9b}2J\u{202e}";

#[test]
fn wide_names_line_up_and_control_characters_are_spelled_out() {
    let mut session = Session::at(&record(unruly(ESCAPES)), 2);
    session.resize(200, 50).shows(r"\u{1b}]0;x\u{7}\r");
    let columns = session.keys("3z").screen();
    assert_eq!(session.locate("holds until 1").0, session.locate("holds until 2").0, "{columns}");
    for keys in ["z", "{Home}", "!", "w", "4j", "/{Tab}", "{Esc}5"] {
        let screen = session.keys(keys).screen();
        assert!(!screen.replace('\n', "").contains(steers_terminal), "{screen:?}");
    }
}

#[derive(Clone, Debug)]
enum Happening {
    Input(Input),
    Typing(&'static str),
    Resize(u16, u16),
}

fn happenings() -> impl Strategy<Value = Happening> {
    let bindings = SECTIONS.iter().flat_map(|section| section.bindings);
    let mut keys: Vec<_> = bindings.flat_map(|binding| binding.keys).map(|(key, _)| *key).collect();
    keys.extend([Key::Escape; 8]);
    let typed =
        ["/kind=wait{Enter}", "fkind=hold{Enter}", "bstep>2{Enter}", "/窓 = ({Enter}", "Bd"];
    let pointer = (0..90_usize, 0..30_usize, 0..4).prop_map(|(x, y, kind)| match kind {
        0 => Input::Drag { x, y },
        1 => Input::Wheel { x, y, direction: Direction::Forward },
        _ => Input::Click { x, y },
    });
    prop_oneof![
        12 => prop::sample::select(keys).prop_map(|key| Happening::Input(Input::Key(key))),
        2 => pointer.prop_map(Happening::Input),
        1 => prop::sample::select(typed.to_vec()).prop_map(Happening::Typing),
        2 => (0..30_u16, 0..14_u16).prop_map(|(width, height)| Happening::Resize(width, height)),
        1 => (0..190_u16, 0..48_u16).prop_map(|(width, height)| Happening::Resize(width, height)),
    ]
}

#[test]
fn any_input_at_any_size_leaves_a_debugger_that_works() {
    let traces = [quiet_shop(), record(dinner()), record(unruly(ESCAPES)), record(crowd(0))];
    let config = Config {
        cases: 12,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    };
    let stories = (0..=traces.len(), prop::collection::vec(happenings(), 60));
    let outcome = TestRunner::new(config).run(&stories, |(model, story)| {
        let mut session = traces.get(model).map_or_else(two_shops, |trace| Session::at(trace, 1));
        for happening in story {
            match happening {
                Happening::Input(input) => session.input(input),
                Happening::Typing(keys) => session.keys(keys),
                Happening::Resize(width, height) => session.resize(width, height),
            };
        }
        session.resize(80, 24).keys("{Esc}{Esc}{Home}").shows("step 0/");
        Ok(())
    });
    outcome.unwrap();
}
