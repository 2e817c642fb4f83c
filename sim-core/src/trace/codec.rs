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

use self::buffer::MOST_TEXT_BYTES;
pub(super) use self::buffer::{BUFFER_BYTES, StepBuffer};
use super::borrowed::Borrowed;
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
/// No short forms, but postcard's own tags.
const WAIT: u8 = 3;
const JOIN: u8 = 8;
const ASIDE: u8 = 9;
const EXIT: u8 = 12;
const CALL: u8 = 17;
const RETURN: u8 = 18;
const NOTE: u8 = 19;
const STATE: u8 = 20;
const ACQUIRE: u8 = 25;
const RELEASE: u8 = 26;
const VALUE: u8 = 30;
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

    #[inline]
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
                main.short(DUE, [wait.into(), zigzag(priority)]);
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
            Record::Wait { wait, process: Some(process), ref kind, site: Some(site), frame } => {
                let kind = match kind {
                    WaitKind::Acquire => 8,
                    WaitKind::Get => 9,
                    WaitKind::Put => 10,
                    _ => return false,
                };
                main.short(WAIT, [wait.into(), SOME, process, kind, SOME, site.into(), frame]);
            }
            Record::Join { wait, thing, amount, priority } => {
                main.short(JOIN, [wait.into(), thing]);
                main.extend(&amount.to_le_bytes());
                main.numbers([zigzag(priority)]);
            }
            Record::Aside { wait, thing, aside } => {
                main.short(ASIDE, [wait.into(), thing, aside.into()]);
            }
            Record::Acquire { thing, grant, process: Some(process), units, priority } => {
                main.short(ACQUIRE, [thing, grant.into(), SOME, process, units, zigzag(priority)]);
            }
            Record::Release { thing, grant, preempted } => {
                main.short(RELEASE, [thing, grant.into(), preempted.into()]);
            }
            Record::Exit { process, stopped } => main.short(EXIT, [process, stopped.into()]),
            Record::Return { process, frame } => main.short(RETURN, [process, frame]),
            Record::Done { wait, completed: true } => main.short(DONE, [wait.into()]),
            Record::At { site } => main.short(AT, [site.into()]),
            _ => return false,
        }
        true
    }
}

/// Writes a record whose text is short, and returns false for any other.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn encode_borrowed(record: Borrowed<'_>, out: &mut StepBuffer) -> bool {
    let fits = |bytes| bytes <= MOST_TEXT_BYTES;
    let main = &mut out.main;
    match record {
        Borrowed::Call { process, frame, parent, name, site } if fits(name.len()) => {
            main.short(CALL, [process, frame, parent]);
            main.text(name);
            main.numbers([SOME, site.into()]);
        }
        Borrowed::Note { process, frame, kind, name, text } if fits(name.len() + text.len()) => {
            main.short(NOTE, [process, frame, kind as u64]);
            main.text(name);
            main.text(text);
        }
        Borrowed::State { process, path: Some(path) } if fits(path.len()) => {
            main.short(STATE, [process, SOME]);
            main.text(path);
        }
        Borrowed::Value { thing, text } if fits(text.len()) => {
            main.short(VALUE, [thing]);
            main.text(text);
        }
        _ => return false,
    }
    true
}

fn zigzag(number: i32) -> u64 {
    ((number << 1) ^ (number >> 31)).cast_unsigned().into()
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

    #[inline]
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
