//! The options in an attribute's brackets, for all the macros.

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Token, parenthesized, token};

use crate::capture::Capture;
use crate::errors::{Errors, listed};
use crate::name::Name;

#[derive(Default)]
pub struct Options {
    pub name: Option<Name>,
    pub priority: Option<Expr>,
    pub with: Vec<Capture>,
    pub seed: Option<Expr>,
    pub seeds: Option<Expr>,
}

impl Options {
    /// Parses `tokens`, keeping whichever options are right. `owner` is what takes the `valid`
    /// ones, for messages.
    pub fn parse(tokens: TokenStream, owner: &str, valid: &[&str], errors: &mut Errors) -> Self {
        let mut options = Self::default();
        let mut seen = Vec::new();
        let parser = |input: ParseStream| {
            while !input.is_empty() {
                let known = listed(valid);
                let key = input.call(Ident::parse_any).map_err(|error| {
                    syn::Error::new(
                        error.span(),
                        format!("expected an option: {owner} takes {known}"),
                    )
                })?;
                if !valid.iter().any(|valid| key == valid) {
                    errors.at(&key, format!("unknown option `{key}`: {owner} takes {known}"));
                    skip_option(input)?;
                } else if seen.contains(&key) {
                    errors.at(&key, format!("`{key}` is given twice"));
                    skip_option(input)?;
                } else if errors.keep(options.parse_value(&key, input)).is_none() {
                    skip_option(input)?;
                }
                seen.push(key);
                if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(())
        };
        let parsed = parser.parse2(tokens);
        errors.keep(parsed);
        options
    }

    fn parse_value(&mut self, key: &Ident, input: ParseStream) -> syn::Result<()> {
        if key == "with" {
            if !input.peek(token::Paren) {
                return Err(syn::Error::new(key.span(), "`with` takes a list: `with(a, b)`"));
            }
            let list;
            parenthesized!(list in input);
            self.with = Capture::parse_list.parse2(list.parse()?)?;
            return Ok(());
        }
        if input.parse::<Token![=]>().is_err() {
            return Err(syn::Error::new(key.span(), format!("`{key}` needs a value: `{key} = …`")));
        }
        match &key.to_string()[..] {
            "name" => self.name = Some(input.parse()?),
            "priority" => self.priority = Some(input.parse()?),
            "seed" => self.seed = Some(input.parse()?),
            _ => self.seeds = Some(input.parse()?),
        }
        Ok(())
    }
}

fn skip_option(input: ParseStream) -> syn::Result<()> {
    while !input.is_empty() && !input.peek(Token![,]) {
        input.parse::<proc_macro2::TokenTree>()?;
    }
    Ok(())
}
