//! Sorts that are cheap to compile, for all but the hot paths. docs/architecture.md says why.

use std::collections::BinaryHeap;
use std::mem;

/// A stable sort, which calls `key` once for each item.
pub fn by_number<T>(items: &mut [T], key: impl Fn(&T) -> u64) {
    if items.len() > 1 {
        let sources = order(items.len(), &|index| key(&items[index]));
        rearrange(sources, &mut |a, b| items.swap(a, b));
    }
}

/// Sorts without allocating. It is not generic, so all callers share one compiled sort.
pub(crate) fn pairs(pairs: &mut [(u64, usize)]) {
    pairs.sort_unstable();
}

/// Each key with its index, in order.
fn order(len: usize, key: &dyn Fn(usize) -> u64) -> Vec<(u64, usize)> {
    let mut order: Vec<_> = (0..len).map(|index| (key(index), index)).collect();
    pairs(&mut order);
    order
}

/// Brings each item to its place in `order`, one cycle at a time.
fn rearrange(mut order: Vec<(u64, usize)>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut place = start;
        loop {
            let source = mem::replace(&mut order[place].1, place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

/// The number that sorts as `value` does under [`f64::total_cmp`].
pub(crate) fn float_key(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
}

/// An unstable sort, for items that no number orders.
pub fn sorted<T: Ord>(items: Vec<T>) -> Vec<T> {
    BinaryHeap::from(items).into_sorted_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn sorting_by_number_is_stable(mut items: Vec<(u8, u8)>) {
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0 / 16);
            by_number(&mut items, |item| (item.0 / 16).into());
            assert_eq!(items, expected);
        }
    }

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
