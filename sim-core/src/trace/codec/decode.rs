//! Bytes to records.
//!
//! A search of a trace is mostly decoding. So the commonest records that have no short form are
//! read here too, field by field as postcard would, in a third of its time.

use serde::de::DeserializeOwned;

use super::{AT, DONE, DUE, HOLD, Memory, PUT, SAMPLE, STEP, STEP_AS_DUE, SUSPEND, TAKE, take};
use crate::trace::record::{Record, Removal, ThingId, WaitKind};

/// Postcard's own tags.
mod full {
    pub const CLOCK: u8 = 2;
    pub const WAIT: u8 = 3;
    pub const DONE: u8 = 7;
    pub const JOIN: u8 = 8;
    pub const ASIDE: u8 = 9;
    pub const LINE: u8 = 14;
    pub const ACQUIRE: u8 = 25;
    pub const RELEASE: u8 = 26;
}

impl Memory {
    /// Takes one record from the front of the streams, or none if they are malformed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn decode(&mut self, main: &mut &[u8], noise: &mut &[u8]) -> Option<Record> {
        let whole = *main;
        let [tag] = bytes(main)?;
        Some(match tag {
            STEP_AS_DUE | STEP => {
                let (process, wait, cause) = (optional(main)?, number(main)?, optional(main)?);
                let time =
                    if tag == STEP { float(noise)? } else { f64::from_bits(*self.due(wait)) };
                Record::Step { time, process, wait, cause }
            }
            SUSPEND => {
                Record::Suspend { site: optional(main)?, check: u16::from_le_bytes(bytes(noise)?) }
            }
            DUE => {
                let (wait, priority, time) = (number(main)?, signed(main)?, float(noise)?);
                *self.due(wait) = time.to_bits();
                Record::Due { wait, time, priority }
            }
            PUT => {
                let thing = number(main)?;
                Record::Put { thing, item: raise(&mut self.put, thing, number(main)?), text: None }
            }
            TAKE => {
                let thing = number(main)?;
                let item = raise(&mut self.taken, thing, number(main)?);
                Record::Take { thing, item, how: Removal::Got }
            }
            SAMPLE => {
                let thing = number(main)?;
                let count = raise(&mut self.sampled, thing, number(main)?);
                Record::Sample {
                    thing,
                    count,
                    value: Some(float(noise)?),
                    mean: Some(float(noise)?),
                }
            }
            HOLD => {
                let (wait, process) = (number(main)?, Some(number(main)?));
                let (site, frame) = (optional(main)?, number(main)?);
                Record::Wait { wait, process, kind: WaitKind::Hold, site, frame }
            }
            DONE => Record::Done { wait: number(main)?, completed: true },

            AT => Record::At { site: number(main)? },
            full::CLOCK => Record::Clock { time: float(main)? },
            full::WAIT => Record::Wait {
                wait: number(main)?,
                process: optional(main)?,
                kind: by_postcard(main)?,
                site: optional(main)?,
                frame: number(main)?,
            },
            full::DONE => Record::Done { wait: number(main)?, completed: flag(main)? },
            full::JOIN => Record::Join {
                wait: number(main)?,
                thing: number(main)?,
                amount: float(main)?,
                priority: signed(main)?,
            },
            full::ASIDE => {
                Record::Aside { wait: number(main)?, thing: number(main)?, aside: flag(main)? }
            }
            full::LINE => Record::Line { process: number(main)?, site: number(main)? },
            full::ACQUIRE => Record::Acquire {
                thing: number(main)?,
                grant: number(main)?,
                process: optional(main)?,
                units: number(main)?,
                priority: signed(main)?,
            },
            full::RELEASE => Record::Release {
                thing: number(main)?,
                grant: number(main)?,
                preempted: flag(main)?,
            },
            ..STEP_AS_DUE => {
                *main = whole;
                by_postcard(main)?
            }
            _ => return None,
        })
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
