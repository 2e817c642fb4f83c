//! The `name` option: a format string whose placeholders may also be fields, as in `{ship.id}`.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::LitStr;
use syn::parse::{Parse, ParseStream};

pub struct Name {
    format: LitStr,
    /// Arguments for the placeholders that `format_args!` cannot capture by itself.
    fields: Vec<(Ident, TokenStream)>,
}

impl Parse for Name {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let written: LitStr = input.parse().map_err(|error| {
            syn::Error::new(error.span(), "`name` takes a format string: `name = \"ship {id}\"`")
        })?;
        let span = written.span();
        let text = written.value();
        if text.trim().is_empty() {
            return Err(syn::Error::new(span, "a name cannot be empty"));
        }
        let mut fields = Vec::new();
        let format = replace_placeholders(&text, |placeholder| {
            let field = field_access(placeholder, span)?;
            let argument = format_ident!("__field{}", fields.len(), span = span);
            fields.push((argument.clone(), field));
            Some(argument.to_string())
        });
        let format = if fields.is_empty() { written } else { LitStr::new(&format, span) };
        Ok(Self { format, fields })
    }
}

impl Name {
    /// The text, if it has no placeholders.
    pub fn constant(&self) -> Option<&LitStr> {
        (!self.format.value().contains(['{', '}'])).then_some(&self.format)
    }

    /// An expression for the `fmt::Arguments`.
    pub fn arguments(&self) -> TokenStream {
        let format = &self.format;
        let fields = self.fields.iter().map(|(argument, field)| quote!(#argument = #field));
        quote!(::core::format_args!(#format #(, #fields)*))
    }
}

fn field_access(placeholder: &str, span: Span) -> Option<TokenStream> {
    if !placeholder.contains('.') {
        return None;
    }
    let respan = |mut token: TokenTree| {
        token.set_span(span);
        token
    };
    Some(placeholder.parse::<TokenStream>().ok()?.into_iter().map(respan).collect())
}

/// Offers `replace` what stands between each `{` and its `:` or `}` in a format string.
pub fn replace_placeholders(
    format: &str,
    mut replace: impl FnMut(&str) -> Option<String>,
) -> String {
    let pieces: Vec<String> = format
        .split("{{")
        .map(|unescaped| {
            let mut parts = unescaped.split('{');
            let mut piece = parts.next().unwrap_or_default().to_owned();
            for part in parts {
                let (placeholder, rest) = part.split_at(part.find([':', '}']).unwrap_or(0));
                piece.push('{');
                piece.push_str(replace(placeholder).as_deref().unwrap_or(placeholder));
                piece.push_str(rest);
            }
            piece
        })
        .collect();
    pieces.join("{{")
}

#[cfg(test)]
mod tests {
    use super::replace_placeholders;

    #[test]
    fn only_placeholders_are_replaced() {
        let shout = |placeholder: &str| Some(placeholder.to_uppercase());
        assert_eq!(
            replace_placeholders("a {b.c:.1} {{d}} {{{e}}}", shout),
            "a {B.C:.1} {{d}} {{{E}}}"
        );
    }
}
