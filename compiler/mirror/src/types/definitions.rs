//! The variants, fields and parameters of a struct, enum or union.

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

use super::Types;
use super::read::{Reader, Scope, parameter_name};
use super::ty::{Arguments, Head, Ty};
use crate::source::attributes::Attributes;
use crate::source::tree::{Item, ItemId, ItemKind, Sources};
use crate::tokens::plain;

pub struct Definition {
    pub generics: Generics,
    /// A struct has one.
    pub variants: Vec<Variant>,
    /// Whether it is an enum that may gain variants.
    pub is_open: bool,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Generics {
    pub parameters: Vec<Parameter>,
    /// Each type with one of its bounds, wherever that was written.
    pub bounds: Vec<(Ty, Ty)>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Parameter {
    pub name: String,
    /// The type of a constant parameter.
    pub constant: Option<Ty>,
}

pub struct Variant {
    pub name: String,
    pub style: Style,
    pub fields: Vec<Field>,
    /// Whether it may gain fields.
    pub is_open: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Unit,
    Tuple,
    Named,
}

pub struct Field {
    /// Its position, if it has no name.
    pub name: String,
    pub ty: Ty,
    /// The aliases that its type was written with.
    pub aliases: BTreeSet<ItemId>,
    /// Whether a mirror can list it. In a tuple, it must also come before any private field.
    pub is_visible: bool,
}

impl Generics {
    pub fn of_one(name: &str) -> Generics {
        let parameter = Parameter { name: name.to_owned(), constant: None };
        Generics { parameters: vec![parameter], bounds: Vec::new() }
    }
}

impl Definition {
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.variants.iter().flat_map(|variant| &variant.fields)
    }

    /// What `ty`, a use of this definition, gives for its parameters.
    pub fn arguments(&self, ty: &Ty) -> Arguments {
        let names = self.generics.parameters.iter().map(|parameter| parameter.name.clone());
        names.zip(ty.parts.iter().cloned()).collect()
    }
}

impl Types {
    /// Gives nothing for any other kind of item, or one that does not parse.
    pub fn definition(&mut self, id: ItemId) -> Option<Rc<Definition>> {
        let sources: &mut Sources = &mut self.sources;
        self.definitions.entry(id).or_insert_with(|| define(sources, id).map(Rc::new)).clone()
    }
}

fn define(sources: &mut Sources, id: ItemId) -> Option<Definition> {
    let item: &Item = &sources.item(id);
    let syntax: &syn::DeriveInput = item.syntax()?;
    let mut scope = Scope::new(item.module, &syntax.generics);
    let mut own_arguments: Vec<Ty> = Vec::new();
    for name in scope.parameters.iter().cloned() {
        let head =
            if name.starts_with('\'') { Head::Lifetime(name) } else { Head::Parameter(name) };
        own_arguments.push(Ty::atom(head));
    }
    scope.self_type = Some(Ty::new(Head::Item(id), own_arguments));

    // `#[non_exhaustive]` means nothing within the type's own crate.
    let is_foreign: bool = sources.home != Some(sources.root_above(item.module));
    let is_open = |attributes: &Attributes| is_foreign && attributes.has("non_exhaustive");
    let mut variants: Vec<Variant> = Vec::new();
    let mut add = |sources: &mut Sources, name: &syn::Ident, written: &syn::Fields, is_open| {
        let style: Style = match written {
            syn::Fields::Unit => Style::Unit,
            syn::Fields::Unnamed(_) => Style::Tuple,
            syn::Fields::Named(_) => Style::Named,
        };
        let fields: Vec<Field> = fields(sources, written, item.kind, &scope);
        variants.push(Variant { name: plain(name), style, fields, is_open });
    };
    match &syntax.data {
        syn::Data::Struct(data) => {
            add(sources, &syntax.ident, &data.fields, is_open(&item.attributes));
        }
        syn::Data::Union(data) => {
            add(sources, &syntax.ident, &syn::Fields::Named(data.fields.clone()), false);
        }
        syn::Data::Enum(data) => {
            for variant in &data.variants {
                if let Some(attributes) = in_force(sources, &variant.attrs, &scope) {
                    add(sources, &variant.ident, &variant.fields, is_open(&attributes));
                }
            }
        }
    }
    let generics: Generics = generics(sources, &syntax.generics, &scope);
    let is_open: bool = item.kind == ItemKind::Enum && is_open(&item.attributes);
    Some(Definition { generics, variants, is_open })
}

fn in_force(sources: &Sources, written: &[syn::Attribute], scope: &Scope) -> Option<Attributes> {
    let written: Vec<TokenStream> = written.iter().map(|own| own.meta.to_token_stream()).collect();
    Attributes::of(&written, &sources.packages, sources.module(scope.module).owner)
}

fn fields(sources: &mut Sources, written: &syn::Fields, of: ItemKind, scope: &Scope) -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for field in written {
        if in_force(sources, &field.attrs, scope).is_none() {
            continue;
        }
        let visibility: Vec<TokenTree> = field.vis.to_token_stream().into_iter().collect();
        let visibility = sources.visibility(&visibility, scope.module);
        let is_in_reach: bool = field.ident.is_some() || fields.iter().all(|own| own.is_visible);
        let is_visible: bool = of == ItemKind::Enum
            || of == ItemKind::Struct
                && is_in_reach
                && sources.is_visible(visibility, sources.home);
        let name: String = field.ident.as_ref().map_or_else(|| fields.len().to_string(), plain);
        let mut reader = Reader::new(sources);
        let ty: Ty = reader.read(&field.ty, scope);
        fields.push(Field { name, ty, aliases: reader.aliases, is_visible });
    }
    fields
}

pub fn generics(sources: &mut Sources, written: &syn::Generics, scope: &Scope) -> Generics {
    let mut reader = Reader::new(sources);
    let mut generics = Generics::default();
    let lifetime = |own: &syn::Lifetime| Ty::atom(Head::Lifetime(own.to_string()));
    for parameter in &written.params {
        let name: String = parameter_name(parameter);
        let mut constant: Option<Ty> = None;
        match parameter {
            syn::GenericParam::Lifetime(own) => {
                for bound in &own.bounds {
                    generics.bounds.push((lifetime(&own.lifetime), lifetime(bound)));
                }
            }
            syn::GenericParam::Type(own) => {
                for bound in &own.bounds {
                    let subject = Ty::atom(Head::Parameter(name.clone()));
                    generics.bounds.push((subject, reader.bound(bound, scope)));
                }
            }
            syn::GenericParam::Const(own) => constant = Some(reader.read(&own.ty, scope)),
        }
        generics.parameters.push(Parameter { name, constant });
    }
    for predicate in written.where_clause.iter().flat_map(|clause| &clause.predicates) {
        if let syn::WherePredicate::Type(own) = predicate {
            for bound in &own.bounds {
                let subject: Ty = reader.read(&own.bounded_ty, scope);
                generics.bounds.push((subject, reader.bound(bound, scope)));
            }
        } else if let syn::WherePredicate::Lifetime(own) = predicate {
            for bound in &own.bounds {
                generics.bounds.push((lifetime(&own.lifetime), lifetime(bound)));
            }
        }
    }
    generics
}
