//! Rewrites the code inside a process: marks the line of each `.await`, and expands each
//! `#[process]` block.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Item, Macro, Stmt, Token};

use crate::block::{self, ProcessBlock};
use crate::context::Context;
use crate::syntax::{
    TRANSPARENT, identifiers, is_among, is_named, pass_attribute_inwards, take_attribute,
};

/// Our macros that lower their own input.
const SELF_LOWERING: [&str; 2] = ["first_of", "process_block"];

pub struct Lower<'a> {
    pub context: &'a mut Context,
    marks_lines: bool,
}

impl VisitMut for Lower<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        pass_attribute_inwards(expression);
        if let Expr::Async(body) = expression
            && let Some(attribute) = take_attribute(&mut body.attrs, "process")
        {
            let block = ProcessBlock::from_attribute(&attribute, body.clone(), self.context);
            *expression = Expr::Verbatim(compile(block, self.context));
            return;
        }
        visit_mut::visit_expr_mut(self, expression);
        if let Expr::Await(wait) = expression
            && self.marks_lines
        {
            let future = match &*wait.base {
                Expr::Paren(inner) if inner.attrs.is_empty() => &inner.expr,
                _ => &wait.base,
            };
            *wait.base = Expr::Verbatim(self.mark(wait.await_token.span, future));
        }
    }

    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        if let Some(misplaced) = take_attribute(attributes, "process") {
            let message = "`#[process]` goes directly before a block: `#[process] async { … }`";
            self.context.errors.at(misplaced, message);
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.stmts) {
            // An assertion quotes its arguments, so the mark goes before it and not inside.
            if let Stmt::Macro(call) = &statement
                && self.marks_lines
                && !is_among(&call.mac, &TRANSPARENT)
                && !is_among(&call.mac, &SELF_LOWERING)
                && let Some(wait) =
                    identifiers(call.mac.tokens.clone()).iter().find(|word| *word == "await")
            {
                let mark = self.mark(wait.span(), quote_spanned!(Span::call_site()=> 0));
                block.stmts.push(Stmt::Expr(Expr::Verbatim(mark), Some(Token![;](wait.span()))));
            }
            self.visit_stmt_mut(&mut statement);
            block.stmts.push(statement);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if is_among(call, &TRANSPARENT)
            && let Ok(mut list) =
                call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            list.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            call.tokens = list.into_token_stream();
        } else if !is_among(call, &SELF_LOWERING) {
            call.tokens = self.expand_blocks(call.tokens.clone());
        }
    }

    // A nested function is no part of the process.
    fn visit_item_mut(&mut self, _: &mut Item) {}
}

impl<'a> Lower<'a> {
    pub fn new(context: &'a mut Context) -> Self {
        Self { context, marks_lines: true }
    }

    /// For code that is to stay as it is, but for its process blocks.
    pub fn blocks_only(context: &'a mut Context) -> Self {
        Self { context, marks_lines: false }
    }

    /// Wraps `future` in a call whose location is `span`.
    pub fn mark(&self, span: Span, future: impl ToTokens) -> TokenStream {
        let private = self.context.facade.private_at(span);
        quote_spanned!(span=> #private::at(#future))
    }

    /// Expands the `#[process]` blocks in the input of a macro whose grammar is unknown.
    fn expand_blocks(&mut self, tokens: TokenStream) -> TokenStream {
        let parser = |input: ParseStream| {
            let mut output = TokenStream::new();
            while !input.is_empty() {
                if starts_process_block(input) {
                    let attrs = input.call(Attribute::parse_outer)?;
                    let mut block = Expr::Async(syn::ExprAsync { attrs, ..input.parse()? });
                    self.visit_expr_mut(&mut block);
                    block.to_tokens(&mut output);
                    continue;
                }
                output.extend([match input.parse()? {
                    TokenTree::Group(group) if group.delimiter() != Delimiter::None => {
                        let mut expanded =
                            Group::new(group.delimiter(), self.expand_blocks(group.stream()));
                        expanded.set_span(group.span());
                        expanded.into()
                    }
                    token => token,
                }]);
            }
            Ok(output)
        };
        if !identifiers(tokens.clone()).iter().any(|word| word == "process") {
            return tokens;
        }
        parser.parse2(tokens.clone()).unwrap_or(tokens)
    }
}

/// Compiles a call of `process_block!`.
pub fn process_block(input: TokenStream) -> TokenStream {
    let mut context = Context::new();
    let code = match ProcessBlock::from_call(input, &mut context) {
        Some(block) => compile(block, &mut context),
        None => block::stand_in(&context.facade),
    };
    context.errors.before_expression(code)
}

fn compile(mut block: ProcessBlock, context: &mut Context) -> TokenStream {
    Lower::new(context).visit_block_mut(&mut block.body.block);
    block::expand(block, &context.facade)
}

fn starts_process_block(input: ParseStream) -> bool {
    let ahead = input.fork();
    let attributes = ahead.call(Attribute::parse_outer).unwrap_or_default();
    attributes.iter().any(|attribute| is_named(attribute.path(), "process"))
        && ahead.parse::<syn::ExprAsync>().is_ok()
}
