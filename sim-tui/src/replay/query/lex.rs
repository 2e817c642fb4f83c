//! Cuts an expression into tokens.

use std::ops::Range;

use super::syntax::Operator;
use crate::replay::error::QueryError;
use crate::replay::trace::Clock;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Word(String),
    Quoted(String),
    Operator(Operator),
    And,
    Or,
    Not,
    Open,
    Close,
    End,
}

/// Longer ones come first, so that `<=` is not read as `<`.
const SIGNS: [(&str, Token); 13] = [
    ("==", Token::Operator(Operator::Equal)),
    ("!=", Token::Operator(Operator::Unequal)),
    ("<=", Token::Operator(Operator::AtMost)),
    (">=", Token::Operator(Operator::AtLeast)),
    ("&&", Token::And),
    ("||", Token::Or),
    ("=", Token::Operator(Operator::Equal)),
    ("<", Token::Operator(Operator::Less)),
    (">", Token::Operator(Operator::Greater)),
    ("~", Token::Operator(Operator::Contains)),
    ("!", Token::Not),
    ("(", Token::Open),
    (")", Token::Close),
];

/// The tokens with their spans. The last is always [`Token::End`].
pub(super) fn lex(text: &str) -> Result<Vec<(Token, Range<usize>)>, QueryError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (token, length) = match SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) {
            Some((sign, token)) => (token.clone(), sign.len()),
            None if matches!(first, '"' | '\'') => quotation(rest, first).ok_or_else(|| {
                QueryError::new(format!("this {first} is never closed"), start..start + 1)
            })?,
            None if matches!(first, '&' | '|') => {
                let message = format!("`{first}` means nothing here");
                return Err(QueryError::new(message, start..start + 1).or_use(["and", "or"]));
            }
            None => word(rest),
        };
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}

fn word(rest: &str) -> (Token, usize) {
    let ends_word = |c: char| c.is_whitespace() || "=!<>~()&|\"".contains(c);
    let end = |from: usize| rest[from..].find(ends_word).map_or(rest.len(), |length| from + length);
    let mut word = &rest[..end(0)];
    // `2d 08:30` is one word.
    if rest[word.len()..].starts_with(' ') {
        let longer = &rest[..end(word.len() + 1)];
        if word.ends_with('d') && longer.contains(':') && Clock::is_time_of_day(longer) {
            word = longer;
        }
    }
    let token = match word {
        "and" | "AND" => Token::And,
        "or" | "OR" => Token::Or,
        "not" | "NOT" => Token::Not,
        _ => Token::Word(word.to_owned()),
    };
    (token, word.len())
}

/// Within a quotation, a backslash makes the next character stand for itself.
fn quotation(rest: &str, quote: char) -> Option<(Token, usize)> {
    let mut text = String::new();
    let mut characters = rest.char_indices().skip(1);
    loop {
        match characters.next()? {
            (at, c) if c == quote => return Some((Token::Quoted(text), at + 1)),
            (_, '\\') => text.push(characters.next()?.1),
            (_, c) => text.push(c),
        }
    }
}
