//! Bytes to records.
//!
//! A search of a trace is mostly decoding. So the commonest records that have no short form are
//! read here too, field by field as postcard would.

use std::mem::ManuallyDrop;

use serde::de::DeserializeOwned;

use super::{AT, DONE, DUE, HOLD, Memory, PUT, SAMPLE, STEP, STEP_AS_DUE, SUSPEND, TAKE, take};
use crate::trace::record::{Record, Removal, ThingId, WaitKind};

/// Postcard's own tags.
mod full {
    pub const CLOCK: u8 = 2;
    pub const WAIT: u8 = 3;
    pub const JOIN: u8 = 8;
    pub const ASIDE: u8 = 9;
    pub const ACQUIRE: u8 = 25;
    pub const RELEASE: u8 = 26;
}

impl Memory {
    /// Takes one record from the front of the streams and shows it to `see`, unless they are
    /// malformed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn decode<T>(
        &mut self,
        main: &mut &[u8],
        noise: &mut &[u8],
        mut see: impl FnMut(&mut Record) -> T,
    ) -> Option<T> {
        // Each arm has a call of its own, since to merge their records would take longer than
        // decoding them. These have no text, and so nothing to drop.
        macro_rules! show {
            ($record:expr) => {
                Some(see(&mut ManuallyDrop::new($record)))
            };
        }
        let whole = *main;
        let [tag] = bytes(main)?;
        match tag {
            STEP_AS_DUE | STEP => {
                let (process, wait, cause) = (optional(main)?, number(main)?, optional(main)?);
                let time =
                    if tag == STEP { float(noise)? } else { f64::from_bits(*self.due(wait)) };
                show!(Record::Step { time, process, wait, cause })
            }
            SUSPEND => {
                let (site, check) = (optional(main)?, u16::from_le_bytes(bytes(noise)?));
                show!(Record::Suspend { site, check })
            }
            DUE => {
                let (wait, priority, time) = (number(main)?, signed(main)?, float(noise)?);
                *self.due(wait) = time.to_bits();
                show!(Record::Due { wait, time, priority })
            }
            PUT => {
                let thing = number(main)?;
                let item = raise(&mut self.put, thing, number(main)?);
                show!(Record::Put { thing, item, text: None })
            }
            TAKE => {
                let thing = number(main)?;
                let item = raise(&mut self.taken, thing, number(main)?);
                show!(Record::Take { thing, item, how: Removal::Got })
            }
            SAMPLE => {
                let thing = number(main)?;
                let count = raise(&mut self.sampled, thing, number(main)?);
                let (value, mean) = (Some(float(noise)?), Some(float(noise)?));
                show!(Record::Sample { thing, value, count, mean })
            }
            HOLD => {
                let (wait, process) = (number(main)?, Some(number(main)?));
                let (site, frame) = (optional(main)?, number(main)?);
                show!(Record::Wait { wait, process, kind: WaitKind::Hold, site, frame })
            }
            DONE => show!(Record::Done { wait: number(main)?, completed: true }),

            AT => show!(Record::At { site: number(main)? }),
            full::CLOCK => show!(Record::Clock { time: float(main)? }),
            full::WAIT => {
                let (wait, process, kind) = (number(main)?, optional(main)?, by_postcard(main)?);
                let (site, frame) = (optional(main)?, number(main)?);
                Some(see(&mut Record::Wait { wait, process, kind, site, frame }))
            }
            full::JOIN => {
                let (wait, thing) = (number(main)?, number(main)?);
                show!(Record::Join { wait, thing, amount: float(main)?, priority: signed(main)? })
            }
            full::ASIDE => {
                let (wait, thing, aside) = (number(main)?, number(main)?, flag(main)?);
                show!(Record::Aside { wait, thing, aside })
            }
            full::ACQUIRE => {
                let (thing, grant, process) = (number(main)?, number(main)?, optional(main)?);
                let (units, priority) = (number(main)?, signed(main)?);
                show!(Record::Acquire { thing, grant, process, units, priority })
            }
            full::RELEASE => {
                let (thing, grant, preempted) = (number(main)?, number(main)?, flag(main)?);
                show!(Record::Release { thing, grant, preempted })
            }
            _ if tag < STEP_AS_DUE => {
                *main = whole;
                by_postcard(main).as_mut().map(see)
            }
            _ => None,
        }
    }
}

#[inline]
fn raise(counters: &mut [u64; 64], thing: ThingId, rise: u64) -> u64 {
    let counter = &mut counters[(thing % 64) as usize];
    *counter = counter.wrapping_add(rise);
    *counter
}

/// Postcard is given a copy of the stream, so that the stream itself can stay in registers.
#[inline(always)]
fn by_postcard<T: DeserializeOwned>(stream: &mut &[u8]) -> Option<T> {
    let mut rest = *stream;
    let value = take(&mut rest);
    *stream = rest;
    value
}

#[inline(always)]
fn number<T: From<u32> + DeserializeOwned>(stream: &mut &[u8]) -> Option<T> {
    let bits = |byte: u8, place: u32| u32::from(byte & 0x7f) << (7 * place);
    let (value, rest) = match **stream {
        [a @ ..0x80, ref rest @ ..] => (a.into(), rest),
        [a, b @ ..0x80, ref rest @ ..] => (bits(a, 0) | bits(b, 1), rest),
        [a, b, c @ ..0x80, ref rest @ ..] => (bits(a, 0) | bits(b, 1) | bits(c, 2), rest),
        _ => return by_postcard(stream),
    };
    *stream = rest;
    Some(value.into())
}

#[inline(always)]
fn signed(stream: &mut &[u8]) -> Option<i32> {
    let zigzag: u32 = number(stream)?;
    Some((zigzag >> 1).cast_signed() ^ -(zigzag & 1).cast_signed())
}

#[inline(always)]
fn optional<T: From<u32> + DeserializeOwned>(stream: &mut &[u8]) -> Option<Option<T>> {
    if flag(stream)? { number(stream).map(Some) } else { Some(None) }
}

#[inline(always)]
fn flag(stream: &mut &[u8]) -> Option<bool> {
    let [byte] = bytes(stream)?;
    (byte <= 1).then_some(byte == 1)
}

#[inline(always)]
fn float(stream: &mut &[u8]) -> Option<f64> {
    bytes(stream).map(f64::from_le_bytes)
}

#[inline(always)]
fn bytes<const N: usize>(stream: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = stream.split_first_chunk()?;
    *stream = rest;
    Some(*taken)
}
