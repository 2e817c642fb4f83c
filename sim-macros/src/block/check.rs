//! Finds a handle that a process block uses but leaves out of its `with`.
//!
//! The borrow checker rejects every such model, but in terms of moves and lifetimes. This check
//! gets in first where syntax alone makes the mistake certain, and leaves the rest to the compiler.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprAsync, Item, Meta, Pat, PatIdent, Stmt, parse_quote};

use super::parse;
use crate::errors::Errors;
use crate::receiver::as_written;
use crate::syntax::{identifiers, is_named};

const PRIMITIVES: [&str; 9] = [
    "Barrier",
    "Container",
    "Event",
    "Gauge",
    "PriorityQueue",
    "Queue",
    "Resource",
    "Tally",
    "Var",
];

/// Reports each forgotten handle in a function's `body`, and adds it to the `with` so that no
/// other error follows. `borrowed` are the parameters that refer to handles.
pub fn check_forgotten(body: &mut Block, borrowed: &[Ident], errors: &mut Errors) {
    for handle in borrowed {
        if Uses::of(handle, &body.stmts).bindings == 0 {
            Search { handle, is_needed: true, can_move: false, errors }.visit_block_mut(body);
        }
    }
    for index in 0..body.stmts.len() {
        let (before, after) = body.stmts.split_at_mut(index + 1);
        let Some(handle) = new_primitive(&before[index]) else { continue };
        if Uses::of(handle, after).bindings > 0 {
            continue;
        }
        for index in 0..after.len() {
            let is_needed = Uses::of(handle, &after[index + 1..]).first.is_some();
            Search { handle, is_needed, can_move: true, errors }.visit_stmt_mut(&mut after[index]);
        }
    }
}

/// The variable of a statement such as `let tellers = Resource::new(…);`.
fn new_primitive(statement: &Stmt) -> Option<&Ident> {
    let Stmt::Local(local) = statement else { return None };
    let Pat::Ident(PatIdent { mutability: None, ident, .. }) = &local.pat else { return None };
    let Expr::Call(call) = &*local.init.as_ref()?.expr else { return None };
    let Expr::Path(function) = &*call.func else { return None };
    let owner = function.path.segments.iter().nth_back(1)?;
    let is_constructor = ["new", "bounded"].iter().any(|name| is_named(&function.path, name));
    (is_constructor && PRIMITIVES.iter().any(|primitive| owner.ident == primitive)).then_some(ident)
}

struct Search<'a> {
    handle: &'a Ident,
    /// Whether the function cannot do without the handle from here on.
    is_needed: bool,
    /// Whether the function owns the handle, and so could give it away.
    can_move: bool,
    errors: &'a mut Errors,
}

impl VisitMut for Search<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Async(block) => self.check_block(block),
            // A branch may give the handle away and then leave.
            Expr::If(_) | Expr::Match(_) if self.can_move => {}
            Expr::ForLoop(_) | Expr::Loop(_) | Expr::While(_) if self.can_move => {
                let words = identifiers(expression.to_token_stream());
                let repeats = !words.iter().any(|word| word == "break" || word == "return");
                let was_needed = std::mem::replace(&mut self.is_needed, repeats);
                visit_mut::visit_expr_mut(self, expression);
                self.is_needed = was_needed;
            }
            _ => visit_mut::visit_expr_mut(self, expression),
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

impl Search<'_> {
    fn check_block(&mut self, block: &mut ExprAsync) {
        let mut attributes = block.attrs.iter_mut();
        let Some(attribute) = attributes.find(|attribute| is_named(attribute.path(), "process"))
        else {
            return;
        };
        let mut mistakes = Errors::default();
        let with = parse::attribute(attribute, &mut mistakes).with;
        let is_listed = with.iter().any(|capture| capture.name == *self.handle);
        let used = Uses::of(self.handle, &block.block.stmts).first;
        let Some(used) = used.filter(|_| self.is_needed && !is_listed && mistakes.count() == 0)
        else {
            return;
        };
        let name = as_written(self.handle);
        self.errors.at(used, format!("this process needs its own handle to `{name}`: add `with({name})` to its `#[process(…)]`"));

        let handle = self.handle;
        let listed = with.iter().map(|capture| {
            let (name, source) = (&capture.name, &capture.source);
            quote!(#name = #source)
        });
        let listed: Vec<TokenStream> = listed.collect();
        attribute.meta = Meta::List(parse_quote!(process(with(#(#listed,)* #handle))));
    }
}

/// How some statements use a variable.
struct Uses<'a> {
    variable: &'a Ident,
    first: Option<Ident>,
    /// How many patterns bind its name anew.
    bindings: usize,
}

impl<'a> Uses<'a> {
    fn of(variable: &'a Ident, statements: &[Stmt]) -> Self {
        let mut uses = Self { variable, first: None, bindings: 0 };
        statements.iter().for_each(|statement| uses.visit_stmt(statement));
        uses
    }
}

impl Visit<'_> for Uses<'_> {
    fn visit_expr_path(&mut self, expression: &syn::ExprPath) {
        if self.first.is_none() && expression.path.is_ident(self.variable) {
            self.first = expression.path.get_ident().cloned();
        }
    }

    fn visit_pat_ident(&mut self, binding: &PatIdent) {
        self.bindings += usize::from(binding.ident == *self.variable);
        visit::visit_pat_ident(self, binding);
    }

    // A macro that stands as a statement could bind any name that it is given.
    fn visit_stmt_macro(&mut self, call: &syn::StmtMacro) {
        let is_given = identifiers(call.mac.tokens.clone()).contains(self.variable);
        let is_ours = ["all_of", "first_of", "log", "watch"]
            .iter()
            .any(|ours| is_named(&call.mac.path, ours));
        self.bindings += usize::from(is_given && !is_ours);
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        if is_named(attribute.path(), "process") {
            for capture in parse::attribute(attribute, &mut Errors::default()).with {
                let is_itself = matches!(&capture.source, Expr::Path(path) if path.path.is_ident(&capture.name));
                self.bindings += usize::from(capture.name == *self.variable && !is_itself);
                self.visit_expr(&capture.source);
            }
        }
    }

    fn visit_item(&mut self, _: &Item) {}
}
