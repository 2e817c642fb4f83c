//! Changes to a list that can be taken back without a copy of the list.

/// A change to one element, by its index.
#[derive(Debug)]
pub(crate) enum Edit<T> {
    Insert(usize, T),
    Replace(usize, T),
    Remove(usize),
}

impl<T> Edit<T> {
    /// Makes the change, and gives the one that takes it back.
    pub(super) fn apply(self, list: &mut Vec<T>) -> Self {
        match self {
            Self::Insert(at, new) => {
                list.insert(at, new);
                Self::Remove(at)
            }
            Self::Replace(at, new) => Self::Replace(at, std::mem::replace(&mut list[at], new)),
            Self::Remove(at) => Self::Insert(at, list.remove(at)),
        }
    }
}
