//! The calls of one process, with their arguments and watched values.
//!
//! Calls mostly end in the reverse of their order, so they are kept as a stack, whose memory is used
//! again. One that ends below the top is only marked, until most are.

use std::borrow::Cow;

use crate::data::raise::Site;
use crate::trace::{FrameId, NoteKind};

#[derive(Clone, Default)]
pub(in crate::kernel) struct Frames {
    /// The first `len` are in order of their ids. The rest are spare.
    stack: Vec<FrameNotes>,
    len: usize,
    /// How many of those have ended.
    ended: usize,
}

#[derive(Clone, Default)]
pub(in crate::kernel) struct FrameNotes {
    pub id: FrameId,
    has_ended: bool,
    /// Frame 0 has none.
    pub call: Option<CallNotes>,
    pub values: Vec<Value>,
}

#[derive(Clone)]
pub(in crate::kernel) struct CallNotes {
    pub parent: FrameId,
    pub name: Cow<'static, str>,
    pub site: Site,
    /// It is a call of a `#[traced]` function.
    pub is_traced: bool,
}

#[derive(Clone)]
pub(in crate::kernel) struct Value {
    pub kind: NoteKind,
    pub name: Cow<'static, str>,
    pub text: String,
    /// It is an argument that may change without a record.
    pub is_volatile: bool,
}

impl Frames {
    pub fn clear(&mut self) {
        (self.len, self.ended) = (0, 0);
    }

    pub fn iter(&self) -> impl Iterator<Item = &FrameNotes> {
        self.stack[..self.len].iter().filter(|frame| !frame.has_ended)
    }

    #[inline]
    fn find(&self, id: FrameId) -> Result<usize, usize> {
        match &self.stack[..self.len] {
            [] => Err(0),
            [.., top] if top.id == id => Ok(self.len - 1),
            [.., top] if top.id < id => Err(self.len),
            frames => frames.binary_search_by_key(&id, |frame| frame.id),
        }
    }

    /// The notes of a frame, which begins if it is new.
    #[inline]
    pub fn entry(&mut self, id: FrameId) -> &mut FrameNotes {
        let at = self.find(id).unwrap_or_else(|at| {
            if self.len == self.stack.len() {
                // Most processes never have a second.
                self.stack.reserve_exact(self.len.max(1));
                self.stack.push(FrameNotes::default());
            }
            let spare = &mut self.stack[self.len];
            (spare.id, spare.has_ended, spare.call) = (id, false, None);
            spare.values.clear();
            if at < self.len {
                self.stack[at..=self.len].rotate_right(1);
            }
            self.len += 1;
            at
        });
        &mut self.stack[at]
    }

    pub fn end(&mut self, id: FrameId) {
        let Ok(at) = self.find(id) else { return };
        if at + 1 == self.len {
            self.len = at;
            return;
        }
        self.stack[at].has_ended = true;
        self.ended += 1;
        if 2 * self.ended > self.len {
            self.stack.truncate(self.len);
            self.stack.retain(|frame| !frame.has_ended);
            (self.len, self.ended) = (self.stack.len(), 0);
        }
    }
}

impl FrameNotes {
    /// It replaces one of the same kind and name.
    pub fn set_value(&mut self, value: Value) {
        match self.values.iter_mut().find(|it| it.kind == value.kind && it.name == value.name) {
            Some(known) => *known = value,
            None => self.values.push(value),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn frames_may_end_in_any_order() {
        let mut rng = rand_sfc::Sfc64::seed_from_u64(1);
        let (mut frames, mut open) = (Frames::default(), BTreeSet::new());
        for round in 0..4000 {
            // Every other id is out of turn, as that of a call which came from another process is.
            let id = if round % 2 == 0 { 10_000 + round } else { round };
            if rng.random_bool(if round / 200 % 2 == 0 { 0.7 } else { 0.3 }) {
                frames.entry(id);
                open.insert(id);
            } else if let Some(&id) = open.iter().nth(rng.random_range(0..open.len().max(1))) {
                frames.end(id);
                open.remove(&id);
            }
            assert!(frames.iter().map(|frame| &frame.id).eq(&open));
        }
    }
}
