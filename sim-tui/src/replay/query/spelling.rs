//! Finds a process, a thing or a state that an expression names and the trace lacks.

use std::collections::BTreeSet;

use simstep_core::__cli::trace::Record;

use super::pattern::{with_family, with_outer_states};
use super::syntax::{Field, Operator, Test};
use crate::replay::error::QueryError;

/// How many names are compared with a slip, and how many of them are offered.
const COMPARED: usize = 2000;
const OFFERED: usize = 20;
/// Comparing takes the product of two lengths.
const LONGEST: usize = 100;

/// A test that no name has passed so far.
pub(super) struct Unmet<'a> {
    field: Field,
    test: &'a Test,
    names: BTreeSet<String>,
}

impl<'a> Unmet<'a> {
    /// Gives nothing unless the test needs a name of the model's to match.
    pub fn new(field: Field, test: &'a Test) -> Option<Self> {
        let is_name = matches!(field, Field::Process | Field::Target | Field::Thing | Field::State);
        let unmet = Self { field, test, names: BTreeSet::new() };
        (is_name && test.operator != Operator::Unequal).then_some(unmet)
    }

    pub fn is_met_by(&mut self, record: &Record) -> bool {
        match (self.field, record) {
            (Field::Process | Field::Target, Record::Spawn { name, .. })
            | (Field::Process, Record::Label { name, .. }) => {
                self.offer(with_family(name).last().unwrap_or(name));
                self.test.accepts_any(with_family(name))
            }
            (Field::Process, Record::Step { process: None, .. }) => {
                self.test.accepts_any(["closure"])
            }
            (Field::Thing, Record::Create { name, .. }) => {
                self.offer(name);
                self.test.accepts_any([&**name])
            }
            (Field::State, Record::State { path: Some(path), .. }) => {
                self.offer(path);
                self.test.accepts_any(with_outer_states(path))
            }
            _ => false,
        }
    }

    fn offer(&mut self, name: &str) {
        if self.names.len() < COMPARED && !self.names.contains(name) {
            self.names.insert(name.to_owned());
        }
    }

    /// Offers the nearest names first, each as it must be typed.
    pub fn into_error(self) -> QueryError {
        let noun = match self.field {
            Field::Thing => "thing",
            Field::State => "state",
            _ => "process",
        };
        let mut names = Vec::from_iter(self.names);
        names.sort_by_cached_key(|name| distance(&self.test.text, name));
        let message = format!("no {noun} in this trace is called `{}`", self.test.text);
        let offered = names.iter().take(OFFERED).map(|name| as_typed(name));
        QueryError::new(message, self.test.span.clone()).or_use(offered)
    }
}

/// In quotes, unless it is one word.
fn as_typed(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "_-#/.".contains(c)) {
        return text.to_owned();
    }
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// How many letters must be added, removed or replaced to turn one into the other, in any case.
fn distance(a: &str, b: &str) -> usize {
    let [a, b] = [a, b].map(|text| String::from_iter(text.to_lowercase().chars().take(LONGEST)));
    strsim::levenshtein(&a, &b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_counts_edits_and_ignores_case() {
        let pairs = [("Down", "down"), ("bufer", "buffer 1"), ("kitten", "sitting"), ("", "ab")];
        assert_eq!(pairs.map(|(a, b)| distance(a, b)), [0, 3, 3, 2]);
    }
}
