//! Things that are legal, but probably make a number wrong.

use std::fmt;

use super::failure::SourceLine;
#[cfg(feature = "experiments")]
use crate::util::text::snake_case;
use crate::util::text::{escape, escape_lines};

/// The kinds of [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// A dropped `put` destroyed its item, or a dropped `all_of` destroyed items that it had got.
    ItemLost,
    /// At the end, someone has waited far longer than anyone who was served in that line.
    Starved,
    /// Processes wait for each other in a cycle, though the root ends or `settled()` returns.
    Cycle,
    /// Two times that were surely meant to be equal differ by rounding. Only debug builds, recorded
    /// runs and strict runs look for this.
    NearTie,
    /// Most of those who "gave up" at a resource only lost a race to another resource.
    RaceCounted,
}

impl FindingKind {
    /// Takes `ItemLost`, or `item_lost` as JSON has it.
    #[cfg(feature = "experiments")]
    pub(crate) fn from_name(name: &str) -> Option<FindingKind> {
        use FindingKind::*;
        [ItemLost, Starved, Cycle, NearTie, RaceCounted]
            .into_iter()
            .find(|kind| snake_case(&kind.to_string()) == snake_case(name))
    }
}

/// Its name as `allow` takes it, such as `ItemLost`.
impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}"))
    }
}

/// Something legal that probably makes a number wrong. It prints as a paragraph for the modeller.
///
/// ```
/// # use simstep_core::{FindingKind, Queue, Simulation, WaitExt};
/// let outcome = Simulation::new(1).run(async {
///     let belt = Queue::bounded("belt", 1);
///     belt.put("frame").await;
///     belt.put("motor").within(5.0).await;
/// })?;
/// assert_eq!(outcome.report.findings()[0].kind(), FindingKind::ItemLost);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub(crate) kind: FindingKind,
    pub(crate) count: u64,
    pub(crate) step: u64,
    pub(crate) location: Option<SourceLine>,
    pub(crate) text: String,
}

impl Finding {
    /// What kind of mistake it probably is.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// How many items were lost, waiters starved, processes caught in cycles, instants nearly tied
    /// or races counted.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The step in which it first happened. For `Starved` and `Cycle`, the step that found it.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// The line of the wait concerned.
    pub fn location(&self) -> Option<&SourceLine> {
        self.location.as_ref()
    }

    /// What happened, which figure it bends, and what to write instead.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { kind, count, step, location, text } = self;
        write!(f, "finding: {kind} ×{count}, ")?;
        if let Some(location) = location {
            write!(f, "at {}, ", escape(&location.to_string()))?;
        }
        write!(f, "step {step}\n  {}", escape_lines(text).replace('\n', "\n  "))?;
        write!(f, "\n  If you meant it, call `simstep::allow(FindingKind::{kind})`.")
    }
}
