//! `simstep export`: a trace for other tools.

use std::io::Write;
use std::path::Path;

use super::args::{ExportArgs, Format};
use super::error::{Error, Result};
use super::input::TraceFile;
use super::output::write_to;
use super::text::warn;
use crate::export::{ExportError, Timeline, csv, perfetto};

pub fn export(args: &ExportArgs, out: &mut dyn Write) -> Result {
    let format = args.format.or_else(|| format_of(args.output.as_deref()?)).ok_or_else(|| {
        Error::Other("give --format csv or perfetto, or end --output in .csv or .json".to_owned())
    })?;
    let input = TraceFile::open(&args.file)?;
    let steps = input.steps(&args.span)?;
    let write = |out: &mut dyn Write| {
        let written = match format {
            Format::Perfetto => Timeline::of(&input.trace, steps.clone(), args.origin, args.unit)
                .map_err(Into::into)
                .and_then(|timeline| {
                    timeline.remark().inspect(|remark| warn(remark));
                    perfetto::write(&input.trace, steps.clone(), timeline, out)
                }),
            Format::Csv => csv::write(&input.trace, steps.clone(), out),
        };
        written.map_err(|error| match error {
            ExportError::Read(error) => input.error(error),
            ExportError::Write(error) => Error::Output(error),
        })?;
        Ok(out.flush()?)
    };
    write_to(args.output.as_deref(), &args.file, out, write)?;
    if steps.end > input.trace.last_step() { input.check_end() } else { Ok(()) }
}

fn format_of(path: &Path) -> Option<Format> {
    match &*path.extension()?.to_str()?.to_ascii_lowercase() {
        "csv" => Some(Format::Csv),
        "json" => Some(Format::Perfetto),
        _ => None,
    }
}
