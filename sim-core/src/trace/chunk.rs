//! The framing of a trace file: a preamble, and then chunks that each begin with a frame.

/// The version of the format that this simstep writes, and the latest that it reads.
pub const FORMAT_VERSION: u32 = 2;

pub(super) const MAGIC: [u8; 8] = *b"\x89simstep";
pub(super) const PREAMBLE_BYTES: usize = 16;
pub(super) const FRAME_BYTES: usize = 38;

/// The most that a chunk may hold once it is decompressed.
pub(super) const MAX_RAW_BYTES: usize = 16 << 20;
/// The most that a chunk may hold in the file. LZ4 makes noise slightly longer.
const MAX_STORED_BYTES: usize = 17 << 20;
/// The most that all definitions may hold together, since a reader keeps them in memory.
pub(super) const MAX_DEFINITION_BYTES: usize = 64 << 20;
pub(super) const MAX_DEFINITIONS: usize = 1_000_000;

/// The magic number, the version and their checksum, which no later version may rearrange.
pub(super) fn preamble(version: u32) -> [u8; PREAMBLE_BYTES] {
    let mut bytes = [0; PREAMBLE_BYTES];
    bytes[..8].copy_from_slice(&MAGIC);
    bytes[8..12].copy_from_slice(&version.to_le_bytes());
    let checksum = crc32fast::hash(&bytes[..12]);
    bytes[12..].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Header,
    Definitions,
    Records,
    SnapshotPart,
    SnapshotEnd,
    End,
    Stop,
}

impl Kind {
    const ALL: [Self; 7] = [
        Self::Header,
        Self::Definitions,
        Self::Records,
        Self::SnapshotPart,
        Self::SnapshotEnd,
        Self::End,
        Self::Stop,
    ];
}

/// What a chunk holds, and where in the run it lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub kind: Kind,
    /// Whether its records are decoded with the memory that the chunk before left behind.
    pub continues: bool,
    /// The number of the first step that begins in or after the chunk.
    pub first_step: u64,
    /// How many steps begin in it.
    pub steps: u32,
    /// The time of the latest step or snapshot that begins in or before it.
    pub time: f64,
}

impl Label {
    /// The label of a chunk that holds no records.
    pub fn plain(kind: Kind) -> Self {
        Self { kind, continues: false, first_step: 0, steps: 0, time: 0.0 }
    }

    pub fn next_step(&self) -> u64 {
        self.first_step.saturating_add(self.steps.into())
    }
}

/// The fixed-size start of a chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub label: Label,
    pub raw_bytes: u32,
    pub stored_bytes: u32,
    pub checksum: u32,
}

impl Frame {
    pub fn encode(&self, offset: u64) -> [u8; FRAME_BYTES] {
        let mut bytes = [0; FRAME_BYTES];
        bytes[0] = self.label.kind as u8;
        bytes[1] = self.label.continues.into();
        bytes[2..10].copy_from_slice(&self.label.first_step.to_le_bytes());
        bytes[10..14].copy_from_slice(&self.label.steps.to_le_bytes());
        bytes[14..22].copy_from_slice(&self.label.time.to_le_bytes());
        bytes[22..26].copy_from_slice(&self.raw_bytes.to_le_bytes());
        bytes[26..30].copy_from_slice(&self.stored_bytes.to_le_bytes());
        bytes[30..34].copy_from_slice(&self.checksum.to_le_bytes());
        let checksum = frame_checksum(&bytes, offset);
        bytes[34..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    pub fn decode(bytes: &[u8; FRAME_BYTES], offset: u64) -> Result<Self, &'static str> {
        if u32::from_le_bytes(field(bytes, 34)) != frame_checksum(bytes, offset) {
            return Err("its frame does not match its checksum");
        }
        let frame = Self {
            label: Label {
                kind: *Kind::ALL.get(usize::from(bytes[0])).ok_or("its kind is unknown")?,
                continues: bytes[1] != 0,
                first_step: u64::from_le_bytes(field(bytes, 2)),
                steps: u32::from_le_bytes(field(bytes, 10)),
                time: f64::from_le_bytes(field(bytes, 14)),
            },
            raw_bytes: u32::from_le_bytes(field(bytes, 22)),
            stored_bytes: u32::from_le_bytes(field(bytes, 26)),
            checksum: u32::from_le_bytes(field(bytes, 30)),
        };
        if frame.raw_bytes as usize > MAX_RAW_BYTES
            || frame.stored_bytes as usize > MAX_STORED_BYTES
        {
            return Err("it is longer than the limit of 16 MiB");
        }
        // LZ4 expands by 255 times at the most, and a step takes more than a byte.
        if frame.raw_bytes / 255 > frame.stored_bytes || frame.label.steps > frame.raw_bytes {
            return Err("it claims more than it can hold");
        }
        Ok(frame)
    }
}

/// Covers the offset too, so that a chunk that is lost, doubled or moved is noticed.
fn frame_checksum(bytes: &[u8; FRAME_BYTES], offset: u64) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&offset.to_le_bytes());
    hasher.update(&bytes[..FRAME_BYTES - 4]);
    hasher.finalize()
}

pub(super) fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|index| bytes[at + index])
}
