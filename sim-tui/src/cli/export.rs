//! `simstep export`: a trace for other tools.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use simstep_core::__cli::text::csv_cell;

use super::args::{ExportArgs, Format};
use super::input::{Input, blame, name_of};
use super::json::Row;
use super::{Error, Result, perfetto};

pub fn export(args: &ExportArgs, out: &mut dyn Write) -> Result {
    let format = args.format.or_else(|| format_of(args.output.as_deref()?)).ok_or_else(|| {
        Error::Other("give --format csv or perfetto, or end --output in .csv or .json".to_owned())
    })?;
    let input = Input::open(&args.file)?;
    let steps = input.steps(&args.span)?;
    let write = |out: &mut dyn Write| {
        match format {
            Format::Perfetto => perfetto::write(&input, steps.clone(), out)?,
            Format::Csv => write_csv(&input, steps.clone(), out)?,
        }
        Ok(out.flush()?)
    };
    match args.output.as_deref().filter(|path| *path != Path::new("-")) {
        None => write(out)?,
        Some(path) => replace(path, &args.file, write).map_err(|error| match error {
            Error::Output(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                blame(&name_of(path), format!("cannot write it: {cause}"))
            }
            error => error,
        })?,
    }
    if steps.end > input.trace.last_step() { input.check_end() } else { Ok(()) }
}

fn format_of(path: &Path) -> Option<Format> {
    match &*path.extension()?.to_str()?.to_ascii_lowercase() {
        "csv" => Some(Format::Csv),
        "json" => Some(Format::Perfetto),
        _ => None,
    }
}

/// Writes a file in place of any earlier one, which an error leaves as it was.
fn replace(path: &Path, trace: &Path, write: impl Fn(&mut dyn Write) -> Result) -> Result {
    if path.exists() && !path.is_file() {
        return write(&mut BufWriter::new(File::create(path)?));
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    if trace.canonicalize().is_ok_and(|trace| trace == path) {
        return Err(Error::Other("--output names the trace itself".to_owned()));
    }
    let mut draft = tempfile::Builder::new()
        .prefix(".simstep-export-")
        .make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?;
    write(&mut BufWriter::new(draft.as_file_mut()))?;
    draft.persist(path).map_err(|error| error.error)?;
    Ok(())
}

fn write_csv(input: &Input, steps: Range<u64>, out: &mut dyn Write) -> Result {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| csv_cell(&value.to_string()).into_owned()).unwrap_or_default()
    }
    writeln!(
        out,
        "step,time,process,process_id,kind,thing,target,value,text,flags,file,line,cause"
    )?;
    for step in input.trace.steps(steps, None).map_err(|error| input.error(error))? {
        let step = step.map_err(|error| input.error(error))?;
        for row in Row::all(&input.trace, &step) {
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
