//! Reads the structure of a value back from its `Debug` text.
//!
//! Text that does not look like that of a derived `Debug` is one value with no parts.

/// Deeper parts are treated as text, so that no input overflows the stack.
pub const DEEPEST: usize = 32;

/// A struct, a variant, a tuple, a list, a set or a map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compound<'a> {
    /// What stands before its bracket: `Node`, `Some`, or nothing.
    pub head: &'a str,
    /// `(`, `[` or `{`.
    pub bracket: char,
    /// In the order of the text.
    pub parts: Vec<Part<'a>>,
    /// Whether the text ends early, so that the last part is incomplete.
    pub is_cut: bool,
}

/// A field, an element or an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part<'a> {
    /// The name of a field, or the key of an entry.
    pub key: Option<&'a str>,
    /// Its value.
    pub text: &'a str,
}

impl<'a> Compound<'a> {
    /// Splits off the outermost level.
    pub fn of(text: &'a str) -> Option<Self> {
        let mut signs = signs(text);
        let (open, bracket) = signs.next().filter(|(_, sign)| "([{".contains(*sign))?;
        let head = text[..open].trim_end();
        let (mut parts, mut depth, mut start, mut colon) = (Vec::new(), 0, open + 1, None);
        let part = |start: usize, colon: Option<usize>, end: usize| Part {
            key: colon.map(|colon| text[start..colon].trim()),
            text: text[colon.map_or(start, |colon| colon + 1)..end].trim(),
        };
        let mut end = None;
        for (at, sign) in signs {
            match sign {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' if depth > 0 => depth -= 1,
                ')' | ']' | '}' => {
                    end = Some(at);
                    break;
                }
                ',' if depth == 0 => {
                    parts.push(part(start, colon.take(), at));
                    start = at + 1;
                }
                ':' if depth == 0 && bracket == '{' => colon = colon.or(Some(at)),
                _ => {}
            }
        }
        if !end.map_or(text.ends_with('…'), |end| end + 1 == text.len()) {
            return None;
        }
        let last = part(start, colon, end.unwrap_or(text.len()));
        parts.extend(Some(last).filter(|last| !matches!(last.text, "" | "..")));
        Some(Compound { head, bracket, parts, is_cut: end.is_none() })
    }

    /// Whether it is a set or a map, whose order may be that of a hash.
    pub fn is_unordered(&self) -> bool {
        self.bracket == '{' && self.head.is_empty()
    }

    /// What it wraps, if it is such as `Some(…)` or `RefCell { value: … }`.
    pub fn wrapped(&self) -> Option<&'a str> {
        let is_wrapper = match self.bracket {
            '(' => !self.head.is_empty() && self.parts.len() == 1,
            _ => CELLS.contains(&self.head),
        };
        Some(self.parts.first().filter(|_| is_wrapper)?.text)
    }
}

/// The standard types through which a shared value changes.
const CELLS: [&str; 6] = ["RefCell", "Cell", "OnceCell", "Mutex", "RwLock", "OnceLock"];
const HANDLES: [&str; 10] = [
    "Resource",
    "Pool",
    "Queue",
    "PriorityQueue",
    "Container",
    "Event",
    "Barrier",
    "Var",
    "Tally",
    "Gauge",
];

/// The text before each bracket that may follow the name of a type, and the text from it on.
fn brackets(text: &str) -> impl Iterator<Item = (&str, &str)> {
    memchr::memchr2_iter(b'(', b'{', text.as_bytes()).filter_map(|at| {
        let (before, rest) = text.split_at(at);
        Some((if rest.starts_with('{') { before.strip_suffix(' ')? } else { before }, rest))
    })
}

#[inline]
fn ends_in<const N: usize>(text: &str, names: [&str; N]) -> bool {
    let is_whole = |before: &str| !before.ends_with(char::is_alphanumeric);
    let may_be = |name: &&&str| name.as_bytes().last() == text.as_bytes().last();
    names.iter().filter(may_be).any(|name| text.strip_suffix(name).is_some_and(is_whole))
}

/// Whether a value shows a cell, so that it can change behind a `&`.
pub fn has_cell(text: &str) -> bool {
    brackets(text).any(|(before, _)| ends_in(before, CELLS))
}

/// Whether a value shows a handle to a primitive, a process or a closure.
pub(crate) fn has_handle(text: &str) -> bool {
    let others = ["ProcessHandle", "ProcessRef", "Scheduled"];
    brackets(text).any(|(before, rest)| {
        rest.starts_with("(\"") && (ends_in(before, HANDLES) || ends_in(before, others))
    })
}

/// The name in the text of a handle, such as `Resource("tellers")`.
pub fn thing_named_by(text: &str) -> Option<&str> {
    let (kind, name) = text.strip_suffix("\")")?.split_once("(\"")?;
    HANDLES.contains(&kind).then_some(name)
}

/// Whether two texts are of one value, whatever the order within its sets and maps.
pub fn is_same_value(a: &str, b: &str) -> bool {
    a == b || sorted(a, DEEPEST) == sorted(b, DEEPEST)
}

/// Whether it has a set or a map that is not in the order of its numbers or texts.
#[cfg(feature = "experiments")]
pub(crate) fn looks_hashed(text: &str) -> bool {
    let mut unread = vec![text];
    while let Some(text) = unread.pop() {
        let Some(value) = Compound::of(text) else { continue };
        let keys = value.parts.iter().map(|part| part.key.unwrap_or(part.text).trim_matches('"'));
        let numbers: Result<Vec<f64>, _> = keys.clone().map(str::parse).collect();
        if value.is_unordered() && !keys.is_sorted() && !numbers.is_ok_and(|it| it.is_sorted()) {
            return true;
        }
        unread.extend(value.parts.iter().map(|part| part.text));
    }
    false
}

fn sorted(text: &str, depth: usize) -> String {
    let Some(value) = Compound::of(text).filter(|_| depth > 0) else { return text.to_owned() };
    // Of a set that was cut short, each run shows other members.
    if value.is_unordered() && value.is_cut {
        return "{…".to_owned();
    }
    let part = |part: &Part<'_>| {
        let key = part.key.map(|key| sorted(key, depth - 1) + ": ").unwrap_or_default();
        key + &sorted(part.text, depth - 1)
    };
    let mut parts: Vec<_> = value.parts.iter().map(part).collect();
    if value.is_unordered() {
        parts.sort_unstable();
    }
    format!("{}{}{})", value.head, value.bracket, parts.join(", "))
}

/// The brackets, commas and colons that stand outside quotes, with their offsets.
fn signs(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    std::iter::from_fn(move || {
        while let Some(&byte) = bytes.get(at) {
            let follows_word = at > 0 && bytes[at - 1].is_ascii_alphanumeric();
            at += 1;
            match byte {
                b'"' | b'\'' if byte == b'"' || !follows_word => {
                    while let Some(&inner) = bytes.get(at) {
                        at += 1 + usize::from(inner == b'\\');
                        if inner == byte {
                            break;
                        }
                    }
                }
                b':' if bytes.get(at) != Some(&b' ') => {}
                b'(' | b'[' | b'{' | b')' | b']' | b'}' | b',' | b':' => {
                    return Some((at - 1, byte.into()));
                }
                _ => {}
            }
        }
        None
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parts(text: &str) -> Option<Vec<(Option<&str>, &str)>> {
        Some(Compound::of(text)?.parts.iter().map(|part| (part.key, part.text)).collect())
    }

    #[test]
    fn only_the_outermost_level_is_split_and_quotes_hide_their_signs() {
        let text = r#"Node { id: 3, name: "a, \"}", mark: ',', log: [(1, 2)], .. }"#;
        let fields = [("id", "3"), ("name", r#""a, \"}""#), ("mark", "','"), ("log", "[(1, 2)]")];
        assert_eq!(parts(text).unwrap(), fields.map(|(key, text)| (Some(key), text)));
        assert_eq!(parts("[1, [2, 3…").unwrap(), [(None, "1"), (None, "[2, 3…")]);
        assert_eq!(parts("{}").unwrap(), []);
        for plain in ["3", "\"[1]\"", "f(x) + 1", "[1, 2", "a, (b)"] {
            assert_eq!(parts(plain), None, "{plain}");
        }
    }

    #[test]
    fn only_sets_and_maps_may_change_their_order() {
        assert!(is_same_value("A { m: {1: {2, 3}, 4: {}} }", "A { m: {4: {}, 1: {3, 2}} }"));
        for (a, b) in [
            ("Pos { x: 19, y: 2 }", "Pos { x: 2, y: 91 }"),
            ("{1: 2, 3: 4}", "{1: 4, 3: 2}"),
            ("A { list: [1, 2] }", "A { list: [2, 1] }"),
            ("{\"ab\"}", "{\"ba\"}"),
            ("A { list: [1, 2…", "A { list: [1, 3…"),
        ] {
            assert!(!is_same_value(a, b), "{a}");
        }
    }

    #[test]
    fn a_type_whose_name_only_ends_in_cell_is_no_cell() {
        assert!(has_cell("A { n: Cell { value: 1 } }") && !has_cell("WorkCell { id: 1 }"));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_parts_of_a_map_are_its_entries(
            map in proptest::collection::btree_map(any::<char>(), any::<(String, Option<char>)>(), 0..4),
        ) {
            let (text, keys) = (format!("{map:?}"), Vec::from_iter(map.keys().map(|key| format!("{key:?}"))));
            let values = Vec::from_iter(map.values().map(|value| format!("{value:?}")));
            let entries = Vec::from_iter(keys.iter().zip(&values).map(|(key, value)| (Some(&**key), &**value)));
            prop_assert_eq!(parts(&text).unwrap(), entries);
        }
    }
}
