//! Records to bytes and back.
//!
//! Any record can be stored as its postcard encoding. The commonest have short forms as well,
//! which move times and hashes to a second stream and store counters as differences. What is left
//! in the main stream repeats in long runs, which LZ4 packs several times faster and tighter.

mod buffer;
mod decode;

use postcard::ser_flavors::Flavor;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(super) use self::buffer::{BUFFER_BYTES, StepBuffer};
use super::record::{Record, Removal, ThingId, WaitId, WaitKind};

const STEP_AS_DUE: u8 = 0x80;
const STEP: u8 = 0x81;
const SUSPEND: u8 = 0x82;
const DUE: u8 = 0x83;
const PUT: u8 = 0x84;
const TAKE: u8 = 0x85;
const SAMPLE: u8 = 0x86;
const HOLD: u8 = 0x87;
const DONE: u8 = 0x88;
/// No short form, but postcard's own tag for `Record::At`.
const AT: u8 = 37;
/// How postcard begins an `Option`.
const NONE: u64 = 0;
const SOME: u64 = 1;

/// Encoded records.
#[derive(Debug, Default)]
pub(super) struct Streams {
    pub main: Vec<u8>,
    pub noise: Vec<u8>,
}

impl Streams {
    pub fn len(&self) -> usize {
        self.main.len() + self.noise.len()
    }

    #[inline(always)]
    pub fn append(&mut self, buffer: &mut StepBuffer) {
        buffer.main.move_to(&mut self.main);
        buffer.noise.move_to(&mut self.noise);
    }

    /// The contents of a chunk: the length of the main stream, and then both streams.
    pub fn join(&self) -> Vec<u8> {
        [&(self.main.len() as u32).to_le_bytes()[..], &self.main, &self.noise].concat()
    }
}

/// What both ends remember of earlier records. Ids that collide only cost a few bytes.
#[derive(Debug)]
pub(super) struct Memory {
    due: [u64; 256],
    put: [u64; 64],
    taken: [u64; 64],
    sampled: [u64; 64],
}

impl Default for Memory {
    fn default() -> Self {
        Self { due: [0; 256], put: [0; 64], taken: [0; 64], sampled: [0; 64] }
    }
}

impl Memory {
    #[inline]
    fn due(&mut self, wait: WaitId) -> &mut u64 {
        &mut self.due[(wait % 256) as usize]
    }

    /// Writes one of the commonest records, and returns false for any other. Inlined where the
    /// record is made, this comes down to the one arm.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn encode_common(&mut self, record: &Record, out: &mut StepBuffer) -> bool {
        let StepBuffer { main, noise } = out;
        match *record {
            Record::Step { time, process, wait, cause } => {
                let as_due = *self.due(wait) == time.to_bits();
                let (tag, wait) = (if as_due { STEP_AS_DUE } else { STEP }, wait.into());
                match (process, cause) {
                    (Some(process), Some(cause)) => {
                        main.short(tag, [SOME, process, wait, SOME, cause])
                    }
                    (Some(process), None) => main.short(tag, [SOME, process, wait, NONE]),
                    (None, Some(cause)) => main.short(tag, [NONE, wait, SOME, cause]),
                    (None, None) => main.short(tag, [NONE, wait, NONE]),
                }
                if !as_due {
                    noise.extend(&time.to_le_bytes());
                }
            }
            Record::Suspend { site, check } => {
                match site {
                    Some(site) => main.short(SUSPEND, [SOME, site.into()]),
                    None => main.short(SUSPEND, [NONE]),
                }
                noise.extend(&check.to_le_bytes());
            }
            Record::Due { wait, time, priority } => {
                *self.due(wait) = time.to_bits();
                let zigzag = ((priority << 1) ^ (priority >> 31)).cast_unsigned();
                main.short(DUE, [wait.into(), zigzag.into()]);
                noise.extend(&time.to_le_bytes());
            }
            Record::Put { thing, item, text: None } => {
                main.short(PUT, [thing, rise(&mut self.put, thing, item)]);
            }
            Record::Take { thing, item, how: Removal::Got } => {
                main.short(TAKE, [thing, rise(&mut self.taken, thing, item)]);
            }
            Record::Sample { thing, value: Some(value), count, mean: Some(mean) } => {
                main.short(SAMPLE, [thing, rise(&mut self.sampled, thing, count)]);
                noise.extend([value.to_le_bytes(), mean.to_le_bytes()].as_flattened());
            }
            Record::Wait { wait, process: Some(process), kind: WaitKind::Hold, site, frame } => {
                match site {
                    Some(site) => {
                        main.short(HOLD, [wait.into(), process, SOME, site.into(), frame])
                    }
                    None => main.short(HOLD, [wait.into(), process, NONE, frame]),
                }
            }
            Record::Done { wait, completed: true } => main.short(DONE, [wait.into()]),
            Record::At { site } => main.short(AT, [site.into()]),
            _ => return false,
        }
        true
    }
}

#[inline]
fn rise(counters: &mut [u64; 64], thing: ThingId, value: u64) -> u64 {
    value.wrapping_sub(std::mem::replace(&mut counters[(thing % 64) as usize], value))
}

pub(super) fn append(bytes: &mut Vec<u8>, value: &impl Serialize) {
    postcard::serialize_with_flavor(value, Append(bytes)).expect("a vector takes any value");
}

pub(super) fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Option<T> {
    let (value, rest) = postcard::take_from_bytes(bytes).ok()?;
    *bytes = rest;
    Some(value)
}

struct Append<'a>(&'a mut Vec<u8>);

impl Flavor for Append<'_> {
    type Output = ();

    #[inline(always)]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.0.push(byte);
        Ok(())
    }

    #[inline(always)]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        // Most numbers take one byte, which is not worth a call of `memcpy`.
        match *bytes {
            [byte] => self.0.push(byte),
            _ => self.0.extend_from_slice(bytes),
        }
        Ok(())
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}
