//! `simstep report`: a page from an experiment's results, its journal, or a trace.

use std::fs;
use std::io::Write;

use simstep_core::__cli::journal;
use simstep_core::__cli::trace::{ReadError, Reader};

use super::args::ReportArgs;
use super::error::{Error, Result};
use super::input::{TraceFile, name_of, of_file};
use super::output::write_to;
use crate::page::{self, Study};

pub fn report(args: &ReportArgs, out: &mut dyn Write) -> Result {
    let page = match Reader::open(&args.file) {
        Err(ReadError::Foreign) => of_experiment(args)?,
        _ => {
            let input = TraceFile::open(&args.file)?;
            if args.baseline.is_some() || !args.only.is_empty() {
                return Err(
                    input.error("it is a trace, and --baseline and --only are for experiments")
                );
            }
            page::of_run(&input.trace).map_err(|error| input.error(error))?
        }
    };
    let beside = args.file.with_extension("html");
    write_to(Some(args.output.as_ref().unwrap_or(&beside)), &args.file, out, |out| {
        Ok(out.write_all(page.as_bytes()).and_then(|()| out.flush())?)
    })?;
    if args.output.is_none() {
        writeln!(out, "{}", name_of(&beside))?;
    }
    Ok(())
}

fn of_experiment(args: &ReportArgs) -> Result<String> {
    let name = name_of(&args.file);
    let bytes = fs::read(&args.file).map_err(|error| of_file(&name, error))?;
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        return Err(of_file(&name, "it is in UTF-16; save it as UTF-8"));
    }
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let study: serde_json::Result<Study> =
        if text.lines().next().is_some_and(|it| it.contains("\"simstep_journal\"")) {
            serde_json::from_str(
                &journal::results_of(&args.file).map_err(|it| Error::Other(it.to_string()))?,
            )
        } else {
            serde_json::from_str(text)
        };
    let foreign = |error| {
        format!("it is not a trace, a journal, or what `results.to_json()` writes: {error}")
    };
    let page = page::of_experiment(
        &study.map_err(|error| of_file(&name, foreign(error)))?,
        args.baseline.as_deref(),
        &args.only,
    );
    page.map_err(|problem| of_file(&name, problem))
}
