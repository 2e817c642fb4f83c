//! Makes the enum of a machine's states.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{FnArg, GenericParam, Generics, Pat, Type, Visibility};

use super::{Machine, State};
use crate::facade::Facade;
use crate::syntax::{conditions, first_borrow, identifiers, ungrouped};

/// A parameter of a state.
pub struct Field<'a> {
    pub cfg: TokenStream,
    pub name: &'a Ident,
    pub is_mutable: bool,
    ty: &'a Type,
}

impl State {
    /// The parameters that can be fields. Any others have been reported.
    pub fn fields(&self) -> Vec<Field<'_>> {
        let fields = self.method.sig.inputs.iter().filter_map(|input| {
            let FnArg::Typed(parameter) = input else { return None };
            let Pat::Ident(binding) = &*parameter.pat else { return None };
            let ty = &*parameter.ty;
            let is_storable =
                first_borrow(ty).is_none() && !matches!(ungrouped(ty), Type::ImplTrait(_));
            is_storable.then(|| Field {
                cfg: conditions(&parameter.attrs),
                name: &binding.ident,
                is_mutable: binding.mutability.is_some(),
                ty,
            })
        });
        fields.collect()
    }

    /// A pattern that matches the state, and the variables to which it binds the fields.
    pub fn pattern(&self, state_type: &Ident) -> (TokenStream, Vec<Ident>) {
        let fields = self.fields();
        let value = |index| format_ident!("__field{index}", span = Span::mixed_site());
        let values: Vec<_> = (0..fields.len()).map(value).collect();
        let fields = fields
            .iter()
            .zip(&values)
            .map(|(Field { cfg, name, .. }, value)| quote!(#cfg #name: #value));
        let variant = &self.variant;
        (quote!(#state_type::#variant { #(#fields),* }), values)
    }
}

impl Machine {
    /// An `impl` block has no visibility, so the machine is as visible as its states say.
    pub fn visibility(&self) -> Visibility {
        let rank = |visibility: &&Visibility| match visibility {
            Visibility::Inherited => 0,
            Visibility::Restricted(scope) => 1 + u8::from(scope.path.is_ident("crate")),
            _ => 3,
        };
        let widest = self.states.iter().map(|state| &state.method.vis).max_by_key(rank);
        widest.cloned().unwrap_or(Visibility::Inherited)
    }

    /// The machine's generic parameters that its states' fields use, without their bounds.
    pub fn state_generics(&self) -> Generics {
        let fields = self.states.iter().flat_map(State::fields);
        let used = identifiers(fields.map(|field| self.field_type(&field)).collect());
        let kept = self.rest.generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(syn::TypeParam { ident, .. }) if used.contains(ident) => {
                Some(quote!(#ident))
            }
            GenericParam::Const(constant) if used.contains(&constant.ident) => {
                Some(quote!(#constant))
            }
            _ => None,
        });
        syn::parse_quote!(<#(#kept),*>)
    }

    /// The field's type as the enum must write it, for there `Self` means something else.
    fn field_type(&self, field: &Field) -> TokenStream {
        struct ReplaceSelf<'a>(&'a Type);

        impl VisitMut for ReplaceSelf<'_> {
            fn visit_type_mut(&mut self, ty: &mut Type) {
                match ty {
                    Type::Path(named) if named.path.is_ident("Self") => *ty = self.0.clone(),
                    _ => visit_mut::visit_type_mut(self, ty),
                }
            }
        }

        let mut ty = field.ty.clone();
        ReplaceSelf(&self.rest.self_ty).visit_type_mut(&mut ty);
        ty.into_token_stream()
    }
}

pub fn definition(machine: &Machine, facade: &Facade) -> TokenStream {
    let Machine { title, state_type, states, .. } = machine;
    let private = facade.private();
    let variants = states.iter().map(|state| {
        let State { variant, method } = state;
        let docs = method.attrs.iter().filter(|attribute| attribute.path().is_ident("doc"));
        let cfg = conditions(&method.attrs);
        let fields = state.fields();
        let body = (!fields.is_empty()).then(|| {
            let fields = fields.iter().map(|field| {
                let (Field { cfg, name, .. }, ty) = (field, machine.field_type(field));
                quote!(#cfg #name: #ty)
            });
            quote!({ #(#fields),* })
        });
        quote!(#(#docs)* #cfg #variant #body)
    });
    // Written out, since a derived `Debug` would demand one of every field.
    let descriptions = states.iter().map(|state| {
        let (variant, cfg, fields) =
            (&state.variant, conditions(&state.method.attrs), state.fields());
        let (pattern, values) = state.pattern(state_type);
        let shown = fields.iter().zip(values).map(|(Field { cfg, name, .. }, value)| {
            let name = name.unraw().to_string();
            quote!(#cfg text.field(#name, #private::debug_or_opaque!(*#value));)
        });
        let variant = variant.to_string();
        quote!(#cfg #pattern => {
            let text = &mut formatter.debug_struct(#variant);
            #(#shown)*
            text.finish()
        })
    });
    let summary = format!("The states of [`{title}`].");
    let (visibility, generics) = (machine.visibility(), machine.state_generics());
    let (parameters, arguments, _) = generics.split_for_impl();
    quote! {
        #[doc = #summary]
        #[allow(missing_docs)]
        #[must_use = "a state is entered by returning it"]
        #visibility enum #state_type #generics {
            #(#variants,)*
            /// The machine has finished.
            Done,
        }

        #[automatically_derived]
        impl #parameters ::core::fmt::Debug for #state_type #arguments {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match self {
                    #(#descriptions)*
                    Self::Done => formatter.write_str("Done"),
                }
            }
        }
    }
}
