//! The report of a run in which nothing is scheduled: who waits for what, and any cycle.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::failing;
use super::lifecycle::ProcessRc;
use crate::data::failure::{FailureKind, SourceLine};
use crate::data::raise::Site;
use crate::kernel::ids::{LinePlace, ProcessKey, ThingKey};
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::WaitId;

/// A report lists this many processes, and this many holders of one thing.
const MOST_PROCESSES: usize = 20;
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
}

struct Stuck<'a> {
    sim: &'a Sim,
    waits: HashMap<ProcessKey, Vec<OpenWait>>,
}

impl Stuck<'_> {
    fn waits(&self, process: ProcessKey) -> &[OpenWait] {
        self.waits.get(&process).map_or(&[], Vec::as_slice)
    }

    /// A grant that the host or a closure took has no holder.
    fn holders(&self, thing: ThingKey) -> Vec<Option<ProcessKey>> {
        let holdings =
            self.sim.things.borrow().get(thing).map_or(Vec::new(), |thing| thing.holdings());
        holdings.into_iter().map(|(holder, _)| holder).collect()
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

    fn describe(&self, wait: OpenWait) -> String {
        match wait.purpose {
            Purpose::Hold | Purpose::Patience => "holds for ever".into(),
            Purpose::Finish(process) => {
                format!("waits for {} to finish", self.sim.name_of(Some(process)))
            }
            Purpose::Follow(_) => "waits for a closure that is never due".into(),
            Purpose::Condition => format!("waits for a condition {}", self.things_read_by(wait.id)),
            _ => {
                let places = self.places(&wait).into_iter();
                let lines: Vec<_> = places.filter_map(|place| self.describe_line(place)).collect();
                format!("waits for {}", lines.join(" and "))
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

    fn list(&self, text: &mut String, process: ProcessKey) {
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

#[cold]
pub(in crate::kernel) fn fail(sim: &Sim, root: &ProcessRc) {
    let scheduler = sim.scheduler.borrow();
    let mut stuck = Stuck { sim, waits: HashMap::new() };
    for (id, slot) in scheduler.waits.by_age() {
        if let Some(owner) = slot.owner().filter(|_| !slot.is_spent()) {
            let wait = OpenWait { id, purpose: slot.purpose(), site: slot.site() };
            stuck.waits.entry(owner).or_default().push(wait);
        }
    }
    let living = scheduler.processes.living(scheduler.processes.all());
    let cycle = stuck.find_cycle(&living);
    let mut text = format!("nothing is scheduled, and {} still waits", root.name());
    if let Some(&first) = cycle.first() {
        let names = stuck.names(&cycle, MOST_PROCESSES, " -> ");
        let _ = write!(text, "\ncycle: {names} -> {}", sim.name_of(Some(first)));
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
    let actor = |key| scheduler.processes.actor(key);
    sim.running
        .set_actor(actor(blamed).unwrap_or(scheduler.processes[root.key()].actor(root.key())));
    let line = stuck.waits(blamed).first().map(|wait| wait.site);
    let line = line.or_else(|| scheduler.line_of(Some(blamed), None));
    let mut facts = failing::facts(sim, FailureKind::Deadlock, text, line);
    facts.cycle = cycle.iter().filter_map(|&key| Some(actor(key)?.id)).collect();
    failing::store(sim, facts);
}
