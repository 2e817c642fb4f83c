//! The debugger's answer to "why?": the steps that explain a step, a wait or a deadlock.

use std::collections::BTreeMap;

use simstep_core::__cli::value::thing_named_by;

use super::answer::{Explanation, ExplanationRow, Reason};
use super::lookup::Activation;
use super::why::{LINKS, Link, Why};
use crate::replay::cursor::{Blocker, Replay};
use crate::replay::error::Error;
use crate::replay::events::{Event, Kind, Step};
use crate::replay::trace::{Name, Progress, Trace};

/// More waits or holders than this would bury the answer.
const MOST_LISTED_WAITS: usize = 40;
const MOST_HOLDERS: usize = 8;
/// Of a model's things, the oldest are its main ones.
const MOST_SEARCHED: usize = 1000;

pub(crate) enum Question {
    Step,
    Wait(Name),
    Deadlock,
}

/// What the state at the cursor says. The trace has yet to say in which steps it came about.
pub(crate) struct Inquiry {
    title: String,
    origin: u64,
    wants_causes: bool,
    /// Whether the step takes an item.
    gets: bool,
    suspects: Vec<Name>,
    drafts: Vec<Draft>,
    /// One for each draft that is not a heading.
    activations: Vec<Activation>,
}

enum Draft {
    Heading(String),
    Wait(Reason),
    Taking { holder: Name, thing: Name, time: f64 },
}

/// At a failure, the things that its message names, by their own name or that of a variable. Then
/// those that the step changed.
pub(crate) fn suspects(replay: &Replay) -> Vec<Name> {
    let step = replay.step();
    let Some(failure) = replay.trace().failure().filter(|failure| failure.step == step.number)
    else {
        return Vec::new();
    };
    let process = step.process.as_ref().and_then(|process| replay.process(process.id));
    let variables = process.iter().flat_map(|it| &it.stack).flat_map(|frame| frame.variables());
    let handles = variables.filter(|variable| mentions(&failure.message, &variable.name));
    let handles = Vec::from_iter(handles.filter_map(|variable| thing_named_by(&variable.text)));
    let things = replay.thing_ids().take(MOST_SEARCHED).filter_map(|id| replay.thing(id, 0));
    let named = things.filter(|thing| {
        handles.contains(&&*thing.name)
            || mentions(&failure.message, &thing.name)
            || mentions(&failure.message, &thing.name.replace(' ', "_"))
    });
    let mut suspects: Vec<_> =
        named.map(|thing| Name { id: thing.id, name: thing.name.into() }).collect();
    let changed = step.things.iter().take(MOST_SEARCHED).filter(|thing| !suspects.contains(thing));
    suspects.extend(changed.cloned().collect::<Vec<_>>());
    suspects
}

/// Whether a name stands in a text, and not as part of a longer word.
fn mentions(text: &str, name: &str) -> bool {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    !name.is_empty()
        && text.match_indices(name).any(|(at, _)| {
            !text[..at].ends_with(is_in_word) && !text[at + name.len()..].starts_with(is_in_word)
        })
}

impl Inquiry {
    pub(crate) fn new(question: Question, replay: &Replay) -> Self {
        let origin = replay.step().number;
        let (title, suspects, drafts, activations) = Default::default();
        let mut inquiry =
            Self { title, origin, wants_causes: false, gets: false, suspects, drafts, activations };
        inquiry.title = match question {
            Question::Step => {
                inquiry.step(replay);
                format!("Why step {origin} ran")
            }
            Question::Wait(process) => {
                inquiry.waits(replay, replay.blockers(process.id));
                format!("Why {process} waits")
            }
            Question::Deadlock => inquiry.deadlock(replay).to_owned(),
        };
        inquiry
    }

    fn heading(&mut self, text: impl Into<String>) {
        self.drafts.push(Draft::Heading(text.into()));
    }

    fn step(&mut self, replay: &Replay) {
        self.wants_causes = true;
        self.gets =
            replay.step().events.iter().any(|it| matches!(it.kind, Kind::Get | Kind::Remove));
        self.suspects = suspects(replay).into_iter().take(MOST_HOLDERS).collect();
        let blockers = replay.step().process.as_ref().map(|process| replay.blockers(process.id));
        let blockers = blockers.unwrap_or_default();
        if blockers.iter().any(|blocker| blocker.thing.is_some() && !blocker.holders.is_empty()) {
            self.heading("it now waits for what others hold");
            self.waits(replay, blockers);
        }
    }

    fn deadlock(&mut self, replay: &Replay) -> &'static str {
        let cycle = replay.cycle();
        if !cycle.is_empty() {
            self.waits(replay, cycle);
            return "Why it is stuck: each waits for the next, in a cycle";
        }
        let own_waits = replay.process_ids().flat_map(|id| replay.own_blockers(id));
        self.waits(replay, own_waits.take(MOST_LISTED_WAITS + 1).collect());
        "Why it is stuck: all wait, and nothing is scheduled"
    }

    /// Each wait, followed by the steps in which its holders took what it needs.
    fn waits(&mut self, replay: &Replay, blockers: Vec<Blocker>) {
        let unlisted = blockers.len() > MOST_LISTED_WAITS;
        for Blocker { waiter, text, thing, holders, location } in
            blockers.into_iter().take(MOST_LISTED_WAITS)
        {
            let waits = replay.process(waiter.id).into_iter().flat_map(|info| info.waits);
            let mut waits = waits.filter(|wait| wait.location == location);
            let time = waits.next().map_or(replay.step().time, |wait| wait.since);
            self.activations.push(Activation { process: waiter.id, acquired: None, time });
            let process = Some(waiter);
            self.drafts.push(Draft::Wait(Reason {
                step: None,
                time,
                process,
                closure: None,
                text,
                location,
            }));
            if let Some(thing) = thing {
                for holder in holders.iter().take(MOST_HOLDERS) {
                    self.taking(replay, holder, &thing);
                }
                if holders.len() > MOST_HOLDERS {
                    self.heading(format!("{thing} has more holders, which its details list"));
                }
            }
        }
        if unlisted {
            self.heading(format!("only the first {MOST_LISTED_WAITS} waits are listed"));
        }
    }

    fn taking(&mut self, replay: &Replay, holder: &Name, thing: &Name) {
        let mut held = replay.process(holder.id).into_iter().flat_map(|process| process.holds);
        if let Some(time) = held.find(|held| held.thing.id == thing.id).map(|held| held.since) {
            self.activations.push(Activation {
                process: holder.id,
                acquired: Some(thing.id),
                time,
            });
            self.drafts.push(Draft::Taking { holder: holder.clone(), thing: thing.clone(), time });
        }
    }

    /// Finds all the steps first, so that one replay can word them.
    pub(crate) fn answer(
        self,
        trace: &Trace,
        progress: Progress<'_>,
    ) -> Result<Explanation, Error> {
        let Self { title, origin, wants_causes, gets, suspects, drafts, activations } = self;
        let ids: Vec<_> = suspects.iter().map(|thing| thing.id).collect();
        let changes = trace.last_changes(&ids, origin, progress)?;
        let steps = trace.steps_of_activations(&activations, origin, progress)?;
        let takings = activations
            .iter()
            .zip(&steps)
            .filter_map(|(activation, step)| activation.acquired.and(*step));
        let wanted = takings.chain(changes.iter().flatten().copied());
        let ((mut rows, selected), narrated) = if wants_causes {
            let (why, narrated) = trace.why_and_narrate(origin, LINKS, wanted, progress)?;
            (chain(why), narrated)
        } else {
            (Default::default(), trace.narrate(wanted, progress)?)
        };

        if gets {
            let puts = trace.puts_for(origin, MOST_HOLDERS, progress)?;
            rows.extend(
                (!puts.is_empty())
                    .then(|| ExplanationRow::Heading("what it gets was put here".into())),
            );
            rows.extend(puts.into_iter().map(|put| ExplanationRow::Reason(put.into())));
        }
        for (thing, step) in suspects.iter().zip(changes) {
            if let Some(reason) = step.and_then(|step| last_event(&narrated[&step], thing, None)) {
                rows.push(ExplanationRow::Heading(format!(
                    "the last change to {thing} before this step"
                )));
                rows.push(ExplanationRow::Reason(reason));
            }
        }
        let mut steps = steps.into_iter();
        rows.extend(drafts.into_iter().map(|draft| draft.finish(&mut steps, &narrated)));
        Ok(Explanation { title, rows, selected, origin })
    }
}

impl Draft {
    fn finish(
        self,
        steps: &mut impl Iterator<Item = Option<u64>>,
        narrated: &BTreeMap<u64, Step>,
    ) -> ExplanationRow {
        match self {
            Self::Heading(text) => ExplanationRow::Heading(text),
            Self::Wait(reason) => {
                ExplanationRow::Reason(Reason { step: steps.next().flatten(), ..reason })
            }
            Self::Taking { holder, thing, time } => {
                let step = steps.next().flatten();
                let own = step
                    .map(|step| &narrated[&step])
                    .filter(|step| step.process.as_ref() == Some(&holder));
                let event = own.and_then(|step| last_event(step, &thing, Some(Kind::Acquire)));
                let (process, text) = (Some(holder), format!("gets {thing}"));
                ExplanationRow::Reason(event.unwrap_or(Reason {
                    step,
                    time,
                    process,
                    closure: None,
                    text,
                    location: None,
                }))
            }
        }
    }
}

/// The causes from the oldest on, then what follows. Also gives the row of the step itself.
fn chain(why: Why) -> (Vec<ExplanationRow>, usize) {
    let heading =
        |is_wanted: bool, text: &str| is_wanted.then(|| ExplanationRow::Heading(text.to_owned()));
    let row = |link: Link| ExplanationRow::Reason(link.into());
    let more = "the chain goes further back: select its oldest link and ask again";
    let mut rows = Vec::from_iter(heading(why.more, more));
    rows.extend(why.causes.into_iter().rev().map(row));
    let selected = rows.len().saturating_sub(1);
    rows.extend(heading(!why.consequences.is_empty(), "which leads to"));
    rows.extend(why.consequences.into_iter().map(row));
    rows.extend(heading(why.more_consequences, "and to more"));
    (rows, selected)
}

/// The last change, of one kind or of any, that a step made to `thing`.
fn last_event(step: &Step, thing: &Name, kind: Option<Kind>) -> Option<Reason> {
    // A wake or a wait names the thing too, but only follows from the change.
    let is_change = |event: &Event| !matches!(event.kind, Kind::Wake | Kind::Wait);
    let mut events =
        step.events.iter().filter(|event| kind.map_or(is_change(event), |kind| event.kind == kind));
    let event = events.rfind(|event| event.thing.as_ref() == Some(thing))?;
    Some(Reason {
        step: Some(step.number),
        time: step.time,
        process: step.process.clone(),
        closure: Some(step.actor().to_owned()),
        text: event.phrase(),
        location: event.location.clone(),
    })
}
