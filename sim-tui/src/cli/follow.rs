//! `simstep follow`: where an item came from, and what became of it.

use std::io::Write;

use super::args::FollowArgs;
use super::error::Result;
use super::input::TraceFile;
use super::text::{Table, place, warn};
use crate::export::json;

pub fn follow(args: &FollowArgs, out: &mut dyn Write) -> Result {
    let input = TraceFile::open(&args.file)?;
    let (step, wanted) = (input.step_or_end(&args.at)?, args.item.get());
    let journeys = input.trace.follow(step, wanted.saturating_add(1), &mut |_| true);
    let journeys = journeys.map_err(|error| input.error(error))?;
    input.warn_if_cut();
    let journey = journeys.get(wanted - 1).ok_or_else(|| match journeys.len() {
        0 => {
            input.error(format!("step {step} moves no item, and its process has none from a queue"))
        }
        count => input.error(format!("there is no item {wanted}: step {step} moves only {count}")),
    })?;
    if journeys.len() > wanted {
        warn(&format!("step {step} moves another item; --item {} follows that", wanted + 1));
    }
    if args.json {
        return Ok(json::write_line(out, journey)?);
    }
    let mut table = Table::default();
    if journey.more_before {
        table.push([" ", "… the journey goes further back"]);
    }
    for (index, hop) in journey.hops.iter().enumerate() {
        let (mark, guess) = (
            if index == journey.start { ">" } else { " " },
            if hop.guess { "(a guess) " } else { "" },
        );
        let (step, time) = (hop.link.step.to_string(), input.trace.clock().show(hop.link.time));
        table.push([
            mark,
            &step,
            &time,
            &hop.link.actor,
            &place(hop.link.location.as_ref()),
            &format!("{guess}{}", hop.link.text),
        ]);
    }
    if let Some(ending) = &journey.ending {
        table.push([" ", ending]);
    }
    Ok(table.write(out)?)
}
