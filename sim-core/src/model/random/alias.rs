//! Weighted choice in constant time, by Vose's alias method.

use rand::Rng;
use rand::distr::Distribution;

use crate::data::generator::{below, unit};
use crate::data::require;

/// Chooses an index in proportion to fixed weights, as fast for a million as for two.
///
/// ```
/// # use simstep_core::Simulation;
/// # use simstep_core::random::{AliasTable, sample};
/// let routes = AliasTable::new(&[5.0, 0.0, 2.0]);
/// let route = Simulation::new(1).run(async move { sample(&routes) }).unwrap().value;
/// assert!(route == 0 || route == 2);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct AliasTable {
    /// For each index, the chance of keeping it, and the index to give otherwise.
    columns: Vec<(f64, usize)>,
}

impl AliasTable {
    /// A table for `weights`, which need not sum to 1. None may be negative, and one must be
    /// positive.
    #[track_caller]
    pub fn new(weights: &[f64]) -> Self {
        let total = require::weights("AliasTable::new: weights", weights);
        let count = weights.len();
        let mut columns: Vec<_> =
            (0..count).map(|index| (weights[index] / total * count as f64, index)).collect();
        let (mut short, mut tall): (Vec<_>, Vec<_>) =
            (0..count).partition(|&index| columns[index].0 < 1.0);
        while let Some(&giver) = tall.last()
            && let Some(taker) = short.pop()
        {
            columns[taker].1 = giver;
            columns[giver].0 = (columns[giver].0 + columns[taker].0) - 1.0;
            if columns[giver].0 < 1.0 {
                short.extend(tall.pop());
            }
        }
        // A column left over is full but for rounding, and is its own alias.
        Self { columns }
    }
}

impl Distribution<usize> for AliasTable {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        let index = below(self.columns.len() as u64, || rng.next_u64()) as usize;
        let (chance, alias) = self.columns[index];
        if unit(rng.next_u64()) < chance { index } else { alias }
    }
}
