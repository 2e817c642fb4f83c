//! What the compiler has rejected so far, as `simstep` lists it.

use std::collections::HashMap;
use std::{env, fs};

use proc_macro2::Span;

/// Set only in a build that captures, to the path of the list.
const VARIABLE: &str = "SIMSTEP_CAPTURE";

#[derive(Clone, Copy, PartialEq)]
pub enum Rejection {
    Moved,
    Other,
}

/// The list has lines of `moved NAME`, `rejected NAME` and `line NUMBER FILE`.
#[derive(Default)]
pub struct Rejections {
    captures: HashMap<String, Rejection>,
    /// Of errors that point at no capture.
    lines: Vec<(usize, String)>,
}

impl Rejections {
    pub fn read() -> Option<Self> {
        let (list, mut all) = (fs::read_to_string(env::var_os(VARIABLE)?).ok()?, Self::default());
        for (kind, rest) in list.lines().filter_map(|line| line.split_once(' ')) {
            if let ("line", Some((number, file))) = (kind, rest.split_once(' ')) {
                all.lines.push((number.parse().ok()?, file.to_owned()));
            } else {
                let why = if kind == "moved" { Rejection::Moved } else { Rejection::Other };
                all.captures.insert(rest.to_owned(), why);
            }
        }
        Some(all)
    }

    pub fn of(&self, capture: &str) -> Option<Rejection> {
        self.captures.get(capture).copied()
    }

    /// Whether the code between two spans has an error that no capture explains.
    pub fn covers(&self, start: Span, end: Span) -> bool {
        let (start, end) = (start.unwrap(), end.unwrap());
        let lines = start.line()..=end.line();
        self.lines.iter().any(|(line, file)| lines.contains(line) && *file == end.file())
    }
}
