//! One entry of a `with` list: `a`, `self`, `self.a` or `a = expression`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Expr, Member, Token};

use crate::errors::Errors;
use crate::facade::Facade;
use crate::receiver;

pub struct Capture {
    /// What the handle is called inside.
    pub name: Ident,
    /// Where it comes from.
    pub source: Expr,
}

impl Capture {
    /// Parses entries up to the end of `input`, or to a `=>`.
    pub fn parse_list(input: ParseStream) -> syn::Result<Vec<Self>> {
        let is_over = || input.is_empty() || input.peek(Token![=>]);
        let mut list = Vec::new();
        while !is_over() {
            list.push(Self::from_expression(input.parse()?)?);
            if !is_over() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(list)
    }

    fn from_expression(entry: Expr) -> syn::Result<Self> {
        let variable = |expression: &Expr| match expression {
            Expr::Path(path) => path.path.get_ident().cloned(),
            _ => None,
        };
        let (name, source) = match &entry {
            Expr::Group(group) => return Self::from_expression((*group.expr).clone()),
            Expr::Assign(assign) => (variable(&assign.left), &*assign.right),
            Expr::Field(syn::ExprField { member: Member::Named(field), .. }) => {
                (Some(field.clone()), &entry)
            }
            other => (variable(other), other),
        };
        let message = "`with` takes a variable (`till`), a field (`self.till`) or a named \
                       expression (`till = tills[0]`)";
        let name = name.ok_or_else(|| syn::Error::new_spanned(&entry, message))?;
        Ok(Self { name, source: source.clone() })
    }

    /// Reports and removes the entries that repeat a name.
    pub fn check_list(list: &mut Vec<Self>, errors: &mut Errors) {
        let mut seen = Vec::new();
        list.retain(|Self { name, .. }| {
            let is_repeated = seen.contains(name);
            if is_repeated {
                errors.at(name, format!("`{}` is in the list twice", receiver::as_written(name)));
            }
            seen.push(name.clone());
            !is_repeated
        });
    }

    pub fn is_self(&self) -> bool {
        self.name == "self"
    }

    /// The variable that holds the handle inside.
    pub fn binding(&self) -> Ident {
        if self.is_self() { receiver::stand_in(self.name.span()) } else { self.name.clone() }
    }

    /// An expression that takes a handle from the source by `method` of the support's `Manner`s.
    pub fn take(&self, method: &str, facade: &Facade) -> TokenStream {
        let source = &self.source;
        let span = Span::mixed_site().located_at(source.span());
        let private = facade.private_at(span);
        let method = Ident::new(method, span);
        quote_spanned! {span=> {
            #[allow(unused_imports)]
            use #private::Peel as _;
            let source = &(#source);
            let (manner, handle) = #private::Captured(source).peel();
            manner.#method(handle)
        }}
    }
}
