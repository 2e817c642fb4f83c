//! The text of a value, at a bounded length.

use std::fmt::{self, Write};

/// The text of a value is cut here, so that a large argument does not swamp a trace.
const BRIEF_BYTES: usize = 1000;

/// The text of a value, cut short if it is long.
pub(crate) fn brief(value: &dyn fmt::Debug) -> String {
    struct Limited(String);
    impl Write for Limited {
        fn write_str(&mut self, more: &str) -> fmt::Result {
            let fits = more.floor_char_boundary(BRIEF_BYTES - self.0.len());
            self.0.push_str(&more[..fits]);
            if fits == more.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut text = Limited(String::new());
    if write!(text, "{value:?}").is_err() {
        text.0.push('…');
    }
    text.0
}
