//! How a name or a number in an expression is matched.

/// Flags given as a number.
pub(super) fn mask(text: &str) -> Option<u32> {
    let text = text.replace('_', "").to_lowercase();
    text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u32::from_str_radix(hex, 16)).ok()
}

/// `customer#17` and `customer 17` also answer to `customer`, which comes last.
pub(super) fn with_family(name: &str) -> impl Iterator<Item = &str> {
    let stem = name.rsplit_once('#').map(|(stem, _)| stem);
    let numbered = stem.unwrap_or(name);
    let word = numbered.trim_end_matches(|c: char| c.is_ascii_digit());
    let family = Some(word.trim_end_matches([' ', '-', '_']))
        .filter(|family| word.len() < numbered.len() && !family.is_empty());
    std::iter::once(name).chain(stem).chain(family)
}

/// `on/red` also answers to `on`.
pub(super) fn with_outer_states(path: &str) -> impl Iterator<Item = &str> {
    std::iter::once(path).chain(path.match_indices('/').map(|(at, _)| &path[..at]))
}

/// Whether `text` has a `part`, which is in lower case.
pub(super) fn contains_in_any_case(text: &str, part: &str) -> bool {
    let Some(&first) = part.as_bytes().first() else { return true };
    if !text.is_ascii() {
        return text.to_lowercase().contains(part);
    }
    let is_part = |window: &[u8]| {
        window[0].to_ascii_lowercase() == first && window.eq_ignore_ascii_case(part.as_bytes())
    };
    text.as_bytes().windows(part.len()).any(is_part)
}

/// Whether `text` fits a pattern in which `*` is any text and `?` any character.
pub(super) fn matches(pattern: &str, text: &str) -> bool {
    let (mut pattern, mut text) = (pattern.chars(), text.chars());
    // Only the latest star ever needs to take more, so this is never exponential.
    let mut retry = None;
    loop {
        let before = text.clone();
        match (pattern.next(), text.next()) {
            (Some('*'), _) => {
                text = before;
                retry = Some((pattern.clone(), text.clone()));
            }
            (None, None) => return true,
            (Some(wanted), Some(found)) if wanted == '?' || wanted == found => {}
            _ => {
                let Some((after_star, taken)) = &mut retry else { return false };
                if taken.next().is_none() {
                    return false;
                }
                (pattern, text) = (after_star.clone(), taken.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn stars_and_question_marks() {
        for pattern in ["*", "c*", "*7", "c*t*#?7", "customer#17*", "**r#1?"] {
            assert!(matches(pattern, "customer#17"), "{pattern}");
        }
        for pattern in ["", "c", "*8", "c*t*#?", "customer#17?", "C*"] {
            assert!(!matches(pattern, "customer#17"), "{pattern}");
        }
        assert!(!matches(&"*a".repeat(50), &"a".repeat(49)));
    }
}
