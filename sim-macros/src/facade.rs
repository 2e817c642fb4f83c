//! How generated code reaches the `simstep` package, and the user's source file.

use std::env;
use std::path::{self, Path};

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// The name by which the crate being compiled knows `simstep`.
pub struct Facade(String);

impl Facade {
    pub fn find() -> Self {
        match crate_name("simstep") {
            Ok(FoundCrate::Name(name)) => Self(name),
            // simstep's own examples and doctests count as itself, but are crates apart. A build
            // without cargo has no manifest.
            Ok(FoundCrate::Itself) | Err(_) => Self("simstep".to_owned()),
        }
    }

    /// The path of the package.
    pub fn root(&self, span: Span) -> TokenStream {
        let name = Ident::new(&self.0, span);
        quote_spanned!(span=> ::#name)
    }

    /// The path of the module that supports the macros.
    pub fn private(&self) -> TokenStream {
        self.private_at(Span::call_site())
    }

    /// The same, for a call whose errors and location belong at `span`.
    pub fn private_at(&self, span: Span) -> TokenStream {
        let root = self.root(span);
        quote_spanned!(span=> #root::__private)
    }

    /// An import, and then an expression for the `Seen` of a value of any type.
    pub fn seen(&self, value: &TokenStream) -> (TokenStream, TokenStream) {
        let private = self.private();
        let import = quote! {
            #[allow(unused_imports)]
            use #private::locals::{SeeDebug as _, SeeOpaque as _, SeePlain as _};
        };
        (import, quote!((&&&&#private::locals::Probe(&#value)).seen()))
    }

    /// A `&'static Source` for the file that holds `span`. Its text is empty if there is no such
    /// file, as for a doctest.
    pub fn source(&self, span: Span) -> TokenStream {
        let private = self.private();
        let span = span.unwrap();
        let path = span.file();
        let on_disk = span.local_file().and_then(|file| path::absolute(file).ok());
        let text = match on_disk.as_deref().filter(|file| file.is_file()).and_then(Path::to_str) {
            Some(file) => quote!(::core::include_str!(#file)),
            None => quote!(""),
        };
        let source = quote!(&#private::Source { path: #path, text: #text });
        // Most packages have no feature on but their default, which a command need not name.
        if enabled_features().iter().all(|feature| feature == "default") {
            return source;
        }
        let features = self.features();
        quote!({ #features #source })
    }

    /// An item that tells the library the package's features, for the command that repeats a run.
    pub fn features(&self) -> TokenStream {
        let (private, enabled) = (self.private(), enabled_features());
        let package = env::var("CARGO_PKG_NAME").unwrap_or_default();
        quote!(#private::register! { #private::Features { package: #package, enabled: &[#(#enabled),*] } })
    }
}

/// Cargo tells only the compiler, which is the program that a macro runs in.
fn enabled_features() -> Vec<String> {
    let feature = |word: &str| Some(word.strip_prefix("feature=\"")?.strip_suffix('"')?.to_owned());
    env::args_os().filter_map(|word| feature(word.to_str()?)).collect()
}
