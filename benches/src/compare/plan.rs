//! The comparisons that are made, and the figures that each reports.

use crate::{Delays, Line, Model, Ordinary, Traced, Workload};

const MILLION: u64 = 1_000_000;
const JOBS: u64 = 300_000;
const PARTS: u64 = 200_000;

/// A workload, to be set beside the peers or beside another workload on simstep.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(super) name: String,
    group: &'static str,
    pub(super) workload: Workload,
    pub(super) baseline: Option<Workload>,
    pub(super) figures: Vec<Figure>,
}

/// Something about simstep's run that is reported, beside any comparison with peers.
#[derive(Clone, Copy, Debug)]
pub(super) enum Figure {
    TimeOverBaseline,
    MemoryOverBaseline,
    BytesAStep,
    MicrosecondsEach,
}

impl Comparison {
    /// The comparisons with these names or in these groups; all of them if `wanted` is empty.
    pub fn select(wanted: &[String]) -> Result<Vec<Comparison>, String> {
        let mut all: Vec<_> = peers().into_iter().chain(ordinary()).chain(costs()).collect();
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
        self.group == "peers" || self.group == "ordinary"
    }

    /// Whether the built-in peers have the model too.
    pub(super) fn is_built_in(&self) -> bool {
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
        Comparison { name, group, workload, baseline: None, figures: Vec::new() }
    }

    fn beside(self, model: Model, size: u64) -> Self {
        Comparison { baseline: Some(Workload::new(model, size)), ..self }
            .showing(Figure::TimeOverBaseline)
    }

    fn showing(mut self, figure: Figure) -> Self {
        self.figures.push(figure);
        self
    }
}

fn peers() -> [Comparison; 6] {
    let row = |model, size| Comparison::new("peers", model, size);
    let crowd = |size| row(Model::Crowd(Delays::Exponential), size);
    [
        row(Model::Queue, MILLION),
        row(Model::Customers, MILLION),
        row(Model::Renege, MILLION),
        crowd(1_000),
        crowd(100_000),
        crowd(MILLION),
    ]
}

fn ordinary() -> [Comparison; 6] {
    let row = |model, size| Comparison::new("ordinary", Model::Ordinary(model), size);
    let line = |style| row(Ordinary::Line(style), PARTS);
    [
        row(Ordinary::JobShop, JOBS),
        line(Line::Plain),
        row(Ordinary::Triage, 500_000),
        line(Line::States),
        line(Line::Invariant),
        row(Ordinary::Pottery, 500_000),
    ]
}

fn costs() -> [Comparison; 5] {
    let row = |model, size| Comparison::new("costs", model, size);
    let traced = |it: Traced, size| {
        row(Model::Traced(it), size).beside(it.untraced(), size).showing(Figure::BytesAStep)
    };
    [
        traced(Traced::Queue, MILLION),
        traced(Traced::JobShop, JOBS),
        traced(Traced::LineStates, PARTS),
        row(Model::Customers, 10 * MILLION)
            .beside(Model::Customers, MILLION)
            .showing(Figure::MemoryOverBaseline),
        row(Model::Trivial, MILLION).showing(Figure::MicrosecondsEach),
    ]
}

fn calendar() -> impl Iterator<Item = Comparison> {
    [Delays::Tied, Delays::Whole, Delays::Mixed, Delays::Cancelled].into_iter().flat_map(|delays| {
        [1_000, 100_000].map(|size| {
            Comparison::new("calendar", Model::Crowd(delays), size)
                .beside(Model::Crowd(Delays::Exponential), size)
        })
    })
}

/// Ten times the size takes 100 times as long if the work is quadratic. Otherwise it takes ten
/// times, and more as the data outgrows the caches.
fn crowded() -> impl Iterator<Item = Comparison> {
    let models = [Model::Leavers, Model::Ranked, Model::Holders, Model::Evictions, Model::Sorting];
    models
        .into_iter()
        .map(|model| Comparison::new("crowded", model, MILLION).beside(model, MILLION / 10))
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
            [
                "crowd-1000",
                "traced",
                "traced-jobshop",
                "traced-line-states",
                "customers-10000000",
                "trivial"
            ]
        );
        assert!(names(&["crowd"]).unwrap_err().contains("crowd-100000"));
    }
}
