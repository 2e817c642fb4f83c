//! The report of a run in which nothing is scheduled: who waits for what, and any cycle.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::agenda::{Link, Purpose};
use super::lifecycle::Lease;
use super::processes::ProcessKey;
use super::{Sim, Site};
use crate::data::failure::{FailureKind, SourceLine};

/// A report lists this many processes, and this many holders of one thing.
const MOST_PROCESSES: usize = 20;
const MOST_HOLDERS: usize = 6;

/// Processes wait for things or processes, and things for their holders. With things as nodes,
/// the graph grows with waiters plus holders, not with their product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Process(ProcessKey),
    Thing(u32),
}

#[derive(Clone, Copy)]
struct Wait {
    alarm: u32,
    purpose: Purpose,
    link: Link,
    site: Site,
}

struct Stuck<'a> {
    sim: &'a Sim,
    waits: HashMap<ProcessKey, Vec<Wait>>,
}

impl Stuck<'_> {
    fn waits(&self, process: ProcessKey) -> &[Wait] {
        self.waits.get(&process).map_or(&[], Vec::as_slice)
    }

    fn holders(&self, thing: u32) -> Vec<ProcessKey> {
        let thing = self.sim.thing_behind(Purpose::Acquire, Link(thing, 0));
        let holdings = thing.map_or(Vec::new(), |thing| thing.contents().borrow().holdings());
        holdings.into_iter().map(|(holder, _)| holder).collect()
    }

    fn successors(&self, node: Node) -> Vec<Node> {
        match node {
            Node::Thing(thing) => self.holders(thing).into_iter().map(Node::Process).collect(),
            Node::Process(process) => {
                let targets = |wait: &Wait| match wait.purpose {
                    Purpose::Finish => vec![Node::Process(joined(wait.link))],
                    _ => self
                        .sim
                        .lines_of(wait.purpose, wait.link)
                        .iter()
                        .map(|line| Node::Thing(line.0))
                        .collect(),
                };
                self.waits(process).iter().flat_map(targets).collect()
            }
        }
    }

    /// The processes of the first cycle that a walk from each in turn comes to.
    fn find_cycle(&self, processes: &[ProcessKey]) -> Vec<ProcessKey> {
        let (mut seen, mut on_path) = (HashSet::new(), HashSet::new());
        let mut path: Vec<(Node, std::vec::IntoIter<Node>)> = Vec::new();
        let mut starts = processes.iter().copied().map(Node::Process);
        loop {
            let next = match path.last_mut() {
                Some((_, successors)) => successors.next(),
                None => starts.next(),
            };
            match next {
                Some(node) if on_path.contains(&node) => {
                    let cycle = path.iter().skip_while(|step| step.0 != node);
                    let process = |step: &(Node, _)| match step.0 {
                        Node::Process(process) => Some(process),
                        Node::Thing(_) => None,
                    };
                    return cycle.filter_map(process).collect();
                }
                Some(node) if seen.insert(node) => {
                    on_path.insert(node);
                    path.push((node, self.successors(node).into_iter()));
                }
                Some(_) => {}
                None => match path.pop() {
                    Some((node, _)) => drop(on_path.remove(&node)),
                    None => return Vec::new(),
                },
            }
        }
    }

    fn describe(&self, wait: Wait) -> String {
        match wait.purpose {
            Purpose::Hold | Purpose::Patience => "holds for ever".into(),
            Purpose::Finish => {
                format!("waits for {} to finish", self.sim.name_of(joined(wait.link)))
            }
            Purpose::Follow => "waits for a closure that is never due".into(),
            Purpose::Condition => {
                format!("waits for a condition {}", self.things_read_by(wait.alarm))
            }
            _ => {
                let lines = self.sim.lines_of(wait.purpose, wait.link).into_iter();
                let lines: Vec<_> =
                    lines.filter_map(|line| self.describe_line(wait.purpose, line)).collect();
                format!("waits for {}", lines.join(" and "))
            }
        }
    }

    fn things_read_by(&self, alarm: u32) -> String {
        let mut things = self.sim.live_things();
        things.retain(|thing| thing.core().is_watched_by(alarm));
        let names: Vec<_> = things.iter().map(|thing| thing.core().name()).collect();
        if names.is_empty() {
            "that reads no primitive".into()
        } else {
            format!("on {}", names.join(", "))
        }
    }

    fn describe_line(&self, purpose: Purpose, line: Link) -> Option<String> {
        let thing = self.sim.thing_behind(purpose, line)?;
        let mut text = thing.contents().borrow().explain(thing.core().name(), purpose, line.1);
        let holders = self.holders(line.0);
        if !holders.is_empty() {
            let _ = write!(text, ", held by {}", self.names(&holders, MOST_HOLDERS, ", "));
        }
        Some(text)
    }

    fn names(&self, processes: &[ProcessKey], most: usize, separator: &str) -> String {
        let mut names: Vec<_> =
            processes.iter().take(most).map(|&key| self.sim.name_of(key)).collect();
        if processes.len() > most {
            names.push(format!("{} more", processes.len() - most));
        }
        names.join(separator)
    }

    fn list(&self, text: &mut String, process: ProcessKey) {
        let name = self.sim.name_of(process);
        for &wait in self.waits(process).iter().take(MOST_HOLDERS) {
            let _ = write!(
                text,
                "\n{name} {}, at {}",
                self.describe(wait),
                SourceLine::from(wait.site)
            );
        }
        if self.waits(process).is_empty() {
            let _ = write!(
                text,
                "\n{name} waits for a channel or another future that is not simstep's"
            );
            if let Some(line) = self.sim.line_of(process, None) {
                let _ = write!(text, ", at {}", SourceLine::from(line));
            }
        }
    }
}

fn joined(link: Link) -> ProcessKey {
    ProcessKey::new(link.0, link.1)
}

impl Sim {
    #[cold]
    pub(super) fn fail_on_deadlock(&self, root: &Lease) {
        let mut stuck = Stuck { sim: self, waits: HashMap::new() };
        for (alarm, slot) in self.agenda.borrow().alarms_by_age() {
            if slot.is_spent() {
                continue;
            }
            let wait = Wait { alarm, purpose: slot.purpose, link: slot.link, site: slot.site };
            stuck.waits.entry(slot.owner).or_default().push(wait);
        }
        let living = self.processes.borrow().living();
        let cycle = stuck.find_cycle(&living);
        let mut text = format!("nothing is scheduled, and {} still waits", root.name());
        if let Some(&first) = cycle.first() {
            let names = stuck.names(&cycle, MOST_PROCESSES, " -> ");
            let _ = write!(text, "\ncycle: {names} -> {}", self.name_of(first));
        }
        let in_cycle: HashSet<_> = cycle.iter().copied().collect();
        let others = living.iter().filter(|process| !in_cycle.contains(process));
        for &process in cycle.iter().chain(others).take(MOST_PROCESSES) {
            stuck.list(&mut text, process);
        }
        if living.len() > MOST_PROCESSES {
            let _ = write!(text, "\nand {} more processes wait", living.len() - MOST_PROCESSES);
        }

        let blamed = cycle.first().copied().unwrap_or(root.key());
        let actor = |key| self.processes.borrow().actor(key);
        self.running.set(actor(blamed).unwrap_or(root.actor()));
        let line = stuck
            .waits(blamed)
            .first()
            .map(|wait| wait.site)
            .or_else(|| self.line_of(blamed, None));
        let mut facts = self.facts(FailureKind::Deadlock, text, line.map(SourceLine::from));
        facts.cycle = cycle.iter().filter_map(|&key| Some(actor(key)?.id)).collect();
        self.store_failure(facts);
    }
}
