//! The generators of one run, and how a seed becomes their state.

use std::rc::Rc;

use rand::{Rng, SeedableRng};
use rand_sfc::Sfc64;
use rustc_hash::FxHashMap;

/// A run's own generator, and one for each named stream.
#[derive(Debug)]
pub(crate) struct Generators {
    own: Sfc64,
    digest: u64,
    seed: u64,
    streams: Vec<(Rc<str>, Sfc64)>,
    /// A model may ask for a stream at each draw, and the compiler can work out this hash of a literal.
    places: FxHashMap<Rc<str>, usize>,
}

/// The name of a stream, and where some run keeps its generator.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(crate) name: Rc<str>,
    pub(crate) place: usize,
}

impl Generators {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            own: generator(seed),
            digest: 0,
            seed,
            streams: Vec::new(),
            places: FxHashMap::default(),
        }
    }

    /// Starts every generator anew, those of streams that are not yet open too.
    pub(crate) fn reseed(&mut self, seed: u64) {
        (self.seed, self.own) = (seed, generator(seed));
        for (name, stream) in &mut self.streams {
            *stream = generator(derive_seed(seed, name.as_bytes()));
        }
    }

    /// A hash of every word drawn so far, on any stream, in order.
    pub(crate) fn digest(&self) -> u64 {
        self.digest
    }

    #[inline]
    pub(crate) fn own(&mut self) -> Bits<'_> {
        Bits { generator: &mut self.own, digest: &mut self.digest }
    }

    #[inline]
    pub(crate) fn stream(&mut self, key: &Key) -> Bits<'_> {
        let place = match self.streams.get(key.place) {
            Some((name, _)) if Rc::ptr_eq(name, &key.name) => key.place,
            // The key was made outside this run.
            _ => self.open_cold(&key.name).place,
        };
        Bits { generator: &mut self.streams[place].1, digest: &mut self.digest }
    }

    /// The key of the stream called `name`, which begins if it is new.
    #[inline(always)]
    pub(crate) fn open(&mut self, name: &str) -> Key {
        match self.places.get_key_value(name) {
            Some((name, &place)) => Key { name: name.clone(), place },
            None => self.open_cold(name),
        }
    }

    #[cold]
    fn open_cold(&mut self, name: &str) -> Key {
        if let Some((name, &place)) = self.places.get_key_value(name) {
            return Key { name: name.clone(), place };
        }
        let key = Key { name: name.into(), place: self.streams.len() };
        self.places.insert(key.name.clone(), key.place);
        self.streams.push((key.name.clone(), generator(derive_seed(self.seed, name.as_bytes()))));
        key
    }
}

/// One generator, lent for a draw.
pub(crate) struct Bits<'a> {
    generator: &'a mut Sfc64,
    digest: &'a mut u64,
}

impl Bits<'_> {
    #[inline]
    pub(crate) fn word(&mut self) -> u64 {
        let word = self.generator.next_u64();
        // The words are well mixed already, so the hash need only depend on their order.
        *self.digest = self.digest.rotate_left(23).wrapping_add(word);
        word
    }

    /// Uniform from 0 up to, but not including, 1.
    pub(crate) fn unit(&mut self) -> f64 {
        unit(self.word())
    }

    /// Uniform strictly between 0 and 1, and symmetric about a half.
    #[inline]
    pub(crate) fn open_unit(&mut self) -> f64 {
        unit(self.word() | 1 << 11)
    }

    #[inline]
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        below(bound, || self.word())
    }

    /// A copy to pass by value, so that a call out of line does not force `self` into memory.
    pub(crate) fn lend(&mut self) -> Bits<'_> {
        Bits { generator: self.generator, digest: self.digest }
    }
}

/// The top 53 bits of a word as a fraction.
pub(crate) fn unit(word: u64) -> f64 {
    // A signed integer converts in one instruction.
    (word >> 11) as i64 as f64 * (f64::EPSILON / 2.0)
}

/// Uniform from 0 up to a positive `bound`, without bias (Lemire's method).
#[inline]
pub(crate) fn below(bound: u64, mut word: impl FnMut() -> u64) -> u64 {
    loop {
        let product = u128::from(word()) * u128::from(bound);
        let low = product as u64;
        if low >= bound || low >= bound.wrapping_neg() % bound {
            return (product >> 64) as u64;
        }
    }
}

/// The `index`th output of SplitMix64 started at `seed`. Distinct indices give distinct outputs.
pub fn split(seed: u64, index: u64) -> u64 {
    let mut z = seed.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A seed for what is called `name` under `seed`, unrelated to that of any other name.
pub fn derive_seed(seed: u64, name: &[u8]) -> u64 {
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
