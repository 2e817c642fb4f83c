//! The figures of things that no longer exist, in bounded memory.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::{Figures, Row, ThingKind};

/// The first things of a run always keep their names, for a model's main things are among them.
const FOUNDERS: u64 = 1024;
/// How many later names are kept. Beyond that, half of them are folded.
const LATER_NAMES: usize = 1024;
const OTHERS: &str = "(others)";

/// Adds up dropped things by kind and name.
#[derive(Debug, Default)]
pub(crate) struct Retired {
    /// With the lowest id among the things of each row.
    rows: HashMap<(ThingKind, String), (u64, Figures)>,
    /// Names added since the last fold.
    new_names: usize,
}

impl Retired {
    /// To be called when a thing is made, as only that can bring new names without end. Nothing
    /// is made while a root returns, so its things all keep their names, however many they are.
    pub(crate) fn make_room(&mut self) {
        if self.new_names >= LATER_NAMES {
            self.fold();
        }
    }

    pub(crate) fn add(&mut self, thing_id: u64, row: Row) {
        match self.rows.entry((row.kind, row.name)) {
            Entry::Vacant(place) => {
                place.insert((thing_id, row.figures));
                self.new_names += usize::from(thing_id >= FOUNDERS);
            }
            Entry::Occupied(mut place) => {
                let (id, figures) = place.get_mut();
                *id = thing_id.min(*id);
                figures.merge(&row.figures);
            }
        }
    }

    /// Moves the later rows that rest on least into one row of others for each kind. Those that
    /// cover the most time stay too, however little happened to them.
    #[cold]
    fn fold(&mut self) {
        let names =
            self.rows.iter().filter(|((_, name), (id, _))| *id >= FOUNDERS && name != OTHERS);
        let mut names: Vec<_> = names.map(|(name, _)| name.clone()).collect();
        names.sort();
        let mut later: Vec<_> =
            names.iter().filter_map(|name| self.rows.remove_entry(name)).collect();
        let orders: [fn(&Figures) -> f64; 2] = [|f| f.evidence().0 as f64, |f| f.evidence().1];
        for size in orders {
            later.sort_by(|(_, (_, a)), (_, (_, b))| size(a).total_cmp(&size(b)));
            self.rows.extend(later.drain(later.len().saturating_sub(LATER_NAMES / 4)..));
        }
        for ((kind, _), (_, figures)) in later {
            self.add(u64::MAX, Row::new(kind, OTHERS, figures));
        }
        self.new_names = LATER_NAMES / 2;
    }

    pub(crate) fn clear(&mut self) {
        *self = Self::default();
    }

    /// The rows of others share an id, and so must come in an order that does not vary.
    pub(super) fn rows(&self) -> Vec<(u64, Row)> {
        let mut rows: Vec<_> = (self.rows.iter())
            .map(|((kind, name), (id, figures))| (*id, Row::new(*kind, name, figures.clone())))
            .collect();
        rows.sort_by_key(|(_, row)| row.kind);
        rows
    }
}
