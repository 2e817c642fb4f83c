//! Named generators, and the bridge to the `rand` crate.

use std::convert::Infallible;
use std::fmt;
use std::panic::Location;

use rand::TryRng;
use rand::distr::Distribution;

use super::drawn::{Number, is_wanted, note};
use crate::data::generator::{Bits, Exponential, Key};
use crate::kernel;

/// A generator of the running simulation, from [`stream`] or [`rng`].
///
/// It has every distribution as a method, and is a [`rand::Rng`]. Its state lives in the
/// simulation, so clones continue one sequence.
#[derive(Clone)]
pub struct Stream {
    /// None for the run's own generator.
    key: Option<Key>,
}

/// The generator called `name`, which depends on the seed and that name alone.
///
/// Draws elsewhere do not disturb it, so two scenarios can see the same arrivals however they
/// differ otherwise. Asking for a name again continues its sequence.
///
/// ```
/// # use simstep_core::Simulation;
/// # use simstep_core::random::{normal, stream};
/// let plain = Simulation::new(1).run(async { stream("arrivals").exponential(5.0) });
/// let busy = Simulation::new(1).run(async {
///     normal(0.0, 1.0);
///     stream("arrivals").exponential(5.0)
/// });
/// assert_eq!(plain.unwrap().value, busy.unwrap().value);
/// ```
#[must_use]
#[inline(always)]
pub fn stream(name: impl AsRef<str>) -> Stream {
    let name = name.as_ref();
    let key = kernel::briefly(
        #[inline(always)]
        |sim| Some(sim.generators.borrow_mut().open(name)),
    );
    Stream { key: Some(key.unwrap_or_else(|| Key { name: name.into(), place: 0 })) }
}

/// The run's own generator, which the free functions draw from, as a [`rand::Rng`].
#[must_use]
pub fn rng() -> Stream {
    Stream { key: None }
}

/// A value from any distribution of the `rand` family, such as an
/// [`AliasTable`](super::AliasTable) or an [`Empirical`](super::Empirical).
///
/// Another crate's distribution may give other values on another platform or version.
#[track_caller]
pub fn sample<T>(distribution: impl Distribution<T>) -> T {
    rng().sample(distribution)
}

impl Stream {
    /// As [`sample`], from this stream.
    #[track_caller]
    pub fn sample<T>(&self, distribution: impl Distribution<T>) -> T {
        // A misuse is found here, where the caller's line is still known.
        self.draw(|_| ());
        if is_wanted() {
            note("sample", Number::Other);
        }
        distribution.sample(&mut self.clone())
    }

    /// A copy of this stream to pass where a `&mut impl rand::Rng` is wanted.
    #[must_use]
    pub fn rng(&self) -> Self {
        self.clone()
    }

    /// Lends the generator to `draw`, which must not run the model's code.
    #[inline]
    #[track_caller]
    pub(super) fn draw<T>(&self, draw: impl FnOnce(&mut Bits<'_>) -> T) -> T {
        lend(self.key.as_ref(), draw)
    }

    #[inline]
    #[track_caller]
    pub(super) fn word(&self) -> u64 {
        self.draw(|bits| bits.word())
    }

    #[cold]
    #[inline(never)]
    #[track_caller]
    pub(super) fn exponential_at_edge(&self, point: Exponential) -> f64 {
        self.draw(|bits| point.at_edge(bits.lend()))
    }
}

/// What the free functions draw from. It has no fields, so it costs them nothing.
pub(super) struct Own;

impl Own {
    #[inline]
    #[track_caller]
    pub(super) fn draw<T>(&self, draw: impl FnOnce(&mut Bits<'_>) -> T) -> T {
        lend(None, draw)
    }

    /// Most draws take one word, so this is kept short enough to inline.
    #[inline(always)]
    #[track_caller]
    pub(super) fn word(&self) -> u64 {
        let word = kernel::briefly(|sim| {
            let mut generators = sim.generators.try_borrow_mut().ok()?;
            kernel::checks::may_change(sim).then(|| generators.own().word())
        });
        match word {
            Some(word) => word,
            None => self.word_with_checks(),
        }
    }

    #[cold]
    #[inline(never)]
    #[track_caller]
    fn word_with_checks(&self) -> u64 {
        self.draw(|bits| bits.word())
    }

    #[cold]
    #[inline(never)]
    #[track_caller]
    pub(super) fn exponential_at_edge(&self, point: Exponential) -> f64 {
        self.draw(|bits| point.at_edge(bits.lend()))
    }
}

#[inline(always)]
#[track_caller]
fn lend<T>(key: Option<&Key>, draw: impl FnOnce(&mut Bits<'_>) -> T) -> T {
    let (site, sim) = (Location::caller(), kernel::current(Location::caller()));
    kernel::checks::before_change(&sim, site, "a random draw");
    let mut generators = sim.generators.borrow_mut();
    draw(&mut match key {
        None => generators.own(),
        Some(key) => generators.stream(key),
    })
}

impl TryRng for Stream {
    type Error = Infallible;

    #[track_caller]
    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.word() >> 32) as u32)
    }

    #[track_caller]
    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.word())
    }

    #[track_caller]
    #[inline]
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.draw(|bits| {
            for chunk in bytes.chunks_mut(8) {
                chunk.copy_from_slice(&bits.word().to_le_bytes()[..chunk.len()]);
            }
        });
        Ok(())
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.key {
            Some(key) => write!(f, "stream({:?})", key.name),
            None => f.write_str("rng()"),
        }
    }
}

/// Writes each distribution once, as a free function and as a method of [`Stream`]. In its body,
/// the name before the semicolon is the generator to `draw` from.
macro_rules! distributions {
    ($from:ident; $(
        $(#[$meta:meta])*
        fn $name:ident $(<$($life:lifetime,)? $item:ident>)? ($($parameter:ident: $type:ty),*)
            $(-> $value:ty)? $body:block
    )*) => {
        $(
            $(#[$meta])*
            #[inline]
            #[track_caller]
            pub fn $name $(<$($life,)? $item>)? ($($parameter: $type),*) $(-> $value)? {
                let $from = $crate::random::stream::Own;
                $crate::random::drawn::noted!($name, $body)
            }
        )*

        impl $crate::random::Stream {$(
            #[doc = concat!("As [`", stringify!($name), "()`], from this stream.")]
            #[inline]
            #[track_caller]
            pub fn $name $(<$($life,)? $item>)? (&self, $($parameter: $type),*) $(-> $value)? {
                let $from = self;
                $crate::random::drawn::noted!($name, $body)
            }
        )*}
    };
}

pub(super) use distributions;
