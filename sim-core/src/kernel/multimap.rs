//! Numbers filed under numbers. The kernel's indices share it, so that one B-tree is compiled.

use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Multimap(BTreeSet<(u64, u64)>);

impl Multimap {
    /// Adds a pair, or removes it.
    pub fn set(&mut self, key: u64, value: u64, present: bool) {
        _ = if present { self.0.insert((key, value)) } else { self.0.remove(&(key, value)) };
    }

    /// The values under `key`, in rising order.
    pub fn values(&self, key: u64) -> impl Iterator<Item = u64> {
        self.0.range((key, 0)..=(key, u64::MAX)).map(|pair| pair.1)
    }

    /// Removes the lowest value under `key`.
    pub fn take(&mut self, key: u64) -> Option<u64> {
        let value = self.values(key).next()?;
        self.set(key, value, false);
        Some(value)
    }
}
