//! Parses arbitrary text as an expression of the debugger, and runs whatever parses on a trace.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use simstep_core::__cli::text::steers_terminal;
use simstep_core::__cli::trace::Reader;
use simstep_tui::replay::{Direction, Query, Target, Trace};

static TRACE: LazyLock<Trace> = LazyLock::new(|| {
    let bytes = include_bytes!("../../tests/data/v1.trace");
    Trace::new(Reader::from_bytes(bytes.to_vec()).unwrap()).unwrap()
});

fuzz_target!(|text: &str| {
    match Query::parse(text) {
        Ok(query) => {
            assert!(Query::parse(&query.to_string()).is_ok(), "its own text does not parse");
            let _ = Query::compile(text, &TRACE, &mut |_| true);
            TRACE.find(&Target::Query(query), 0, Direction::Forward, &mut |_| true).unwrap();
        }
        Err(error) => {
            assert!(text.get(error.span.clone()).is_some(), "the caret is outside the text");
            assert!(!error.render(text).chars().any(|c| c != '\n' && steers_terminal(c)));
        }
    }
});
