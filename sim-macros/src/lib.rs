//! The macros of simstep. Use them through the `simstep` package.

#![forbid(unsafe_code)]

mod arms;
mod block;
mod capture;
mod context;
mod entry;
mod errors;
mod facade;
mod first_of;
mod handle;
mod launch;
mod locals;
mod lower;
mod machine;
mod name;
mod options;
mod process;
mod receiver;
mod syntax;
mod traced;
mod with;

use proc_macro::TokenStream;

#[doc = include_str!("docs/process.md")]
#[proc_macro_attribute]
pub fn process(options: TokenStream, item: TokenStream) -> TokenStream {
    process::compile(options.into(), item.into()).into()
}

#[doc = include_str!("docs/process_block.md")]
#[proc_macro]
pub fn process_block(input: TokenStream) -> TokenStream {
    lower::process_block(input.into()).into()
}

#[doc = include_str!("docs/main.md")]
#[proc_macro_attribute]
pub fn main(options: TokenStream, item: TokenStream) -> TokenStream {
    entry::compile(entry::Role::Main, options.into(), item.into()).into()
}

#[doc = include_str!("docs/test.md")]
#[proc_macro_attribute]
pub fn test(options: TokenStream, item: TokenStream) -> TokenStream {
    entry::compile(entry::Role::Test, options.into(), item.into()).into()
}

#[doc = include_str!("docs/handle.md")]
#[proc_macro_derive(Handle)]
pub fn derive_handle(item: TokenStream) -> TokenStream {
    handle::compile(item.into()).into()
}

#[doc = include_str!("docs/state_machine.md")]
#[proc_macro_attribute]
pub fn state_machine(options: TokenStream, item: TokenStream) -> TokenStream {
    machine::compile(options.into(), item.into()).into()
}

#[doc = include_str!("docs/traced.md")]
#[proc_macro_attribute]
pub fn traced(options: TokenStream, item: TokenStream) -> TokenStream {
    traced::compile(options.into(), item.into()).into()
}

#[doc = include_str!("docs/first_of.md")]
#[proc_macro]
pub fn first_of(input: TokenStream) -> TokenStream {
    first_of::compile(input.into()).into()
}

#[doc = include_str!("docs/with.md")]
#[proc_macro]
pub fn with(input: TokenStream) -> TokenStream {
    with::compile(input.into()).into()
}
