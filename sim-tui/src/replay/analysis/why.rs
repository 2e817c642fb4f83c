//! The chain of causes of a step, and its consequences.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::ControlFlow;

use serde::Serialize;
use simstep_core::__cli::trace::{Record, WaitKind};

use crate::replay::error::Result;
use crate::replay::events::{Detail, Event, Kind, Player, Step};
use crate::replay::trace::{Location, Meter, Name, Progress, Trace, Workers, caused_by};

/// How many causes, and how many consequences, [`Trace::why`] gives.
pub const LINKS: usize = 12;

/// Why a step happened, and what came of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Why {
    /// The step itself, then the step that brought it about, and so on back in time.
    pub causes: Vec<Link>,
    /// Whether the chain goes on before its last link.
    pub more: bool,
    /// The steps that it brought about, in order.
    pub consequences: Vec<Link>,
    /// Whether it brought about more than those.
    pub more_consequences: bool,
}

/// A step in a chain.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Link {
    /// Its number.
    pub step: u64,
    /// When it ran.
    pub time: f64,
    /// The process that ran; none for a closure.
    #[serde(skip)]
    pub process: Option<Name>,
    /// The name of the process or of the closure.
    #[serde(rename = "process")]
    pub actor: String,
    /// What it did that matters to the chain, as a phrase that follows the process's name.
    pub text: String,
    /// Where it did so.
    pub location: Option<Location>,
}

impl Trace {
    /// The causes and the consequences of a step.
    pub fn why(&self, step: u64, progress: Progress<'_>) -> Result<Why> {
        self.why_up_to(step, LINKS, progress)
    }

    /// As [`why`](Self::why), with up to `limit` links each way.
    pub fn why_up_to(&self, step: u64, limit: usize, progress: Progress<'_>) -> Result<Why> {
        Ok(self.why_and_narrate(step, limit, [], progress)?.0)
    }

    /// As [`why_up_to`](Self::why_up_to), and narrates `others` in the same pass.
    pub fn why_and_narrate(
        &self,
        step: u64,
        limit: usize,
        others: impl IntoIterator<Item = u64>,
        progress: Progress<'_>,
    ) -> Result<(Why, BTreeMap<u64, Step>)> {
        let step = self.clamp(step);
        let meter = &mut Meter::new(progress, self.last_step() - step);
        let mut chain = vec![step];
        let mut cause = self.heading(step)?.1;
        while let Some(earlier) = cause.filter(|&c| c >= self.first_step() && chain.len() <= limit)
        {
            meter.report()?;
            chain.push(earlier);
            cause = self.heading(earlier)?.1;
        }
        chain.reverse();
        let mut later = self.consequences(step, limit.saturating_add(1), meter)?;
        let more_consequences = later.len() > limit;
        later.truncate(limit);

        let narrated = self.narrate(chain.iter().chain(&later).copied().chain(others), progress)?;
        let links = chain.array_windows().map(|[a, b]| explain(&narrated[a], &narrated[b]));
        let mut causes: Vec<_> = links.chain([overview(&narrated[&step])]).collect();
        causes.reverse();
        let consequences = later.iter().map(|number| overview(&narrated[number])).collect();
        Ok((Why { causes, more: cause.is_some(), consequences, more_consequences }, narrated))
    }

    /// Some recorded steps, by number. One pass words all that follow the same snapshot, which
    /// matters when the state is large.
    pub fn narrate(
        &self,
        steps: impl IntoIterator<Item = u64>,
        progress: Progress<'_>,
    ) -> Result<BTreeMap<u64, Step>> {
        let steps = Vec::from_iter(BTreeSet::from_iter(steps));
        let snapshot = |step: &u64| self.reader().snapshot_before(*step).map(|it| it.next_step);
        let passes = steps.chunk_by(|a, b| snapshot(a) == snapshot(b)).map(Vec::from).collect();
        let meter = &mut Meter::new(progress, steps.len() as u64);
        meter.report()?;
        let narrated = Workers::start(self, passes, |trace, steps: &Vec<u64>, outbox| {
            let mut player = Player::without_values(trace, steps[0])?;
            steps.iter().try_for_each(|&number| {
                player.skip_to(number)?;
                outbox.send((number, player.narrate(Detail::MainWords)?))
            })
        });
        // The last thread may still be freeing its state.
        narrated.take(steps.len()).map(|step| meter.add(1).and(step)).collect()
    }

    /// Reads on until all that `step` put on the calendar has run or has left it.
    fn consequences(&self, step: u64, limit: usize, meter: &mut Meter<'_>) -> Result<Vec<u64>> {
        let (mut pending, mut found) = (HashSet::new(), Vec::new());
        // An interrupt may wait its turn behind others, but arrives within the instant.
        let (mut now, mut interrupted_at) = (0.0, None);
        self.read(step..u64::MAX, meter, |number, record| {
            match *record {
                Record::Due { wait, .. } if number == step => drop(pending.insert(wait)),
                Record::Interrupt { .. } if number == step => interrupted_at = Some(now),
                Record::Step { time, wait, cause, .. } => {
                    now = time;
                    pending.remove(&wait);
                    found.extend((caused_by(number, cause) == Some(step)).then_some(number));
                }
                Record::Done { wait, .. } | Record::Undue { wait } => drop(pending.remove(&wait)),
                _ => {}
            }
            let is_spent = pending.is_empty() && interrupted_at != Some(now);
            let is_over = number > step && (is_spent || found.len() == limit);
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        Ok(found)
    }
}

pub(super) fn link(step: &Step, text: String, event: Option<&Event>) -> Link {
    let location = event.and_then(|event| event.location.clone()).or(step.location.clone());
    let (process, actor) = (step.process.clone(), step.actor().to_owned());
    Link { step: step.number, time: step.time, process, actor, text, location }
}

/// A whole step in one phrase.
fn overview(step: &Step) -> Link {
    const SHOWN: usize = 4;
    let events: Vec<_> = step.main_events().collect();
    let mut phrases: Vec<_> = events.iter().take(SHOWN).map(|event| event.phrase()).collect();
    if let [hidden @ .., last] = events.get(SHOWN..).unwrap_or_default() {
        phrases.extend((!hidden.is_empty()).then(|| "…".to_owned()));
        phrases.push(last.phrase());
    }
    link(step, phrases.join("; "), None)
}

/// What `cause` did that led to `effect`.
fn explain(cause: &Step, effect: &Step) -> Link {
    let events = &cause.events;
    let is_interrupted = effect.events.iter().any(|event| event.kind == Kind::Interrupted);
    let leads_on = |event: &Event| match event.kind {
        Kind::Interrupt | Kind::Preempt if is_interrupted => event.target == effect.process,
        _ => event.wait == Some(effect.wait) && !is_interrupted,
    };
    let Some(at) = events.iter().rposition(leads_on) else {
        // The timer of a `within` has no event of its own, and the wait that it limits says most.
        return match events.iter().rfind(|event| matches!(event.kind, Kind::Wait | Kind::Hold)) {
            Some(wait) if cause.process == effect.process => link(cause, wait.phrase(), Some(wait)),
            _ => overview(cause),
        };
    };
    let event = &events[at];
    let frees = |other: &&Event| frees(cause, other, event);
    let trigger = events[..at].iter().rfind(frees).or_else(|| events[at..].iter().find(frees));
    match trigger.filter(|_| event.kind == Kind::Wake) {
        Some(trigger) => {
            link(cause, format!("{}, which {}", trigger.text, event.text), Some(trigger))
        }
        None => link(cause, event.phrase(), Some(event)),
    }
}

/// Whether `other` is a change that could have brought about `wake`, an event of the same step.
fn frees(step: &Step, other: &Event, wake: &Event) -> bool {
    if wake.thing.is_some() {
        let is_change = !matches!(other.kind, Kind::Wake | Kind::Wait | Kind::Log);
        return is_change && other.things().any(|thing| wake.things().any(|it| it == thing));
    }
    match (&wake.awaited, other.kind) {
        (Some(WaitKind::Finish { process }), Kind::Finish | Kind::Stop) => {
            other.target.as_ref().or(step.process.as_ref()).is_some_and(|name| name.id == *process)
        }
        (Some(WaitKind::Follow { .. }), Kind::Run | Kind::Cancel) => true,
        (Some(WaitKind::Condition), Kind::State | Kind::Finish | Kind::Stop) => true,
        // A trace does not see what calls a `Waker`, such as a channel.
        _ => false,
    }
}
