//! Who waits for what and for whom, and the cycles among them.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use crate::data::failure::SourceLine;
use crate::data::raise::Site;
use crate::kernel::ids::{LinePlace, ProcessKey, ThingKey};
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::WaitId;

/// A report lists this many processes, and this many holders of one thing.
pub(super) const MOST_PROCESSES: usize = 20;
const MOST_HOLDERS: usize = 6;

/// Processes wait for things or processes, and things for their holders. With things as nodes,
/// the graph grows with waiters plus holders, not with their product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Process(ProcessKey),
    Thing(ThingKey),
}

#[derive(Clone, Copy)]
struct OpenWait {
    id: WaitId,
    purpose: Purpose,
    site: Site,
    is_idle: bool,
}

pub(super) struct WaitGraph<'a> {
    sim: &'a Sim,
    waits: HashMap<ProcessKey, Vec<OpenWait>>,
}

impl<'a> WaitGraph<'a> {
    pub fn new(sim: &'a Sim) -> WaitGraph<'a> {
        let mut waits: HashMap<_, Vec<_>> = HashMap::new();
        for (id, slot) in sim.scheduler.borrow().waits.by_age() {
            if let Some(owner) = slot.owner().filter(|_| !slot.is_spent()) {
                let (purpose, site, is_idle) = (slot.purpose(), slot.site(), slot.is_idle());
                waits.entry(owner).or_default().push(OpenWait { id, purpose, site, is_idle });
            }
        }
        WaitGraph { sim, waits }
    }

    /// The line of the oldest wait of a process.
    pub fn site(&self, process: ProcessKey) -> Option<Site> {
        self.waits(process).first().map(|wait| wait.site)
    }

    /// Leaves out each process that may yet go on, and gives the others in the order of spawning.
    /// `is_idle` says that nothing is scheduled.
    pub fn retain_stuck(&mut self, is_idle: bool) -> Vec<ProcessKey> {
        let (running, processes) = (self.sim.running().key, &self.sim.scheduler.borrow().processes);
        let is_blocked = |wait: &OpenWait| {
            wait.is_idle && matches!(wait.purpose, Purpose::Line(_) | Purpose::Finish(_))
        };
        self.waits.retain(|&key, waits| {
            let has_no_timer = processes.get(key).is_some_and(|slot| slot.inline_timer().is_none());
            Some(key) != running && has_no_timer && waits.iter().all(is_blocked)
        });
        let mut dependents: HashMap<Node, Vec<Node>> = HashMap::new();
        for process in self.waits.keys().copied().map(Node::Process) {
            for target in self.successors(process) {
                dependents.entry(target).or_default().push(process);
            }
        }
        let mut free = Vec::new();
        for node in dependents.keys().copied().collect::<Vec<_>>() {
            if self.may_go_on(node, is_idle) {
                free.push(node);
            } else if let Node::Thing(_) = node {
                for holder in self.successors(node) {
                    dependents.entry(holder).or_default().push(node);
                }
            }
        }
        while let Some(node) = free.pop() {
            if let Node::Process(process) = node {
                self.waits.remove(&process);
            }
            free.extend(dependents.remove(&node).unwrap_or_default());
        }
        processes.living(self.waits.keys().copied())
    }

    /// Whether a node depends on something besides the blocked processes.
    fn may_go_on(&self, node: Node, is_idle: bool) -> bool {
        let key = match node {
            Node::Process(process) => return !self.waits.contains_key(&process),
            Node::Thing(key) => key,
        };
        // One who asks for more of what it holds may have handed its grant to a busy process.
        let asks_again =
            |holder| !is_idle && self.successors(Node::Process(holder)).contains(&node);
        let is_free = |holder: &Option<ProcessKey>| {
            holder.is_none_or(|holder| !self.waits.contains_key(&holder) || asks_again(holder))
        };
        let (holders, thing) = (self.holders(key), self.sim.things.borrow().get(key));
        holders.is_empty()
            || holders.iter().any(is_free)
            || thing.is_some_and(|thing| thing.will_serve())
    }

    /// `a -> b -> a`.
    pub fn name_cycle(&self, cycle: &[ProcessKey]) -> String {
        let names = self.names(cycle, MOST_PROCESSES, " -> ");
        format!("{names} -> {}", self.sim.name_of(cycle.first().copied()))
    }

    fn waits(&self, process: ProcessKey) -> &[OpenWait] {
        self.waits.get(&process).map_or(&[], Vec::as_slice)
    }

    /// A grant that the host or a closure took has no holder.
    fn holders(&self, thing: ThingKey) -> Vec<Option<ProcessKey>> {
        self.sim.things.borrow().get(thing).map_or(Vec::new(), |thing| thing.holders())
    }

    fn places(&self, wait: &OpenWait) -> Vec<LinePlace> {
        wait.purpose.place().map_or(Vec::new(), |place| self.sim.things.borrow().places_of(place))
    }

    fn successors(&self, node: Node) -> Vec<Node> {
        let targets = |wait: &OpenWait| match wait.purpose {
            Purpose::Finish(process) => vec![Node::Process(process)],
            _ => self.places(wait).iter().map(|place| Node::Thing(place.thing)).collect(),
        };
        match node {
            Node::Thing(thing) => {
                self.holders(thing).into_iter().flatten().map(Node::Process).collect()
            }
            Node::Process(process) => self.waits(process).iter().flat_map(targets).collect(),
        }
    }

    /// The processes of the first cycle that a walk from each in turn comes to.
    pub fn find_cycle(&self, processes: &[ProcessKey]) -> Vec<ProcessKey> {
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

    fn describe(&self, wait: OpenWait) -> String {
        match wait.purpose {
            Purpose::Hold | Purpose::Patience if wait.is_idle => "holds for ever".into(),
            Purpose::Hold | Purpose::Patience => "holds in the background".into(),
            Purpose::Finish(process) => {
                format!("waits for {} to finish", self.sim.name_of(Some(process)))
            }
            Purpose::Follow(_) => "waits for a closure that is never due".into(),
            Purpose::Condition => format!("waits for a condition {}", self.things_read_by(wait.id)),
            _ => {
                let places = self.places(&wait).into_iter();
                let lines: Vec<_> = places.filter_map(|place| self.describe_line(place)).collect();
                let thing = |place: LinePlace| self.sim.things.borrow().get(place.thing);
                match wait.purpose.place().and_then(|place| thing(place)?.alternatives(place)) {
                    Some(wanted) => format!("waits for {wanted}: {}", lines.join("; ")),
                    None => format!("waits for {}", lines.join(" and ")),
                }
            }
        }
    }

    fn things_read_by(&self, wait: WaitId) -> String {
        let mut things = self.sim.things.borrow().live();
        things.retain(|live| live.thing.is_watched_by(wait));
        let names: Vec<_> = things.iter().map(|live| live.thing.name()).collect();
        if names.is_empty() {
            "that reads no primitive".into()
        } else {
            format!("on {}", names.join(", "))
        }
    }

    fn describe_line(&self, place: LinePlace) -> Option<String> {
        let mut text = self.sim.things.borrow().get(place.thing)?.explain(place);
        let holders = self.holders(place.thing);
        if !holders.is_empty() {
            let _ = write!(text, ", held by {}", self.names(&holders, MOST_HOLDERS, ", "));
        }
        Some(text)
    }

    fn names(
        &self,
        processes: &[impl Into<Option<ProcessKey>> + Copy],
        most: usize,
        separator: &str,
    ) -> String {
        let mut names: Vec<_> =
            processes.iter().take(most).map(|&key| self.sim.name_of(key.into())).collect();
        if processes.len() > most {
            names.push(format!("{} more", processes.len() - most));
        }
        names.join(separator)
    }

    /// Adds a line for each wait of a process.
    pub fn list(&self, text: &mut String, process: ProcessKey) {
        let name = self.sim.name_of(Some(process));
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
            if let Some(line) = self.sim.scheduler.borrow().line_of(Some(process), None) {
                let _ = write!(text, ", at {}", SourceLine::from(line));
            }
        }
    }
}
