//! The comparisons that are made, and their targets.

use crate::{Delays, Model, Workload};

const MILLION: u64 = 1_000_000;

/// A workload, to be set beside the peers or beside another workload on simstep.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(super) name: String,
    group: &'static str,
    pub(super) workload: Workload,
    pub(super) baseline: Option<Workload>,
    pub(super) targets: Vec<(Figure, f64)>,
}

/// Something about simstep's run that has an upper limit.
#[derive(Clone, Copy, Debug)]
pub(super) enum Figure {
    TimeOverPeer(&'static str),
    TimeOverBaseline,
    MemoryOverBaseline,
    Megabytes,
    BytesAStep,
    MicrosecondsEach,
}

impl Comparison {
    /// The comparisons with these names or in these groups; all of them if `wanted` is empty.
    pub fn select(wanted: &[String]) -> Result<Vec<Comparison>, String> {
        let mut all: Vec<_> = peers().into_iter().chain(costs()).collect();
        all.extend(calendar().chain(crowded()));
        if let Some(unknown) = wanted.iter().find(|name| !all.iter().any(|c| c.answers_to(name))) {
            let mut groups: Vec<_> = all.iter().map(|c| c.group).collect();
            groups.dedup();
            let names: Vec<_> = all.iter().map(|c| c.name.as_str()).collect();
            let (groups, names) = (groups.join(", "), names.join(", "));
            return Err(format!(
                "no workload is called {unknown:?}; there are {names}, and the groups {groups}"
            ));
        }
        all.retain(|c| wanted.is_empty() || wanted.iter().any(|name| c.answers_to(name)));
        Ok(all)
    }

    pub(super) fn against_peers(&self) -> bool {
        self.group == "peers"
    }

    fn answers_to(&self, name: &str) -> bool {
        name == self.name || name == self.group
    }

    fn new(group: &'static str, model: Model, size: u64) -> Self {
        let name = match model {
            Model::Crowd(_) => format!("{}-{size}", model.name()),
            Model::Customers if size != MILLION => format!("{}-{size}", model.name()),
            _ => model.name().into(),
        };
        let workload = Workload::new(model, size);
        Comparison { name, group, workload, baseline: None, targets: Vec::new() }
    }

    fn beside(self, model: Model, size: u64) -> Self {
        Comparison { baseline: Some(Workload::new(model, size)), ..self }
    }

    fn at_most(mut self, figure: Figure, limit: f64) -> Self {
        self.targets.push((figure, limit));
        self
    }
}

fn peers() -> [Comparison; 6] {
    let [cimba, odem, simu] = ["Cimba", "odem-rs", "simu-des"].map(Figure::TimeOverPeer);
    let row = |model, size| Comparison::new("peers", model, size);
    let crowd = |size| row(Model::Crowd(Delays::Exponential), size);
    [
        row(Model::Queue, MILLION).at_most(cimba, 0.9).at_most(odem, 0.55),
        row(Model::Customers, MILLION).at_most(odem, 0.8),
        row(Model::Renege, MILLION).at_most(cimba, 0.7).at_most(odem, 0.55),
        crowd(1_000).at_most(cimba, 0.5).at_most(odem, 0.4),
        crowd(100_000).at_most(simu, 0.33),
        crowd(MILLION).at_most(simu, 0.33).at_most(Figure::Megabytes, 300.0),
    ]
}

fn costs() -> [Comparison; 3] {
    let row = |model, size| Comparison::new("costs", model, size);
    [
        row(Model::TracedQueue, MILLION)
            .beside(Model::Queue, MILLION)
            .at_most(Figure::TimeOverBaseline, 5.0)
            .at_most(Figure::BytesAStep, 32.0),
        // Ten times the time and the same memory, with a tenth for noise.
        row(Model::Customers, 10 * MILLION)
            .beside(Model::Customers, MILLION)
            .at_most(Figure::TimeOverBaseline, 11.0)
            .at_most(Figure::MemoryOverBaseline, 1.1),
        row(Model::Trivial, MILLION).at_most(Figure::MicrosecondsEach, 5.0),
    ]
}

/// Awkward delays may cost twice what exponential ones do, for each timer that is set.
fn calendar() -> impl Iterator<Item = Comparison> {
    let loads = [(Delays::Tied, 1), (Delays::Whole, 1), (Delays::Mixed, 1), (Delays::Cancelled, 4)];
    loads.into_iter().flat_map(|(delays, timers_a_hold)| {
        [1_000, 100_000].map(|size| {
            Comparison::new("calendar", Model::Crowd(delays), size)
                .beside(Model::Crowd(Delays::Exponential), size)
                .at_most(Figure::TimeOverBaseline, 2.0 * f64::from(timers_a_hold))
        })
    })
}

/// Ten times the size takes 100 times as long if the work is quadratic. Otherwise it takes ten
/// times, and more as the data outgrows the caches.
fn crowded() -> impl Iterator<Item = Comparison> {
    let models = [Model::Leavers, Model::Ranked, Model::Holders, Model::Evictions, Model::Sorting];
    models.into_iter().map(|model| {
        Comparison::new("crowded", model, MILLION)
            .beside(model, MILLION / 10)
            .at_most(Figure::TimeOverBaseline, 30.0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(wanted: &[&str]) -> Result<Vec<String>, String> {
        let wanted: Vec<_> = wanted.iter().map(|name| name.to_string()).collect();
        Ok(Comparison::select(&wanted)?.into_iter().map(|c| c.name).collect())
    }

    #[test]
    fn workloads_are_selected_by_name_or_group() {
        assert_eq!(
            names(&["costs", "crowd-1000"]).unwrap(),
            ["crowd-1000", "traced", "customers-10000000", "trivial"]
        );
        assert!(names(&["crowd"]).unwrap_err().contains("crowd-100000"));
    }
}
