//! `simstep export`: a trace for other tools.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use super::args::{ExportArgs, Format};
use super::error::{Error, Result};
use super::input::{TraceFile, name_of, of_file};
use super::text::warn;
use crate::export::{ExportError, Timeline, csv, perfetto};
use crate::signals::Deferred;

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
    match args.output.as_deref().filter(|path| *path != Path::new("-")) {
        None => write(out)?,
        Some(path) => replace(path, &args.file, write).map_err(|error| match error {
            Error::Output(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                of_file(&name_of(path), format!("cannot write it: {cause}"))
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
    // However this program ends, a file with no name leaves nothing behind.
    let folder = path.parent().unwrap_or(&path);
    let mut unnamed = tempfile::tempfile_in(folder)?;
    write(&mut BufWriter::new(&mut unnamed))?;
    unnamed.rewind()?;
    let _signals = Deferred::new();
    let mut draft = tempfile::Builder::new()
        .prefix(".simstep-export-")
        .make_in(folder, |path| File::create_new(path))?;
    io::copy(&mut unnamed, draft.as_file_mut())?;
    draft.persist(&path).map_err(|error| error.error)?;
    Ok(())
}
