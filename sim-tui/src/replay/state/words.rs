//! Plain words for what a process waits for and how a thing stands.

use simstep_core::__cli::trace::{ProcessId, ThingId, ThingKind, WaitKind};

use super::rows::{Label, LineEntry, Thing, Wait};
use super::tables::State;
use crate::replay::trace::{list, number};

/// A process may wait for a whole crowd at once. A glance at it reads only this many of its waits.
pub(crate) const MOST_WAITS: usize = 200;

/// What a process is doing between its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Activity {
    /// It lets time pass, and needs nobody else to go on.
    Holding,
    /// It needs something else to happen first.
    Waiting,
}

impl Thing {
    /// Its state in a few characters: `2/2`, `n 14 · mean 0.41`.
    pub(in crate::replay) fn summary(&self) -> String {
        match (self.kind, self.level(), self.capacity) {
            (ThingKind::Tally, Some(mean), _) => {
                format!("n {} · mean {}", self.samples, number(mean))
            }
            (ThingKind::Tally, None, _) => format!("n {}", self.samples),
            (ThingKind::Barrier, ..) => format!("{} waiting", self.waiting),
            (ThingKind::Event, ..) => self.value.as_deref().unwrap_or("pending").to_owned(),
            (ThingKind::Var | ThingKind::Machine, ..) | (_, None, _) => {
                self.value.as_deref().unwrap_or_default().to_owned()
            }
            (_, Some(level), Some(capacity)) => format!("{}/{}", number(level), number(capacity)),
            (_, Some(level), None) => number(level),
        }
    }

    /// `tellers`, or `3 units of tellers`.
    pub(in crate::replay) fn units(&self, units: f64) -> String {
        if units == 1.0 { self.name.to_string() } else { format!("{units} units of {}", self.name) }
    }
}

impl Wait {
    fn is_endless(&self) -> bool {
        self.kind == WaitKind::Hold && self.due.is_none()
    }

    pub(in crate::replay) fn rank(&self) -> WaitRank {
        match (self.things().next(), &self.kind) {
            (Some(thing), _) => WaitRank::Thing(thing),
            (_, WaitKind::Finish { process }) => WaitRank::Finish(*process),
            (_, WaitKind::Hold | WaitKind::Patience) => {
                self.due.map_or(WaitRank::Endless, |due| WaitRank::Timer(due.time.abs().to_bits()))
            }
            _ => WaitRank::Other,
        }
    }
}

/// The order in which a process's waits are listed. Their ids are reused, so they give no order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WaitRank {
    Thing(ThingId),
    Finish(ProcessId),
    Other,
    /// The bits of the due time, which sort as the time does.
    Timer(u64),
    Endless,
}

impl State {
    pub(in crate::replay) fn activity(&self, process: ProcessId) -> Activity {
        use WaitKind::{EndOfInstant, Hold, Patience, Start};
        let mut kinds =
            self.waits_of(process).map(|wait| &wait.kind).filter(|k| **k != Patience).peekable();
        let any = kinds.peek().is_some();
        if any && kinds.all(|kind| matches!(kind, Hold | Start | EndOfInstant)) {
            Activity::Holding
        } else {
            Activity::Waiting
        }
    }

    /// A wait as a phrase that follows the name of its process.
    pub(in crate::replay) fn describe(&self, wait: &Wait) -> String {
        let until = || match wait.due {
            Some(due) => format!("until {}", self.clock.show(due.time)),
            None => "for ever".to_owned(),
        };
        match &wait.kind {
            WaitKind::Start => "is about to start".to_owned(),
            WaitKind::Wake => "is about to wake".to_owned(),
            WaitKind::Hold => format!("holds {}", until()),
            WaitKind::Patience => format!("has patience {}", until()),
            WaitKind::Closure => wait.label.as_deref().map_or_else(|| "closure".into(), closure),
            WaitKind::Finish { .. } if wait.due.is_some() => {
                "is about to wake: the process has ended".to_owned()
            }
            WaitKind::Follow { name } if wait.due.is_some() => {
                format!("is about to wake: {name} is over")
            }
            WaitKind::Signal if wait.due.is_some() => {
                format!("is about to wake: {} has signalled", self.object(wait, false))
            }
            WaitKind::Condition if wait.due.is_some() => {
                format!("is about to test {}", self.object(wait, false))
            }
            // Nothing is set aside for a batch that has only a deadline.
            WaitKind::Get if wait.due.is_some() && wait.places.iter().all(|place| !place.aside) => {
                format!("waits for {}, at most {}", self.object(wait, true), until())
            }
            _ if wait.due.is_some() && !wait.places.is_empty() => {
                format!("is about to get {}", self.object(wait, false))
            }
            _ => format!("waits for {}", self.object(wait, true)),
        }
    }

    /// What a wait is for, as a noun phrase; with `figures`, also how each thing stands.
    pub(in crate::replay) fn object(&self, wait: &Wait, figures: bool) -> String {
        match &wait.kind {
            WaitKind::EndOfInstant => "the end of the instant".to_owned(),
            WaitKind::Settled => "all else to settle".to_owned(),
            WaitKind::Finish { process } => format!("{} to finish", self.process_name(*process)),
            WaitKind::Follow { name } => format!("{name} to run"),
            WaitKind::Condition if wait.reads.is_empty() => "a condition".to_owned(),
            WaitKind::Condition => {
                let names = wait.reads.iter().map(|&thing| self.thing_name(thing));
                format!("a condition on {}", list(names, wait.reads.len()))
            }
            _ if wait.places.is_empty() => "its turn".to_owned(),
            _ if let (Some(alternatives), None) = (&wait.label, wait.due) => {
                alternatives.name.to_string()
            }
            kind => {
                // Of several alternatives, it is about to get only the one that is set aside.
                let places = || wait.places.iter().filter(|it| it.aside || wait.label.is_none());
                list(places().map(|place| self.want(kind, place, figures)), places().count())
            }
        }
    }

    /// What a wait asks of one thing.
    pub(in crate::replay) fn want(
        &self,
        kind: &WaitKind,
        place: &LineEntry,
        figures: bool,
    ) -> String {
        let Some(thing) = self.thing(place.thing) else {
            return self.thing_name(place.thing).to_string();
        };
        let (name, amount) = (&thing.name, number(place.amount));
        let want = match (kind, thing.kind) {
            (WaitKind::Acquire, _) => thing.units(place.amount),
            (WaitKind::Get, ThingKind::Container) => format!("{amount} from {name}"),
            (WaitKind::Put, ThingKind::Container) => format!("room for {amount} in {name}"),
            (WaitKind::Withdraw, _) => format!("the withdrawal of {}", thing.units(place.amount)),
            (WaitKind::Get, _) if place.amount > 1.0 => format!("{amount} items from {name}"),
            (WaitKind::Get, _) => format!("an item from {name}"),
            (WaitKind::Put, _) => format!("room in {name}"),
            _ => return name.to_string(),
        };
        if figures { format!("{want} ({})", thing.summary()) } else { want }
    }

    /// All of a process's waits in one phrase.
    pub(in crate::replay) fn status(&self, process: ProcessId) -> String {
        const SHOWN: usize = 3;
        let all = || self.waits_of(process).take(MOST_WAITS);
        let mut waits: Vec<_> = all().filter(|wait| wait.kind != WaitKind::Patience).collect();
        waits.sort_by_key(|wait| wait.rank());
        // An endless hold is how a race switches an arm off.
        waits.truncate(waits.partition_point(|wait| !wait.is_endless()).max(1));
        let mut phrases: Vec<_> =
            waits.iter().take(SHOWN).map(|wait| self.describe(wait)).collect();
        match waits.len() {
            _ if all().count() == MOST_WAITS => phrases.push("many more waits".to_owned()),
            0 => phrases.push("waits to be woken".to_owned()),
            count if count > SHOWN => phrases.push(format!("{} more waits", count - SHOWN)),
            _ => {}
        }
        if self.process(process).is_some_and(|process| process.is_background) {
            phrases.push("in the background".to_owned());
        }
        let patience = all().filter(|wait| wait.kind == WaitKind::Patience);
        match patience.filter_map(|wait| Some(wait.due?.time)).min_by(f64::total_cmp) {
            Some(limit) => {
                format!("{}, at most until {}", phrases.join("; "), self.clock.show(limit))
            }
            None => phrases.join("; "),
        }
    }
}

/// `landing`, or `landing (subject 3, object 1)`.
fn closure(label: &Label) -> String {
    let name = &label.name;
    match (label.subject, label.object) {
        (None, None) => name.to_string(),
        (Some(subject), None) => format!("{name} (subject {subject})"),
        (None, Some(object)) => format!("{name} (object {object})"),
        (Some(subject), Some(object)) => format!("{name} (subject {subject}, object {object})"),
    }
}
