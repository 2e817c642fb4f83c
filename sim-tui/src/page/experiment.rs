//! The page of an experiment.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use maud::{Markup, html};
use simstep_core::__cli::labels::{self, Rank};
use simstep_core::__cli::text::{counted, escape, number};

use super::charts::{self, Curve, Spread};
use super::frame::{alert, at, page, table};
use super::study::{Study, distinct, is_close};

const MOST_CHARTS: usize = 24;
const MOST_CLASSES: usize = 6;
const MOST_ROWS: usize = 300;
const MOST_FAILURES: usize = 10;
/// Further scenarios go into another table, so that each fits the page.
const MOST_COLUMNS: usize = 4;

struct Page<'a> {
    study: &'a Study,
    scenarios: Vec<&'a str>,
    /// What tables and charts call each scenario.
    names: Vec<String>,
    baseline: &'a str,
    metrics: Vec<&'a str>,
    ranks: HashMap<&'a str, Rank>,
}

/// The page, with only these metrics if any are given. The error says which name is unknown.
pub fn of_experiment(
    study: &Study,
    baseline: Option<&str>,
    only: &[String],
) -> Result<String, String> {
    let (scenarios, mut metrics) = (study.scenarios(), study.metrics());
    let unknown = |what, name: &str, known: &[&str]| {
        let mut known = known.to_vec();
        known.sort_by(|a, b| {
            strsim::jaro_winkler(b, name).total_cmp(&strsim::jaro_winkler(a, name))
        });
        format!(
            "there is no {what} {name:?}; choose from {}",
            crate::replay::list(known.iter().take(30), known.len())
        )
    };
    let first = scenarios.first().copied().ok_or("it has no trials")?;
    let baseline = baseline.unwrap_or(first);
    if !scenarios.contains(&baseline) {
        return Err(unknown("scenario", baseline, &scenarios));
    }
    let is_named = |metric: &str, name: &str| {
        let is_of_thing =
            metric.strip_prefix(name).is_some_and(|rest| rest.starts_with(['.', '[']));
        metric == name || is_of_thing || by_label(metric).is_some_and(|it| it.0 == name)
    };
    if let Some(name) =
        only.iter().find(|name| !metrics.iter().any(|metric| is_named(metric, name)))
    {
        return Err(unknown("metric", name, &metrics));
    }
    let ranks = labels::ranks(&metrics);
    metrics.retain(|metric| only.is_empty() || only.iter().any(|name| is_named(metric, name)));
    metrics.sort_by_key(|metric| ranks[metric]);

    let summary = format!(
        "{} and {}. Each figure is a mean over the runs, with its {}% confidence interval.",
        counted(scenarios.len(), "scenario"),
        counted(study.trials.len(), "simulated run"),
        (study.level() * 1e10).round() / 1e8
    );
    let is_numbered = scenarios.iter().any(|label| !charts::fits(label));
    let name = |(at, label): (usize, &&str)| match is_numbered {
        true => format!("({})", at + 1),
        false => label.to_string(),
    };
    let names = Vec::from_iter(scenarios.iter().enumerate().map(name));
    let it = Page { study, scenarios, names, baseline, metrics, ranks };
    let (means, others) = it.means();
    let body = html! { @if is_numbered { (it.key()) } (it.failures()) (it.findings()) (means) (it.comparisons()) (it.families()) (it.distributions()) (others) };
    let version = study
        .version
        .as_deref()
        .map_or("an unrecorded version of simstep".into(), |it| format!("simstep {it}"));
    let repeat = html! {
        "Run with " (escape(&version)) " and the master seed " code { (escape(&study.seed)) }
        ". The same program repeats it with " code { "SIMSTEP_SEED=" (escape(&study.seed)) } "."
    };
    Ok(page(&study.experiment, &summary, &body, &repeat))
}

/// `wait[9].mean` is the metric `wait.mean` for the label `9`.
fn by_label(metric: &str) -> Option<(String, &str)> {
    let (whole, label, figure) = labels::split(metric)?;
    Some((format!("{whole}{figure}"), label))
}

fn more(all: usize, most: usize, what: &str) -> Markup {
    html! { @if all > most { p.note { (all - most) " more " (what) " are left out. " code { "--only" } " chooses metrics." } } }
}

impl Page<'_> {
    fn name(&self, scenario: &str) -> &str {
        self.scenarios.iter().position(|it| *it == scenario).map_or("", |at| &self.names[at])
    }

    /// Those of every run of every scenario.
    fn values(&self, metric: &str) -> impl Iterator<Item = f64> {
        self.scenarios.iter().flat_map(|it| self.study.values(it, metric).into_values())
    }

    /// The mean in each scenario, with its interval.
    fn chart(&self, title: &str, metric: &str) -> Markup {
        let row = |(at, scenario): (usize, &&str)| {
            (at, &*self.names[at], self.study.spread(scenario, metric))
        };
        let means = Vec::from_iter(self.scenarios.iter().enumerate().map(row));
        charts::intervals(title, &means, false)
    }

    fn key(&self) -> Markup {
        html! { h2 { "Scenarios" } p { @for (name, label) in self.names.iter().zip(&self.scenarios) {
            (name) " " (escape(label)) br;
        } } }
    }

    fn failures(&self) -> Markup {
        let failed = Vec::from_iter(
            self.study.trials.iter().filter_map(|it| Some((it, it.failure.as_ref()?))),
        );
        html! { @if !failed.is_empty() {
            h2 { (counted(failed.len(), "run")) " failed" }
            p { "The figures below leave them out, and so may be too favourable." }
            @for (trial, failure) in failed.iter().take(MOST_FAILURES) {
                @let at = at(failure.location.as_ref());
                (alert(&format!("Trial {}, of {}: {}{at}", trial.trial, trial.scenario, failure.kind), &failure.message))
            }
            @if failed.len() > MOST_FAILURES { p.note { (failed.len() - MOST_FAILURES) " more are not listed." } }
        } }
    }

    fn findings(&self) -> Markup {
        let mut kinds = BTreeMap::new();
        for trial in &self.study.trials {
            for finding in &trial.findings {
                kinds
                    .entry((&finding.kind, &finding.location))
                    .or_insert((finding, Vec::new()))
                    .1
                    .push(&*trial.scenario);
            }
        }
        html! { @if !kinds.is_empty() {
            h2 { "Findings" }
            p { "These probably make a figure wrong." }
            @for (finding, scenarios) in kinds.values() {
                @let (runs, of) = (counted(scenarios.len(), "run"), distinct(scenarios.iter().copied()).join(", "));
                @let at = at(finding.location.as_ref());
                (alert(&format!("Finding: {}{at}, in {runs} of {of}", finding.kind.replace('_', " ")), &finding.text))
            }
        } }
    }

    /// A table of some metrics, each under a name of its own.
    fn table<'m>(&self, corner: &str, rows: impl Iterator<Item = (&'m str, &'m str)>) -> Markup {
        let mut is_marked = false;
        let mut lines = vec![[vec![corner.to_owned()], self.names.clone()].concat()];
        lines.extend(rows.take(MOST_ROWS).map(|(name, metric)| {
            let cells = self.scenarios.iter().map(|scenario| {
                let Spread { text, values, .. } = self.study.spread(scenario, metric);
                let lacks = !values.is_empty() && values.len() < self.study.count(scenario);
                is_marked |= lacks;
                if lacks { format!("{text} (n = {})", values.len()) } else { text }
            });
            [name.to_owned()].into_iter().chain(cells).collect()
        }));
        let block = |first: usize| {
            let cut = |line: &Vec<String>| {
                let cells = line[1 + first..].iter().take(MOST_COLUMNS);
                Vec::from_iter([&line[0]].into_iter().chain(cells).cloned())
            };
            table(&Vec::from_iter(lines.iter().map(cut)))
        };
        let blocks = (0..self.names.len()).step_by(MOST_COLUMNS).map(block);
        html! { @for block in blocks { (block) } @if is_marked { p.note { "Where n is given, the other runs failed or had no such value." } } }
    }

    /// Whether it has a row among the results, and a chart of its own.
    fn is_plain(&self, metric: &str) -> bool {
        by_label(metric).is_none() || self.ranks[metric] <= Rank::Class
    }

    fn plain_metrics(&self) -> Vec<&str> {
        self.metrics.iter().copied().filter(|metric| self.is_plain(metric)).collect()
    }

    /// The main figures, and those that come after the charts if there are many.
    fn means(&self) -> (Markup, Markup) {
        let is_zero = |metric: &&str| {
            let mut values = self.values(metric);
            values.next() == Some(0.0) && values.all(|value| value == 0.0)
        };
        let (mut zeros, mut metrics): (Vec<_>, Vec<_>) =
            self.plain_metrics().into_iter().partition(is_zero);
        let mut others = Vec::new();
        if metrics.len() + zeros.len() <= MOST_CHARTS {
            metrics.append(&mut zeros);
        } else {
            others.extend(metrics.extract_if(.., |it| self.ranks[*it] == Rank::Minor));
        }
        let section = |title: &str, metrics: &[&str]| {
            html! { @if !metrics.is_empty() {
                h2 { (title) }
                (self.table("metric", metrics.iter().map(|&it| (it, it))))
                (more(metrics.len(), MOST_ROWS, "metrics"))
            } }
        };
        let runs = |it: &&str| format!("{}: {}", escape(self.name(it)), self.study.count(it));
        let counts = BTreeSet::from_iter(self.scenarios.iter().map(|it| self.study.count(it)));
        let runs = match Vec::from_iter(counts)[..] {
            [count] => format!("Each scenario has {}", counted(count, "run")),
            _ => {
                let each = Vec::from_iter(self.scenarios.iter().map(runs));
                format!("Runs for each scenario. {}", each.join("; "))
            }
        };
        (
            html! { (section("Results", &metrics)) p.note { (runs) "." } },
            html! {
                (section("Other figures", &others))
                @if !zeros.is_empty() { p.note { "These are 0 in every run: " (escape(&zeros.join(", "))) "." } }
            },
        )
    }

    fn comparisons(&self) -> Markup {
        let mut metrics = self.plain_metrics();
        // A chart of one value says nothing that the table does not.
        metrics.retain(|metric| {
            let mut values = self.values(metric);
            values.next().is_some_and(|first| values.any(|value| !is_close(value, first)))
        });
        let rows = || self.scenarios.iter().copied().enumerate();
        html! { @if !metrics.is_empty() {
            h2 { "Scenarios compared" }
            p.note {
                "A dot is a mean, a bar its interval, and the faint dots are single runs."
                @if self.scenarios.len() > 1 { " A difference whose bar does not cross the line at 0 is unlikely to be chance." }
            }
            @for metric in metrics.iter().take(MOST_CHARTS) {
                @let others = rows().filter(|&(_, it)| it != self.baseline);
                @let differences = Vec::from_iter(others.map(|(at, it)| (at, self.name(it), self.study.difference(it, self.baseline, metric))));
                @let texts = Vec::from_iter(differences.iter().map(|(_, label, it)| format!("{}: {}", escape(label), it.text)));
                div.whole {
                    h3 { (escape(metric)) }
                    div.pair {
                        (self.chart("Mean", metric))
                        @if !differences.is_empty() { div {
                            (charts::intervals(&format!("Difference from {}, paired run by run", self.name(self.baseline)), &differences, true))
                            figcaption { (texts.join("; ")) }
                        } }
                    }
                }
            }
            (more(metrics.len(), MOST_CHARTS, "charts"))
        } }
    }

    /// A line between classes would mean nothing, so each has a chart of its own.
    fn classes(&self, family: &str, members: &[(&str, &str)]) -> Markup {
        html! { div.whole {
            h3 { (escape(family)) }
            (self.table("", members.iter().copied()))
            @if members.iter().any(|member| self.ranks[member.1] != Rank::Minor) {
                div.pair { @for (label, metric) in members { (self.chart(label, metric)) } }
            }
        } }
    }

    /// The metrics of `Tally::by`: a line across the labels, for each scenario.
    fn families(&self) -> Markup {
        let labelled = self.metrics.iter().filter(|metric| !self.is_plain(metric));
        let parts = Vec::from_iter(labelled.filter_map(|&it| Some((by_label(it)?, it))));
        let families = distinct(parts.iter().map(|((family, _), _)| family.as_str()));
        let section = |family: &str| {
            let mut members =
                Vec::from_iter(parts.iter().filter(|it| it.0.0 == family).map(|it| (it.0.1, it.1)));
            let place = |label: &str| labels::number(label).unwrap_or(0.0);
            if members.iter().all(|(label, _)| labels::number(label).is_some()) {
                members.sort_by(|a, b| place(a.0).total_cmp(&place(b.0)));
            } else if members.len() <= MOST_CLASSES {
                return self.classes(family, &members);
            }
            let curve = |(series, scenario): (usize, &&str)| {
                let spreads = Vec::from_iter(
                    (0..)
                        .map(f64::from)
                        .zip(members.iter().map(|it| self.study.spread(scenario, it.1))),
                );
                Curve {
                    series,
                    points: spreads.iter().filter_map(|(x, it)| Some((*x, it.mean?))).collect(),
                    band: spreads.iter().filter_map(|(x, it)| Some((*x, it.interval?))).collect(),
                }
            };
            let curves = Vec::from_iter(self.scenarios.iter().enumerate().map(curve));
            html! { div.whole {
                h3 { (escape(family)) }
                div.pair {
                    div { (charts::curves("Mean, with its interval shaded", &curves, &Vec::from_iter(members.iter().map(|it| it.0)))) (charts::key(&self.names)) }
                    div { (self.table("", members.iter().copied())) }
                }
            } }
        };
        html! { @if !families.is_empty() {
            h2 { "By class or period" }
            @for family in families.iter().take(MOST_CHARTS) { (section(family)) }
            (more(families.len(), MOST_CHARTS, "charts"))
        } }
    }

    fn distributions(&self) -> Markup {
        let used = self.study.pooled.iter().filter(|it| {
            it.buckets.quantile(0.0) != it.buckets.quantile(1.0) && !it.name.contains('[')
        });
        let names = distinct(used.map(|it| &*it.name));
        let section = |name: &str| {
            let mut lines = vec![["", "count", "median", "90%", "99%"].map(String::from).to_vec()];
            let mut curves = Vec::new();
            for pooled in self.study.pooled.iter().filter(|it| it.name == name) {
                let quantile = |p| pooled.buckets.quantile(p).filter(|it| it.is_finite());
                let cells = [0.5, 0.9, 0.99].map(|p| quantile(p).map_or("-".into(), number));
                lines.push(
                    [
                        vec![pooled.scenario.clone(), pooled.buckets.count().to_string()],
                        cells.to_vec(),
                    ]
                    .concat(),
                );
                let shares = (0..=199).map(|step| f64::from(step) / 200.0);
                let points = shares.filter_map(|p| Some((quantile(p)?, 100.0 * p))).collect();
                let series =
                    self.scenarios.iter().position(|it| *it == pooled.scenario).unwrap_or(0);
                curves.push(Curve { series, points, band: Vec::new() });
            }
            html! { div.whole {
                h3 { (escape(name)) }
                div.pair {
                    div { (charts::curves("Percent that are at most this value", &curves, &[])) (charts::key(&self.names)) }
                    (table(&lines))
                }
            } }
        };
        html! { @if !names.is_empty() {
            h2 { "Distributions" }
            p.note { "These pool the observations of all runs. For a resource or a queue, they are the waits of those who were served." }
            @for name in names.iter().take(MOST_CHARTS) { (section(name)) }
            (more(names.len(), MOST_CHARTS, "charts"))
        } }
    }
}
