//! Gives `self` another name. A process needs its own handle in place of a borrowed `self`, and
//! no `let` can bind that word.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{ExprPath, Item, Lit, LitStr, Macro, MetaList};

use crate::name::replace_placeholders;

const STAND_IN: &str = "__self";

pub fn stand_in(span: Span) -> Ident {
    Ident::new(STAND_IN, span)
}

/// A variable's name as the user wrote it.
pub fn as_written(name: &Ident) -> String {
    if name == STAND_IN { "self".to_owned() } else { name.to_string() }
}

/// Replaces each `self` that it visits by the stand-in.
pub struct RenameSelf;

impl VisitMut for RenameSelf {
    fn visit_expr_path_mut(&mut self, expression: &mut ExprPath) {
        if expression.path.is_ident("self") {
            let name = &mut expression.path.segments[0].ident;
            *name = stand_in(name.span());
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        call.tokens = rename_tokens(call.tokens.clone());
    }

    fn visit_meta_list_mut(&mut self, options: &mut MetaList) {
        options.tokens = rename_tokens(options.tokens.clone());
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        // Any other item has a `self` of its own, or none.
        if let Item::Macro(definition) = item {
            visit_mut::visit_item_macro_mut(self, definition);
        }
    }
}

fn rename_tokens(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let starts_path = |index: usize| matches!(tokens.get(index + 1), Some(TokenTree::Punct(next)) if next.as_char() == ':');
    let rename = |(index, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(name) if name == "self" && !starts_path(index) => {
            stand_in(name.span()).into()
        }
        // A group that is built anew loses its spacing, which a failed assertion quotes.
        TokenTree::Group(group) if group.to_string().contains("self") => {
            let mut renamed = Group::new(group.delimiter(), rename_tokens(group.stream()));
            renamed.set_span(group.span());
            renamed.into()
        }
        TokenTree::Literal(literal) => match Lit::new(literal.clone()) {
            Lit::Str(format) => rename_in_format(&format).token().into(),
            _ => token.clone(),
        },
        _ => token.clone(),
    };
    tokens.iter().enumerate().map(rename).collect()
}

fn rename_in_format(format: &LitStr) -> LitStr {
    let renamed = replace_placeholders(&format.value(), |placeholder| {
        let fields = placeholder.strip_prefix("self")?;
        (fields.is_empty() || fields.starts_with('.')).then(|| format!("{STAND_IN}{fields}"))
    });
    if renamed == format.value() { format.clone() } else { LitStr::new(&renamed, format.span()) }
}
