//! The journey of an item through queues and processes.
//!
//! A queue numbers its items, so the link from a put to its get is exact. A trace cannot see what
//! a process makes of an item, so the link from a get to the next put is a guess.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;
use simstep_core::__cli::trace::{Record, WaitId, WaitKind};

use super::items::{Place, batch_of, better_source, holder, is_get, is_listed, is_put, text_of};
use super::why::{Link, link};
use crate::replay::error::Result;
use crate::replay::events::{Detail, Event, Forgotten, Kind, Player, Step};
use crate::replay::query::Target;
use crate::replay::trace::{Direction, Location, Meter, Name, Progress, Trace};

/// A journey has at most this many hops on each side of its start. A token may circle for ever.
const MOST_HOPS: usize = 40;
/// An item is followed through this many steps of one process.
const MOST_STEPS: usize = 64;

/// One thing that happens to an item.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Hop {
    /// Its step, who did it and where, and the hop in words.
    #[serde(flatten)]
    pub link: Link,
    /// The queue.
    pub thing: Option<Name>,
    /// `put`, `get`, `remove`, `discard`, `lose` or `drop`.
    pub kind: &'static str,
    /// Whether it is only a guess that this is the item of the hop before.
    pub guess: bool,
    /// The item's text, if that is recorded.
    pub item: Option<String>,
}

/// Where an item came from, and what became of it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Journey {
    /// Oldest first.
    pub hops: Vec<Hop>,
    /// Whether it goes further back than the first hop.
    pub more_before: bool,
    /// What is known after the last hop, unless that destroyed the item.
    pub ending: Option<String>,
    /// The hop that was asked about.
    #[serde(skip)]
    pub start: usize,
}

impl Place {
    fn hop(&self) -> Hop {
        let (Place(step, _), event) = (self, self.event());
        Hop {
            link: link(step, event.text.clone(), Some(event)),
            thing: event.thing.clone(),
            kind: event.kind.name(),
            guess: is_put(event),
            item: event.item.as_ref().and_then(|item| item.text.as_deref()).map(Into::into),
        }
    }
}

enum Next {
    Place(Place),
    Destroyed(Hop),
    Unknown(String),
}

impl Trace {
    /// The journeys of the first `limit` items that a step moves. If it moves none, those of the
    /// items which its process got last.
    pub fn follow(&self, step: u64, limit: usize, progress: Progress<'_>) -> Result<Vec<Journey>> {
        let mut search = Search::new(self, step, progress)?;
        let step = search.step(step)?;
        let mut starts = Vec::from_iter(Place::all(&step).filter(|it| it.event().item.is_some()));
        if starts.is_empty() {
            let got = search.source(Place(step.clone(), 0), None)?;
            starts = got.map_or(Vec::new(), |get| batch_of(&get, &step));
        }
        let (mut journeys, mut seen) = (Vec::new(), Vec::<Place>::new());
        for start in starts {
            let is_seen = seen.iter().any(|it| (it.0.number, it.1) == (start.0.number, start.1));
            if !is_seen && journeys.len() < limit {
                journeys.push(search.journey(start, &mut seen)?);
            }
        }
        Ok(journeys)
    }

    /// The puts of the first `limit` items that a step gets.
    pub fn puts_for(&self, step: u64, limit: usize, progress: Progress<'_>) -> Result<Vec<Hop>> {
        let mut search = Search::new(self, step, progress)?;
        let gets = Place::all(&search.step(step)?).filter(|it| is_get(it.event())).take(limit);
        let puts = gets.filter_map(|get| search.put_of(&get).transpose());
        puts.map(|put| Ok(Hop { guess: false, ..put?.hop() })).collect()
    }
}

struct Search<'a> {
    trace: &'a Trace,
    player: Player,
    known: HashMap<u64, Arc<Step>>,
    meter: Meter<'a>,
}

impl<'a> Search<'a> {
    fn new(trace: &'a Trace, step: u64, progress: &'a mut dyn FnMut(f64) -> bool) -> Result<Self> {
        let meter = Meter::new(progress, trace.last_step() - trace.first_step());
        Ok(Self { trace, player: Player::before(trace, step)?, known: HashMap::new(), meter })
    }

    fn step(&mut self, number: u64) -> Result<Arc<Step>> {
        if !self.known.contains_key(&number) {
            self.meter.report()?;
            self.player.go_to(number)?;
            self.known.insert(number, Arc::new(self.player.narrate(Detail::MainWords)?));
        }
        Ok(self.known[&number].clone())
    }

    fn step_of(
        &mut self,
        process: &Name,
        from: u64,
        direction: Direction,
    ) -> Result<Option<Arc<Step>>> {
        let progress = &mut |_| self.meter.report().is_ok();
        let found = self.trace.find(&Target::Process(process.id), from, direction, progress)?;
        found.map(|number| self.step(number)).transpose()
    }

    /// The first step from `from` on with a record that `is_it`, and that record.
    fn scan(
        &mut self,
        from: u64,
        is_it: impl Fn(u64, &Record) -> bool,
    ) -> Result<Option<(Arc<Step>, Record)>> {
        let mut found = None;
        self.trace.read(from..u64::MAX, &mut self.meter, |step, record| {
            found = is_it(step, record).then(|| (step, record.clone()));
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        found.map(|(step, record)| Ok((self.step(step)?, record))).transpose()
    }

    fn journey(&mut self, start: Place, seen: &mut Vec<Place>) -> Result<Journey> {
        let mut places = vec![start];
        let more_before = loop {
            let last = &places[places.len() - 1];
            let earlier = match is_put(last.event()) {
                true => (self.source(last.clone(), Some(last.0.number))?)
                    .map(|get| better_source(&get, last).unwrap_or(get)),
                false => self.put_of(last)?,
            };
            match earlier {
                Some(earlier) if places.len() <= MOST_HOPS => places.push(earlier),
                // A get whose put is not in the trace has a past too.
                earlier => break earlier.is_some() || !is_put(last.event()),
            }
        };
        places.reverse();
        let (start, mut destruction, mut ending) = (places.len() - 1, None, None);
        while let Some(last) = places.last().filter(|_| destruction.is_none() && ending.is_none()) {
            match last.event().kind {
                Kind::Discard | Kind::Lose => break,
                _ if places.len() > start + MOST_HOPS => {
                    ending = Some("the journey goes on".to_owned())
                }
                kind => {
                    match if kind == Kind::Put { self.get_of(last)? } else { self.use_of(last)? } {
                        Next::Place(next) => places.push(next),
                        Next::Destroyed(hop) => destruction = Some(hop),
                        Next::Unknown(text) => ending = Some(text),
                    }
                }
            }
        }
        let mut hops: Vec<_> = places.iter().map(Place::hop).chain(destruction).collect();
        hops[0].guess = false;
        seen.extend(places);
        Ok(Journey { hops, more_before, ending, start })
    }

    fn put_of(&mut self, get: &Place) -> Result<Option<Place>> {
        let Some(key) = get.key() else { return Ok(None) };
        for part in self.trace.parts(self.trace.first_step()..get.0.number + 1, Direction::Backward)
        {
            // An item is put again when its priority changes, so only the first can be the put.
            let mut first = None;
            self.trace.read(part, &mut self.meter, |step, record| {
                first = matches!(*record, Record::Put { thing, item, .. } if (thing, item) == key)
                    .then_some(step);
                if first.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
            let Some(step) = first else { continue };
            let is_it = |it: &Place| it.event().kind == Kind::Put && it.key() == Some(key);
            if let Some(put) = Place::all(&self.step(step)?).find(is_it) {
                return Ok(Some(put));
            }
        }
        Ok(None)
    }

    fn get_of(&mut self, put: &Place) -> Result<Next> {
        let (key, last) = (put.key(), self.trace.last_step());
        let queue = put.event().thing.as_ref().map(Name::to_string).unwrap_or_default();
        let found = self.scan(put.0.number, |step, record| match *record {
            Record::Take { thing, item, .. } => Some((thing, item)) == key,
            Record::Free { thing } => step < last && key.is_some_and(|key| key.0 == thing),
            _ => false,
        })?;
        let Some((step, _)) = found else {
            return Ok(Next::Unknown(format!("it is still in {queue} when the trace ends")));
        };
        Ok(match Place::all(&step).find(|it| it.event().kind != Kind::Put && it.key() == key) {
            Some(get) => Next::Place(get),
            None => {
                let text = format!("drops {queue}, with the item in it");
                Next::Destroyed(Hop {
                    guess: false,
                    ..dropping(put, &step, text, step.location.clone())
                })
            }
        })
    }

    /// The get whose item a process most likely has at `place`. Puts in the step `sending` are
    /// copies of the one asked about, and any other has passed that item on.
    fn source(
        &mut self,
        Place(mut step, mut end): Place,
        mut sending: Option<u64>,
    ) -> Result<Option<Place>> {
        for _ in 0..MOST_STEPS {
            for place in Place::all(&step).filter(|it| it.1 < end).rev() {
                let event = place.event();
                let gives_up = matches!(event.kind, Kind::Timeout | Kind::Leave)
                    && event.awaited == Some(WaitKind::Get);
                if is_get(event) {
                    return Ok(Some(place));
                } else if gives_up || (is_put(event) && sending != Some(step.number)) {
                    return Ok(None);
                }
            }
            let earlier = match &step.process {
                Some(process) => self.step_of(process, step.number, Direction::Backward)?,
                None => None,
            };
            if let Some(earlier) = earlier {
                (end, step) = (earlier.events.len(), earlier);
                continue;
            }
            // Whoever spawned or scheduled it may have handed it the item.
            let Some(cause) = step.cause.filter(|&cause| cause >= self.trace.first_step()) else {
                break;
            };
            let parent = self.step(cause)?;
            let began = |it: &Event| match &step.process {
                Some(_) => it.kind == Kind::Spawn && it.target == step.process,
                None => it.kind == Kind::Schedule && it.wait == Some(step.wait),
            };
            let Some(at) = parent.events.iter().rposition(began) else { break };
            (step, end, sending) = (parent, at, Some(cause));
        }
        Ok(None)
    }

    /// What a process does with the item of a get, before it goes back for another or ends.
    fn use_of(&mut self, get: &Place) -> Result<Next> {
        let (holder, mut fate, mut children) = (holder(get), None, Vec::new());
        let (mut rest, mut removal) = (Some(Place(get.0.clone(), get.1 + 1)), None);
        'steps: for _ in 0..MOST_STEPS {
            let Some(Place(step, start)) = rest else { break };
            let is_it = |it: &&Forgotten| holder.is_some_and(|holder| holder.is_same_as(&it.note));
            fate = fate.or(step
                .changes
                .forgotten
                .iter()
                .find(is_it)
                .map(|it| (step.clone(), it.clone())));
            removal = removal.or_else(|| {
                let (holder, text) = holder.zip(text_of(get))?;
                let notes = step.changes.notes.iter().filter(|it| it.note.is_same_as(holder));
                let mut losses = notes.filter(|it| !is_listed(text, &it.note.text));
                losses
                    .any(|it| it.before.as_deref().is_some_and(|old| is_listed(text, old)))
                    .then(|| format!("takes it out of `{}` in step {}", holder.name, step.number))
            });
            for place in Place::all(&step).skip(start) {
                let event = place.event();
                let wants_more = event.thing == get.event().thing
                    && (event.awaited == Some(WaitKind::Get) || (is_get(event) && start == 0));
                match event.kind {
                    _ if is_put(event) && better_source(get, &place).is_none() => {
                        return Ok(Next::Place(place));
                    }
                    Kind::Spawn | Kind::Schedule => children.push(place),
                    _ if wants_more => break 'steps,
                    _ => {}
                }
            }
            let Some(process) = &step.process else { break };
            rest =
                self.step_of(process, step.number, Direction::Forward)?.map(|next| Place(next, 0));
        }
        for child in children.iter().take(MOST_HOPS) {
            if let Some(put) = self.first_put(child, get)? {
                return Ok(Next::Place(put));
            }
        }
        let actor = get.0.actor();
        let child = children.iter().find_map(|child| child.event().target.as_ref());
        Ok(match fate {
            _ if let Some(removal) = removal => {
                Next::Unknown(format!("{actor} {removal}, and the trace cannot see where to"))
            }
            Some((step, Forgotten { note, is_moved: false, location })) => {
                Next::Destroyed(dropping(
                    get,
                    &step,
                    format!("drops `{}`, which held the item", note.name),
                    location,
                ))
            }
            _ if let Some(child) = child => Next::Unknown(format!(
                "{actor} may have handed it to {child}, which is not seen to put it in a queue"
            )),
            Some((step, Forgotten { note, location: Some(at), .. })) => Next::Unknown(format!(
                "{actor} moves `{}` in step {} at {}, and the trace cannot see where to",
                note.name,
                step.number,
                at.short()
            )),
            _ => Next::Unknown(format!("{actor} is not seen to pass it on")),
        })
    }

    /// The first put of a process or a closure that `start` begins, unless it gets an item first.
    /// Puts of the other items that came with `get` do not count.
    fn first_put(&mut self, start: &Place, get: &Place) -> Result<Option<Place>> {
        let (child, from) = (&start.event().target, start.0.number);
        let mut next = match (child, start.event().wait) {
            (Some(child), _) => self.step_of(child, from, Direction::Forward)?,
            (None, Some(closure)) => self.run_of(closure, from)?,
            (None, None) => None,
        };
        for _ in 0..MOST_STEPS {
            let Some(step) = next else { break };
            let may_be_it = |it: &Place| is_put(it.event()) && better_source(get, it).is_none();
            if let Some(first) = Place::all(&step).find(|it| may_be_it(it) || is_get(it.event())) {
                return Ok(Some(first).filter(|first| is_put(first.event())));
            }
            let Some(child) = child else { break };
            next = self.step_of(child, step.number, Direction::Forward)?;
        }
        Ok(None)
    }

    /// The step of a closure, unless it is cancelled.
    fn run_of(&mut self, closure: WaitId, scheduled: u64) -> Result<Option<Arc<Step>>> {
        let found = self.scan(scheduled, |step, record| {
            step > scheduled && matches!(*record, Record::Step { wait, .. } | Record::Done { wait, .. } if wait == closure)
        })?;
        let runs = |(step, record): &(Arc<Step>, Record)| {
            step.process.is_none() && matches!(record, Record::Step { .. })
        };
        Ok(found.filter(runs).map(|(step, _)| step))
    }
}

fn dropping(last: &Place, step: &Step, text: String, location: Option<Location>) -> Hop {
    let link = Link { location, ..link(step, text, None) };
    Hop { link, kind: "drop", guess: true, ..last.hop() }
}
