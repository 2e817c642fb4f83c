//! Named generators, and the bridge to the `rand` crate.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt;
use std::panic::Location;

use rand::TryRng;
use rand::distr::Distribution;

use crate::data::generator::{Bits, Generators, Key};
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
pub fn stream(name: impl AsRef<str>) -> Stream {
    let name = name.as_ref();
    let key = kernel::try_with(|sim| sim.random.borrow_mut().open(name));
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

    #[inline]
    #[track_caller]
    pub(super) fn unit_exponential(&self) -> f64 {
        self.draw(|bits| bits.exponential())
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

    #[inline(always)]
    #[track_caller]
    pub(super) fn word(&self) -> u64 {
        match briefly(|source| Some(source.try_borrow_mut().ok()?.own().word())) {
            Some(word) => word,
            None => self.word_fully(),
        }
    }

    #[inline(always)]
    #[track_caller]
    pub(super) fn unit_exponential(&self) -> f64 {
        let foreseen = briefly(|source| {
            let Some(value) = source.try_borrow_mut().ok().and_then(|source| source.forecast())
            else {
                std::hint::cold_path();
                return None;
            };
            let mut source = source.try_borrow_mut().ok()?;
            source.own().word();
            source.foresee();
            Some(value)
        });
        match foreseen {
            Some(value) => value,
            None => {
                std::hint::cold_path();
                unforeseen_exponential()
            }
        }
    }

    #[cold]
    #[inline(never)]
    #[track_caller]
    fn word_fully(&self) -> u64 {
        self.draw(|bits| bits.word())
    }
}

/// A draw by a path that calls nothing and so can be inlined, unless it needs a check.
#[inline(always)]
fn briefly<T>(draw: impl FnOnce(&RefCell<Generators>) -> Option<T>) -> Option<T> {
    kernel::try_briefly(|sim| {
        if sim.may_change() {
            return draw(&sim.random);
        }
        std::hint::cold_path();
        None
    })
}

#[inline(never)]
#[track_caller]
fn unforeseen_exponential() -> f64 {
    with_source(|source| {
        let value = source.own().exponential();
        source.foresee();
        value
    })
}

#[inline(always)]
#[track_caller]
fn lend<T>(key: Option<&Key>, draw: impl FnOnce(&mut Bits<'_>) -> T) -> T {
    with_source(|source| {
        draw(&mut match key {
            None => source.own(),
            Some(key) => source.stream(key),
        })
    })
}

#[inline(always)]
#[track_caller]
fn with_source<T>(draw: impl FnOnce(&mut Generators) -> T) -> T {
    let site = Location::caller();
    kernel::with_at(site, |sim| {
        sim.before_change_at(site, "a random draw");
        draw(&mut sim.random.borrow_mut())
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
    #[inline]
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
                $body
            }
        )*

        impl $crate::random::Stream {$(
            #[doc = concat!("As [`", stringify!($name), "()`], from this stream.")]
            #[inline]
            #[track_caller]
            pub fn $name $(<$($life,)? $item>)? (&self, $($parameter: $type),*) $(-> $value)? {
                let $from = self;
                $body
            }
        )*}
    };
}

pub(super) use distributions;
