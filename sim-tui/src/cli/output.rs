//! The file that `--output` names.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use super::error::{Error, Result};
use super::input::{name_of, of_file};
use crate::signals::Deferred;

/// Has `write` fill that file, or else `out`. It must not be the `input`.
pub fn write_to(
    output: Option<&Path>,
    input: &Path,
    out: &mut dyn Write,
    write: impl Fn(&mut dyn Write) -> Result,
) -> Result {
    match output.filter(|path| *path != Path::new("-")) {
        None => write(out),
        Some(path) => replace(path, input, write).map_err(|error| match error {
            Error::Output(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                of_file(&name_of(path), format!("cannot write it: {cause}"))
            }
            error => error,
        }),
    }
}

/// Writes a file in place of any earlier one, which an error leaves as it was.
fn replace(path: &Path, input: &Path, write: impl Fn(&mut dyn Write) -> Result) -> Result {
    if path.exists() && !path.is_file() {
        return write(&mut BufWriter::new(File::create(path)?));
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    if input.canonicalize().is_ok_and(|input| input == path) {
        return Err(Error::Other("--output names the input itself".to_owned()));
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
