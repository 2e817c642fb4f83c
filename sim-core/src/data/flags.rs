//! The 32 bits that select messages, and their names.

use std::cmp::Reverse;
use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Not, Sub};
use std::str::FromStr;

use crate::util::parse::parse_u64;

/// A set of logger flags.
///
/// The top four bits are simstep's. The other 28 are the model's, and `log_flags!` names them.
/// A plain `u32` mask is accepted wherever flags are.
///
/// ```
/// # use simstep_core::Flags;
/// let quiet = Flags::DEFAULT - Flags::MODEL;
/// assert_eq!(quiet, Flags::FATAL | Flags::ERROR | Flags::WARNING);
/// assert_eq!("Warning, error fatal".parse(), Ok(quiet));
/// assert_eq!(quiet.bits(), 0xe000_0000);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Flags(u32);

impl Flags {
    /// The flag of `fatal!`.
    pub const FATAL: Self = Self(1 << 31);
    /// The flag of `error!`.
    pub const ERROR: Self = Self(1 << 30);
    /// The flag of `warn!`.
    pub const WARNING: Self = Self(1 << 29);
    /// The flag of `info!`. It also makes the engine say what it does.
    pub const INFO: Self = Self(1 << 28);
    /// The flag of a `log!` that names none. It is the highest of the model's bits.
    pub const LOG: Self = Self(1 << 27);
    /// All 28 bits of the model.
    pub const MODEL: Self = Self((1 << 28) - 1);
    /// No flag.
    pub const NONE: Self = Self(0);
    /// Every flag.
    pub const ALL: Self = Self(u32::MAX);
    /// Every flag but [`INFO`](Self::INFO).
    pub const DEFAULT: Self = Self(!Self::INFO.0);

    /// The flags of a mask.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// The mask.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// Whether all of `other` is on.
    pub fn contains(self, other: impl Into<Self>) -> bool {
        let other = other.into();
        self & other == other
    }

    /// Whether any of `other` is on.
    #[inline]
    pub fn intersects(self, other: impl Into<Self>) -> bool {
        self.0 & other.into().0 != 0
    }

    /// The name of each bit that has one, from the highest down. A model's name comes first.
    pub(crate) fn names() -> Vec<(Self, &'static str)> {
        let named = inventory::iter::<FlagName>().map(|named| (named.flag, named.name));
        let mut names: Vec<_> = named.collect();
        // The order of registration is the linker's.
        names.sort_by_key(|&(_, name)| name);
        names.extend(OWN);
        names.sort_by_key(|&(flag, _)| Reverse(flag.0));
        names.dedup();
        names
    }
}

const OWN: [(Flags, &str); 5] = [
    (Flags::FATAL, "FATAL"),
    (Flags::ERROR, "ERROR"),
    (Flags::WARNING, "WARNING"),
    (Flags::INFO, "INFO"),
    (Flags::LOG, "LOG"),
];

const SETS: [(Flags, &str); 4] = [
    (Flags::MODEL, "MODEL"),
    (Flags::DEFAULT, "DEFAULT"),
    (Flags::ALL, "ALL"),
    (Flags::NONE, "NONE"),
];

const ALIASES: [(Flags, &str); 2] = [(Flags::WARNING, "WARN"), (Flags::NONE, "OFF")];

/// What `log_flags!` registers.
#[derive(Debug)]
pub struct FlagName {
    /// One of the model's bits.
    pub flag: Flags,
    /// The name of its constant.
    pub name: &'static str,
}

inventory::collect!(FlagName);

impl Default for Flags {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl From<u32> for Flags {
    #[inline]
    fn from(bits: u32) -> Self {
        Self(bits)
    }
}

impl From<Flags> for u32 {
    fn from(flags: Flags) -> Self {
        flags.0
    }
}

impl<T: Into<Self>> BitOr<T> for Flags {
    type Output = Self;

    #[inline]
    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<T: Into<Self>> BitOrAssign<T> for Flags {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl<T: Into<Self>> BitAnd<T> for Flags {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        Self(self.0 & other.into().0)
    }
}

impl<T: Into<Self>> Sub<T> for Flags {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self & !other.into()
    }
}

impl Not for Flags {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl fmt::Debug for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Flags({self})")
    }
}

/// Names in lower case, and a mask for the bits that have none. It parses to the same flags.
impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = Vec::new();
        let mut rest = *self;
        for (flag, name) in Self::names() {
            if rest.intersects(flag) {
                words.push(name.to_lowercase());
                rest = rest - flag;
            }
        }
        if rest != Self::NONE || words.is_empty() {
            words.push(format!("{:#x}", rest.0));
        }
        f.write_str(&words.join(","))
    }
}

/// Takes names in any case and masks, with commas or spaces between them.
impl FromStr for Flags {
    type Err = ParseFlagsError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let words = text.split(|c: char| c == ',' || c.is_whitespace());
        (words.filter(|word| !word.is_empty()).map(parse_word))
            .reduce(|all, one| Ok(all? | one?))
            .unwrap_or_else(|| Err(ParseFlagsError::with_names("no flag is named")))
    }
}

fn parse_word(word: &str) -> Result<Flags, ParseFlagsError> {
    if word.starts_with(|c: char| c.is_ascii_digit()) {
        let mask = parse_u64(word).ok().and_then(|mask| u32::try_from(mask).ok());
        return mask
            .map(Flags)
            .ok_or_else(|| ParseFlagsError(format!("{word:?} is not a mask of 32 bits")));
    }
    let find = |names: Vec<(Flags, &str)>| {
        let named =
            names.into_iter().filter(|(_, name)| name.to_lowercase() == word.to_lowercase());
        named.map(|(flag, _)| flag).reduce(BitOr::bitor)
    };
    find(Flags::names())
        .or_else(|| find([&SETS[..], &ALIASES].concat()))
        .ok_or_else(|| ParseFlagsError::with_names(&format!("there is no flag {word:?}")))
}

/// Text that is not a set of [`Flags`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseFlagsError(String);

impl ParseFlagsError {
    fn with_names(problem: &str) -> Self {
        let names: Vec<_> =
            Flags::names().iter().chain(&SETS).map(|(_, name)| name.to_lowercase()).collect();
        Self(format!("{problem}; give a mask, or any of {}", names.join(", ")))
    }
}

/// Which messages a simulation has a use for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Filter {
    pub printed: Flags,
    /// A trace keeps every message, so with one this is all flags.
    pub wanted: Flags,
}

impl Filter {
    pub fn new(printed: Flags, is_traced: bool) -> Self {
        Self { printed, wanted: if is_traced { Flags::ALL } else { printed } }
    }

    /// Whether the engine should say what it does.
    pub fn narrates(&self) -> bool {
        self.printed.intersects(Flags::INFO)
    }
}
