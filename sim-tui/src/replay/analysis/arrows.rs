//! What passes between processes: items, interrupts and hand-overs.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use simstep_core::__cli::trace::{ProcessId, ThingId, WaitId, WaitKind};

use crate::replay::error::Result;
use crate::replay::events::{Detail, Event, Kind, Player, Step};
use crate::replay::trace::{Meter, Name, Progress, Trace};

/// One end of an arrow.
#[derive(Clone, Debug, PartialEq)]
pub struct End {
    /// Its step.
    pub step: u64,
    /// Its time.
    pub time: f64,
    /// Its process; none for a closure that no known process scheduled.
    pub process: Option<Name>,
}

/// What an arrow stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrowKind {
    /// From a put to its get.
    Item,
    /// From its sending to its delivery.
    Interrupt,
    /// From a release or a signal to the step of the process that waited for it.
    HandOver,
}

/// Something that one process passed to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Arrow {
    /// What it stands for.
    pub kind: ArrowKind,
    /// Who sent it. A closure and a `put_after` act for the process that scheduled them.
    pub from: End,
    /// Who received it.
    pub to: End,
    /// The item, or what else passed.
    pub text: String,
}

/// Follows steps in order, and gives each arrow when it arrives.
#[derive(Debug, Default)]
pub struct Arrows {
    closures: HashMap<WaitId, End>,
    /// The processes of `put_after`.
    carriers: HashMap<ProcessId, End>,
    items: HashMap<(ThingId, u64), End>,
    interrupts: HashMap<ProcessId, VecDeque<End>>,
    /// Each with its wake, and the step of that.
    wakes: HashMap<WaitId, (End, Event, u64)>,
}

impl Arrows {
    /// The arrows that end in this step, and began in one that it has seen.
    pub fn see(&mut self, step: &Step) -> Vec<Arrow> {
        let here = End { step: step.number, time: step.time, process: step.process.clone() };
        let sender = match &step.process {
            Some(process) => self.carriers.get(&process.id).cloned(),
            None => self.closures.remove(&step.wait),
        };
        let (sender, mut arrows) = (sender.unwrap_or(here.clone()), Vec::new());
        let mut arrive = |kind, from: Option<End>, text: String| {
            let from = from.filter(|from| from.process != here.process);
            arrows.extend(from.map(|from| Arrow { kind, from, to: here.clone(), text }));
        };
        if let Some((from, wake, at)) = self.wakes.remove(&step.wait)
            && let Some(thing) = wake.thing.as_ref().filter(|_| step.cause == Some(at))
        {
            let moves_amount = |it: &Event| {
                matches!(it.kind, Kind::Get | Kind::Put)
                    && it.item.is_none()
                    && it.thing == wake.thing
            };
            if matches!(wake.awaited, Some(WaitKind::Acquire | WaitKind::Signal))
                || step.events.iter().any(moves_amount)
            {
                arrive(ArrowKind::HandOver, Some(from), thing.to_string());
            }
        }
        for event in step.main_events() {
            let item = event.thing.as_ref().zip(event.item.as_ref());
            let key = item.and_then(|(queue, item)| Some((queue.id, item.serial?)));
            let own = step.process.as_ref().map(|process| process.id);
            match (event.kind, &event.target) {
                (Kind::Put, _) => self.items.extend(key.map(|key| (key, sender.clone()))),
                (Kind::Discard, _) => drop(key.map(|key| self.items.remove(&key))),
                (Kind::Get | Kind::Remove, _) if let Some((key, (queue, item))) = key.zip(item) => {
                    let text = item
                        .text
                        .as_deref()
                        .map_or_else(|| format!("an item of {queue}"), Into::into);
                    arrive(ArrowKind::Item, self.items.remove(&key), text);
                }
                (Kind::Schedule, _) => {
                    self.closures.extend(event.wait.map(|wait| (wait, sender.clone())))
                }
                (Kind::Spawn, Some(child)) if child.name.starts_with("in_flight#") => {
                    self.carriers.insert(child.id, sender.clone());
                }
                (Kind::Interrupt | Kind::Preempt, Some(target)) => {
                    self.interrupts.entry(target.id).or_default().push_back(sender.clone());
                }
                (Kind::Interrupted, _) => {
                    // An eviction of `work` is never delivered, so earlier ones may be left over.
                    let sent = own.and_then(|own| self.interrupts.get_mut(&own));
                    let from = sent.and_then(|sent| {
                        let at = sent.iter().position(|it| Some(it.step) == step.cause);
                        sent.drain(..=at.unwrap_or(0).min(sent.len().checked_sub(1)?)).next_back()
                    });
                    arrive(
                        ArrowKind::Interrupt,
                        from,
                        event.text.trim_start_matches("is ").to_owned(),
                    );
                }
                (Kind::Wake, _) => {
                    self.wakes.extend(
                        event.wait.map(|wait| (wait, (sender.clone(), event.clone(), step.number))),
                    );
                }
                (Kind::Finish | Kind::Stop, target) => {
                    for id in target.as_ref().map(|target| target.id).or(own).iter() {
                        self.carriers.remove(id);
                        self.interrupts.remove(id);
                    }
                }
                _ => {}
            }
        }
        arrows
    }
}

impl Trace {
    /// The arrows that begin and end within these steps, in order of arrival.
    pub fn arrows(&self, steps: Range<u64>, progress: Progress<'_>) -> Result<Vec<Arrow>> {
        let mut meter = Meter::new(progress, steps.end - steps.start);
        let (mut arrows, mut found) = (Arrows::default(), Vec::new());
        let mut player = Player::at(self, steps.start)?;
        while player.next < steps.end {
            meter.tick()?;
            found.extend(arrows.see(&player.narrate(Detail::MainWords)?));
        }
        Ok(found)
    }
}
