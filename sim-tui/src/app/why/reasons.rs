//! Gathers the rows of an [`Explanation`] from the trace.

use super::{Explanation, Reason, Row};
use crate::replay::Direction::Backward;
use crate::replay::{Blocker, Error, Kind, Link, Name, Progress, Replay, Step, Target, Trace};

/// More waits or holders than this would bury the answer, and each costs a scan.
const MOST_WAITS: usize = 40;
const MOST_HOLDERS: usize = 8;
/// Of a model's things, the oldest are its main ones.
const MOST_SEARCHED: usize = 1000;

pub(super) enum Question {
    Step,
    Wait(Name),
    Deadlock,
}

impl Question {
    pub(super) fn answer(
        self,
        trace: &Trace,
        origin: u64,
        progress: Progress<'_>,
    ) -> Result<Explanation, Error> {
        let replay = Replay::new(trace.clone(), origin)?;
        let mut inquiry = Inquiry { trace, replay, progress, origin, rows: Vec::new() };
        let (title, selected) = match self {
            Self::Step => (format!("Why step {origin} ran"), inquiry.step()?),
            Self::Wait(process) => {
                inquiry.waits(inquiry.replay.blockers(process.id))?;
                (format!("Why {process} waits"), 0)
            }
            Self::Deadlock => (inquiry.deadlock()?.to_owned(), 0),
        };
        Ok(Explanation { title, rows: inquiry.rows, selected, origin })
    }
}

/// At a failure, the things that its message names, and then those that the step changed.
pub(crate) fn suspects(replay: &Replay) -> Vec<Name> {
    let step = replay.step();
    let Some(failure) = replay.trace().failure().filter(|failure| failure.step == step.number)
    else {
        return Vec::new();
    };
    let words: Vec<_> = failure.message.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let things = replay.thing_ids().take(MOST_SEARCHED).filter_map(|id| replay.thing(id, 0));
    let named = things.filter(|thing| words.contains(&&*thing.name));
    let mut suspects: Vec<_> =
        named.map(|thing| Name { id: thing.id, name: thing.name.into() }).collect();
    let changed = step.things.iter().take(MOST_SEARCHED).filter(|thing| !suspects.contains(thing));
    suspects.extend(changed.cloned().collect::<Vec<_>>());
    suspects
}

struct Inquiry<'a> {
    trace: &'a Trace,
    replay: Replay,
    progress: Progress<'a>,
    origin: u64,
    rows: Vec<Row>,
}

impl Inquiry<'_> {
    fn heading(&mut self, text: impl Into<String>) {
        self.rows.push(Row::Heading(text.into()));
    }

    fn link(&mut self, Link { step, time, process, text, location, .. }: Link) {
        self.rows.push(Row::Reason(Reason { step: Some(step), time, process, text, location }));
    }

    /// The causes from the oldest on, then what follows. Returns the row of the step itself.
    fn step(&mut self) -> Result<usize, Error> {
        let why = self.trace.why(self.origin, self.progress)?;
        if why.more {
            self.heading("the chain goes further back: select its oldest link and ask again");
        }
        why.causes.into_iter().rev().for_each(|link| self.link(link));
        let selected = self.rows.len().saturating_sub(1);
        if !why.consequences.is_empty() {
            self.heading("which leads to");
        }
        why.consequences.into_iter().for_each(|link| self.link(link));
        if why.more_consequences {
            self.heading("and to more");
        }

        let step = self.replay.step().clone();
        for thing in suspects(&self.replay).iter().take(MOST_HOLDERS) {
            self.previous_change(thing)?;
        }
        let blockers = step.process.map(|process| self.replay.blockers(process.id));
        let blockers = blockers.unwrap_or_default();
        if blockers.iter().any(|blocker| blocker.thing.is_some() && !blocker.holders.is_empty()) {
            self.heading("it now waits for what others hold");
            self.waits(blockers)?;
        }
        Ok(selected)
    }

    fn previous_change(&mut self, thing: &Name) -> Result<(), Error> {
        let target = Target::Thing(thing.id);
        if let Some(step) = self.trace.find(&target, self.origin, Backward, self.progress)?
            && let Some(reason) = self.read(step)?.and_then(|step| last_event(&step, thing, None))
        {
            self.heading(format!("the last change to {thing} before this step"));
            self.rows.push(Row::Reason(reason));
        }
        Ok(())
    }

    fn deadlock(&mut self) -> Result<&'static str, Error> {
        let cycle = self.replay.cycle();
        if !cycle.is_empty() {
            self.waits(cycle)?;
            return Ok("Why it is stuck: each waits for the next, in a cycle");
        }
        let processes = self.replay.process_ids().take(MOST_WAITS + 1);
        let own_waits = processes.flat_map(|id| {
            let blockers = self.replay.blockers(id).into_iter();
            blockers.filter(move |blocker| blocker.waiter.id == id)
        });
        self.waits(own_waits.collect())?;
        Ok("Why it is stuck: all wait, and nothing is scheduled")
    }

    /// Each wait, followed by the steps in which its holders took what it needs.
    fn waits(&mut self, blockers: Vec<Blocker>) -> Result<(), Error> {
        let unlisted = blockers.len() > MOST_WAITS;
        for Blocker { waiter, text, thing, holders, location } in
            blockers.into_iter().take(MOST_WAITS)
        {
            let waits = self.replay.process(waiter.id).into_iter().flat_map(|info| info.waits);
            let mut waits = waits.filter(|wait| wait.location == location);
            let time = waits.next().map_or(self.replay.step().time, |wait| wait.since);
            let step = self.last_step_of(&waiter, self.last_step_at(time)?)?;
            let step = step.map(|step| step.number);
            self.rows.push(Row::Reason(Reason {
                step,
                time,
                process: Some(waiter),
                text,
                location,
            }));
            if let Some(thing) = thing {
                for holder in holders.iter().take(MOST_HOLDERS) {
                    self.acquisition(holder, &thing)?;
                }
                if holders.len() > MOST_HOLDERS {
                    self.heading(format!("{thing} has more holders, which its details list"));
                }
            }
        }
        if unlisted {
            self.heading(format!("only the first {MOST_WAITS} waits are listed"));
        }
        Ok(())
    }

    fn acquisition(&mut self, holder: &Name, thing: &Name) -> Result<(), Error> {
        let held = self.replay.process(holder.id).into_iter().flat_map(|process| process.holds);
        let mut held = held.filter(|held| held.thing.id == thing.id);
        let Some(time) = held.next().map(|held| held.since) else { return Ok(()) };
        let mut latest = Some(self.last_step_at(time)?);
        while let Some(limit) = latest
            && let Some(step) = self.last_step_of(holder, limit)?
            && step.time == time
        {
            if let Some(reason) = last_event(&step, thing, Some(Kind::Acquire)) {
                self.rows.push(Row::Reason(reason));
                return Ok(());
            }
            latest = step.number.checked_sub(1);
        }
        let (process, text) = (Some(holder.clone()), format!("gets {thing}"));
        self.rows.push(Row::Reason(Reason { step: None, time, process, text, location: None }));
        Ok(())
    }

    fn last_step_at(&self, time: f64) -> Result<u64, Error> {
        Ok(self.trace.step_at_time(time)?.min(self.origin))
    }

    fn read(&self, step: u64) -> Result<Option<Step>, Error> {
        self.trace.steps(step..step + 1, None)?.next().transpose()
    }

    /// The last step of `process` that is no later than `limit`.
    fn last_step_of(&mut self, process: &Name, limit: u64) -> Result<Option<Step>, Error> {
        if let Some(step) = self.read(limit)?.filter(|step| step.process.as_ref() == Some(process))
        {
            return Ok(Some(step));
        }
        match self.trace.find(&Target::Process(process.id), limit, Backward, self.progress)? {
            Some(step) => self.read(step),
            None => Ok(None),
        }
    }
}

/// The last thing, of one kind or of any, that a step did to `thing`.
fn last_event(step: &Step, thing: &Name, kind: Option<Kind>) -> Option<Reason> {
    let mut events = step.events.iter().filter(|event| kind.is_none_or(|kind| event.kind == kind));
    let event = events.rfind(|event| event.thing.as_ref() == Some(thing))?;
    Some(Reason {
        step: Some(step.number),
        time: step.time,
        process: step.process.clone(),
        text: event.phrase(),
        location: event.location.clone(),
    })
}
