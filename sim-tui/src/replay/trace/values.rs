//! The fields of a recorded value, and what has changed in it.

use std::collections::{HashMap, HashSet};

use simstep_core::__cli::value::{Compound, DEEPEST, Part, TOO_LONG};

/// A value up to this long is told whole when it changes.
const SHORT: usize = 32;
const MOST_CHANGES: usize = 6;

/// `lines[0].sku` as `lines` and `[0].sku`.
pub(crate) fn split_path(path: &str) -> (&str, &str) {
    let path = path.strip_prefix('.').unwrap_or(path);
    match path.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some(indexed) => indexed,
        None => path.split_at(path.find(['.', '[']).unwrap_or(path.len())),
    }
}

/// Whether what `path` leads to passes; none if the value has no such field. It looks through
/// `Some` and cells, and into every element of a list that it has no index for.
pub(crate) fn test_field(text: &str, path: &str, pass: &dyn Fn(&str) -> bool) -> Option<bool> {
    test_within(text, path, pass, DEEPEST)
}

fn test_within(text: &str, path: &str, pass: &dyn Fn(&str) -> bool, depth: usize) -> Option<bool> {
    let deeper = |text, path| test_within(text, path, pass, depth.checked_sub(1)?);
    if path.is_empty() {
        return Some(pass(text));
    }
    let (value, (key, rest)) = (Compound::of(text)?, split_path(path));
    let is_called =
        |part: &&Part<'_>| part.key.is_some_and(|own| own.trim_matches(['"', '\'']) == key);
    if let Some(part) = value.parts.iter().find(is_called) {
        return deeper(part.text, rest);
    }
    if let Some(found) = value.wrapped().and_then(|inner| deeper(inner, path)) {
        return Some(found);
    }
    let is_collection = value.head.is_empty();
    match key.parse::<usize>() {
        Ok(index) => deeper(value.parts.get(index).filter(|part| part.key.is_none())?.text, rest),
        _ if !is_collection => None,
        _ if key == "len" && !value.is_cut => deeper(&value.parts.len().to_string(), rest),
        _ => value.parts.iter().filter_map(|part| deeper(part.text, path)).max(),
    }
}

/// The names of a value's own fields.
pub(crate) fn field_names(mut text: &str) -> Vec<&str> {
    for _ in 0..DEEPEST {
        let Some(value) = Compound::of(text) else { break };
        match value.wrapped() {
            Some(inner) => text = inner,
            None if value.head.is_empty() => break,
            None => return value.parts.iter().filter_map(|part| part.key).collect(),
        }
    }
    Vec::new()
}

/// Whether a change from one to the other is better told by its parts.
pub fn is_long(old: &str, new: &str) -> bool {
    old.len().max(new.len()) > SHORT && Compound::of(new).is_some()
}

/// What has changed in the value called `name`, such as `node.role: Candidate → Leader`.
pub fn changes(name: &str, old: &str, new: &str) -> String {
    let mut found = Vec::new();
    compare(name, old, new, DEEPEST, &mut found);
    if found.is_empty() {
        let is_cut = new.ends_with('…') || new == TOO_LONG;
        return labelled(name, if is_cut { "no change in what is recorded" } else { "no change" });
    }
    if found.len() > MOST_CHANGES {
        let more = found.split_off(MOST_CHANGES - 1).len();
        found.push(format!("{more} more changes"));
    }
    found.join("; ")
}

fn labelled(path: &str, what: &str) -> String {
    if path.is_empty() { what.to_owned() } else { format!("{path}: {what}") }
}

fn compare(path: &str, old: &str, new: &str, depth: usize, found: &mut Vec<String>) {
    if old == new {
        return;
    }
    let pair = Compound::of(old).zip(Compound::of(new));
    let pair = pair.filter(|(a, b)| depth > 0 && (a.head, a.bracket) == (b.head, b.bracket));
    let is_struct = |it: &Compound<'_>| it.bracket == '{' && !it.head.is_empty();
    let Some((a, b)) = pair.filter(|(a, _)| is_struct(a) || is_long(old, new)) else {
        return found.push(labelled(path, &format!("{} → {}", shorten(old), shorten(new))));
    };
    let mut descend = |path: &str, old, new| compare(path, old, new, depth - 1, found);
    if let Some((old, new)) = a.wrapped().zip(b.wrapped()) {
        return descend(path, old, new);
    }
    let (gone, come) = if b.bracket == '{'
        && [&a, &b].iter().any(|it| it.parts.iter().any(|part| part.key.is_some()))
    {
        let before: HashMap<_, _> = a.parts.iter().map(|part| (part.key, part.text)).collect();
        for Part { key, text } in &b.parts {
            let (Some(name), Some(old)) = (key, before.get(key)) else { continue };
            match (is_struct(&b), path) {
                // A method's own fields need no `self.` before them.
                (true, "" | "self") => descend(name, old, text),
                (true, _) => descend(&format!("{path}.{name}"), old, text),
                (false, _) => descend(&format!("{path}[{name}]"), old, text),
            }
        }
        (lacking(&a, &b, |part| part.key), lacking(&b, &a, |part| part.key))
    } else if b.is_unordered() {
        (lacking(&a, &b, |part| Some(part.text)), lacking(&b, &a, |part| Some(part.text)))
    } else if a.parts.len() == b.parts.len() || (a.is_cut && b.is_cut) {
        // The last part of a text that is cut is not all there.
        let whole = a.parts.len().min(b.parts.len()).saturating_sub(usize::from(b.is_cut));
        for (index, (old, new)) in a.parts.iter().zip(&b.parts).take(whole).enumerate() {
            descend(&format!("{path}[{index}]"), old.text, new.text);
        }
        return;
    } else {
        let (mut gone, mut come) = (&a.parts[..], &b.parts[..]);
        while !gone.is_empty() && gone.first() == come.first() {
            (gone, come) = (&gone[1..], &come[1..]);
        }
        while !gone.is_empty() && gone.last() == come.last() {
            (gone, come) = (&gone[..gone.len() - 1], &come[..come.len() - 1]);
        }
        // Items that have only moved would hide the one that is lost.
        (unmatched(gone, come), unmatched(come, gone))
    };
    for (verb, parts) in [("loses", gone), ("gains", come)] {
        let entry = |part: &Part<'_>| labelled(part.key.unwrap_or_default(), part.text);
        let entries = Vec::from_iter(parts.iter().map(entry)).join(", ");
        found.extend(
            (!parts.is_empty()).then(|| labelled(path, &format!("{verb} {}", shorten(&entries)))),
        );
    }
}

/// The parts of `own` that `other` has none like.
fn lacking<'a>(
    own: &Compound<'a>,
    other: &Compound<'a>,
    identity: fn(&Part<'a>) -> Option<&'a str>,
) -> Vec<Part<'a>> {
    let known: HashSet<_> = other.parts.iter().map(identity).collect();
    own.parts.iter().filter(|part| !known.contains(&identity(part))).copied().collect()
}

/// The items of `own` that are left when each of `other` has cancelled one like it.
fn unmatched<'a>(own: &[Part<'a>], other: &[Part<'a>]) -> Vec<Part<'a>> {
    let mut spare = HashMap::<_, usize>::new();
    other.iter().for_each(|part| *spare.entry(part.text).or_default() += 1);
    let mut is_matched = |text| spare.get_mut(text).filter(|it| **it > 0).map(|it| *it -= 1);
    own.iter().filter(|part| is_matched(part.text).is_none()).copied().collect()
}

fn shorten(text: &str) -> String {
    let kept = &text[..text.floor_char_boundary(4 * SHORT)];
    if kept.len() < text.len() { format!("{kept}…") } else { kept.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ORDER: &str = r#"RefCell { value: Order { id: Some(7), lines: [Line { sku: 3 }, Line { sku: 96 }], by: {"ann": 2} } }"#;

    #[test]
    fn a_path_reaches_through_cells_options_lists_and_maps() {
        let is = |path, wanted: &str| test_field(ORDER, path, &|text| text == wanted);
        for (path, wanted) in [
            ("id.0", "7"),
            ("id", "Some(7)"),
            ("lines.sku", "96"),
            ("lines[0].sku", "3"),
            ("lines.1.sku", "96"),
            ("lines.len", "2"),
            ("by.ann", "2"),
        ] {
            assert_eq!(is(path, wanted), Some(true), "{path}");
        }
        assert_eq!(
            [is("lines[0].sku", "96"), is("lines[2]", "1"), is("di", "7")],
            [Some(false), None, None]
        );
        assert_eq!(field_names(ORDER), ["id", "lines", "by"]);
    }

    #[test]
    fn a_change_names_only_the_parts_that_differ() {
        let long =
            |items: &[u32]| format!("{:?}", Vec::from_iter((0..20).chain(items.iter().copied())));
        for (name, old, new, told) in [
            ("n", "1", "2", "n: 1 → 2"),
            (
                "",
                "Node { role: Candidate, id: 1 }",
                "Node { role: Leader, id: 1 }",
                "role: Candidate → Leader",
            ),
            ("a", "A { votes: {1} }", "A { votes: {1, 4} }", "a.votes: {1} → {1, 4}"),
            ("v", &long(&[5]), &long(&[6]), "v[20]: 5 → 6"),
            ("v", &long(&[1, 2, 2, 3]), &long(&[3, 2, 1]), "v: loses 2"),
            ("v", &long(&[5]), &long(&[5, 8, 9]), "v: gains 8, 9"),
            (
                "o",
                ORDER,
                &ORDER.replace("96", "97").replace("ann", "bo"),
                r#"o.lines[1].sku: 96 → 97; o.by: {"ann": 2} → {"bo": 2}"#,
            ),
        ] {
            assert_eq!(changes(name, old, new), told);
        }
    }
}
