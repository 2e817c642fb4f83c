//! Which lines belong to a model: those of the functions that its root names, and so on.
//!
//! Code that never runs leaves no other sign of whose it is. A name stands for the functions of that
//! name in its own file, or else in any.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::{env, fs};

struct Function {
    file: PathBuf,
    name: String,
    lines: RangeInclusive<u32>,
    /// Nothing calls a test, whatever its name.
    is_test: bool,
    mentions: BTreeSet<String>,
}

pub(super) struct Reach {
    /// The folder that the compiler's paths begin in.
    base: PathBuf,
    functions: Vec<Function>,
    reached: BTreeSet<usize>,
}

impl Reach {
    /// Gives nothing if the source is not on this machine.
    pub fn of<'a>(
        package: Option<&Path>,
        (file, line): (&'a str, u32),
        others: impl Iterator<Item = &'a str>,
    ) -> Option<Self> {
        let package = package.map_or_else(env::current_dir, |it| Ok(it.into())).ok()?;
        let base = package.ancestors().find(|folder| folder.join(file).is_file())?.to_owned();
        let root_file = base.join(file);
        let mut files = BTreeSet::from_iter(others.chain([file]).map(|file| base.join(file)));
        list_sources(
            root_file.parent().filter(|&folder| folder != package).unwrap_or(&root_file),
            &mut files,
        );
        list_sources(&package.join("src"), &mut files);
        let read = |file: PathBuf| functions(&file, &fs::read_to_string(&file).unwrap_or_default());
        let functions = Vec::from_iter(files.into_iter().flat_map(read));

        // The line is within the root, or is that of its attribute.
        let root =
            functions.iter().position(|it| it.file == root_file && *it.lines.end() >= line)?;
        let (mut reached, mut unread) = (BTreeSet::from([root]), vec![root]);
        while let Some(caller) = unread.pop().map(|at| &functions[at]) {
            let named = (0..functions.len()).filter(|&at| {
                !functions[at].is_test && caller.mentions.contains(&functions[at].name)
            });
            let is_near = |&at: &usize| functions[at].file == caller.file;
            let near =
                BTreeSet::from_iter(named.clone().filter(is_near).map(|at| &functions[at].name));
            let called = named.filter(|at| is_near(at) || !near.contains(&functions[*at].name));
            unread.extend(called.filter(|&at| reached.insert(at)));
        }
        Some(Self { base, functions, reached })
    }

    /// A line outside any function, as in a macro, goes with its file.
    pub fn has(&self, file: &str, line: u32) -> bool {
        let file = self.base.join(file);
        let mut in_file = self.functions.iter().enumerate().filter(|(_, it)| it.file == file);
        match in_file.clone().rfind(|(_, it)| it.lines.contains(&line)) {
            Some((innermost, _)) => self.reached.contains(&innermost),
            None => in_file.any(|(at, _)| self.reached.contains(&at)),
        }
    }
}

fn list_sources(folder: &Path, files: &mut BTreeSet<PathBuf>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            list_sources(&entry.path(), files);
        } else if entry.path().extension().is_some_and(|extension| extension == "rs") {
            files.insert(entry.path());
        }
    }
}

/// The functions that have a body, in the order in which they begin.
fn functions(file: &Path, text: &str) -> Vec<Function> {
    let mut found: Vec<Function> = Vec::new();
    // Each open function, with the depth of the brackets around it.
    let (mut open, mut depth) = (Vec::<(usize, usize)>::new(), 0_usize);
    let (mut previous, mut is_test) = ("", false);
    for (line, token) in tokens(text) {
        let is_word = token.starts_with(is_of_word);
        match token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            "test" if matches!(previous, "[" | ":") => is_test = true,
            _ => {}
        }
        if is_word && previous == "fn" {
            open.push((found.len(), depth));
            let (file, name, mentions) = (file.into(), token.into(), BTreeSet::new());
            found.push(Function {
                file,
                name,
                lines: line..=line,
                is_test: std::mem::take(&mut is_test),
                mentions,
            });
        } else if is_word && let Some(&(caller, _)) = open.last() {
            found[caller].mentions.insert(token.into());
        }
        if matches!(token, "}" | ";") {
            is_test = false;
            if let Some((at, _)) = open.pop_if(|&mut (_, around)| around >= depth) {
                found[at].lines = *found[at].lines.start()..=line;
            }
        }
        previous = token;
    }
    found
}

fn is_of_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The words and the marks of some Rust, with their lines, without its comments and literal texts.
fn tokens(mut text: &str) -> Vec<(u32, &str)> {
    let (mut tokens, mut line) = (Vec::new(), 1);
    while let Some(first) = text.chars().next() {
        let until = |from: usize, end: &str| {
            text[from..].find(end).map_or(text.len(), |at| from + at + end.len())
        };
        let after_hashes = text.strip_prefix('r').map(|rest| rest.trim_start_matches('#'));
        let skipped = match first {
            '/' if text.starts_with("//") => until(0, "\n"),
            '/' if text.starts_with("/*") => until(2, "*/"),
            '"' => {
                let mut is_escaped = false;
                let ends = |c| {
                    !std::mem::replace(&mut is_escaped, false) && {
                        is_escaped = c == '\\';
                        c == '"'
                    }
                };
                text[1..].find(ends).map_or(text.len(), |at| at + 2)
            }
            'r' if after_hashes.is_some_and(|rest| rest.starts_with('"')) => {
                let quote = text.len() - after_hashes.map_or(0, str::len);
                until(quote + 1, &format!("\"{}", &text[1..quote]))
            }
            'r' if text.starts_with("r#") => 2,
            '\'' if text[1..].starts_with('\\') && text.is_char_boundary(3) => until(3, "'"),
            '\'' if text.chars().nth(2) == Some('\'') => until(1, "'"),
            _ if first.is_whitespace() => first.len_utf8(),
            _ => 0,
        };
        let word = || text.find(|c| !is_of_word(c)).unwrap_or(text.len()).max(first.len_utf8());
        let (token, rest) = text.split_at(if skipped > 0 { skipped } else { word() });
        tokens.extend((skipped == 0).then_some((line, token)));
        (line, text) = (line + token.matches('\n').count() as u32, rest);
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_texts_and_comments_end_no_function() {
        let text = "fn a<'x>(b: [u8; 2]) { c('}', '\\'', \"\\\"} d\", r#\"\"} e\"#); // } f\n/* } */ }\n\
                    trait T { fn g(); }\n#[simstep::test]\nasync fn r#match() {\nfn h() { i }\n}";
        let listed = functions("".as_ref(), text).into_iter().map(|it| {
            format!(
                "{} {:?} {} {}",
                it.name,
                it.lines,
                it.is_test,
                Vec::from_iter(it.mentions).join(" ")
            )
        });
        assert_eq!(
            Vec::from_iter(listed),
            [
                "a 1..=2 false 2 b c u8 x",
                "g 3..=3 false ",
                "match 5..=7 true fn",
                "h 6..=6 false i"
            ]
        );
    }
}
