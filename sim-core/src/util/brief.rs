//! The text of a value, at a bounded length and cost.

use std::fmt::{self, Write};

/// The text of a value is cut here, so that a large one does not swamp a trace.
const MOST_BYTES: usize = 16 << 10;
/// Most texts are shorter, and so take one allocation.
const USUAL_BYTES: usize = 24;
/// What stands for a value that has outgrown that.
pub const TOO_LONG: &str = "… (too long to record)";

/// The text of a value, cut short if it is long.
pub(crate) fn brief(value: &dyn fmt::Debug) -> String {
    struct Limited(String);

    impl Write for Limited {
        fn write_char(&mut self, more: char) -> fmt::Result {
            let fits = self.0.len() + more.len_utf8() <= MOST_BYTES;
            if fits { self.0.write_char(more) } else { Err(fmt::Error) }
        }

        fn write_str(&mut self, more: &str) -> fmt::Result {
            if self.0.len() + more.len() <= MOST_BYTES {
                return self.0.write_str(more);
            }
            let fits = more.floor_char_boundary(MOST_BYTES - self.0.len());
            self.0.push_str(&more[..fits]);
            Err(fmt::Error)
        }
    }

    let mut text = Limited(String::with_capacity(USUAL_BYTES));
    if write!(text, "{value:?}").is_err() {
        text.0.push('…');
    }
    text.0
}

/// Counts how often in a row a value was too long.
///
/// `Debug` walks all of a collection, even once its text is refused. So a value that was cut is
/// looked at again only after 2, 4, 8… changes, in case it has shrunk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Backoff(u64);

impl Backoff {
    /// The text after a change: what `describe` gives, or [`TOO_LONG`].
    pub fn text(&mut self, describe: impl FnOnce() -> String) -> String {
        self.0 += 1;
        match self.0.is_power_of_two().then(describe) {
            // A cut falls on the boundary of a character, and then adds one of three bytes.
            Some(text) if text.len() < MOST_BYTES || !text.ends_with('…') => {
                self.0 = 0;
                text
            }
            Some(head) if self.0 == 1 => head,
            _ => TOO_LONG.to_owned(),
        }
    }

    /// The text that the last change had.
    pub fn repeat(self, describe: impl FnOnce() -> String) -> String {
        if self.0 > 1 { TOO_LONG.to_owned() } else { describe() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_value_is_looked_at_ever_more_rarely_until_it_shrinks() {
        let (mut backoff, mut looks, long) = (Backoff::default(), 0, vec![7; MOST_BYTES]);
        let texts: Vec<_> = (0..1023)
            .map(|_| {
                backoff.text(|| {
                    looks += 1;
                    brief(&long)
                })
            })
            .collect();
        assert!(texts[0].starts_with("[7, 7") && texts[1..].iter().all(|text| text == TOO_LONG));
        assert_eq!(looks, 10);
        assert_eq!([1, 2].map(|short| backoff.text(|| brief(&short))), ["1", "2"]);
    }
}
