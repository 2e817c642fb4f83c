//! `#[derive(Handle)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, parse_quote};

use crate::context::Context;
use crate::errors::{Errors, placeholder};
use crate::facade::Facade;
use crate::syntax::generated_at;

pub fn compile(item: TokenStream) -> TokenStream {
    let Context { facade, mut errors } = Context::new();
    let code = errors.keep(syn::parse2(item)).map(|input| {
        let is_sound = check(&input, &mut errors);
        expand(input, is_sound, &facade)
    });
    errors.before_items(code.unwrap_or_default())
}

fn check(input: &DeriveInput, errors: &mut Errors) -> bool {
    if let Data::Union(union) = &input.data {
        errors.at(union.union_token, "`Handle` can be derived for a struct or an enum");
    }
    if let Some(lifetime) = input.generics.lifetimes().next() {
        errors.at(
            lifetime,
            "a handle cannot borrow, since a process keeps it: make its fields owned",
        );
    }
    errors.count() == 0
}

fn expand(mut input: DeriveInput, is_sound: bool, facade: &Facade) -> TokenStream {
    let root = facade.root(proc_macro2::Span::call_site());
    let private = facade.private();
    let arms = match &input.data {
        Data::Struct(data) if is_sound => share(&quote!(Self), &data.fields, facade),
        Data::Enum(data) if is_sound => (data.variants.iter())
            .map(|syn::Variant { ident, fields, .. }| share(&quote!(Self::#ident), fields, facade))
            .collect(),
        _ => {
            let placeholder = placeholder();
            quote!(_ => #placeholder)
        }
    };
    for parameter in input.generics.type_params_mut() {
        parameter.bounds.push(parse_quote!('static));
    }
    let name = &input.ident;
    let (parameters, arguments, bounds) = input.generics.split_for_impl();
    quote! {
        #[automatically_derived]
        impl #parameters #root::Handle for #name #arguments #bounds {
            #[inline]
            fn share(&self) -> Self {
                #[allow(unused_imports)]
                use #private::PlainField as _;
                match *self { #arms }
            }
        }
    }
}

/// A match arm that rebuilds `path` from shares of its fields.
fn share(path: &TokenStream, fields: &Fields, facade: &Facade) -> TokenStream {
    let (mut pattern, mut value) = (TokenStream::new(), TokenStream::new());
    for (index, (member, field)) in fields.members().zip(fields).enumerate() {
        let span = generated_at(field.ident.as_ref().map_or(field.ty.span(), Spanned::span));
        let private = facade.private_at(span);
        let binding = format_ident!("__field{index}", span = span);
        pattern.extend(quote!(#member: ref #binding,));
        value.extend(
            quote_spanned!(span=> #member: #private::Field(#binding).manner().share(#binding),),
        );
    }
    quote!(#path { #pattern } => #path { #value },)
}
