//! Decides where each variable is looked at.
//!
//! To name a variable in a closure or an `async` block could change what that takes from outside,
//! and so when it is dropped. There, only variables that are bound inside are named, and in a block
//! that borrows, those that it borrows whole anyway.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprBlock, Item, Macro, Pat, Stmt, Token, Type};

use super::bindings::{Binding, of_condition, of_pattern};
use super::captures::{Captures, IfMoved, Variable};
use super::shapes::{
    QUEUE_METHODS, changed_whole, first_words, has_branches, hides_a_wait, is_place, is_value,
    new_queue, words,
};
use crate::arms;
use crate::syntax::{
    TRANSPARENT, conditions, identifiers, is_among, is_named, pass_attribute_inwards,
};

pub struct Walk<'a> {
    captures: Captures<'a>,
    /// Those in scope, outermost first.
    variables: Vec<Variable>,
    /// So many of them lie outside a closure or an `async move` block.
    hidden: usize,
    /// So many lie outside any `async` block.
    outer: usize,
}

impl<'a> Walk<'a> {
    pub fn new(captures: Captures<'a>) -> Self {
        Self { captures, variables: Vec::new(), hidden: 0, outer: 0 }
    }

    /// `bound` are the variables that it begins with, and `named` the words of the code that runs
    /// just before it, such as its condition.
    pub fn block(&mut self, block: &mut Block, bound: Vec<Binding>, named: &[Ident]) {
        let (scope, first) = (self.captures.new_scope(), self.variables.len());
        let (start, end) = (block.brace_token.span.open(), block.brace_token.span.close());
        let mut statements = vec![code(self.follow(named, bound, &scope, IfMoved::Doubt, start))];
        let count = block.stmts.len();
        for (index, mut statement) in std::mem::take(&mut block.stmts).into_iter().enumerate() {
            if let Stmt::Item(_) = statement {
                statements.push(statement);
                continue;
            }
            let (named, span) = (words(&statement), statement.span());
            let is_last = index + 1 == count && is_value(&statement);
            let (branches, whole) = (has_branches(&statement), changed_whole(&statement));
            let line = self.captures.line(span);
            // Nothing can follow a block's value, nor a wait inside an unknown macro.
            let doubts = match &statement {
                Stmt::Macro(call) if hides_a_wait(&call.mac) => self.doubt(&named, 0, span),
                _ if is_last && !branches => {
                    self.doubt(&named, self.variables.len() - self.outer, span)
                }
                _ => TokenStream::new(),
            };
            let ahead = self.catch_up(&first_words(&statement), span);
            self.visit_stmt_mut(&mut statement);
            let bound = match &statement {
                Stmt::Local(local) => of_pattern(&local.pat, &conditions(&local.attrs)),
                _ => Vec::new(),
            };
            statements.extend([code(quote!(#line; #ahead #doubts)), statement]);
            if !is_last {
                let if_moved = if branches { IfMoved::Doubt } else { IfMoved::Forget };
                let borrowed = (!branches).then(|| self.follow_borrowed(&named, whole, span));
                let own = self.follow(&named, bound, &scope, if_moved, span);
                statements.push(code(quote!(#borrowed #own)));
            }
        }
        if self.variables.len() > first {
            statements.insert(0, code(self.captures.open(&scope, end)));
        }
        self.variables.truncate(first);
        block.stmts = statements;
    }

    /// The variables that these words name, each with its place in `variables`.
    fn named(&self, words: &[Ident]) -> Vec<(usize, Variable)> {
        let is_shadowed = |at: usize, name: &Ident| {
            self.variables[at + 1..].iter().any(|later| later.binding.name == *name)
        };
        let visible = self.variables.iter().cloned().enumerate().skip(self.hidden);
        visible
            .filter(|(at, it)| {
                words.contains(&it.binding.name) && !is_shadowed(*at, &it.binding.name)
            })
            .collect()
    }

    /// Looks at the variables that some code has `named`, and then at those that it has `bound`.
    fn follow(
        &mut self,
        named: &[Ident],
        bound: Vec<Binding>,
        scope: &Ident,
        if_moved: IfMoved,
        span: Span,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for (at, variable) in self.named(named) {
            let is_shadowed = bound.iter().any(|new| new.name == variable.binding.name);
            code.extend(match is_shadowed {
                _ if at < self.outer && !variable.binding.is_reference => continue,
                true if variable.scope == *scope => self.captures.forget(&variable, span),
                true => self.captures.doubt(&variable, span),
                false => self.captures.note(&variable, if_moved, span),
            });
        }
        for binding in bound {
            let (index, span) = (self.variables.len() as u32, binding.name.span());
            let variable = Variable { binding, scope: scope.clone(), index };
            code.extend(self.captures.note(&variable, IfMoved::Doubt, span));
            self.variables.push(variable);
        }
        code
    }

    /// Looks at the variables that code is about to name.
    fn catch_up(&mut self, named: &[Ident], span: Span) -> TokenStream {
        let mut named = self.named(named);
        named.retain(|(at, variable)| *at >= self.outer || variable.binding.is_reference);
        named.iter().map(|(_, variable)| self.captures.catch_up(variable, span)).collect()
    }

    /// `follow` for the variables outside an `async` block. A statement may have changed one `whole`.
    fn follow_borrowed(
        &mut self,
        named: &[Ident],
        whole: Option<Ident>,
        span: Span,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for (at, variable) in self.named(named) {
            let Binding { name, is_reference, is_mutable, .. } = &variable.binding;
            if at < self.outer && *is_mutable && !is_reference {
                code.extend(match whole.as_ref() == Some(name) {
                    true => self.captures.note(&variable, IfMoved::Doubt, span),
                    false => self.captures.doubt(&variable, span),
                });
            }
        }
        code
    }

    /// Doubts the mutable variables that are `named`, but for the last `spared` in scope.
    fn doubt(&mut self, named: &[Ident], spared: usize, span: Span) -> TokenStream {
        let (mut named, end) = (self.named(named), self.variables.len() - spared);
        named.retain(|(at, variable)| *at < end && variable.binding.is_mutable);
        named.iter().map(|(_, variable)| self.captures.doubt(variable, span)).collect()
    }

    /// Looks at the `named` variables once `value` is evaluated, while it may still borrow them.
    fn follow_value(&mut self, value: &mut Expr, named: &[Ident], span: Span) {
        let (borrowed, scope) =
            (self.follow_borrowed(named, None, span), self.captures.new_scope());
        let own = self.follow(named, Vec::new(), &scope, IfMoved::Forget, span);
        self.captures.then(value, quote!(#borrowed #own), span);
    }

    /// The body of a loop. Its value is followed when the next round begins.
    fn body(&mut self, body: &mut Block, bound: Vec<Binding>, mut named: Vec<Ident>) {
        named.extend(body.stmts.last().filter(|last| is_value(last)).into_iter().flat_map(words));
        self.block(body, bound, &named);
    }

    fn arm(&mut self, pattern: &Pat, body: &mut Expr, named: &[Ident]) {
        if !matches!(body, Expr::Block(block) if block.label.is_none()) {
            let brace_token = syn::token::Brace(body.span());
            let stmts = vec![Stmt::Expr(std::mem::replace(body, Expr::PLACEHOLDER), None)];
            let block = Block { brace_token, stmts };
            *body = Expr::Block(ExprBlock { attrs: Vec::new(), label: None, block });
        }
        if let Expr::Block(body) = body {
            self.block(&mut body.block, of_pattern(pattern, &TokenStream::new()), named);
        }
    }

    /// Visits a closure or an `async` block.
    fn enclosed(&mut self, expression: &mut Expr, borrows: bool) {
        let before = (self.hidden, self.outer);
        self.outer = self.variables.len();
        self.hidden = if borrows { self.hidden } else { self.outer };
        visit_mut::visit_expr_mut(self, expression);
        (self.hidden, self.outer) = before;
    }
}

impl VisitMut for Walk<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        self.block(block, Vec::new(), &[]);
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        pass_attribute_inwards(expression);
        match expression {
            // A process block captures its own variables.
            Expr::Async(block) if block.attrs.iter().any(|it| is_named(it.path(), "process")) => {}
            Expr::Async(block) if block.capture.is_none() => self.enclosed(expression, true),
            Expr::Async(_) | Expr::Closure(_) => self.enclosed(expression, false),
            Expr::Const(_) => {}
            Expr::Repeat(array) => self.visit_expr_mut(&mut array.expr),
            Expr::If(choice) => {
                let (named, bound) = (words(&choice.cond), of_condition(&choice.cond));
                self.visit_expr_mut(&mut choice.cond);
                self.block(&mut choice.then_branch, bound, &named);
                match choice.else_branch.as_mut().map(|(_, otherwise)| &mut **otherwise) {
                    Some(Expr::Block(otherwise)) => {
                        self.block(&mut otherwise.block, Vec::new(), &named)
                    }
                    Some(otherwise) => self.visit_expr_mut(otherwise),
                    None => {}
                }
            }
            Expr::Match(choice) => {
                let named = words(&choice.expr);
                self.visit_expr_mut(&mut choice.expr);
                choice.arms.iter_mut().for_each(|arm| self.arm(&arm.pat, &mut arm.body, &named));
            }
            Expr::Loop(rounds) => self.body(&mut rounds.body, Vec::new(), Vec::new()),
            Expr::While(rounds) => {
                let (named, bound) = (words(&rounds.cond), of_condition(&rounds.cond));
                self.visit_expr_mut(&mut rounds.cond);
                self.body(&mut rounds.body, bound, named);
            }
            Expr::ForLoop(rounds) => {
                let named = words(&rounds.expr);
                self.visit_expr_mut(&mut rounds.expr);
                self.follow_value(&mut rounds.expr, &named, rounds.for_token.span);
                self.body(
                    &mut rounds.body,
                    of_pattern(&rounds.pat, &TokenStream::new()),
                    Vec::new(),
                );
            }
            Expr::Await(wait) => {
                let (named, span) = (words(&wait.base), wait.await_token.span);
                self.visit_expr_mut(&mut wait.base);
                self.follow_value(&mut wait.base, &named, span);
                // Other processes have run meanwhile.
                if wait.attrs.is_empty() {
                    self.captures.then(expression, self.captures.line(span), span);
                }
            }
            Expr::MethodCall(call) => {
                let is_of_queue =
                    QUEUE_METHODS.contains(&(&call.method.to_string(), call.args.len()));
                let queue = (is_of_queue && call.attrs.is_empty() && is_place(&call.receiver))
                    .then(|| (call.receiver.clone(), call.method.span()));
                visit_mut::visit_expr_method_call_mut(self, call);
                if let Some((queue, span)) = queue {
                    self.captures.show_receiver(expression, &queue, span);
                }
            }
            Expr::Call(call) => {
                visit_mut::visit_expr_call_mut(self, call);
                if let Some(span) = new_queue(&call.func).filter(|_| call.attrs.is_empty()) {
                    self.captures.show_new(expression, span);
                }
            }
            _ => visit_mut::visit_expr_mut(self, expression),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let (named, span) = (identifiers(call.tokens.clone()), call.path.span());
        if is_among(call, &["first_of"])
            && let Ok(mut arms) = call.parse_body_with(arms::parse)
        {
            let named: Vec<_> = arms.iter().flat_map(|arm| words(&arm.wait)).collect();
            for arm in &mut arms {
                self.visit_expr_mut(&mut arm.wait);
                self.arm(&arm.pattern, &mut arm.body, &named);
            }
            if let Some(last) = arms.last_mut() {
                self.follow_value(&mut last.wait, &named, span);
            }
            call.tokens = quote!(#(#arms)*);
        } else if is_among(call, &TRANSPARENT)
            && let Ok(mut list) =
                call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            list.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            if let Some(last) = list.last_mut().filter(|_| is_among(call, &["all_of"])) {
                self.follow_value(last, &named, span);
            }
            call.tokens = list.into_token_stream();
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_pat_mut(&mut self, _: &mut Pat) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}

    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}

fn code(statements: TokenStream) -> Stmt {
    Stmt::Item(Item::Verbatim(statements))
}
