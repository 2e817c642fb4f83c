//! The small values that every answer is made of, and how numbers are written.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use simstep_core::__cli::trace::ThingKind;

/// A process or a thing. Names may repeat; ids do not. In JSON it is the name alone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    /// The process's or the thing's id.
    pub id: u64,
    /// What the model called it.
    pub name: Arc<str>,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.name)
    }
}

/// A line of the model's source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Location {
    /// The file, as the compiler named it.
    #[serde(rename = "file", serialize_with = "text")]
    pub path: Arc<str>,
    /// The line, from 1.
    pub line: u32,
}

fn text<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(text)
}

impl Location {
    /// The file's name without its folders, and the line: `bank.rs:13`.
    pub fn short(&self) -> String {
        let file = self.path.rsplit(['/', '\\']).next().unwrap_or_default();
        format!("{file}:{}", self.line)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.path, self.line)
    }
}

/// Writes a level for people: whole numbers as they are, others with two decimals, and
/// small ones with three significant digits so that they never read as zero.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if value == 0.0 {
        "0".to_owned()
    } else if size < 1e15 && value as i64 as f64 == value {
        (value as i64).to_string()
    } else if !value.is_finite() {
        value.to_string()
    } else if !(1e-4..1e15).contains(&size) {
        format!("{value:.2e}")
    } else if size < 0.1 {
        format!("{value:.*}", 2 + (-size.log10()).ceil() as usize)
    } else {
        format!("{value:.2}")
    }
}

/// What users call a kind of thing.
pub fn kind_name(kind: ThingKind) -> &'static str {
    match kind {
        ThingKind::Resource => "resource",
        ThingKind::Pool => "pool",
        ThingKind::Queue => "queue",
        ThingKind::PriorityQueue => "priority queue",
        ThingKind::Container => "container",
        ThingKind::Event => "event",
        ThingKind::Barrier => "barrier",
        ThingKind::Var => "var",
        ThingKind::Tally => "tally",
        ThingKind::Gauge => "gauge",
        ThingKind::Machine => "machine",
        _ => "thing",
    }
}

/// Lists a few of `total` things in prose: `a`, `a and b`, `a, b, c and 7 more`.
pub fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>, total: usize) -> String {
    const SHOWN: usize = 4;
    let mut words: Vec<String> = items.into_iter().take(SHOWN).map(|x| x.to_string()).collect();
    if total > words.len() {
        words.push(format!("{} more", total - words.len()));
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_never_falsely_zero() {
        let cases = [
            (-0.0, "0"),
            (480.0, "480"),
            (97.2, "97.20"),
            (-0.414, "-0.41"),
            (0.012_34, "0.0123"),
            (0.000_5, "0.000500"),
            (1e-9, "1.00e-9"),
            (2.5e20, "2.50e20"),
            (f64::INFINITY, "inf"),
        ];
        for (value, text) in cases {
            assert_eq!(number(value), text);
        }
    }

    #[test]
    fn long_lists_are_cut() {
        assert_eq!(list(1..2, 1), "1");
        assert_eq!(list(1..4, 3), "1, 2 and 3");
        assert_eq!(list(1..10, 9), "1, 2, 3, 4 and 5 more");
    }
}
