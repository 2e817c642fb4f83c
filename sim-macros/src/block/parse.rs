//! Reads a process block's options and body.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::{Attribute, Expr, Meta};

use super::ProcessBlock;
use crate::errors::Errors;
use crate::options::Options;
use crate::syntax::take_attribute;

fn options(tokens: TokenStream, errors: &mut Errors) -> Options {
    Options::parse(tokens, "a process block", &["name", "priority", "with"], errors)
}

pub fn attribute(attribute: &Attribute, errors: &mut Errors) -> Options {
    match &attribute.meta {
        Meta::Path(_) => Options::default(),
        Meta::List(list) => options(list.tokens.clone(), errors),
        Meta::NameValue(_) => {
            errors.at(attribute, "options go in brackets: `#[process(name = \"door\")]`");
            Options::default()
        }
    }
}

/// Reads `options…, async { … }`. The options may be in an attribute instead, so that a block can
/// be wrapped as it stands.
pub fn call(input: TokenStream, errors: &mut Errors) -> Option<ProcessBlock> {
    let is_comma =
        |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ',');
    let mut tokens: Vec<_> = input.into_iter().collect();
    tokens.pop_if(|last| is_comma(last));
    let last = tokens.split_off(tokens.iter().rposition(is_comma).map_or(0, |comma| comma + 1));
    let last: TokenStream = last.into_iter().flat_map(without_invisible_group).collect();
    let is_async = last.clone().into_iter().any(|token| token.to_string() == "async");
    let mut body = match syn::parse2(last) {
        Ok(Expr::Async(body)) => body,
        Err(error) if is_async => return errors.keep(Err(error)),
        _ => {
            errors.at_macro(
                "expected a block, after any options: `process_block!(with(a), async { … })`",
            );
            return None;
        }
    };
    let options = match take_attribute(&mut body.attrs, "process") {
        Some(written) if tokens.is_empty() => attribute(&written, errors),
        written => {
            if let Some(written) = written {
                errors.at(written, "give the options in one place: before the block, or here");
            }
            options(tokens.into_iter().collect(), errors)
        }
    };
    Some(ProcessBlock { options, body })
}

fn without_invisible_group(token: TokenTree) -> TokenStream {
    match token {
        TokenTree::Group(group)
            if group.delimiter() == Delimiter::None && group.stream().into_iter().count() > 1 =>
        {
            group.stream()
        }
        token => token.into(),
    }
}
