//! The events of resources, queues, containers, signals and statistics.

use simstep_core::__cli::trace::{Record, Removal, SiteId, ThingId, ThingKind};
use simstep_core::__cli::value::TOO_LONG;

use super::{Detail, Narrator, difference};
use crate::replay::events::step::{Event, ItemRef, Kind};
use crate::replay::state::{State, Thing};
use crate::replay::trace::{Name, changes, is_long, kind_name, number};

impl Narrator<'_> {
    /// Whether the record only completes the thing that was just created.
    pub(super) fn is_first_figure(&mut self, state: &State, record: &Record) -> bool {
        let Some((id, _)) = self.new_thing else { return false };
        let unset = |thing, is_unset: fn(&Thing) -> bool| {
            thing == id && state.thing(id).is_some_and(is_unset)
        };
        let is_first = match *record {
            Record::Capacity { thing, .. } => unset(thing, |thing| thing.capacity.is_none()),
            Record::Level { thing, .. } => unset(thing, |thing| thing.figure.is_none()),
            Record::Value { thing, ref text } => {
                unset(thing, |thing| thing.value.is_none() && thing.kind == ThingKind::Var)
                    || (text == "pending" && unset(thing, |thing| thing.kind == ThingKind::Event))
            }
            Record::Sample { thing, value: None, .. } | Record::Reserved { thing, places: 0 } => {
                thing == id
            }
            _ => false,
        };
        if !is_first {
            self.word_new_thing(state);
        }
        is_first
    }

    pub(super) fn word_new_thing(&mut self, state: &State) {
        let Some((id, event)) = self.new_thing.take() else { return };
        let (Some(thing), event) = (state.thing(id), &mut self.step.events[event]) else { return };
        event.value = thing.level();
        if self.detail != Detail::Facts {
            let (kind, name) = (kind_name(thing.kind), &thing.name);
            event.text = match thing.kind {
                ThingKind::Tally | ThingKind::Event | ThingKind::Barrier => {
                    format!("creates {kind} {name}")
                }
                _ => format!("creates {kind} {name} ({})", thing.summary()),
            };
        }
    }

    pub(super) fn observe_thing(&mut self, state: &State, record: &Record) {
        let id = match *record {
            Record::Create { thing, kind, ref name, site } => {
                let name = Name { id: thing, name: name.as_str().into() };
                self.touch(state, thing).clone_from(&name);
                if kind != ThingKind::Machine {
                    self.new_thing = Some((thing, self.step.events.len()));
                    self.say(Kind::Create, site, String::new).thing = Some(name);
                }
                return;
            }
            Record::Item { thing, item, ref text } => return self.name_item(thing, item, text),
            Record::Lost { thing, count, site, ref text } => {
                return self.lose(
                    thing.map(|id| state.thing_name(id)),
                    count,
                    site,
                    text.as_deref(),
                );
            }
            Record::Free { thing }
            | Record::Capacity { thing, .. }
            | Record::Acquire { thing, .. }
            | Record::Release { thing, .. }
            | Record::Put { thing, .. }
            | Record::Take { thing, .. }
            | Record::Reserved { thing, .. }
            | Record::Level { thing, .. }
            | Record::Value { thing, .. }
            | Record::Sample { thing, .. }
            | Record::Open { thing } => thing,
            _ => return,
        };
        let name = self.touch(state, id).clone();
        let Some(thing) = state.thing(id) else { return };
        let event = match thing.kind {
            ThingKind::Resource | ThingKind::Pool => self.of_resource(state, thing, record),
            ThingKind::Queue | ThingKind::PriorityQueue => self.of_queue(state, id, thing, record),
            _ => self.of_other(thing, record),
        };
        if let Some(event) = event {
            event.thing = Some(name);
        }
    }

    fn of_resource(&mut self, state: &State, thing: &Thing, record: &Record) -> Option<&mut Event> {
        match *record {
            Record::Acquire { thing: id, grant, process, units, priority } => {
                let old = state.grant(id, grant);
                let holders = [process, old.and_then(|old| old.process)];
                self.step.changes.processes.extend(holders.into_iter().flatten());
                let (target, units) = (self.other(state, process), units as f64);
                let event = match old {
                    None => self.count(Kind::Acquire, units, || {
                        format!("acquires {}{}", granted(thing, grant, units), after(thing, units))
                    }),
                    Some(old) if old.units as f64 > units => {
                        let freed = old.units as f64 - units;
                        self.count(Kind::Release, freed, || {
                            format!("releases {}{}", thing.units(freed), after(thing, -freed))
                        })
                    }
                    Some(old) if old.priority != priority => self.say(Kind::Priority, None, || {
                        format!("gives a grant of {} priority {priority}", thing.name)
                    }),
                    Some(_) => return None,
                };
                event.target = target;
                Some(event)
            }
            Record::Release { thing: id, grant: number, preempted } => {
                let grant = state.grant(id, number)?;
                self.step.changes.processes.extend(grant.process);
                let (holder, units) = (self.other(state, grant.process), grant.units as f64);
                let kind = if preempted { Kind::Preempt } else { Kind::Release };
                let event = self.count(kind, units, || {
                    let (what, left) = (granted(thing, number, units), after(thing, -units));
                    match &holder {
                        Some(holder) if preempted => format!("evicts {holder} from {}", thing.name),
                        Some(holder) => format!("releases {what} for {holder}{left}"),
                        None => format!("releases {what}{left}"),
                    }
                });
                event.target = holder;
                Some(event)
            }
            _ => self.of_other(thing, record),
        }
    }

    fn of_queue(
        &mut self,
        state: &State,
        id: ThingId,
        queue: &Thing,
        record: &Record,
    ) -> Option<&mut Event> {
        let name = &queue.name;
        Some(match *record {
            Record::Put { item, ref text, .. } if let Some(old) = state.item(id, item) => {
                // A queue that begins to show its items has not changed them.
                if text.is_some() && (old.text.is_none() || old.text.as_deref() == text.as_deref())
                {
                    return None;
                }
                let text = text.as_deref().or(old.text.as_deref());
                self.say(Kind::Priority, None, || {
                    format!("reprioritises {} in {name}", label(text))
                })
            }
            Record::Put { item, ref text, .. } => {
                let event = self.count(Kind::Put, 1.0, || {
                    format!("puts {} in {name}{}", label(text.as_deref()), after(queue, 1.0))
                });
                event.item =
                    Some(ItemRef { serial: Some(item), text: text.as_deref().map(Into::into) });
                event
            }
            Record::Take { item, how, .. } => {
                let text = &state.item(id, item)?.text;
                let (kind, verb) = match how {
                    Removal::Got => (Kind::Get, "gets"),
                    Removal::Removed => (Kind::Remove, "removes"),
                    Removal::Discarded => (Kind::Discard, "discards"),
                };
                let event = self.count(kind, 1.0, || {
                    format!("{verb} {} from {name}{}", label(text.as_deref()), after(queue, -1.0))
                });
                event.item = Some(ItemRef { serial: Some(item), text: text.clone() });
                event
            }
            _ => return self.of_other(queue, record),
        })
    }

    /// The text of an item may follow its put.
    fn name_item(&mut self, thing: ThingId, serial: u64, text: &str) {
        let Some(put) = self.step.events.last_mut().filter(|event| event.kind == Kind::Put) else {
            return;
        };
        let is_there = put.thing.as_ref().is_some_and(|queue| queue.id == thing);
        if let Some(item) = put.item.as_mut().filter(|it| is_there && it.serial == Some(serial)) {
            item.text = Some(text.into());
            put.text = put.text.replacen(label(None), text, 1);
        }
    }

    fn lose(&mut self, queue: Option<Name>, count: u64, site: SiteId, text: Option<&str>) {
        let event = self.say(Kind::Lose, Some(site), || match &queue {
            Some(queue) => format!("destroys {}, which never reached {queue}", label(text)),
            None if count == 1 => "destroys an item that it had got".to_owned(),
            None => format!("destroys {count} items that it had got"),
        });
        event.item = Some(ItemRef { serial: None, text: text.map(Into::into) });
        (event.thing, event.value) = (queue, Some(count as f64));
    }

    fn of_other(&mut self, thing: &Thing, record: &Record) -> Option<&mut Event> {
        let name = &thing.name;
        Some(match *record {
            Record::Capacity { capacity, .. } => self.count(Kind::Capacity, capacity, || {
                format!("sets the capacity of {name} to {}", number(capacity))
            }),
            Record::Level { level, .. } if thing.kind == ThingKind::Container => {
                let change = difference(thing.figure.unwrap_or(0.0), level);
                // A trace has only the level, so it cannot tell a put of nothing from a get.
                if change == 0.0 {
                    return None;
                }
                let (kind, verb, preposition) = match change < 0.0 {
                    true => (Kind::Get, "gets", "from"),
                    false => (Kind::Put, "puts", "in"),
                };
                self.count(kind, change.abs(), || {
                    let (amount, now) = (number(change.abs()), standing(thing, level));
                    format!("{verb} {amount} {preposition} {name}{now}")
                })
            }
            Record::Level { level, .. } => {
                self.count(Kind::Set, level, || format!("sets {name} to {}", number(level)))
            }
            Record::Value { ref text, .. } if thing.kind == ThingKind::Var => {
                let event = self.say(Kind::Set, None, || match &thing.value {
                    Some(_) if text == TOO_LONG => format!("sets {name} to {text}"),
                    Some(old) if is_long(old, text) => format!("sets {}", changes(name, old, text)),
                    Some(old) => format!("sets {name} to {text} (was {old})"),
                    None => format!("sets {name} to {text}"),
                });
                event.value = text.parse().ok();
                event
            }
            Record::Value { ref text, .. } if thing.kind == ThingKind::Event => {
                self.say(Kind::Signal, None, || format!("signals {name}: {text}"))
            }
            Record::Sample { value: Some(value), .. } => {
                self.count(Kind::Record, value, || format!("records {} in {name}", number(value)))
            }
            Record::Open { .. } => self.say(Kind::Signal, None, || format!("opens {name}")),
            _ => return None,
        })
    }

    /// Says something that has a number.
    fn count(&mut self, kind: Kind, value: f64, text: impl FnOnce() -> String) -> &mut Event {
        let event = self.say(kind, None, text);
        event.value = Some(value);
        event
    }
}

/// An item's number is counted for each queue, and would pass for its identity.
fn label(text: Option<&str>) -> &str {
    text.unwrap_or("an item")
}

/// `3 units of tugs`, or for a pool `unit 1 of bays`.
fn granted(thing: &Thing, grant: u32, units: f64) -> String {
    if thing.kind == ThingKind::Pool {
        format!("unit {grant} of {}", thing.name)
    } else {
        thing.units(units)
    }
}

/// How a resource or a queue stands once `change` more units are taken, or items are in it.
fn after(thing: &Thing, change: f64) -> String {
    standing(thing, thing.level().unwrap_or(0.0) + change)
}

fn standing(thing: &Thing, level: f64) -> String {
    match thing.capacity {
        Some(capacity) => format!(" ({}/{})", number(level), number(capacity)),
        None => format!(" (now {})", number(level)),
    }
}
