//! The names of processes. A name is kept as a stem and a number, and formatted only when asked for.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::{self, Write};

const SHORT: usize = 38;

/// What a process is to be called.
#[derive(Clone, Debug)]
pub struct Name(pub(super) Style);

#[derive(Clone, Debug)]
pub(super) enum Style {
    Numbered(&'static str),
    Constant(&'static str),
    Short { len: u8, bytes: [u8; SHORT] },
    Long(String),
}

impl Name {
    /// `stem#0`, `stem#1`, …
    pub const fn numbered(stem: &'static str) -> Name {
        Name(Style::Numbered(stem))
    }

    /// `stem`, `stem#1`, …
    pub const fn constant(stem: &'static str) -> Name {
        Name(Style::Constant(stem))
    }

    /// Exactly this text.
    pub fn formatted(text: fmt::Arguments<'_>) -> Name {
        let mut style = Style::Short { len: 0, bytes: [0; SHORT] };
        style.write_fmt(text).expect("a `Display` implementation does not fail by itself");
        Name(style)
    }

    /// The same name, with no number on its first instance.
    pub(crate) fn unnumbered(self) -> Name {
        match self.0 {
            Style::Numbered(stem) => Name::constant(stem),
            _ => self,
        }
    }

    /// The name without a number.
    pub(crate) fn text(&self) -> &str {
        self.0.text()
    }

    /// The same, to keep.
    pub(crate) fn to_cow(&self) -> Cow<'static, str> {
        match self.0 {
            Style::Numbered(text) | Style::Constant(text) => text.into(),
            _ => self.text().to_owned().into(),
        }
    }
}

impl Style {
    fn text(&self) -> &str {
        match self {
            Style::Numbered(text) | Style::Constant(text) => text,
            Style::Short { len, bytes } => {
                str::from_utf8(&bytes[..usize::from(*len)]).expect("whole strings were written")
            }
            Style::Long(text) => text,
        }
    }
}

impl Write for Style {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        match self {
            Style::Short { len, bytes } if usize::from(*len) + more.len() <= SHORT => {
                bytes[usize::from(*len)..][..more.len()].copy_from_slice(more.as_bytes());
                *len += more.len() as u8;
            }
            Style::Long(text) => text.push_str(more),
            _ => *self = Style::Long([self.text(), more].concat()),
        }
        Ok(())
    }
}

/// Counts the instances of each stem.
#[derive(Default)]
pub(super) struct Stems {
    counts: Vec<(&'static str, u64)>,
    index: HashMap<&'static str, u32>,
    latest: u32,
}

/// Up to this many stems, a search by address is quicker than one by text.
const FEW: usize = 16;

impl Stems {
    /// The index of a stem, and the number of its next instance.
    #[inline]
    pub fn next(&mut self, stem: &'static str) -> (u32, u64) {
        let count = match self.counts.get_mut(self.latest as usize) {
            Some((known, count)) if std::ptr::eq(*known, stem) => count,
            _ => {
                self.latest = self.find(stem);
                &mut self.counts[self.latest as usize].1
            }
        };
        *count += 1;
        (self.latest, *count - 1)
    }

    #[inline(never)]
    fn find(&mut self, stem: &'static str) -> u32 {
        let mut few = self.counts.iter().take(FEW);
        if let Some(index) = few.position(|(known, _)| std::ptr::eq(*known, stem)) {
            return index as u32;
        }
        *self.index.entry(stem).or_insert_with(|| {
            self.counts.push((stem, 0));
            self.counts.len() as u32 - 1
        })
    }

    pub fn text(&self, index: u32) -> &'static str {
        self.counts[index as usize].0
    }
}
