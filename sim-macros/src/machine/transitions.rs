//! Finds the places where a state's code names another state.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprPath, ExprStruct, Item, Stmt};

use crate::errors::{Errors, listed, placeholder};

/// Reports each state that `body` names but that is not among the `variants`.
pub fn check_transitions(
    body: &mut Block,
    state_type: &Ident,
    variants: &[String],
    errors: &mut Errors,
) {
    let mut known = KnownStates { state_type, variants, errors, is_own_code: true };
    known.visit_block_mut(body);
    known.check_value_of(body);
}

struct KnownStates<'a> {
    state_type: &'a Ident,
    variants: &'a [String],
    errors: &'a mut Errors,
    /// Whether a `return` here returns from the state.
    is_own_code: bool,
}

impl KnownStates<'_> {
    fn check_value_of(&mut self, block: &mut Block) {
        if let Some(Stmt::Expr(last, None)) = block.stmts.last_mut() {
            self.check_returned(last);
        }
    }

    /// What a state returns must be a state, even where the enum is not named.
    fn check_returned(&mut self, value: &mut Expr) {
        match value {
            Expr::Block(inner) => self.check_value_of(&mut inner.block),
            Expr::If(choice) => {
                self.check_value_of(&mut choice.then_branch);
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.check_returned(otherwise);
                }
            }
            Expr::Match(choice) => {
                choice.arms.iter_mut().for_each(|arm| self.check_returned(&mut arm.body))
            }
            _ => self.check_name(value, None),
        }
    }

    /// Checks an expression that is a name with `owner` before it.
    fn check_name(&mut self, expression: &mut Expr, owner: Option<&Ident>) {
        let (Expr::Path(ExprPath { path, .. }) | Expr::Struct(ExprStruct { path, .. })) =
            expression
        else {
            return;
        };
        let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
        if let Some(name) = names.next()
            && names.next() == owner
            && looks_like_variant(name)
            && !self.variants.iter().any(|variant| name == variant)
        {
            let (state_type, states) = (self.state_type, listed(self.variants));
            self.errors.at(name, format!("unknown state `{name}`: `{state_type}` has {states}"));
            *expression = Expr::Verbatim(placeholder());
        }
    }
}

impl VisitMut for KnownStates<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        self.check_name(expression, Some(self.state_type));
        let was_own_code = self.is_own_code;
        match expression {
            Expr::Async(_) | Expr::Closure(_) => self.is_own_code = false,
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) if was_own_code => {
                self.check_returned(value)
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expression);
        self.is_own_code = was_own_code;
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Variables, functions and constants are spelt otherwise.
fn looks_like_variant(name: &Ident) -> bool {
    let name = name.to_string();
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

/// The states that `body` names without their enum, less those whose names it also uses as it
/// would a type's. A state called `queue` or `event` must not hide the type of that name.
pub fn bare_states(body: &TokenStream, variants: &[String]) -> Vec<Ident> {
    let bare = |variant: &String| {
        let mut mentions = Vec::new();
        find_mentions(body.clone(), variant, &mut mentions);
        let is_only_a_state = mentions.iter().all(|mention| !mention.is_like_a_type);
        Some(mentions.pop().filter(|_| is_only_a_state)?.name)
    };
    variants.iter().filter_map(bare).collect()
}

/// A name with no path before it.
struct Mention {
    name: Ident,
    is_like_a_type: bool,
}

fn find_mentions(tokens: TokenStream, variant: &str, mentions: &mut Vec<Mention>) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mark = |index: usize| match tokens.get(index) {
        Some(TokenTree::Punct(mark)) => mark.as_char(),
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis => '(',
        _ => ' ',
    };
    for (index, token) in tokens.iter().enumerate() {
        let follows_path = index >= 2 && [mark(index - 2), mark(index - 1)] == [':', ':'];
        match token {
            TokenTree::Group(group) => find_mentions(group.stream(), variant, mentions),
            TokenTree::Ident(name) if name == variant && !follows_path => {
                let is_like_a_type = matches!(mark(index + 1), ':' | '<' | '(');
                mentions.push(Mention { name: name.clone(), is_like_a_type });
            }
            _ => {}
        }
    }
}
