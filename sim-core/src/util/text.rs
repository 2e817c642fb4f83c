//! Makes users' text safe to show. These items serve the `simstep` binary too, and are not part
//! of the public API.

pub(crate) mod table;

use std::borrow::Cow;
use std::collections::BTreeSet;

/// Spells out whatever would steer a terminal (`\n`, `\u{1b}`), so the text stays on one line.
pub fn escape(text: &str) -> Cow<'_, str> {
    escape_with(text, false)
}

/// As [`escape`], but keeps line breaks and tabs.
pub fn escape_lines(text: &str) -> Cow<'_, str> {
    escape_with(text, true)
}

fn escape_with(text: &str, keeps_layout: bool) -> Cow<'_, str> {
    let is_unsafe = |c| steers_terminal(c) && !(keeps_layout && matches!(c, '\n' | '\t'));
    if !text.chars().any(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_unsafe(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    Cow::Owned(safe)
}

/// Control characters, line separators, and the marks that reorder the rest of a line.
pub fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One CSV cell of users' text, quoted where needed. Text that a spreadsheet would run as a
/// formula gets a leading apostrophe; a plain number such as `-1.5` is left as it is.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let text = escape_lines(text);
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_formula = text.starts_with('\t') || text.trim_start().starts_with(['=', '+', '-', '@']);
    let defuse = if is_formula && !is_number { "'" } else { "" };
    // Some spreadsheets split at semicolons and tabs, which would start a new cell mid-text.
    if text.contains([',', ';', '"', '\n', '\t']) {
        Cow::Owned(format!("\"{defuse}{}\"", text.replace('"', "\"\"")))
    } else if defuse.is_empty() {
        text
    } else {
        Cow::Owned(format!("{defuse}{text}"))
    }
}

/// The `fixed` headings of a table and then the user's, of which a double gets an underscore.
pub(crate) fn distinct_headings<'a>(
    fixed: &[&str],
    own: impl Iterator<Item = &'a str> + Clone,
) -> Vec<String> {
    let mut taken: BTreeSet<_> = own.clone().map(str::to_owned).collect();
    let renamed = own.map(|heading| {
        let mut name = heading.to_owned();
        while fixed.contains(&heading) && !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    });
    fixed.iter().map(|&heading| heading.to_owned()).chain(renamed).collect()
}

/// `1 trial`, or `2 trials`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A figure for people: four significant digits, and all those before the point.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 {
        "0".to_owned()
    } else if !(1e-4..1e15).contains(&size) {
        format!("{value:.3e}")
    } else if value.fract() == 0.0 {
        format!("{value}")
    } else {
        format!("{value:.*}", decimals(size, 4))
    }
}

/// A label on an axis, with places enough for three digits of `span`.
pub(crate) fn number_to(value: f64, span: f64) -> String {
    if (1e-6..1e15).contains(&span) && value.abs() < 1e15 {
        rounded(value, decimals(span, 3))
    } else {
        number(value)
    }
}

/// `value` with `places` after the point, and no sign if that rounds it to zero.
pub fn rounded(value: f64, places: usize) -> String {
    let size = format!("{:.places$}", value.abs());
    let has_sign = value < 0.0 && size.contains(|c| !matches!(c, '0' | '.'));
    if has_sign { format!("-{size}") } else { size }
}

/// How many places after the point show `digits` significant digits of a positive `size`.
pub(crate) fn decimals(size: f64, digits: i32) -> usize {
    (digits - 1 - libm::log10(size).floor() as i32).max(0) as usize
}

/// As [`number`], with a dash for a figure that does not exist.
pub fn number_or_dash(value: Option<f64>) -> String {
    value.map_or_else(|| "-".to_owned(), number)
}

/// `item_lost`, for `ItemLost`.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for (index, letter) in name.chars().enumerate() {
        snake.extend((index > 0 && letter.is_uppercase()).then_some('_'));
        snake.extend(letter.to_lowercase());
    }
    snake
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(escape("a\x1b[2J\n\u{9b}\u{202e}é"), r"a\u{1b}[2J\n\u{9b}\u{202e}é");
        assert_eq!(escape_lines("a\n\tb\r"), "a\n\tb\\r");
    }

    #[test]
    fn cells_are_quoted_and_never_formulas() {
        for (text, cell) in [
            ("plain", "plain"),
            ("a,b", "\"a,b\""),
            ("x;=1", "\"x;=1\""),
            ("say \"hi\"", "\"say \"\"hi\"\"\""),
            ("=1+1", "'=1+1"),
            (" @SUM(A1,A2)", "\"' @SUM(A1,A2)\""),
            ("-1+2", "'-1+2"),
            ("-inf", "'-inf"),
            ("-1.5", "-1.5"),
            ("\r=1", "\\r=1"),
        ] {
            assert_eq!(csv_cell(text), cell);
        }
    }

    #[test]
    fn what_rounds_to_zero_has_no_sign() {
        let shown = [-0.004, -0.0, -0.006, 0.004, f64::NEG_INFINITY].map(|value| rounded(value, 2));
        assert_eq!(shown, ["0.00", "0.00", "-0.01", "0.00", "-inf"]);
    }

    #[test]
    fn numbers_keep_four_digits() {
        let shown = [0.0, 3.0, 0.41237, -12.3456, 123_456.7, 1.5e-7, 2e20].map(number);
        assert_eq!(shown, ["0", "3", "0.4124", "-12.35", "123457", "1.500e-7", "2.000e20"]);
    }
}
