//! Builds the tree of an expression: `or` binds least, then `and`, then `not`.

use std::ops::Range;

use super::lex::{Token, lex};
use super::pattern::matches;
use super::syntax::{Expr, Field, Figure, Operator, Subject, Test};
use crate::replay::error::QueryError;
use crate::replay::events::Kind;
use crate::replay::trace::Clock;

type Parsed<T = Expr> = Result<T, QueryError>;

/// Deeper nesting is refused, so that no input overflows the stack.
const DEEPEST: usize = 64;

pub(super) fn parse(text: &str) -> Parsed {
    let mut parser = Parser { tokens: lex(text)?, at: 0, depth: 0 };
    let expr = parser.any()?;
    match parser.peek() {
        (Token::End, _) => Ok(expr),
        (Token::Close, span) => Err(QueryError::new("this `)` closes nothing", span.clone())),
        _ => Err(parser.unjoined()),
    }
}

struct Parser {
    tokens: Vec<(Token, Range<usize>)>,
    at: usize,
    depth: usize,
}

impl Parser {
    fn peek(&self) -> &(Token, Range<usize>) {
        &self.tokens[self.at.min(self.tokens.len() - 1)]
    }

    fn next(&mut self) -> (Token, Range<usize>) {
        let token = self.peek().clone();
        self.at += 1;
        token
    }

    fn eat(&mut self, token: &Token) -> bool {
        let is_next = self.peek().0 == *token;
        self.at += usize::from(is_next);
        is_next
    }

    fn unjoined(&self) -> QueryError {
        let message =
            "join conditions with `and` or `or`, and put text with spaces or signs in quotes";
        QueryError::new(message, self.peek().1.clone()).or_use(["and", "or"])
    }

    fn any(&mut self) -> Parsed {
        self.list(&Token::Or, Self::all, Expr::Any)
    }

    fn all(&mut self) -> Parsed {
        self.list(&Token::And, Self::single, Expr::All)
    }

    fn list(
        &mut self,
        joint: &Token,
        part: fn(&mut Self) -> Parsed,
        join: fn(Vec<Expr>) -> Expr,
    ) -> Parsed {
        let mut parts = vec![part(self)?];
        while self.eat(joint) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn single(&mut self) -> Parsed {
        let (token, span) = self.next();
        if self.depth == DEEPEST {
            return Err(QueryError::new(format!("more than {DEEPEST} levels of nesting"), span));
        }
        self.depth += 1;
        let expr = match token {
            Token::Not => Expr::Not(Box::new(self.single()?)),
            Token::Open => {
                let inner = self.any()?;
                match self.peek().0 {
                    Token::Close => self.at += 1,
                    Token::End => return Err(QueryError::new("this `(` is never closed", span)),
                    _ => return Err(self.unjoined()),
                }
                inner
            }
            Token::Word(word) => self.after_word(&word, span)?,
            Token::Quoted(name) => self.after_quotation(&name, span)?,
            _ => return Err(QueryError::new("a condition is missing", span).or_use(Field::names())),
        };
        self.depth -= 1;
        Ok(expr)
    }

    fn after_word(&mut self, word: &str, span: Range<usize>) -> Parsed {
        if let Some(field) = Field::called(word) {
            return self.field(field, word);
        }
        let dotted = word.rsplit_once('.');
        let figure = dotted.and_then(|(_, figure)| Figure::called(figure));
        if figure.is_none() && !matches!(self.peek().0, Token::Operator(_)) {
            return Ok(Expr::Search(word.to_lowercase()));
        }
        self.value(Subject {
            whole: word.into(),
            dotted: dotted.map(|(thing, _)| (thing.into(), figure)),
            figure_span: span.end - dotted.map_or(0, |(_, figure)| figure.len())..span.end,
            span,
        })
    }

    fn after_quotation(&mut self, name: &str, span: Range<usize>) -> Parsed {
        match self.peek().clone() {
            (Token::Word(word), after) if after.start == span.end && word.starts_with('.') => {
                self.at += 1;
                self.value(Subject {
                    whole: format!("{name}{word}").into(),
                    dotted: Some((name.into(), Figure::called(&word[1..]))),
                    span: span.start..after.end,
                    figure_span: after.start + 1..after.end,
                })
            }
            (Token::Word(word), after) if after.start == span.end && word.starts_with('[') => {
                self.at += 1;
                let (whole, span) = (format!("{name}{word}").into(), span.start..after.end);
                self.value(Subject { whole, dotted: None, figure_span: 0..0, span })
            }
            (Token::Operator(_), _) => {
                self.value(Subject { whole: name.into(), dotted: None, figure_span: 0..0, span })
            }
            _ => Ok(Expr::Search(name.to_lowercase())),
        }
    }

    fn value(&mut self, subject: Subject) -> Parsed {
        let figure = subject.dotted.as_ref().and_then(|(_, figure)| *figure);
        let is_number = figure.is_some_and(|figure| figure != Figure::Value);
        let test = self.test(&subject.whole, is_number.then_some(true))?;
        Ok(Expr::Value(subject, test))
    }

    fn field(&mut self, field: Field, name: &str) -> Parsed {
        let kinds = || Kind::ALL.iter().map(|kind| kind.name());
        let test = self.test(name, Some(field.is_number())).map_err(|error| match field {
            Field::Kind if error.valid.is_empty() => error.or_use(kinds()),
            _ => error,
        })?;
        if field == Field::LedTo && test.operator != Operator::Equal {
            return Err(QueryError::new("`led_to` takes `=` and a step", test.span).or_use(["="]));
        } else if field == Field::LedTo {
            return Ok(Expr::LedTo(test, Default::default()));
        } else if field != Field::Kind {
            return Ok(Expr::Field(field, test));
        }
        let pattern = test.text.to_lowercase();
        let named = |kind: &Kind| match test.operator {
            Operator::Contains => kind.name().contains(&pattern),
            _ => matches(&pattern, kind.name()),
        };
        let named: Vec<Kind> = Kind::ALL.iter().copied().filter(named).collect();
        if named.is_empty() {
            let message = format!("`{}` is not a kind of event", test.text);
            return Err(QueryError::new(message, test.span).or_use(kinds()));
        }
        let expr = Expr::Kind(named);
        Ok(if test.operator == Operator::Unequal { Expr::Not(Box::new(expr)) } else { expr })
    }

    /// An operator and a value. `is_number` is unknown for the model's own values.
    fn test(&mut self, subject: &str, is_number: Option<bool>) -> Parsed<Test> {
        let operators = match is_number {
            Some(true) => &Operator::NAMES[..6],
            Some(false) => &["=", "!=", "~"],
            None => &Operator::NAMES,
        };
        let wrong =
            |message: String, span| QueryError::new(message, span).or_use(operators.to_vec());
        let operator = match self.next() {
            (Token::Operator(Operator::Contains), span) if is_number == Some(true) => {
                return Err(wrong(format!("`{subject}` is a number, and `~` is for text"), span));
            }
            (Token::Operator(operator), span)
                if operator.is_order() && is_number == Some(false) =>
            {
                return Err(wrong(format!("`{subject}` is text, which has no order"), span));
            }
            (Token::Operator(operator), _) => operator,
            (_, span) => return Err(wrong(format!("`{subject}` needs a comparison"), span)),
        };
        let (text, span) = match self.next() {
            (Token::Word(text) | Token::Quoted(text), span) => (text, span),
            (_, span) => return Err(QueryError::new("a value is missing", span)),
        };
        let number = text.replace('_', "").parse().ok().filter(|number: &f64| !number.is_nan());
        let is_time_of_day = subject == "time" && Clock::is_time_of_day(&text);
        if number.is_none() && !is_time_of_day && (is_number == Some(true) || operator.is_order()) {
            return Err(QueryError::new(format!("`{text}` is not a number"), span));
        }
        Ok(Test { operator, text, number, span })
    }
}
