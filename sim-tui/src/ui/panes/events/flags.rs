//! The logger flags whose messages are hidden.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct HiddenFlags(u32);

impl HiddenFlags {
    pub(super) fn mask(self) -> u32 {
        self.0
    }

    pub(super) fn toggle(&mut self, bit: u8) {
        self.0 ^= 1 << bit;
    }

    /// As in the logger, a message shows while any of its flags is on.
    pub(super) fn hides(self, flags: u32) -> bool {
        flags != 0 && flags & !self.0 == 0
    }
}
