//! `simstep findings`: what probably makes a number wrong, and other places to look.

use std::io::Write;
use std::path::Path;

use serde::Serialize;
use simstep_core::__cli::text::escape;

use super::error::Result;
use super::input::TraceFile;
use super::text::{Table, place};
use crate::export::json;
use crate::replay::{Finding, Lead};

#[derive(Serialize)]
struct FindingsReport<'a> {
    findings: &'a [Finding],
    leads: &'a [Lead],
}

pub fn findings(path: &Path, as_json: bool, out: &mut dyn Write) -> Result {
    let input = TraceFile::open(path)?;
    let leads = input.trace.leads(&mut |_| true).map_err(|error| input.error(error))?;
    input.warn_if_cut();
    if as_json {
        let report = FindingsReport { findings: input.trace.findings(), leads: &leads };
        return Ok(json::write_line(out, &report)?);
    }
    write_findings(input.trace.findings(), out)?;
    let mut table = Table::default();
    for Lead { step, time, process, text, location, .. } in &leads {
        let step = step.map_or_else(|| "?".to_owned(), |step| step.to_string());
        let actor = process.as_ref().map_or("closure", |process| &process.name);
        table.push([
            " ",
            &step,
            &input.trace.clock().show(*time),
            actor,
            text,
            &place(location.as_ref()),
        ]);
    }
    Ok(table.write_under("leads", out)?)
}

pub fn write_findings(findings: &[Finding], out: &mut dyn Write) -> Result {
    if findings.is_empty() {
        writeln!(out, "no findings")?;
    }
    for Finding { kind, step, text, location } in findings {
        let at = location.as_ref().map(|at| format!(", at {at}")).unwrap_or_default();
        writeln!(out, "{}", escape(&format!("{kind} in step {step}{at}")))?;
        text.lines().try_for_each(|line| writeln!(out, "  {}", escape(line)))?;
    }
    Ok(())
}
