//! Sorts that are cheap to compile, for all but the hot paths. docs/architecture.md says why.

use std::collections::BinaryHeap;

/// A stable sort, which calls `key` once for each item. All its callers share one compiled sort.
pub(crate) fn by_number<T>(items: &mut [T], key: impl FnMut(&T) -> u64) {
    items.sort_by_cached_key(key);
}

/// The number that sorts as `value` does under [`f64::total_cmp`].
pub(crate) fn float_key(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
}

/// An unstable sort, for items that no number orders.
pub(crate) fn sorted<T: Ord>(items: Vec<T>) -> Vec<T> {
    BinaryHeap::from(items).into_sorted_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_of_floats_are_in_their_total_order() {
        let sizes = [0.0, 5e-324, 1.0, 1.5, f64::MAX, f64::INFINITY, f64::NAN];
        let values = sizes.map(|size| [size, -size]).concat();
        for a in &values {
            for b in &values {
                assert_eq!(float_key(*a).cmp(&float_key(*b)), a.total_cmp(b), "{a} and {b}");
            }
        }
    }
}
