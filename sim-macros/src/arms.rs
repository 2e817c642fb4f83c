//! The arms of a `first_of!`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{Expr, Pat, Token};

pub const SHAPE: &str = "`pattern = wait => expression`";

pub struct Arm {
    pub pattern: Pat,
    pub wait: Expr,
    pub body: Expr,
}

impl ToTokens for Arm {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Arm { pattern, wait, body } = self;
        tokens.extend(quote!(#pattern = #wait => #body,));
    }
}

pub fn parse(input: ParseStream) -> syn::Result<Vec<Arm>> {
    let mut arms = Vec::new();
    while !input.is_empty() {
        let start = input.span();
        let pattern = (input.call(Pat::parse_multi_with_leading_vert).ok())
            .filter(|_| input.peek(Token![=]) && !input.peek(Token![=>]))
            .ok_or_else(|| {
                let hint = "start it with `_ =` to ignore the wait's value";
                syn::Error::new(start, format!("an arm of `first_of!` is {SHAPE}: {hint}"))
            })?;
        input.parse::<Token![=]>()?;
        let wait: Expr = input.parse()?;
        if input.parse::<Token![=>]>().is_err() {
            let message =
                format!("expected `=>` after this wait: an arm of `first_of!` is {SHAPE}");
            return Err(syn::Error::new_spanned(wait, message));
        }
        let body = input.call(Expr::parse_with_earlier_boundary_rule)?;
        if input.is_empty() || ends_with_brace(&body) {
            input.parse::<Option<Token![,]>>()?;
        } else {
            input.parse::<Token![,]>()?;
        }
        arms.push(Arm { pattern, wait, body });
    }
    Ok(arms)
}

fn ends_with_brace(body: &Expr) -> bool {
    use Expr::{Block, ForLoop, If, Loop, Match, Unsafe, While};
    matches!(body, Block(_) | ForLoop(_) | If(_) | Loop(_) | Match(_) | Unsafe(_) | While(_))
}
