//! Finds the function that a line of source is in, by indentation alone.

/// A function longer than this is not found.
const LONGEST: usize = 2000;

/// The head of a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub name: String,
    pub is_async: bool,
    /// Where it begins, from 1.
    pub line: usize,
}

pub(super) fn enclosing(lines: &[&str], line: usize) -> Option<Function> {
    let mut least = usize::MAX;
    for (index, text) in lines.get(..line)?.iter().enumerate().rev().take(LONGEST) {
        let code = text.trim_start();
        let indent = text.len() - code.len();
        // These continue a head that takes several lines.
        let is_head = !code.is_empty() && !code.starts_with([')', '{', '/']) && code != "where";
        if is_head && indent < least {
            least = indent;
            if let Some((before, rest)) = code.split_once("fn ")
                && (before.is_empty() || before.ends_with(' '))
            {
                let name = rest.split(['(', '<']).next()?.trim().to_owned();
                return Some(Function {
                    name,
                    is_async: before.contains("async "),
                    line: index + 1,
                });
            }
        }
    }
    None
}
