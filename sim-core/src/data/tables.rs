//! Rows on their way to CSV files.
//!
//! A run writes the rows of all its tables to one *spool* file. Only whole spools are then dealt out
//! to the tables' own files, which take their places at the end. So no reader sees a torn row.

use std::collections::btree_map::{BTreeMap, Entry};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{io, process};

use csv::{QuoteStyle, ReaderBuilder, StringRecord, Writer, WriterBuilder};
use serde::Serialize;

use crate::util::text::{csv_cell, distinct_headings};

/// A file that is removed, unless it has been moved.
#[derive(Debug)]
pub(crate) struct Draft(PathBuf);

impl Draft {
    pub fn new(folder: &Path) -> Self {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        // Shards on several machines may share the folder and a process id.
        let unique =
            std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), process::id());
        Self(folder.join(format!(".simstep-{unique:x}-{}", DRAFTS.fetch_add(1, Relaxed))))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0).or_else(|_| fs::remove_dir_all(&self.0));
    }
}

/// The tables of one run. Each record of its file begins with a table's name. Alone, that announces
/// the table; the next has its headings, and the rest are its rows.
#[derive(Default)]
pub(crate) struct Spool {
    /// Without it, rows are only checked.
    writer: Option<Writer<File>>,
    /// For each table that has had a row, the row's type and its headings.
    shapes: BTreeMap<String, Option<(&'static str, StringRecord)>>,
    error: Option<io::Error>,
}

impl Spool {
    pub fn create(path: &Path) -> io::Result<Self> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let writer = WriterBuilder::new().flexible(true).has_headers(false).from_path(path)?;
        Ok(Self { writer: Some(writer), ..Self::default() })
    }

    pub fn is_kept(&self) -> bool {
        self.writer.is_some()
    }

    pub fn announce(&mut self, table: &str) {
        if !self.shapes.contains_key(table) {
            self.shapes.insert(table.into(), None);
            self.write(|writer| writer.write_record([table]));
        }
    }

    /// Gives a table the columns of `row`. The error says what is wrong with that.
    pub fn shape<R: Serialize>(&mut self, table: &str, row: &R) -> Result<(), String> {
        self.announce(table);
        let kind = std::any::type_name::<R>();
        if self.shapes[table].as_ref().is_some_and(|(known, _)| *known == kind) {
            return Ok(());
        }
        let headings = headings(row)?;
        match self.shapes.insert(table.into(), Some((kind, headings.clone()))).flatten() {
            None => self.write(|writer| writer.write_record([table].into_iter().chain(&headings))),
            Some((_, known)) if known != headings => return Err(other_columns(&known, &headings)),
            Some(_) => {}
        }
        Ok(())
    }

    /// As `shape`, for rows that no line of the model adds. The error comes from `finish`.
    pub fn shape_or_fail<R: Serialize>(&mut self, table: &str, row: &R) {
        if let Err(problem) = self.shape(table, row) {
            let error = io::Error::other(format!("in the table {table:?}, {problem}"));
            (self.writer, self.error) = (None, Some(error));
        }
    }

    pub fn push<R: Serialize>(&mut self, table: &str, row: &R) -> Result<(), String> {
        self.shape(table, row)?;
        self.write(|writer| writer.serialize((table, row)));
        Ok(())
    }

    fn write(&mut self, write: impl FnOnce(&mut Writer<File>) -> csv::Result<()>) {
        if let Some(Err(error)) = self.writer.as_mut().map(write) {
            (self.writer, self.error) = (None, Some(error.into()));
        }
    }

    /// Later rows go nowhere.
    pub fn finish(&mut self) -> io::Result<()> {
        let flushed = self.writer.take().map_or(Ok(()), |mut writer| writer.flush());
        self.error.take().map_or(flushed, Err)
    }
}

/// The names of a struct's fields, or else numbers.
fn headings(row: &impl Serialize) -> Result<StringRecord, String> {
    let mut writer = Writer::from_writer(Vec::new());
    writer
        .serialize(row)
        .map_err(|error| format!("a row must be a struct of plain values ({error})"))?;
    let text = writer.into_inner().map_err(|error| error.to_string())?;
    let records = ReaderBuilder::new().has_headers(false).from_reader(&text[..]).into_records();
    Ok(match &Vec::from_iter(records.flatten())[..] {
        [headings, _] => headings.clone(),
        rows => (1..=rows.first().map_or(1, StringRecord::len))
            .map(|at| format!("column_{at}"))
            .collect(),
    })
}

fn other_columns(known: &StringRecord, found: &StringRecord) -> String {
    let [known, found] = [known, found].map(|it| Vec::from_iter(it).join(", "));
    format!("its columns are {known}, but this row has {found}")
}

/// The files of the tables, while spools are dealt out to them.
pub(crate) struct TableFiles<'a> {
    folder: &'a Path,
    /// The columns that come before a table's own.
    leading: &'a [&'a str],
    /// By the name of the file in lower case, since some file systems know no other.
    files: BTreeMap<String, TableFile>,
}

struct TableFile {
    table: String,
    writer: Writer<File>,
    draft: Draft,
    headings: Option<StringRecord>,
}

fn file_name(table: &str) -> String {
    let name = table.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    format!("{}{name}.csv", if name.is_empty() || name.starts_with('.') { "_" } else { "" })
}

fn write_cells<'a>(
    writer: &mut Writer<File>,
    cells: impl Iterator<Item = &'a str>,
) -> csv::Result<()> {
    // An infinity is a number here, though a text of that form would be a formula.
    writer.write_record(
        cells.map(|cell| if cell == "-inf" { cell.into() } else { csv_cell(cell).into_owned() }),
    )
}

impl<'a> TableFiles<'a> {
    pub fn new(folder: &'a Path, leading: &'a [&'a str]) -> Self {
        Self { folder, leading, files: BTreeMap::new() }
    }

    /// Adds the rows of one run, each after the cells for the leading columns.
    pub fn add(&mut self, spool: &Path, leading: &[&str]) -> io::Result<()> {
        let mut has_headings = BTreeMap::new();
        for record in
            ReaderBuilder::new().flexible(true).has_headers(false).from_path(spool)?.into_records()
        {
            let (record, columns) = (record?, self.leading);
            let (table, cells) = (record.get(0).unwrap_or_default(), record.iter().skip(1));
            let TableFile { writer, headings, .. } = self.file(table)?;
            let refuse =
                |problem| Err(io::Error::other(format!("in the table {table:?}, {problem}")));
            let Some(has_headings) = has_headings.get_mut(table) else {
                has_headings.insert(table.to_owned(), false);
                continue;
            };
            match (std::mem::replace(has_headings, true), &headings) {
                (true, Some(known)) if known.len() + 1 == record.len() => {
                    write_cells(writer, leading.iter().copied().chain(cells))?;
                }
                (true, _) => return refuse("rows differ in their number of cells".into()),
                (false, Some(known)) if known.iter().eq(cells.clone()) => {}
                (false, Some(known)) => return refuse(other_columns(known, &cells.collect())),
                (false, None) => {
                    write_cells(
                        writer,
                        distinct_headings(columns, cells.clone()).iter().map(String::as_str),
                    )?;
                    *headings = Some(cells.collect());
                }
            }
        }
        Ok(())
    }

    fn file(&mut self, table: &str) -> io::Result<&mut TableFile> {
        match self.files.entry(file_name(table).to_lowercase()) {
            Entry::Occupied(file) if file.get().table == table => Ok(file.into_mut()),
            Entry::Occupied(file) => Err(io::Error::other(format!(
                "{:?} and {table:?} would share one file",
                file.get().table
            ))),
            Entry::Vacant(place) => {
                fs::create_dir_all(self.folder)?;
                let draft = Draft::new(self.folder);
                // The cells come quoted, by rules that also keep a spreadsheet from running them.
                let writer =
                    WriterBuilder::new().quote_style(QuoteStyle::Never).from_path(draft.path())?;
                Ok(place.insert(TableFile { table: table.into(), writer, draft, headings: None }))
            }
        }
    }

    /// Puts each file in the place of any earlier one.
    pub fn finish(mut self) -> io::Result<()> {
        for file in self.files.values_mut() {
            if file.headings.is_none() && !self.leading.is_empty() {
                file.writer.write_record(self.leading)?;
            }
            file.writer.flush()?;
        }
        self.files.into_values().try_for_each(|TableFile { table, writer, draft, .. }| {
            drop(writer);
            fs::rename(draft.path(), self.folder.join(file_name(&table)))
        })
    }
}
