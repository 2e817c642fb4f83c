//! The order in which timers of equal time and priority run.

use std::fmt;
use std::str::FromStr;

use crate::util::parse::parse_u64;

/// How a run orders its tied timers. It reads and prints as `SIMSTEP_TIES` has it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ties {
    /// The first to be set runs first.
    #[default]
    InOrder,
    /// At random.
    Shuffled,
    /// In order but for these, which are sorted by step.
    Reversed(Vec<Reversal>),
}

/// One step that a timer takes out of its turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reversal {
    pub(crate) step: u64,
    /// Which of the tied timers, from 0 in the order of setting. Those that have run still count.
    pub(crate) timer: usize,
}

/// What a run did with its ties, and what else it could have done.
#[derive(Debug, Default)]
pub(crate) struct TieLog {
    pub made: Vec<Reversal>,
    /// Each with the number of timers that it would overtake.
    pub possible: Vec<(usize, Reversal)>,
    pub steps: u64,
}

impl FromStr for Ties {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let reversal = |text: &str| {
            let (step, timer) = text.split_once(':')?;
            let timer = parse_u64(timer).ok()?.try_into().ok()?;
            Some(Reversal { step: parse_u64(step).ok()?, timer })
        };
        match &*text.trim().to_ascii_lowercase() {
            "shuffle" => Ok(Self::Shuffled),
            "default" => Ok(Self::InOrder),
            list => {
                let list: Option<Vec<_>> = list.split(',').map(reversal).collect();
                let mut list = list.ok_or("expected shuffle, default, or a list such as 273:1")?;
                list.sort_unstable();
                if list.array_windows().any(|[a, b]| a.step == b.step) {
                    return Err("only one timer can run in a step");
                }
                Ok(Self::Reversed(list))
            }
        }
    }
}

impl fmt::Display for Ties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InOrder => f.write_str("default"),
            Self::Shuffled => f.write_str("shuffle"),
            Self::Reversed(list) => {
                let words = list.iter().map(|it| format!("{}:{}", it.step, it.timer));
                f.write_str(&Vec::from_iter(words).join(","))
            }
        }
    }
}
