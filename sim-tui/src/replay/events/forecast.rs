//! What the narrator could make of some records, told without a state.
//!
//! It may foresee too much, but never too little: a search passes over what is not foreseen. So a
//! new event or word in `narrator` or in `state::words` needs a place here.

use std::mem::{Discriminant, discriminant};

use simstep_core::__cli::trace::{NoteKind, Record, Removal, ThingId, WaitId, WaitKind};

use super::step::Kind;
use crate::replay::trace::{Failure, IdSet};

/// How the name of a process or a thing begins once it is gone.
pub(crate) const UNNAMED: [&str; 2] = ["ended process", "dropped thing"];

/// Something that an event could have.
#[derive(Clone, Copy)]
pub(crate) enum Sign<'a> {
    Kind(Kind),
    /// Words of its text or of its actor's name, or a value that its step watched.
    Words(&'a str),
    /// A thing that it concerns, or that its step changes.
    Thing(ThingId),
}

pub(crate) trait Listener {
    fn see(&mut self, sign: Sign<'_>);
}

/// Shows a listener the signs of a snapshot, and then of the records that follow it.
pub(crate) struct Forecast<L> {
    pub listener: L,
    /// A bit for each kind that has been shown.
    kinds: u64,
    /// The kinds of wait whose words have been shown.
    waits: Vec<Discriminant<WaitKind>>,
    /// The timers of `within`s.
    patient: IdSet<WaitId>,
    running: Option<u64>,
}

impl<L: Listener> Forecast<L> {
    /// `failure` is that of the run, if it is among the steps.
    pub fn new(failure: Option<&Failure>, listener: L) -> Self {
        let mut new = Self {
            listener,
            kinds: 0,
            waits: Vec::new(),
            patient: IdSet::default(),
            running: None,
        };
        new.kinds([Kind::Resume]);
        new.words(UNNAMED);
        new.words(["closure and more"]);
        if let Some(failure) = failure {
            new.kinds([Kind::Fail]);
            new.words([&failure.headline()]);
        }
        new
    }

    /// A record of the snapshot. Later events may tell of what it leaves in the state.
    #[inline(always)]
    pub fn standing(&mut self, record: &Record) {
        match *record {
            Record::Wait { wait, process, ref kind, .. } => {
                if !self.waits.contains(&discriminant(kind)) {
                    self.waits.push(discriminant(kind));
                    self.words([words_of_wait(kind)]);
                }
                match kind {
                    WaitKind::Follow { name } => self.words([name]),
                    WaitKind::Patience => drop(self.patient.insert(wait)),
                    _ => {}
                }
                if process.is_none() || matches!(kind, WaitKind::Closure) {
                    self.kinds([Kind::Schedule, Kind::Cancel, Kind::Priority]);
                }
            }
            Record::Join { thing, .. } => self.listener.see(Sign::Thing(thing)),
            Record::Reads { ref things, .. } => {
                things.iter().for_each(|&thing| self.listener.see(Sign::Thing(thing)));
            }
            Record::Spawn { name: ref text, .. }
            | Record::Create { name: ref text, .. }
            | Record::Label { name: ref text, .. }
            | Record::Call { name: ref text, .. }
            | Record::Enter { name: ref text, .. }
            | Record::State { path: Some(ref text), .. }
            | Record::Put { text: Some(ref text), .. }
            | Record::Item { ref text, .. }
            | Record::Value { ref text, .. }
            | Record::Note { kind: NoteKind::Watch, ref text, .. } => self.words([text]),
            Record::Local { ref name, ref text, .. } => self.words([name, text]),
            _ => {}
        }
    }

    /// A record of a step.
    #[inline(always)]
    pub fn happening(&mut self, record: &Record) {
        self.standing(record);
        match *record {
            Record::Step { process, .. } => {
                self.running = process;
                self.kinds(process.is_none().then_some(Kind::Run));
            }
            Record::Wait { ref kind, .. } => self.kinds(match kind {
                WaitKind::Start | WaitKind::Wake | WaitKind::Patience | WaitKind::Closure => None,
                WaitKind::Hold => Some(Kind::Hold),
                _ => Some(Kind::Wait),
            }),
            Record::Due { .. } => self.kinds([Kind::Wake]),
            Record::Done { wait, completed } => {
                let is_patience = !self.patient.is_empty() && self.patient.remove(&wait);
                match completed {
                    true => self.kinds(is_patience.then_some(Kind::Timeout)),
                    false => self.kinds([Kind::Leave]),
                }
            }
            Record::Handover { process: None, .. } => self.kinds([Kind::Schedule]),
            Record::Join { .. } | Record::Priority { .. } => self.kinds([Kind::Priority]),
            Record::Aside { thing, aside, .. } => {
                self.change(thing, (!aside).then_some(Kind::Preempt));
            }

            Record::Spawn { .. } => self.kinds([Kind::Spawn]),
            Record::Exit { process, stopped } => {
                let is_finish = !stopped && self.running == Some(process);
                self.kinds([if is_finish { Kind::Finish } else { Kind::Stop }]);
            }
            Record::Interrupt { ref cause, .. } => self.tell(Kind::Interrupt, [cause]),
            Record::Interrupted { ref cause, ref sender, .. } => {
                self.tell(Kind::Interrupted, sender.iter().chain([cause]));
            }
            Record::Call { .. } | Record::Enter { .. } => self.kinds([Kind::Call]),
            Record::Return { .. } => self.kinds([Kind::Return]),
            Record::State { .. } => self.kinds([Kind::State]),
            Record::Local { .. } => self.kinds([Kind::Local]),
            Record::Message { ref text, .. } => self.tell(Kind::Log, [text]),
            Record::Finding { ref kind, ref text, .. } => self.tell(Kind::Finding, [kind, text]),
            Record::Overtake { ref others } => self.tell(Kind::Overtake, [others]),
            Record::Draw { ref name, ref text, .. } => self.tell(Kind::Draw, [name, text]),
            Record::Reset => self.kinds([Kind::Reset]),

            Record::Create { thing, .. } => self.change(thing, [Kind::Create]),
            Record::Free { thing } | Record::Reserved { thing, .. } => self.change(thing, []),
            Record::Capacity { thing, .. } => self.change(thing, [Kind::Capacity]),
            Record::Acquire { thing, .. } => {
                self.change(thing, [Kind::Acquire, Kind::Release, Kind::Priority]);
            }
            Record::Release { thing, preempted, .. } => {
                self.change(thing, [if preempted { Kind::Preempt } else { Kind::Release }]);
            }
            Record::Put { thing, .. } => self.change(thing, [Kind::Put, Kind::Priority]),
            Record::Take { thing, how, .. } => {
                let kind = match how {
                    Removal::Got => Kind::Get,
                    Removal::Removed => Kind::Remove,
                    Removal::Discarded => Kind::Discard,
                };
                self.change(thing, [kind]);
            }
            Record::Lost { thing, ref text, .. } => {
                self.tell(Kind::Lose, text);
                thing.into_iter().for_each(|thing| self.change(thing, []));
            }
            Record::Level { thing, .. } => self.change(thing, [Kind::Put, Kind::Get, Kind::Set]),
            Record::Value { thing, .. } => self.change(thing, [Kind::Set, Kind::Signal]),
            Record::Sample { thing, .. } => self.change(thing, [Kind::Record]),
            Record::Open { thing } => self.change(thing, [Kind::Signal]),

            Record::Suspend { .. }
            | Record::Clock { .. }
            | Record::Reorder { .. }
            | Record::Undue { .. }
            | Record::Reads { .. }
            | Record::Line { .. }
            | Record::Note { .. }
            | Record::Label { .. }
            | Record::Handover { .. }
            | Record::At { .. }
            | Record::Place { .. }
            | Record::Last { .. }
            | Record::Background { .. }
            | Record::Unsure { .. }
            | Record::Forget { .. }
            | Record::Item { .. }
            | Record::Volatile { .. } => {}
        }
    }

    #[inline(always)]
    fn change(&mut self, thing: ThingId, kinds: impl IntoIterator<Item = Kind>) {
        self.listener.see(Sign::Thing(thing));
        self.kinds(kinds);
    }

    fn tell<'a>(&mut self, kind: Kind, texts: impl IntoIterator<Item = &'a String>) {
        self.kinds([kind]);
        self.words(texts);
    }

    #[inline(always)]
    fn kinds(&mut self, kinds: impl IntoIterator<Item = Kind>) {
        for kind in kinds {
            if self.kinds & (1 << kind as u32) == 0 {
                self.new_kind(kind);
            }
        }
    }

    #[cold]
    fn new_kind(&mut self, kind: Kind) {
        self.kinds |= 1 << kind as u32;
        self.listener.see(Sign::Kind(kind));
        self.listener.see(Sign::Words(words_of(kind)));
    }

    fn words(&mut self, texts: impl IntoIterator<Item = impl AsRef<str>>) {
        texts.into_iter().for_each(|text| self.listener.see(Sign::Words(text.as_ref())));
    }
}

/// Whether the narrator's words, the model's texts and numbers may meet at this character.
pub(crate) fn is_joint(letter: char) -> bool {
    // Which of these a capital sigma becomes depends on what follows it.
    !(letter.is_alphanumeric() || "#_-".contains(letter)) || "Σσς".contains(letter)
}

/// Whether a number or a time could have this in it, which is in lower case and has no joint.
pub(crate) fn is_in_number(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_digit() || "-ed".contains(c)) || "-inf nan".contains(word)
}

/// The narrator's own words for a kind of event.
fn words_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Spawn => "spawns",
        Kind::Finish => "finishes",
        Kind::Stop => "stops itself",
        Kind::Resume => "still runs waits for its turn is about to get n mean waiting pending",
        Kind::Wake => "wakes",
        Kind::Timeout => "times out waiting for",
        Kind::Leave => "ends s wait stops waiting for",
        Kind::Acquire => "acquires units of now",
        Kind::Release => "releases units of for now",
        Kind::Preempt => "evicts from takes back what had set aside for",
        Kind::Interrupt => "interrupts",
        Kind::Interrupted => "is preempted interrupted by",
        Kind::Put => "puts an item in now",
        Kind::Get => "gets an item from now",
        Kind::Remove => "removes an item from now",
        Kind::Discard => "discards an item from now",
        Kind::Lose => "destroys an items which never reached that it had got",
        Kind::Set | Kind::Local => "sets to was no changes in what is recorded gains loses",
        Kind::Record => "records in",
        Kind::Signal => "signals opens",
        Kind::Create => {
            "creates resource pool priority queue container event barrier var tally gauge thing"
        }
        Kind::Capacity => "sets the capacity of to",
        Kind::Priority => "gives priority its request for a grant of reprioritises an item in",
        Kind::Schedule => "schedules for moves to subject object",
        Kind::Cancel => "cancels",
        Kind::Call => "calls",
        Kind::Return => "leaves",
        Kind::Draw => "draws from",
        Kind::Overtake => "runs before a reversed tie",
        Kind::State => "enters leaves",
        Kind::Reset => "resets the statistics",
        Kind::Finding => "has the finding",
        Kind::Hold | Kind::Wait | Kind::Run | Kind::Log | Kind::Fail => "",
    }
}

/// The same for a wait, beyond those of [`Kind::Resume`].
fn words_of_wait(kind: &WaitKind) -> &'static str {
    match kind {
        WaitKind::Start => "start",
        WaitKind::Wake => "wake",
        // Work that is preempted becomes a request.
        WaitKind::Hold => "holds until ever units of",
        WaitKind::Patience => "has patience until ever",
        WaitKind::EndOfInstant => "the end of instant",
        WaitKind::Settled => "all else settle",
        WaitKind::Finish { .. } => "finish wake the has",
        WaitKind::Condition => "a condition on test",
        WaitKind::Acquire => "units of",
        WaitKind::Get => "an items from at most until",
        WaitKind::Put => "room in",
        WaitKind::Signal => "wake has signalled",
        WaitKind::Closure => "subject object",
        WaitKind::Follow { .. } => "wake over",
        WaitKind::Withdraw => "the withdrawal of units",
    }
}
