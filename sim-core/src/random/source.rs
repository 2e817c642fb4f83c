//! The generators of one run, and how a seed becomes their state.

use std::collections::BTreeMap;

use rand::{Rng, SeedableRng};
use rand_sfc::Sfc64;

/// A run's own generator, and one for each named stream.
#[derive(Debug)]
pub(crate) struct Source {
    own: Sfc64,
    digest: u64,
    seed: u64,
    streams: Vec<Sfc64>,
    names: BTreeMap<Box<str>, usize>,
}

impl Source {
    pub(crate) fn new(seed: u64) -> Self {
        Self { own: generator(seed), digest: 0, seed, streams: Vec::new(), names: BTreeMap::new() }
    }

    /// A hash of every word drawn so far, on any stream, in order.
    #[inline]
    pub(crate) fn digest(&self) -> u64 {
        self.digest
    }

    #[inline]
    pub(super) fn own(&mut self) -> Bits<'_> {
        Bits { generator: &mut self.own, digest: &mut self.digest }
    }

    #[inline]
    pub(super) fn stream(&mut self, index: usize) -> Bits<'_> {
        Bits { generator: &mut self.streams[index], digest: &mut self.digest }
    }

    /// The index of the stream called `name`, which begins if it is new.
    pub(super) fn open(&mut self, name: &str) -> usize {
        if let Some(&index) = self.names.get(name) {
            return index;
        }
        self.names.insert(name.into(), self.streams.len());
        self.streams.push(generator(derive_seed(self.seed, name.as_bytes())));
        self.streams.len() - 1
    }
}

/// One generator, lent for a draw.
pub(super) struct Bits<'a> {
    generator: &'a mut Sfc64,
    digest: &'a mut u64,
}

impl Bits<'_> {
    #[inline]
    pub(super) fn word(&mut self) -> u64 {
        let word = self.generator.next_u64();
        // The words are well mixed already, so the hash need only depend on their order.
        *self.digest = self.digest.rotate_left(23).wrapping_add(word);
        word
    }
}

/// The `index`th output of SplitMix64 started at `seed`. Distinct indices give distinct outputs.
pub(crate) fn split(seed: u64, index: u64) -> u64 {
    let mut z = seed.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A seed for what is called `name` under `seed`, unrelated to that of any other name.
pub(crate) fn derive_seed(seed: u64, name: &[u8]) -> u64 {
    let start = split(!seed, name.len() as u64);
    name.iter().fold(start, |hash, &byte| split(hash, byte.into()))
}

/// The expansion is ours, so that no release of another crate can change what a seed means.
fn generator(seed: u64) -> Sfc64 {
    let mut state = [0; 24];
    for (index, bytes) in (0..).zip(state.chunks_exact_mut(8)) {
        bytes.copy_from_slice(&split(seed, index).to_le_bytes());
    }
    Sfc64::from_seed(state)
}
