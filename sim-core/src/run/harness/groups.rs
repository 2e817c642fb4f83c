//! The failures of a whole hunt, by kind and line.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::data::failure::{FailureKind, SourceLine};
use crate::util::text::escape;

/// `T` is what is kept of the run that fails soonest in each.
pub(crate) struct Groups<T>(BTreeMap<String, Group<T>>);

struct Group<T> {
    count: u64,
    /// Its step, then its seed.
    soonest: (u64, u64),
    example: T,
}

impl<T> Groups<T> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(
        &mut self,
        kind: FailureKind,
        line: Option<&SourceLine>,
        when: (u64, u64),
        example: T,
    ) {
        let title = line.map_or_else(|| kind.to_string(), |line| format!("{kind} at {line}"));
        let earlier = self.0.remove(&title);
        let count = earlier.as_ref().map_or(0, |group| group.count) + 1;
        let group = earlier.filter(|group| group.soonest <= when);
        self.0.insert(
            title,
            Group { count, ..group.unwrap_or(Group { count, soonest: when, example }) },
        );
    }

    /// The report, if anything failed among `tried` of these `units`. The commonest comes first, and
    /// `describe` is told its place.
    pub fn report(
        self,
        tried: u128,
        units: &str,
        mut describe: impl FnMut(usize, T) -> String,
    ) -> Option<String> {
        let mut groups = Vec::from_iter(self.0);
        groups.sort_by_key(|(_, group)| Reverse(group.count));
        let failed: u64 = groups.iter().map(|(_, group)| group.count).sum();
        let ways = match groups.len() {
            0 => return None,
            1 => "all in one way".to_owned(),
            ways => format!("in {ways} ways"),
        };
        let mut text = format!("simstep: {failed} of {tried} {units} fail, {ways}");
        for (place, (title, Group { count, example, .. })) in groups.into_iter().enumerate() {
            let rate = 100.0 * count as f64 / tried as f64;
            let digits = (1.0 - rate.log10().floor()).max(0.0) as usize;
            let (title, example) = (escape(&title), describe(place, example));
            text += &format!(
                "\n\n{title}, in {count} ({rate:.digits$}% of all). This fails soonest:\n{example}"
            );
        }
        Some(text)
    }
}
