//! A list of steps that answers a question: why, what became of an item, or what looks wrong.

use super::follow::{Hop, Journey};
use super::leads::Lead;
use super::why::Link;
use crate::replay::error::Result;
use crate::replay::trace::{Location, Name, Progress, Trace};

/// A step that moves more items has only the first few followed.
const MOST_JOURNEYS: usize = 10;

/// A step that plays a part in the answer.
#[derive(Clone, Debug)]
pub(crate) struct Reason {
    /// Absent if it ran before the recording began.
    pub(crate) step: Option<u64>,
    pub(crate) time: f64,
    pub(crate) process: Option<Name>,
    /// The name of the closure, if that is known.
    pub(crate) closure: Option<String>,
    pub(crate) text: String,
    pub(crate) location: Option<Location>,
}

impl Reason {
    pub(crate) fn actor(&self) -> &str {
        self.process.as_ref().map_or(self.closure.as_deref().unwrap_or("closure"), |it| &it.name)
    }
}

impl From<Link> for Reason {
    fn from(Link { step, time, process, actor, text, location }: Link) -> Self {
        Reason { step: Some(step), time, process, closure: Some(actor), text, location }
    }
}

impl From<Hop> for Reason {
    fn from(Hop { link, guess, .. }: Hop) -> Self {
        let text = if guess { format!("(a guess) {}", link.text) } else { link.text };
        Link { text, ..link }.into()
    }
}

impl From<Lead> for Reason {
    fn from(Lead { step, time, process, text, location, .. }: Lead) -> Self {
        Reason { step, time, process, closure: None, text, location }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ExplanationRow {
    Heading(String),
    Reason(Reason),
}

#[derive(Debug)]
pub(crate) struct Explanation {
    pub(crate) title: String,
    pub(crate) rows: Vec<ExplanationRow>,
    /// The row to select first.
    pub(crate) selected: usize,
    /// Where the cursor was when the question was asked.
    pub(crate) origin: u64,
}

impl Explanation {
    /// The journeys of the items of a step, if it has any.
    pub(crate) fn of_items(
        trace: &Trace,
        origin: u64,
        progress: Progress<'_>,
    ) -> Result<Option<Self>> {
        let (mut rows, mut selected) = (Vec::new(), None);
        let heading = |text: &str| ExplanationRow::Heading(text.to_owned());
        let mut journeys = trace.follow(origin, MOST_JOURNEYS + 1, progress)?.into_iter();
        for Journey { hops, more_before, ending, start } in journeys.by_ref().take(MOST_JOURNEYS) {
            rows.extend(selected.map(|_| heading("another item of this step")));
            rows.extend(more_before.then(|| heading("the journey goes further back")));
            selected = selected.or(Some(rows.len() + start));
            rows.extend(hops.into_iter().map(|hop| ExplanationRow::Reason(hop.into())));
            rows.extend(ending.map(ExplanationRow::Heading));
        }
        let more = "this step has more items, which `simstep follow --item N` shows";
        rows.extend(journeys.next().map(|_| heading(more)));
        let title = format!("The item of step {origin}");
        Ok(selected.map(|selected| Self { title, rows, selected, origin }))
    }

    /// The findings of the run, and then its leads, if it has any.
    pub(crate) fn of_findings(
        trace: &Trace,
        origin: u64,
        progress: Progress<'_>,
    ) -> Result<Option<Self>> {
        let recorded = |step: u64| {
            Some(step).filter(|step| (trace.first_step()..=trace.last_step()).contains(step))
        };
        let narrated =
            trace.narrate(trace.findings().iter().filter_map(|it| recorded(it.step)), progress)?;
        let mut rows = Vec::new();
        for finding in trace.findings() {
            let step = narrated.get(&finding.step);
            rows.push(ExplanationRow::Reason(Reason {
                step: recorded(finding.step),
                time: step.map_or(trace.start_time(), |step| step.time),
                process: step.and_then(|step| step.process.clone()),
                closure: Some(step.map_or("?", |step| step.actor()).to_owned()),
                text: format!(
                    "{}: {}",
                    finding.kind.replace('_', " "),
                    finding.text.replace('\n', " ")
                ),
                location: finding.location.clone(),
            }));
        }
        let leads = trace.leads(progress)?;
        let heading = if rows.is_empty() { "no findings; these are only leads" } else { "leads" };
        rows.extend((!leads.is_empty()).then(|| ExplanationRow::Heading(heading.to_owned())));
        rows.extend(leads.into_iter().map(|lead| ExplanationRow::Reason(lead.into())));
        let first = rows.iter().position(|row| matches!(row, ExplanationRow::Reason(_)));
        Ok(first.map(|selected| Self { title: "Findings".to_owned(), rows, selected, origin }))
    }
}
