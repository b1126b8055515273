//! How generated code spells sorts, constructors and imported types.
//!
//! Most generated code stands in an anonymous `const`, which opens with [`Names::imports`]. The
//! user's types and the signatures of the functions that Rust calls stand outside it, where those
//! imports are not in scope.

mod arguments;
mod imports;
mod sorts;
mod spans;
mod storage;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use strew_base::sorted::Map;

pub use arguments::{bare_parameter, declared_arguments, export_arguments, parameter_name};
pub use spans::{at, generated};
pub use storage::{Arguments, exportable_types};

use super::site::Site;
use crate::ir::{BlockId, Program};

pub struct Names<'g> {
    pub program: &'g Program,
    pub site: &'g Site<'g>,
    /// The struct that holds the block's functions.
    pub marker: Ident,
    /// Whether any sort or definition has a generic parameter.
    pub has_generics: bool,
    /// The ruleset and index through which each imported type is reached, by its key.
    exported: Map<&'g str, (&'g syn::Path, usize)>,
}

/// The key under which a ruleset exports the struct that holds a block's functions.
pub fn marker_key(block: &str) -> String {
    format!("{block}_functions")
}

/// The key under which a ruleset exports a block's error type.
pub fn error_key(block: &str) -> String {
    format!("{block}_error")
}

impl<'g> Names<'g> {
    pub fn new(program: &'g Program, site: &'g Site<'g>) -> Names<'g> {
        let mut exported: Map<&str, (&syn::Path, usize)> = Map::new();
        for (import, export) in site.block.uses.iter().zip(site.imports) {
            for (index, key) in export.types.iter().enumerate() {
                exported.get_or_insert(key, (&import.path, index));
            }
        }
        Names {
            program,
            site,
            marker: format_ident!("__Strew{}", site.digest),
            has_generics: program.has_generics(),
            exported,
        }
    }

    /// The runtime's hidden module, for code outside the anonymous `const`.
    pub fn runtime(&self) -> TokenStream {
        let runtime = self.site.runtime;
        quote!(#runtime::__private)
    }

    pub fn is_exported_to_us(&self, key: &str) -> bool {
        self.exported.contains_key(key)
    }

    /// The type with this key, if an imported ruleset exports it. See [`export_arguments`].
    pub fn exported_type(&self, key: &str, arguments: &TokenStream) -> Option<TokenStream> {
        let (ruleset, index) = self.exported.get(key)?;
        let runtime = self.runtime();
        Some(quote!(<#ruleset as #runtime::Export<#index, (#arguments)>>::Is))
    }

    /// The struct that holds the functions of `block`.
    pub fn marker_of(&self, block: BlockId) -> TokenStream {
        let key = marker_key(&self.program.blocks[block].key);
        match self.exported_type(&key, &quote!()) {
            Some(imported) => quote!(<#imported>),
            None => self.marker.to_token_stream(),
        }
    }
}
