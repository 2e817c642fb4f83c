//! The code of each capture, or what stands in for one that the compiler has rejected.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Block, Expr, ExprCall};

use super::bindings::Binding;
use super::rejections::{Rejection, Rejections};
use crate::facade::Facade;

#[derive(Clone)]
pub struct Variable {
    pub binding: Binding,
    /// The guard of its block, and its place among the variables there.
    pub scope: Ident,
    pub index: u32,
}

/// What it means if the compiler finds a variable moved.
#[derive(Clone, Copy, PartialEq)]
pub enum IfMoved {
    /// The code just before has moved it.
    Forget,
    /// One of several branches has.
    Doubt,
}

pub struct Captures<'a> {
    facade: &'a Facade,
    rejections: Rejections,
    /// With `count`, it gives each capture a name that is the same in the next attempt.
    function: u64,
    count: u32,
}

impl<'a> Captures<'a> {
    pub fn new(body: &Block, rejections: Rejections, facade: &'a Facade) -> Self {
        let (mut hasher, place) = (DefaultHasher::new(), body.brace_token.span.open().unwrap());
        (body.to_token_stream().to_string(), place.file(), place.line()).hash(&mut hasher);
        Self { facade, rejections, function: hasher.finish(), count: 0 }
    }

    fn support(&self, span: Span) -> TokenStream {
        let private = self.facade.private_at(span);
        quote_spanned!(span=> #private::locals)
    }

    fn next_name(&mut self) -> String {
        self.count += 1;
        format!("__simstep_capture_{:x}_{}", self.function, self.count)
    }

    /// A block that runs `code` through a macro of this name, since the compiler's errors name
    /// the macros that they come from.
    fn labelled(
        &self,
        name: &str,
        code: TokenStream,
        span: Span,
    ) -> Result<TokenStream, Rejection> {
        self.rejections.of(name).map_or(Ok(()), Err)?;
        let name = Ident::new(name, span);
        Ok(quote_spanned!(span=> { macro_rules! #name { () => { #code } } #name!() }))
    }

    pub fn new_scope(&mut self) -> Ident {
        self.count += 1;
        format_ident!("__scope{}", self.count, span = Span::mixed_site())
    }

    /// A statement that opens a scope which ends at `end`.
    pub fn open(&self, scope: &Ident, end: Span) -> TokenStream {
        let support = self.support(end);
        quote_spanned!(end=> let #scope = #support::Scope::open();)
    }

    /// An expression that says which line is running.
    pub fn line(&self, span: Span) -> TokenStream {
        let support = self.support(span);
        quote_spanned!(span=> #support::statement())
    }

    fn look(&self, Variable { binding, scope, index }: &Variable) -> TokenStream {
        let Binding { name, is_mutable, is_reference, .. } = binding;
        let (import, seen) =
            self.facade.seen(&if *is_reference { quote!(*#name) } else { quote!(#name) });
        let text = name.unraw().to_string();
        quote!({ #import #scope.note(#index, #text, #is_mutable, #seen); })
    }

    /// A statement that records what others have done to a variable.
    pub fn catch_up(&mut self, variable: &Variable, span: Span) -> TokenStream {
        let (Variable { scope, index, .. }, look) = (variable, self.look(variable));
        let capture = self.next_name();
        statement(
            variable,
            self.labelled(&capture, quote!(if #scope.is_behind(#index) #look), span),
        )
    }

    /// A statement that records a variable.
    pub fn note(&mut self, variable: &Variable, if_moved: IfMoved, span: Span) -> TokenStream {
        let (Variable { scope, index, .. }, capture) = (variable, self.next_name());
        let code = self.look(variable);
        let code = self.labelled(&capture, code, span).or_else(|why| {
            let is_gone = why == Rejection::Moved && if_moved == IfMoved::Forget;
            let code =
                if is_gone { quote!(#scope.forget(#index)) } else { quote!(#scope.doubt(#index)) };
            self.labelled(&format!("{capture}_else"), code, span)
        });
        statement(variable, code)
    }

    /// A statement that says that a variable may change unseen.
    pub fn doubt(&mut self, variable: &Variable, span: Span) -> TokenStream {
        let (Variable { scope, index, .. }, capture) = (variable, self.next_name());
        statement(variable, self.labelled(&capture, quote!(#scope.doubt(#index)), span))
    }

    /// A statement that says that a variable is gone.
    pub fn forget(&mut self, variable: &Variable, span: Span) -> TokenStream {
        let (Variable { scope, index, .. }, capture) = (variable, self.next_name());
        statement(variable, self.labelled(&capture, quote!(#scope.forget(#index)), span))
    }

    /// Has `code` run once `value` is evaluated. A block in place of this call would drop the
    /// value's temporaries sooner.
    pub fn then(&self, value: &mut Expr, code: TokenStream, span: Span) {
        let support = self.support(span);
        let arguments = [take(value), Expr::Verbatim(quote!({ #code }))];
        *value = call(quote_spanned!(span=> #support::then), arguments, span);
    }

    /// Has the queue that a method is called on show its items, if it is a queue.
    pub fn show_receiver(&mut self, value: &mut Expr, queue: &Expr, span: Span) {
        let (support, capture) = (self.support(span), self.next_name());
        let code = quote!({ use #support::ShowItems as _; (#queue).__show_items() });
        if let Ok(code) = self.labelled(&capture, code, span) {
            let arguments = [Expr::Verbatim(code), take(value)];
            *value = call(quote_spanned!(span=> #support::after), arguments, span);
        }
    }

    /// Has a new queue show its items.
    pub fn show_new(&mut self, queue: &mut Expr, span: Span) {
        let (support, capture) = (self.support(span), self.next_name());
        if let Ok(code) = self.labelled(&capture, quote!(#support::show), span) {
            let arguments = [take(queue), Expr::Verbatim(code)];
            *queue = call(quote_spanned!(span=> #support::tap), arguments, span);
        }
    }
}

fn statement(variable: &Variable, code: Result<TokenStream, Rejection>) -> TokenStream {
    let cfg = &variable.binding.cfg;
    code.map(|code| quote!(#cfg #[allow(unreachable_code)] #code;)).unwrap_or_default()
}

fn take(expression: &mut Expr) -> Expr {
    std::mem::replace(expression, Expr::PLACEHOLDER)
}

/// It is built as a tree, since the arguments have yet to be lowered.
fn call(function: TokenStream, arguments: [Expr; 2], span: Span) -> Expr {
    Expr::Call(ExprCall {
        attrs: Vec::new(),
        func: Box::new(Expr::Verbatim(function)),
        paren_token: syn::token::Paren(span),
        args: arguments.into_iter().collect(),
    })
}
