//! How generated code spells sorts, constructors and imported types.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::VisitMut;

use super::Site;
use crate::ir::{
    BlockId, ConstructorId, FunctionId, PointerKind, Program, Shape, SortId, SortPath, StrategyId,
    VariableId,
};
use crate::syntax::Origin;

pub struct Names<'g> {
    pub(super) program: &'g Program,
    pub site: &'g Site<'g>,
    /// The struct that holds the block's functions.
    pub marker: Ident,
    /// Whether any sort or definition has a generic parameter.
    pub has_generics: bool,
    /// The ruleset and index through which each imported type is reached, by its key.
    exported: BTreeMap<&'g str, (&'g syn::Path, usize)>,
}

/// A span that errors show at `span`, but that lints and name lookup take for generated code.
pub fn at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

pub fn located(name: &Ident, span: Span) -> Ident {
    let mut name = name.clone();
    name.set_span(at(span));
    name
}

/// The reference that a pattern binds for `variable`.
pub fn variable(variable: VariableId) -> Ident {
    format_ident!("__variable{}", variable.index())
}

pub fn pointer(kind: PointerKind) -> TokenStream {
    let name = format_ident!("{}", kind.name());
    quote!(__strew::#name)
}

pub fn marker_key(block: &str) -> String {
    format!("{block}_functions")
}

pub fn error_key(block: &str) -> String {
    format!("{block}_error")
}

fn generated(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(Span::call_site());
    name
}

impl<'g> Names<'g> {
    pub fn new(program: &'g Program, site: &'g Site<'g>) -> Names<'g> {
        let mut exported: BTreeMap<&str, (&syn::Path, usize)> = BTreeMap::new();
        for (import, export) in site.block.uses.iter().zip(site.imports) {
            for (index, key) in export.types.iter().enumerate() {
                exported.entry(key).or_insert((&import.path, index));
            }
        }
        let of_items = program.definitions.iter().map(|(_, definition)| &definition.rust.generics);
        let of_functions = program
            .functions
            .iter()
            .filter_map(|(_, function)| Some(&function.written()?.rust.generics));
        let has_generics = of_items
            .chain(of_functions)
            .chain(program.sorts.iter().map(|(_, sort)| &sort.rust.generics))
            .any(|generics| !generics.params.is_empty());
        Names {
            program,
            site,
            has_generics,
            marker: format_ident!("__Strew{}", site.digest),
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

    pub fn exported_type(&self, key: &str, arguments: &TokenStream) -> Option<TokenStream> {
        let (runtime, (ruleset, index)) = (self.runtime(), self.exported.get(key)?);
        Some(quote!(<#ruleset as #runtime::Export<#index, (#arguments)>>::Is))
    }

    pub fn marker_of(&self, block: BlockId) -> TokenStream {
        let imported = self.exported_type(&marker_key(&self.program.blocks[block].key), &quote!());
        imported.map_or_else(|| self.marker.to_token_stream(), |marker| quote!(<#marker>))
    }

    /// The function that a ruleset compiles for one of its strategies at one sort.
    pub fn export(&self, strategy: StrategyId, sort: SortId) -> Ident {
        let block = &self.program.blocks[self.program.strategies[strategy].block];
        // Sorts are numbered differently in each importer, so they go by their place in the block.
        let sorts = self.program.reachable_sorts(block.sorts.iter().map(|(_, sort)| *sort));
        let key = &self.program.sorts[sort].key;
        let place = sorts.iter().filter(|&&other| self.program.sorts[other].key < *key).count();
        format_ident!("__export{}_{place}", strategy.index() - block.first_strategy)
    }

    /// The error type in force in `block`.
    pub fn error(&self, block: BlockId) -> TokenStream {
        let (runtime, declaring) = (self.runtime(), self.program.blocks[block].error);
        match (declaring, &self.site.block.options.error) {
            (Some(block), Some(own)) if block == self.program.own_block() => {
                self.outside(own).to_token_stream()
            }
            _ => (declaring.and_then(|block| {
                self.exported_type(&error_key(&self.program.blocks[block].key), &quote!())
            }))
            .unwrap_or_else(|| quote!(#runtime::Infallible)),
        }
    }

    /// Where the block names the sort.
    pub fn sort_span(&self, sort: SortId) -> Span {
        let sort = self.program.generic_of(sort);
        match &self.program.sorts[sort].rust.path {
            SortPath::Used(path) => {
                path.segments.last().map_or_else(Span::call_site, |segment| segment.ident.span())
            }
            _ => self.program.sorts[sort].name.span(),
        }
    }

    /// The sort's name, without generic arguments. Valid only inside the anonymous `const`.
    pub fn sort_path(&self, sort: SortId) -> TokenStream {
        let sort = self.program.generic_of(sort);
        match &self.program.sorts[sort].rust.path {
            SortPath::Used(path) => {
                let mut path = path.clone();
                let plain = path.segments.iter_mut().filter(|segment| segment.ident != "$crate");
                plain.for_each(|segment| segment.ident = generated(&segment.ident));
                path.to_token_stream()
            }
            SortPath::Attempt(_) => quote!(__strew::Attempt),
            SortPath::Exported if self.is_exported_to_us(&self.program.sorts[sort].key) => {
                alias(sort).to_token_stream()
            }
            SortPath::Written | SortPath::Exported => {
                generated(&self.program.sorts[sort].name).to_token_stream()
            }
        }
    }

    /// The sort with its generic parameters by name. Valid anywhere.
    pub fn sort_type(&self, sort: SortId) -> TokenStream {
        let definition = &self.program.sorts[self.program.generic_of(sort)];
        if let SortPath::Attempt(inner) = &definition.rust.path {
            let inner = self.shape_type(inner);
            return quote!(__strew::Attempt<#inner>);
        }
        let arguments = self.sort_arguments(sort);
        let exported = matches!(definition.rust.path, SortPath::Exported)
            .then(|| self.exported_type(&definition.key, &export_arguments(&arguments)));
        let path = self.sort_path(sort);
        let arguments = arguments.iter().map(|(_, argument)| argument);
        exported.flatten().unwrap_or_else(|| quote!(#path<#(#arguments),*>))
    }

    /// The Rust type of a shape. Its leaves are spelt as they were written, and must be in scope.
    pub fn shape_type(&self, shape: &Shape) -> TokenStream {
        let parts: Vec<TokenStream> =
            shape.parts().iter().map(|part| self.shape_type(part)).collect();
        let runtime = self.runtime();
        match shape {
            Shape::Sort(sort) => self.sort_type(*sort),
            Shape::Leaf(leaf) => self.instantiated(leaf.written.0.parse().unwrap_or_default()),
            Shape::Pointer(kind, _) => {
                let pointer = format_ident!("{}", kind.name());
                quote!(#runtime::#pointer<#(#parts)*>)
            }
            Shape::List(kind, _) if kind.length().is_some() => {
                let length = kind.length();
                quote!([#(#parts)*; #length])
            }
            Shape::List(..) => quote!(#runtime::Vec<#(#parts)*>),
            Shape::Option(_) => quote!(#runtime::Option<#(#parts)*>),
            Shape::Tuple(_) => quote!((#(#parts,)*)),
        }
    }

    /// A type, with the block's choices in place of its sorts' parameters.
    fn instantiated(&self, ty: TokenStream) -> TokenStream {
        let chosen = &self.program.instantiation.arguments;
        let replace = |token: proc_macro2::TokenTree| match &token {
            proc_macro2::TokenTree::Group(group) => {
                proc_macro2::Group::new(group.delimiter(), self.instantiated(group.stream()))
                    .into_token_stream()
            }
            _ => chosen
                .get(&token.to_string())
                .map_or_else(|| token.to_token_stream(), ToTokens::to_token_stream),
        };
        ty.into_iter().map(replace).collect()
    }

    /// A function's name, which goes by its place in its block so that importers agree on it.
    pub fn function(&self, id: FunctionId) -> Ident {
        let block = self.program.functions[id].block;
        let first = self
            .program
            .functions
            .iter()
            .position(|(_, function)| function.block == block)
            .unwrap_or(0);
        format_ident!("__function{}", id.index() - first)
    }

    /// The sort with its generic arguments left to inference.
    pub fn inferred_type(&self, sort: SortId) -> TokenStream {
        let path = self.sort_path(sort);
        if matches!(self.program.sorts[sort].rust.path, SortPath::Attempt(_)) {
            return quote!(#path<_>);
        }
        let holes =
            self.program.sorts[sort].rust.generics.params.iter().map(|parameter| match parameter {
                syn::GenericParam::Lifetime(_) => quote!('_),
                _ => quote!(_),
            });
        quote!(#path<#(#holes),*>)
    }

    /// The type of a generic sort, if the block fixes all its parameters. It can be named anywhere.
    pub fn fixed_type(&self, sort: SortId) -> Option<TokenStream> {
        let parameters = &self.program.sorts[sort].rust.generics.params;
        let is_fixed = |parameter: &syn::GenericParam| {
            let name = parameter_name(parameter).to_string();
            self.program.instantiation.arguments.contains_key(&name)
        };
        (!parameters.is_empty() && parameters.iter().all(is_fixed)).then(|| self.sort_type(sort))
    }

    /// Like `inferred_type`, for the parameters of a closure, where `'_` would mean any lifetime.
    pub fn host_type(&self, sort: SortId) -> TokenStream {
        let has_lifetimes = self.program.sorts[sort].rust.generics.lifetimes().next().is_some();
        if has_lifetimes { quote!(_) } else { self.inferred_type(sort) }
    }

    /// `Constructor { field: value, .. }`, which serves every style of constructor.
    pub fn constructor<T: ToTokens>(
        &self,
        id: ConstructorId,
        fields: impl IntoIterator<Item = (usize, T)>,
        rest: TokenStream,
    ) -> TokenStream {
        let constructor = &self.program.constructors[id];
        let sort = self.sort_path(constructor.sort);
        let variant = (!self.program.sorts[constructor.sort].is_struct)
            .then(|| generated(&constructor.name))
            .into_iter();
        let fields =
            fields.into_iter().map(|(index, value)| match &constructor.fields[index].name {
                Some(name) => {
                    let name = generated(name);
                    quote!(#name: #value)
                }
                None => {
                    let index = syn::Index::from(index);
                    quote!(#index: #value)
                }
            });
        quote!(#sort #(::#variant)* { #(#fields,)* #rest })
    }

    pub fn pattern<T: ToTokens>(
        &self,
        id: ConstructorId,
        fields: impl IntoIterator<Item = (usize, T)>,
    ) -> TokenStream {
        self.constructor(id, fields, quote!(..))
    }

    /// Opens the anonymous `const`: the runtime, and the sorts that Rust code in the block may name.
    pub fn imports(&self) -> TokenStream {
        let runtime = self.runtime();
        let mut imports = quote!(use #runtime as __strew; use #runtime::methods::*;);
        for (id, sort) in self
            .program
            .sorts
            .iter()
            .filter(|(_, sort)| matches!(sort.rust.path, SortPath::Exported))
        {
            let parameters = declared_arguments(&sort.rust.generics);
            if let Some(ty) = self.exported_type(&sort.key, &export_arguments(&parameters)) {
                let (alias, declared) = (alias(id), unbounded(&sort.rust.generics));
                imports.extend(quote!(type #alias<#declared> = #ty;));
            }
        }
        for (name, sort) in self.borrowed_names() {
            let (name, path) = (format_ident!("{name}"), self.sort_path(sort));
            if name != path.to_string() {
                imports.extend(quote!(use #path as #name;));
            }
        }
        imports
    }

    /// The sort names that the block has from elsewhere, and so the code around it may not have.
    fn borrowed_names(&self) -> BTreeMap<&'g str, SortId> {
        let mut names: BTreeMap<&str, SortId> = BTreeMap::new();
        names.extend(
            self.program.blocks[self.program.own_block()]
                .sorts
                .iter()
                .map(|(name, sort)| (name.as_str(), *sort)),
        );
        names.retain(|_, sort| {
            let sort = &self.program.sorts[*sort];
            sort.instance.is_none() && !matches!(sort.rust.path, SortPath::Written)
        });
        names
    }

    /// A type written in the block, as it must be spelt outside the anonymous `const`.
    pub fn outside(&self, ty: &syn::Type) -> syn::Type {
        let mut ty = ty.clone();
        Respell { names: self, sorts: self.borrowed_names() }.visit_type_mut(&mut ty);
        ty
    }

    pub fn type_definitions(&self) -> TokenStream {
        let mut respell = Respell { names: self, sorts: self.borrowed_names() };
        let written = self.site.block.sorts.iter().filter_map(|sort| match &sort.origin {
            Origin::Written(definition) => Some((**definition).clone()),
            Origin::Mirror { .. } => None,
        });
        written
            .map(|mut definition| {
                respell.visit_data_mut(&mut definition.data);
                definition.into_token_stream()
            })
            .collect()
    }

    /// Each generic parameter of the sort, and what the block puts for it.
    pub fn sort_arguments(&self, sort: SortId) -> Vec<(&'g syn::GenericParam, TokenStream)> {
        let mut arguments = declared_arguments(&self.program.sorts[sort].rust.generics);
        for (_, argument) in &mut arguments {
            let name = argument.to_string();
            let mut filled =
                self.program.sorts[sort].instance.iter().flat_map(|own| &own.arguments);
            if let Some((_, shape)) = filled.find(|(own, _)| *own == name) {
                *argument = self.shape_type(shape);
            } else if let Some(chosen) = self.program.instantiation.arguments.get(&name) {
                *argument = chosen.to_token_stream();
            }
        }
        arguments
    }
}

fn alias(sort: SortId) -> Ident {
    format_ident!("__Sort{}", sort.index())
}

pub fn declared_arguments(generics: &syn::Generics) -> Vec<(&syn::GenericParam, TokenStream)> {
    generics.params.iter().map(|parameter| (parameter, parameter_name(parameter))).collect()
}

pub fn parameter_name(parameter: &syn::GenericParam) -> TokenStream {
    match parameter {
        syn::GenericParam::Lifetime(parameter) => parameter.lifetime.to_token_stream(),
        syn::GenericParam::Type(parameter) => parameter.ident.to_token_stream(),
        syn::GenericParam::Const(parameter) => parameter.ident.to_token_stream(),
    }
}

/// A parameter's declaration without bounds or default.
pub fn bare_parameter(parameter: &syn::GenericParam) -> TokenStream {
    match parameter {
        syn::GenericParam::Const(syn::ConstParam { ident, ty, .. }) => quote!(const #ident: #ty),
        other => parameter_name(other),
    }
}

fn unbounded(generics: &syn::Generics) -> TokenStream {
    let parameters = generics.params.iter().map(bare_parameter);
    quote!(#(#parameters),*)
}

/// Generic arguments as the types of a tuple, which is how `Export` carries them.
pub fn export_arguments(arguments: &[(&syn::GenericParam, TokenStream)]) -> TokenStream {
    let as_type = |(parameter, argument): &(&syn::GenericParam, TokenStream)| match parameter {
        syn::GenericParam::Lifetime(_) => quote!(&#argument (),),
        syn::GenericParam::Type(_) => quote!(#argument,),
        syn::GenericParam::Const(_) => quote!([(); #argument],),
    };
    arguments.iter().map(as_type).collect()
}

struct Respell<'r, 'g> {
    names: &'r Names<'g>,
    sorts: BTreeMap<&'g str, SortId>,
}

impl VisitMut for Respell<'_, '_> {
    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        syn::visit_mut::visit_type_mut(self, ty);
        let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return };
        let (Some(segment), 1, None) =
            (path.segments.first(), path.segments.len(), path.leading_colon)
        else {
            return;
        };
        let Some(&sort) = self.sorts.get(segment.ident.to_string().as_str()) else { return };
        let (definition, arguments) = (&self.names.program.sorts[sort], &segment.arguments);
        *ty = match &definition.rust.path {
            SortPath::Used(path)
                if definition.rust.generics.params.is_empty() == arguments.is_none()
                    || arguments.is_none() =>
            {
                syn::Type::Verbatim(quote!(#path #arguments))
            }
            SortPath::Exported
                if definition.rust.generics.params.is_empty() && arguments.is_none() =>
            {
                syn::Type::Verbatim(self.names.sort_type(sort))
            }
            _ => return,
        };
    }
}
