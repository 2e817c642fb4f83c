//! Numbers, seeds and sizes as people type them. These items serve the `simstep` binary too, and
//! are not part of the public API.
//!
//! An error is a clause that says what was expected.

use std::ops::RangeInclusive;

/// A whole number such as `42`, `0x2A` or `1_000`, with any spaces around it.
pub fn parse_u64(text: &str) -> Result<u64, &'static str> {
    let text = text.trim();
    let (digits, radix) = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, 10),
    };
    let digits = digits.replace('_', "");
    if digits.is_empty() || text.starts_with('_') || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err("expected a whole number, such as 42, 0x2a or 1_000");
    }
    u64::from_str_radix(&digits, radix).map_err(|_| "the number does not fit in 64 bits")
}

/// A count of seeds from 0, or a range such as `100..200` or `100..=199`.
pub fn parse_seeds(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let number = |text| {
        parse_u64(text)
            .map_err(|_| "expected a count or a range of seeds, such as 1_000, 5..10 or 5..=9")
    };
    let (first, end) = text.split_once("..").unwrap_or(("0", text));
    let last = match end.strip_prefix('=').filter(|_| text.contains("..")) {
        Some(last) => Some(number(last)?),
        None => number(end)?.checked_sub(1),
    };
    let first = number(first)?;
    last.map(|last| first..=last).filter(|seeds| !seeds.is_empty()).ok_or("that is no seeds at all")
}

/// A number of bytes such as `4096`, `500M` or `20 GiB`. Units are powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match &text[digits.len()..] {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    (shift.filter(|_| !digits.contains('x')))
        .and_then(|shift| parse_u64(digits).ok()?.checked_mul(1 << shift))
        .filter(|&bytes| bytes > 0)
        .ok_or("expected a size above 0, such as 500M or 20G")
}

/// A word as a POSIX shell needs it, on one line and with no control character.
pub fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+=./:,@%".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    if !word.chars().any(crate::util::text::steers_terminal) {
        return format!("'{}'", word.replace('\'', r"'\''"));
    }
    format!("$'{}'", word.as_bytes().escape_ascii())
}

/// A part of a file's name that keeps apart runs with different arguments. It is empty for none.
pub fn label_of_words(words: &[String]) -> String {
    let hash = || format!("-{:08x}", crc32fast::hash(words.join("\0").as_bytes()));
    if words.is_empty() { String::new() } else { hash() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_people_type_them() {
        for text in ["42", "0x2A", "0X2a", "4_2", " 42\t", "0x_2a", "042", "0x0000_002a\n"] {
            assert_eq!(parse_u64(text), Ok(42), "{text:?}");
        }
        assert_eq!(parse_u64("0xffff_ffff_ffff_ffff"), Ok(u64::MAX));
    }

    #[test]
    fn anything_else_is_not_a_number() {
        for text in
            ["", " ", "_", "_1", "0x", "0x_", "-1", "+1", "0x+1", "4 2", "2a", "1.0", "1e3", "４２"]
        {
            assert!(parse_u64(text).unwrap_err().starts_with("expected"), "{text:?}");
        }
        assert_eq!(parse_u64("18446744073709551616"), Err("the number does not fit in 64 bits"));
    }

    #[test]
    fn seeds_are_a_count_or_a_range() {
        assert_eq!(parse_seeds("1_000"), Ok(0..=999));
        assert_eq!(parse_seeds(" 5 .. 0xa "), Ok(5..=9));
        assert_eq!(parse_seeds("5..=5"), Ok(5..=5));
        assert_eq!(parse_seeds("0..=0xffffffffffffffff"), Ok(0..=u64::MAX));
        for text in ["0", "5..5", "9..5", "..5", "5..", "=5", "1..2..3", "1-5", "many", ""] {
            assert!(parse_seeds(text).is_err(), "{text:?}");
        }
    }

    #[test]
    fn sizes_have_units() {
        assert_eq!(parse_size("4_096"), Ok(4096));
        assert_eq!(parse_size("500M"), Ok(524_288_000));
        assert_eq!(parse_size(" 2 GiB"), Ok(2_147_483_648));
        for text in ["0", "G", "1.5G", "5X", "0x1b", "99999999999T", ""] {
            assert!(parse_size(text).is_err(), "{text:?}");
        }
    }

    #[test]
    fn words_are_quoted_for_a_shell() {
        assert_eq!(shell_word("tests::a_b"), "tests::a_b");
        assert_eq!(shell_word(""), "''");
        assert_eq!(shell_word("it's $HOME"), r"'it'\''s $HOME'");
        assert_eq!(shell_word("a'\n\x1b"), r"$'a\'\n\x1b'");
    }
}
