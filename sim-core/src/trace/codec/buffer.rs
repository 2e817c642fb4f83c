//! Where the records of one step gather, before they join the open chunk.

/// A buffer is handed over once it holds this many bytes.
pub(in crate::trace) const BUFFER_BYTES: usize = 1024;
/// With room to spare for the record that fills it.
const ROOM: usize = 2 * BUFFER_BYTES;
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
    /// Adds bytes, after which it must not hold more than `ROOM`.
    #[inline(always)]
    pub fn extend(&mut self, bytes: &[u8]) {
        debug_assert!(self.len < BUFFER_BYTES);
        // Here and below, a remainder that changes nothing spares a bounds check.
        self.bytes[self.len % BUFFER_BYTES..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Adds a tag, and numbers as postcard would write them. This is on the path of every step,
    /// and serde's calls are not inlined.
    #[inline(always)]
    pub fn short<const N: usize>(&mut self, tag: u8, numbers: [u64; N]) {
        let start = self.len % BUFFER_BYTES;
        self.bytes[start] = tag;
        if numbers.iter().fold(0, |all, number| all | number) < 0x80 {
            for (byte, number) in self.bytes[start + 1..].iter_mut().zip(numbers) {
                *byte = number as u8;
            }
            self.len += 1 + N;
        } else {
            std::hint::cold_path();
            self.len += 1;
            numbers.into_iter().for_each(|number| self.number(number));
        }
    }

    #[inline(never)]
    fn number(&mut self, mut number: u64) {
        loop {
            self.bytes[self.len % ROOM] = number as u8 | if number < 0x80 { 0 } else { 0x80 };
            self.len += 1;
            number >>= 7;
            if number == 0 {
                return;
            }
        }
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
