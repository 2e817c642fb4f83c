//! Where to begin looking in a run that did not fail.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use serde::Serialize;
use simstep_core::__cli::trace::{Record, ThingKind, WaitKind};

use super::lookup::Activation;
use crate::replay::cursor::Replay;
use crate::replay::error::Result;
use crate::replay::events::{Kind, Step};
use crate::replay::query::Query;
use crate::replay::trace::{Direction, Location, Meter, Name, Progress, Trace};

/// Of the open waits, and of the grants, this many are listed.
const OLDEST: usize = 3;
/// Timeouts are leads if at most this many steps have one.
const RARE: usize = 3;
const MOST_TALLIES: usize = 20;

/// Something extreme, which may or may not be wrong.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Lead {
    /// `open_wait`, `open_grant`, `rare` or `extreme`.
    pub kind: &'static str,
    /// Where it began, unless that was before the recording.
    pub step: Option<u64>,
    /// When.
    pub time: f64,
    /// Whose it is; none for a closure.
    pub process: Option<Name>,
    /// The thing concerned.
    pub thing: Option<Name>,
    /// A phrase that follows the name of the process.
    pub text: String,
    /// Where in the source.
    pub location: Option<Location>,
}

impl Trace {
    /// The oldest waits and grants that are open at the end, rare timeouts, and each tally's extreme.
    pub fn leads(&self, progress: Progress<'_>) -> Result<Vec<Lead>> {
        let mut leads = still_open(&Replay::new(self.clone(), self.last_step())?);
        let activation = |lead: &Lead| Activation {
            process: lead.process.as_ref().map_or(0, |process| process.id),
            acquired: lead
                .thing
                .as_ref()
                .filter(|_| lead.kind == "open_grant")
                .map(|thing| thing.id),
            time: lead.time,
        };
        let activations: Vec<_> = leads.iter().map(activation).collect();
        let steps = self.steps_of_activations(&activations, self.last_step(), progress)?;
        let extremes = self.extremes(progress)?;
        let wanted = steps.iter().flatten().chain(extremes.values().map(|(_, step)| step));
        let narrated = self.narrate(wanted.copied(), progress)?;
        for (lead, step) in leads.iter_mut().zip(steps) {
            let mut events = step.into_iter().flat_map(|step| &narrated[&step].events);
            let taking = events.find(|it| it.kind == Kind::Acquire && it.thing == lead.thing);
            lead.location = lead.location.take().or_else(|| taking?.location.clone());
            lead.step = step;
        }
        leads.extend(self.rare_timeouts(progress)?);
        leads.extend(extremes.into_iter().filter_map(|(tally, (value, step))| {
            let step = &narrated[&step];
            let event = step.events.iter().find(|it| {
                it.kind == Kind::Record
                    && it.value == Some(value)
                    && it.thing.as_ref().is_some_and(|it| it.id == tally)
            })?;
            Some(Lead {
                kind: "extreme",
                step: Some(step.number),
                time: step.time,
                process: step.process.clone(),
                thing: event.thing.clone(),
                text: format!(
                    "{}, its {}",
                    event.text,
                    if value < 0.0 { "least" } else { "greatest" }
                ),
                location: event.location.clone(),
            })
        }));
        Ok(leads)
    }

    /// What seldom happens is what a model's author has least tested.
    fn rare_timeouts(&self, progress: Progress<'_>) -> Result<Vec<Lead>> {
        let query = Query::parse("kind=timeout").expect("it is a kind of event");
        let steps = self.filter(&query, 0, Direction::Forward, RARE + 1, progress)?;
        let lead = |step: &Step| {
            let event = step.events.first()?;
            Some(Lead {
                kind: "rare",
                step: Some(step.number),
                time: step.time,
                process: step.process.clone(),
                thing: event.thing.clone(),
                text: format!("{}, which is rare in this run", event.text),
                location: event.location.clone(),
            })
        };
        Ok(steps.iter().filter(|_| steps.len() <= RARE).filter_map(lead).collect())
    }

    /// For each of the first tallies, the value furthest from 0 since the last reset, and its step.
    fn extremes(&self, progress: Progress<'_>) -> Result<BTreeMap<u64, (f64, u64)>> {
        let meter = &mut Meter::new(progress, self.last_step() - self.first_step());
        let (mut extremes, mut parts) = (BTreeMap::new(), BTreeSet::new());
        self.read(self.first_step()..u64::MAX, meter, |step, record| {
            match *record {
                Record::Reset => extremes.clear(),
                // The whole of a labelled tally has the extreme of them all.
                Record::Create { thing, kind: ThingKind::Tally, ref name, .. }
                    if name.ends_with(']') =>
                {
                    parts.insert(thing);
                }
                Record::Sample { thing, value: Some(value), .. } if !parts.contains(&thing) => {
                    let extreme = extremes.entry(thing).or_insert((value, step));
                    if value.abs() > extreme.0.abs() {
                        *extreme = (value, step);
                    }
                    if extremes.len() > MOST_TALLIES {
                        extremes.pop_last();
                    }
                }
                _ => {}
            }
            ControlFlow::Continue(())
        })?;
        Ok(extremes)
    }
}

fn still_open(end: &Replay) -> Vec<Lead> {
    let (state, clock) = (end.state(), end.trace().clock());
    let lead = |kind, time, process, thing: Option<u64>, text, location| Lead {
        kind,
        step: None,
        time,
        process: Some(state.process_name(process)),
        thing: thing.map(|thing| state.thing_name(thing)),
        text: format!("{text} from here to the end at {}", clock.show(end.step().time)),
        location,
    };
    let processes = || state.processes().filter(|(_, it)| !it.is_background).map(|(id, _)| id);
    let waits =
        processes().flat_map(|id| state.waits_of(id).map(move |wait| (wait.since, id, wait)));
    let waits = waits.filter(|(.., wait)| wait.due.is_none() && wait.kind != WaitKind::Hold);
    let grants = processes()
        .flat_map(|id| state.grants_of(id).map(move |(thing, _, it)| (it.since, id, thing)));
    let waits = oldest(waits).map(|(since, id, wait)| {
        let text = format!("waits for {}", state.object(wait, false));
        lead("open_wait", since, id, wait.things().next(), text, end.locate(wait.site))
    });
    let grants = oldest(grants).map(|(since, id, thing)| {
        lead("open_grant", since, id, Some(thing), format!("has {}", state.thing_name(thing)), None)
    });
    waits.chain(grants).collect()
}

fn oldest<T>(all: impl Iterator<Item = (f64, u64, T)>) -> impl Iterator<Item = (f64, u64, T)> {
    let mut all: Vec<_> = all.collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all.into_iter().take(OLDEST)
}
