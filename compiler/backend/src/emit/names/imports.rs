//! The sorts that a block has from elsewhere, by `use` or as mirrors.
//!
//! The code around the block may not have their names in scope. Inside the anonymous `const` they
//! are imported. Outside it, types that mention them are spelt out.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use strew_base::sorted::Map;
use strew_front::syntax::visit::{Part, Visitor, visit_within};

use super::arguments::{bare_parameter, declared_arguments, export_arguments};
use super::sorts::alias;
use super::{Names, error_key};
use crate::ir::{BlockId, SortId, SortPath};
use crate::syntax::{AliasOrigin, Origin};

impl<'g> Names<'g> {
    /// Opens the anonymous `const`: the runtime, and the sorts that the block's Rust code may name.
    pub fn imports(&self) -> TokenStream {
        let runtime = self.runtime();
        let mut imports = quote!(use #runtime as __strew; use #runtime::methods::*;);
        for (id, sort) in self.program.sorts.iter() {
            if !matches!(sort.rust.path, SortPath::Exported) {
                continue;
            }
            let arguments = export_arguments(&declared_arguments(&sort.rust.generics));
            if let Some(ty) = self.exported_type(&sort.key, &arguments) {
                let alias = alias(id);
                let parameters = sort.rust.generics.params.iter().map(bare_parameter);
                imports.extend(quote!(type #alias<#(#parameters),*> = #ty;));
            }
        }
        for (name, sort) in self.borrowed_names() {
            let name = format_ident!("{name}");
            let path = self.sort_path(sort);
            if name != path.to_string() {
                imports.extend(quote!(use #path as #name;));
            }
        }
        for alias in &self.site.block.type_aliases {
            if let AliasOrigin::Extern(path) = &alias.origin
                && path.get_ident().is_none()
            {
                imports.extend(quote!(#[allow(unused_imports)] use #path;));
            }
        }
        imports
    }

    /// A type written in the block, as it must be spelt outside the anonymous `const`.
    pub fn outside(&self, ty: &syn::Type) -> syn::Type {
        let mut ty = ty.clone();
        Respell { names: self, sorts: self.borrowed_names() }.visit(Part::Type(&mut ty));
        ty
    }

    /// The enums, structs and aliases written in the block.
    pub fn type_definitions(&self) -> TokenStream {
        let mut respell = Respell { names: self, sorts: self.borrowed_names() };
        let mut definitions = TokenStream::new();
        for sort in &self.site.block.sorts {
            if let Origin::Written(definition) = &sort.origin {
                let mut definition = (**definition).clone();
                respell.visit(Part::Data(&mut definition.data));
                definition.to_tokens(&mut definitions);
            }
        }
        for alias in &self.site.block.type_aliases {
            if let AliasOrigin::Written(definition) = &alias.origin {
                let mut definition = (**definition).clone();
                respell.visit(Part::Type(&mut definition.ty));
                definition.to_tokens(&mut definitions);
            }
        }
        definitions
    }

    /// The error type in force in `block`. Valid anywhere.
    pub fn error(&self, block: BlockId) -> TokenStream {
        if let Some(declaring) = self.program.blocks[block].error {
            if declaring == self.program.own_block()
                && let Some(own) = &self.site.block.options.error
            {
                return self.outside(own).to_token_stream();
            }
            let key = error_key(&self.program.blocks[declaring].key);
            if let Some(imported) = self.exported_type(&key, &quote!()) {
                return imported;
            }
        }
        let runtime = self.runtime();
        quote!(#runtime::Infallible)
    }

    /// The sorts that the block names but does not define.
    fn borrowed_names(&self) -> Map<&'g str, SortId> {
        let mut names: Map<&str, SortId> = Map::new();
        for (name, id) in &self.program.blocks[self.program.own_block()].sorts {
            let sort = &self.program.sorts[*id];
            if sort.instance.is_none() && !matches!(sort.rust.path, SortPath::Written) {
                names.insert(name, *id);
            } else {
                names.remove(&name.as_str());
            }
        }
        names
    }
}

/// Replaces the bare name of each of `sorts` with a path that needs no import.
struct Respell<'r, 'g> {
    names: &'r Names<'g>,
    sorts: Map<&'g str, SortId>,
}

impl Visitor for Respell<'_, '_> {
    fn visit(&mut self, part: Part<'_>) {
        let Part::Type(ty) = part else { return visit_within(part, self) };
        visit_within(Part::Type(ty), self);
        let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return };
        if path.leading_colon.is_some() || path.segments.len() != 1 {
            return;
        }
        let segment = &path.segments[0];
        for alias in &self.names.site.block.type_aliases {
            if let (AliasOrigin::Extern(path), true) = (&alias.origin, alias.name == segment.ident)
            {
                let arguments = &segment.arguments;
                return *ty = syn::Type::Verbatim(quote!(#path #arguments));
            }
        }
        let Some(&sort) = self.sorts.get(segment.ident.to_string().as_str()) else { return };
        let rust = &self.names.program.sorts[sort].rust;
        let is_generic = !rust.generics.params.is_empty();
        let arguments = &segment.arguments;
        let respelt = match &rust.path {
            SortPath::Used(path) if is_generic || arguments.is_none() => quote!(#path #arguments),
            SortPath::Exported if !is_generic && arguments.is_none() => self.names.sort_type(sort),
            _ => return,
        };
        *ty = syn::Type::Verbatim(respelt);
    }
}
