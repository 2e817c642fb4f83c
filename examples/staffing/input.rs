//! Reads CSV files as a spreadsheet saves them.

use std::fs;
use std::path::Path;

use csv::{DeserializeErrorKind, ErrorKind, ReaderBuilder, StringRecord, Trim};
use serde::de::DeserializeOwned;

/// The rows, each with its file and line for an error to name. `numbers` are the numeric columns.
pub fn read<T: DeserializeOwned>(
    path: &Path,
    numbers: &[&str],
) -> Result<Vec<(String, T)>, String> {
    let file = path.display();
    let bytes = fs::read(path).map_err(|error| format!("{file}: {error}"))?;
    let text = String::from_utf8(bytes).map_err(|_| format!("{file}: save it as CSV in UTF-8"))?;
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let first = text.lines().find(|line| line.contains(char::is_alphabetic)).unwrap_or_default();
    let delimiter =
        [b';', b'\t'].into_iter().find(|&it| first.contains(it as char)).unwrap_or(b',');
    let mut reader = ReaderBuilder::new();
    reader.delimiter(delimiter).trim(Trim::All).has_headers(false).flexible(true);

    let (mut headings, mut rows) = (None::<StringRecord>, Vec::new());
    for record in reader.from_reader(text.as_bytes()).into_records() {
        let record = record.map_err(|error| format!("{file}: {error}"))?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        // A record's position is that of any blank lines before it.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let line =
            text[..text.len() - text[start..].trim_start_matches('\n').len()].matches('\n').count();
        let place = format!("{file}, line {}", line + 1);
        let Some(headings) = &headings else {
            headings = Some(record.iter().map(str::to_lowercase).collect());
            continue;
        };
        if record.iter().skip(headings.len()).any(|cell| !cell.is_empty()) {
            return Err(format!("{place}: it has more cells than there are headings"));
        }
        let cell = |(at, heading): (usize, &str)| match record.get(at).unwrap_or_default() {
            cell if numbers.contains(&heading) => {
                number(cell, delimiter == b';').ok_or_else(|| {
                    format!(
                        "{place}: {cell:?} may be thousands or a fraction; leave out its separator"
                    )
                })
            }
            cell => Ok(cell.to_owned()),
        };
        let cells: StringRecord =
            headings.iter().enumerate().map(cell).collect::<Result<_, _>>()?;
        let row = cells.deserialize(Some(headings)).map_err(|error| match error.kind() {
            ErrorKind::Deserialize { err, .. } => match (err.field(), err.kind()) {
                (
                    Some(at),
                    DeserializeErrorKind::ParseInt(_) | DeserializeErrorKind::ParseFloat(_),
                ) => {
                    format!(
                        "{place}: {} cannot be {:?} ({})",
                        &headings[at as usize],
                        &cells[at as usize],
                        err.kind()
                    )
                }
                (_, kind) => format!("{place}: {kind}"),
            },
            _ => format!("{place}: {error}"),
        })?;
        rows.push((place, row));
    }
    if rows.is_empty() { Err(format!("{file}: it has no rows")) } else { Ok(rows) }
}

/// A number as serde reads it, unless it is ambiguous. Where semicolons part the cells, a comma is
/// the decimal point, and a point may set off thousands.
fn number(cell: &str, has_decimal_comma: bool) -> Option<String> {
    if has_decimal_comma && cell.split('.').skip(1).any(|digits| digits.len() == 3) {
        return None;
    }
    let cell = if has_decimal_comma { cell.replace(',', ".") } else { cell.to_owned() };
    Some(cell.parse::<f64>().map_or(cell, |value| value.to_string()))
}
