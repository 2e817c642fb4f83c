//! Where the records of one step gather, before they join the open chunk.

/// A buffer is handed over once it holds this many bytes.
pub(in crate::trace) const BUFFER_BYTES: usize = 1024;
/// The most text that a record may bring to a buffer that is nearly full.
pub(super) const MOST_TEXT_BYTES: usize = 512;
/// Every write begins below this, since a buffer takes only one record more when it is full.
const STARTS: usize = 2 * BUFFER_BYTES;
/// With room for any write that begins below that, so that none needs a bounds check.
const ROOM: usize = STARTS + BUFFER_BYTES;
/// What a usual step adds to a stream, at most.
const USUAL_BYTES: usize = 48;

/// Bytes in an array. A vector would test its capacity and store its length for each one.
#[derive(Debug)]
pub(in crate::trace) struct Stream {
    len: usize,
    bytes: [u8; ROOM],
}

impl Default for Stream {
    fn default() -> Stream {
        Stream { len: 0, bytes: [0; ROOM] }
    }
}

impl Stream {
    /// Where the next write goes. The remainder changes nothing, but spares the bounds checks.
    #[inline]
    fn rest(&mut self) -> &mut [u8] {
        debug_assert!(self.len < STARTS);
        &mut self.bytes[self.len % STARTS..][..BUFFER_BYTES]
    }

    #[inline]
    pub fn extend(&mut self, bytes: &[u8]) {
        self.rest()[..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Adds a tag and numbers.
    #[inline(always)]
    pub fn short<const N: usize>(&mut self, tag: u8, numbers: [u64; N]) {
        let rest = self.rest();
        rest[0] = tag;
        self.len += 1 + write_numbers(&mut rest[1..], numbers);
    }

    #[inline]
    pub fn numbers<const N: usize>(&mut self, numbers: [u64; N]) {
        self.len += write_numbers(self.rest(), numbers);
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) {
        self.numbers([text.len() as u64]);
        self.extend(text.as_bytes());
    }

    /// Moves its bytes to the end of a vector.
    #[inline(always)]
    pub fn move_to(&mut self, all: &mut Vec<u8>) {
        let len = std::mem::take(&mut self.len);
        match all.capacity() - all.len() {
            // A copy of a fixed size is a few instructions, and any other is a call.
            USUAL_BYTES.. if len <= USUAL_BYTES => {
                let end = all.len() + len;
                all.extend_from_slice(&self.bytes[..USUAL_BYTES]);
                all.truncate(end);
            }
            _ => extend_by_call(all, &self.bytes[..len]),
        }
    }
}

/// Writes numbers as postcard would, and counts the bytes. This is on the path of every step, and
/// serde's calls are not inlined.
#[inline(always)]
fn write_numbers<const N: usize>(bytes: &mut [u8], numbers: [u64; N]) -> usize {
    // As a `u8` it is within `bytes`, which the compiler can see.
    let mut len = 0_u8;
    for mut number in numbers {
        while number >= 0x80 {
            bytes[usize::from(len)] = number as u8 | 0x80;
            (len, number) = (len.wrapping_add(1), number >> 7);
        }
        bytes[usize::from(len)] = number as u8;
        len = len.wrapping_add(1);
    }
    len.into()
}

#[cold]
#[inline(never)]
fn extend_by_call(all: &mut Vec<u8>, bytes: &[u8]) {
    all.extend_from_slice(bytes);
}

/// The latest records, as a chunk's two streams.
#[derive(Debug, Default)]
pub(in crate::trace) struct StepBuffer {
    pub main: Stream,
    pub noise: Stream,
}

impl StepBuffer {
    #[inline]
    pub fn len(&self) -> usize {
        self.main.len + self.noise.len
    }

    /// Whether it must be handed over before it takes another record.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.len() >= BUFFER_BYTES
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::codec;

    #[test]
    fn numbers_of_every_width_are_buffered_as_postcard_writes_them() {
        let mut stream = Stream::default();
        let (mut found, mut expected) = (Vec::new(), Vec::new());
        for number in (0..64).flat_map(|bits| [(1 << bits) - 1, 1 << bits]).chain([u64::MAX]) {
            stream.short(9, [0, number, 0]);
            stream.move_to(&mut found);
            codec::append(&mut expected, &(9_u8, [0, number, 0]));
        }
        assert_eq!(found, expected);
    }
}
