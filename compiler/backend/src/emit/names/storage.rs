//! The types of declared pointers and lists, of their `with` parameters, and of roots.
//!
//! A ruleset exports those that have no generic parameter. Any other is spelt as it was written,
//! and must be in scope.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use strew_front::check::{Bindings, as_parameter, substituted};
use strew_front::syntax::visit::{Part, Visitor, visit_within};

use super::{Names, parameter_name};
use crate::ir::{ContextId, Program, Shape, SortId, StorageId, words};

/// What stands for the generic arguments of the sorts in a root's type.
#[derive(Clone, Copy, PartialEq)]
pub enum Arguments {
    /// The sorts' own parameters, as in a function that has those.
    Named,
    Inferred,
    /// What the user gave, and otherwise inferred ones.
    AsWritten,
}

/// The types that a ruleset can export, each with its key.
pub fn exportable_types(program: &Program) -> Vec<(String, &syn::Type)> {
    let mut types: Vec<(String, &syn::Type)> = Vec::new();
    for (id, storage) in program.storage.iter() {
        if storage.place.is_some() && storage.written.generics.params.is_empty() {
            types.push((storage_key(program, id), &storage.ty));
        }
    }
    for (id, context) in program.contexts.iter() {
        types.push((context_key(program, id), referent(&context.ty)));
    }
    types.retain(|(_, ty)| is_exportable(program, ty));
    types
}

fn is_exportable(program: &Program, ty: &syn::Type) -> bool {
    let mut open: Vec<String> = vec!["'_".to_owned(), "dyn".to_owned()];
    for (_, sort) in program.sorts.iter() {
        open.extend(sort.rust.generics.params.iter().map(|own| parameter_name(own).to_string()));
    }
    let is_unsized = matches!(ty, syn::Type::Slice(_)) || ty.to_token_stream().to_string() == "str";
    !is_unsized && !words(ty.to_token_stream()).iter().any(|word| open.contains(word))
}

fn storage_key(program: &Program, id: StorageId) -> String {
    let storage = &program.storage[id];
    format!("{}_storage{}", program.blocks[storage.block].key, storage.place.unwrap_or_default())
}

fn context_key(program: &Program, id: ContextId) -> String {
    let context = &program.contexts[id];
    format!("{}_with_{}", program.blocks[context.block].key, context.name)
}

fn referent(ty: &syn::Type) -> &syn::Type {
    if let syn::Type::Reference(reference) = ty { &reference.elem } else { ty }
}

impl Names<'_> {
    /// The type with this key if a ruleset exports it, and otherwise `ty` itself. Valid anywhere.
    pub fn exported_or(&self, key: &str, ty: &syn::Type) -> TokenStream {
        let spelt = || self.instantiated(self.outside(ty).to_token_stream());
        self.exported_type(key, &quote!()).unwrap_or_else(spelt)
    }

    pub fn referent_type(&self, id: ContextId) -> TokenStream {
        let ty = referent(&self.program.contexts[id].ty);
        self.exported_or(&context_key(self.program, id), ty)
    }

    pub fn context_type(&self, id: ContextId) -> TokenStream {
        let referent = self.referent_type(id);
        match &self.program.contexts[id].ty {
            syn::Type::Reference(syn::TypeReference { lifetime, mutability, .. }) => {
                quote!(&#lifetime #mutability #referent)
            }
            _ => referent,
        }
    }

    /// The type of a pointer or list with this declaration and this shape.
    pub(super) fn declared_type(&self, id: StorageId, shape: &Shape) -> TokenStream {
        let storage = &self.program.storage[id];
        let generics = &storage.written.generics;
        let Some(parameter) = as_parameter(&storage.target, generics) else {
            return self.exported_or(&storage_key(self.program, id), &storage.ty);
        };
        let mut held: &Shape = &shape.parts()[0];
        if storage.written.is_borrowed_list() {
            held = &held.parts()[0];
        }
        let mut bindings = Bindings::new();
        for other in generics.type_params() {
            bindings.insert(other.ident.to_string(), syn::Type::Verbatim(quote!(_)));
        }
        bindings.insert(parameter, syn::Type::Verbatim(self.shape_type(held)));
        self.outside(&substituted(&storage.ty, &bindings)).to_token_stream()
    }

    pub fn root_type(&self, written: &syn::Type, arguments: Arguments) -> TokenStream {
        let mut ty: syn::Type = written.clone();
        SortsInRoot { names: self, arguments }.visit(Part::Type(&mut ty));
        self.outside(&ty).to_token_stream()
    }
}

/// Gives each sort in a root's type its arguments.
struct SortsInRoot<'s, 'g> {
    names: &'s Names<'g>,
    arguments: Arguments,
}

impl SortsInRoot<'_, '_> {
    /// What an elided lifetime stands for: a reference to a term lasts as long as those in it.
    fn lifetime_of_sorts(&self) -> Option<syn::Lifetime> {
        let mut sorts = self.names.program.sorts.iter();
        sorts.find_map(|(_, sort)| Some(sort.rust.generics.lifetimes().next()?.lifetime.clone()))
    }

    /// The sort that the type names, and whether it is given arguments.
    fn sort_of(&self, ty: &syn::Type) -> Option<(SortId, bool)> {
        let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return None };
        let segment = path.segments.first().filter(|_| path.segments.len() == 1)?;
        let program = self.names.program;
        let named = &program.blocks[program.own_block()].sorts;
        let (_, sort) = named.iter().rfind(|(name, _)| segment.ident == name)?;
        let has_arguments = !segment.arguments.is_none();
        let is_generic = !program.sorts[*sort].rust.generics.params.is_empty();
        (is_generic || !has_arguments).then_some((*sort, has_arguments))
    }
}

impl Visitor for SortsInRoot<'_, '_> {
    fn visit(&mut self, mut part: Part<'_>) {
        if let (Part::Type(syn::Type::Reference(reference)), Arguments::Named) =
            (&mut part, self.arguments)
            && reference.lifetime.is_none()
        {
            reference.lifetime = self.lifetime_of_sorts();
        }
        match (&mut part, self.arguments) {
            (Part::Lifetime(lifetime), Arguments::Inferred) => {
                **lifetime = syn::Lifetime::new("'_", lifetime.span());
            }
            (Part::Type(ty), arguments) => {
                let spelt = match (self.sort_of(ty), arguments) {
                    (Some((sort, false)), Arguments::Named) => self.names.sort_type(sort),
                    (Some((sort, false)), _) | (Some((sort, true)), Arguments::Inferred) => {
                        self.names.inferred_type(sort)
                    }
                    _ => return visit_within(part, self),
                };
                **ty = syn::Type::Verbatim(spelt);
            }
            _ => visit_within(part, self),
        }
    }
}
