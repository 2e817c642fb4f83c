//! Colours Rust source a line at a time, since a trace may hold only part of a file.

use super::text::Text;
use super::theme::Ink;

const KEYWORDS: &[&str] = &[
    "as", "async", "break", "const", "continue", "dyn", "else", "enum", "false", "fn", "for", "if",
    "impl", "in", "let", "loop", "match", "mod", "move", "mut", "pub", "ref", "return", "self",
    "static", "struct", "trait", "true", "type", "use", "where", "while",
];

pub(crate) fn highlight(line: &str) -> Text {
    let mut text = Text::default();
    let mut rest = line;
    while !rest.is_empty() {
        let (length, ink) = token(rest);
        text = text.and(&rest[..length], ink);
        rest = &rest[length..];
    }
    text
}

/// The length in bytes and the ink of the token that begins `rest`, which is not empty.
fn token(rest: &str) -> (usize, Ink) {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let word = &rest[..rest.find(|c| !in_word(c)).unwrap_or(rest.len())];
    if rest.starts_with("//") {
        (rest.len(), Ink::Faint)
    } else if let Some(quote) = ["'\"'", "'\\\"'"].iter().find(|quote| rest.starts_with(**quote)) {
        (quote.len(), Ink::Message)
    } else if rest.starts_with('"') {
        (string_length(rest), Ink::Message)
    } else if word == "await" {
        (word.len(), Ink::Accent)
    } else if KEYWORDS.contains(&word) {
        (word.len(), Ink::Keyword)
    } else if word.is_empty() {
        let stop = |&(_, c): &(usize, char)| in_word(c) || "\"'/".contains(c);
        (rest.char_indices().skip(1).find(stop).map_or(rest.len(), |(at, _)| at), Ink::Plain)
    } else {
        (word.len(), Ink::Plain)
    }
}

fn string_length(rest: &str) -> usize {
    let mut escaped = false;
    for (at, character) in rest.char_indices().skip(1) {
        if character == '"' && !escaped {
            return at + 1;
        }
        escaped = character == '\\' && !escaped;
    }
    rest.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inked(line: &str, ink: Ink) -> Vec<String> {
        let text = highlight(line);
        text.pieces().filter(|piece| piece.1 == ink).map(|piece| piece.0.to_owned()).collect()
    }

    #[test]
    fn keywords_strings_and_comments_are_told_apart() {
        let line = r#"let letter = f("if \" // é", '"').await; // let "x""#;
        assert_eq!(inked(line, Ink::Keyword), ["let"]);
        assert_eq!(inked(line, Ink::Message), [r#""if \" // é""#, "'\"'"]);
        assert_eq!(inked(line, Ink::Accent), ["await"]);
        assert_eq!(inked(line, Ink::Faint), [r#"// let "x""#]);
        assert_eq!(highlight(line).pieces().map(|piece| piece.0).collect::<String>(), line);
    }
}
