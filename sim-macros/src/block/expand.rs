//! Turns a block into a `Process` that owns what it uses.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::visit_mut::VisitMut;

use super::ProcessBlock;
use crate::capture::Capture;
use crate::facade::Facade;
use crate::launch;
use crate::locals::{self, Binding};
use crate::receiver::RenameSelf;

const DEFAULT_NAME: &str = "block";

/// Rewrites the body for the handles that it is given, and for the capture of its variables.
pub(super) fn prepare(ProcessBlock { options, body }: &mut ProcessBlock, facade: &Facade) {
    if options.with.iter().any(Capture::is_self) {
        RenameSelf.visit_block_mut(&mut body.block);
    }
    let handles = options.with.iter().map(|capture| Binding::new(capture.binding())).collect();
    locals::capture(&mut body.block, body.async_token.span, handles, facade);
}

pub fn expand(ProcessBlock { options, body }: ProcessBlock, facade: &Facade) -> TokenStream {
    let (mut outside, mut inside) = (TokenStream::new(), TokenStream::new());
    for (index, capture) in options.with.iter().enumerate() {
        let kept = format_ident!("__kept{index}", span = Span::mixed_site());
        let (binding, handle) = (capture.binding(), capture.take("keep", facade));
        outside.extend(quote!(let #kept = #handle;));
        inside.extend(quote!(let #binding = { let _ = &#kept; #kept.open() };));
    }
    let [name, priority] = ["name", "priority"].map(|name| Ident::new(name, Span::mixed_site()));
    let naming = launch::name(options.name.as_ref(), DEFAULT_NAME, facade);
    let (ranking, ranked) = options
        .priority
        .map(|value| {
            (quote!(let #priority: ::core::primitive::i32 = #value;), quote!(.priority(#priority)))
        })
        .unzip();
    let future = launch::future(&inside, &body.block, None);
    let process = launch::process(
        [body.async_token.span, body.block.brace_token.span.close()],
        &name,
        future,
        facade,
    );
    let attributes = &body.attrs;
    // The parentheses let a method call follow, even at the start of a statement.
    quote!(#(#attributes)* ({ let #name = #naming; #ranking #outside #process #ranked }))
}

/// An empty process, in place of one that could not be read.
pub fn stand_in(facade: &Facade) -> TokenStream {
    let name = launch::name(None, DEFAULT_NAME, facade);
    launch::process([Span::call_site(); 2], name, quote!(async {}), facade)
}
