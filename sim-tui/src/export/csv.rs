//! CSV, with a row for each event.

use std::io::Write;
use std::ops::Range;

use simstep_core::__cli::text::csv_cell;

use super::error::ExportError;
use super::row::EventRow;
use crate::replay::Trace;

pub fn write(trace: &Trace, steps: Range<u64>, out: &mut dyn Write) -> Result<(), ExportError> {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| csv_cell(&value.to_string()).into_owned()).unwrap_or_default()
    }
    writeln!(
        out,
        "step,time,process,process_id,kind,thing,target,value,text,flags,file,line,cause"
    )?;
    for step in trace.steps(steps, None)? {
        let step = step?;
        for row in EventRow::all(trace, &step) {
            let cells = [
                row.step.to_string(),
                row.time.to_string(),
                cell(Some(row.process)),
                cell(row.process_id),
                row.kind.to_owned(),
                cell(row.thing),
                cell(row.target),
                cell(row.value),
                cell(Some(row.text)),
                cell(Some(row.flags.join(" "))),
                cell(row.file),
                cell(row.line),
                cell(row.cause),
            ];
            writeln!(out, "{}", cells.join(","))?;
        }
    }
    Ok(())
}
