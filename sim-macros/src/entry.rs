//! `#[simstep::main]` and `#[simstep::test]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprLit, Item, ItemFn, Lit, ReturnType, parse_quote};

use crate::context::Context;
use crate::errors::{Errors, placeholder};
use crate::lower::Lower;
use crate::options::Options;
use crate::syntax::{generated_at, is_named, require_async, take_attribute};
use crate::{block, launch, locals};

#[derive(Clone, Copy)]
pub enum Role {
    Main,
    Test,
}

impl Role {
    fn attribute(self) -> &'static str {
        match self {
            Self::Main => "`#[simstep::main]`",
            Self::Test => "`#[simstep::test]`",
        }
    }
}

struct Entry {
    role: Role,
    options: Options,
    function: ItemFn,
}

pub fn compile(role: Role, options: TokenStream, item: TokenStream) -> TokenStream {
    let mut context = Context::new();
    let code = parse(role, options, item.clone(), &mut context.errors).map_or(item, |mut entry| {
        check(&mut entry, &mut context.errors);
        expand(entry, &mut context)
    });
    context.errors.before_items(code)
}

fn parse(
    role: Role,
    options: TokenStream,
    item: TokenStream,
    errors: &mut Errors,
) -> Option<Entry> {
    let options = Options::parse(options, role.attribute(), &["seed", "seeds"], errors);
    // The compiler reports bad syntax itself, once it gets the item back.
    let Item::Fn(function) = syn::parse2(item).ok()? else {
        errors.at_macro(format!("{} goes on an `async fn`", role.attribute()));
        return None;
    };
    Some(Entry { role, options, function })
}

fn check(Entry { role, options, function }: &mut Entry, errors: &mut Errors) {
    let attribute = role.attribute();
    let signature = &mut function.sig;
    require_async(signature, &format!("a function with {attribute}"), errors);
    if !signature.inputs.is_empty() {
        let message = "takes no parameters: make what the model needs in its body";
        errors.at(&signature.inputs, format!("a function with {attribute} {message}"));
        let placeholder = placeholder();
        for input in std::mem::take(&mut signature.inputs) {
            if let syn::FnArg::Typed(parameter) = input {
                function.block.stmts.insert(0, parse_quote!(let #parameter = #placeholder;));
            }
        }
    }
    if !signature.generics.params.is_empty() {
        let generics = std::mem::take(&mut signature.generics);
        errors.at(generics, format!("a function with {attribute} cannot be generic"));
    }
    if let Some(extra) = take_attribute(&mut function.attrs, "process") {
        errors.at(extra, format!("{attribute} already makes this function a process"));
    }
    if let Some(index) = function.attrs.iter().position(|extra| is_named(extra.path(), "test")) {
        errors
            .at(function.attrs.remove(index), format!("{attribute} takes the place of `#[test]`"));
    }
    if let Some(Expr::Lit(ExprLit { lit: Lit::Int(count), .. })) = &options.seeds
        && count.base10_digits() == "0"
    {
        errors.at(count, "with `seeds = 0` nothing would run: give at least 1");
    }
    block::check_forgotten(&mut function.block, &[], errors);
}

fn expand(Entry { role, options, mut function }: Entry, context: &mut Context) -> TokenStream {
    take_attribute(&mut function.attrs, "traced");
    locals::capture(&mut function.block, function.sig.ident.span(), Vec::new(), &context.facade);
    Lower::new(context).visit_block_mut(&mut function.block);
    let facade = &context.facade;
    let private = facade.private();
    let title = function.sig.ident.unraw().to_string();
    let output = launch::output_type(&function.sig.output);
    let future = launch::future(&TokenStream::new(), &function.block, Some(&output));
    let name = quote!(#private::Name::constant(#title));
    let root = launch::process([function.sig.ident.span(); 2], name, future, facade);
    let [seed, seeds] = [options.seed, options.seeds].map(|option| match option {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    });
    let (written, features) = (function.sig.ident.to_string(), facade.features());
    let entry = quote! {
        #private::Entry {
            package: ::core::env!("CARGO_PKG_NAME"),
            manifest_dir: ::core::env!("CARGO_MANIFEST_DIR"),
            crate_name: ::core::env!("CARGO_CRATE_NAME"),
            bin_name: ::core::option_env!("CARGO_BIN_NAME"),
            file: ::core::file!(),
            module: ::core::module_path!(),
            line: ::core::line!(),
            function: #written,
            seed: #seed,
            seeds: #seeds,
        }
    };
    // An unfit return type is reported at the type.
    let span = generated_at(output.span());
    let private = facade.private_at(span);
    function.sig.asyncness = None;
    let call = match role {
        Role::Main => {
            function.attrs.push(parse_quote!(#[must_use]));
            function.sig.output = parse_quote!(-> ::std::process::ExitCode);
            quote_spanned!(span=> #private::run_main(#entry, || #root))
        }
        Role::Test => {
            function.sig.output = ReturnType::Default;
            function.attrs.push(parse_quote!(#[::core::prelude::v1::test]));
            quote_spanned!(span=> #private::run_test(#entry, || #root);)
        }
    };
    function.block.stmts = vec![syn::Stmt::Expr(Expr::Verbatim(quote!(#features #call)), None)];
    // A model that its tests include as a module has a `main` that nothing calls.
    let name = &function.sig.ident;
    let in_use = matches!(role, Role::Main)
        .then(|| quote!(const _: fn() -> ::std::process::ExitCode = #name;));
    quote!(#function #in_use)
}
