//! The paths and types of sorts, of their fields and of their constructors.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use strew_base::collect::CollectVec;

use super::arguments::{declared_arguments, export_arguments};
use super::spans::generated;
use super::{Arguments, Names};
use crate::ir::{ConstructorId, Shape, SortId, SortPath};

/// The name of an imported sort inside the anonymous `const`.
pub fn alias(sort: SortId) -> Ident {
    format_ident!("__Sort{}", sort.index())
}

impl<'g> Names<'g> {
    /// The sort's name, without generic arguments. Valid only inside the anonymous `const`.
    pub fn sort_path(&self, sort: SortId) -> TokenStream {
        let sort = self.program.generic_of(sort);
        let definition = &self.program.sorts[sort];
        match &definition.rust.path {
            SortPath::Used(path) => {
                let mut path = path.clone();
                for segment in &mut path.segments {
                    // Only its span says which crate `$crate` is.
                    if segment.ident != "$crate" {
                        segment.ident = generated(&segment.ident);
                    }
                }
                path.to_token_stream()
            }
            SortPath::Attempt(_) => quote!(__strew::Attempt),
            SortPath::Root(written) => self.root_type(written, Arguments::Inferred),
            SortPath::Exported if self.is_exported_to_us(&definition.key) => {
                alias(sort).to_token_stream()
            }
            SortPath::Written | SortPath::Exported => generated(&definition.name).to_token_stream(),
        }
    }

    /// The sort with its generic parameters by name. Valid anywhere.
    pub fn sort_type(&self, sort: SortId) -> TokenStream {
        let definition = &self.program.sorts[self.program.generic_of(sort)];
        if let SortPath::Attempt(inner) = &definition.rust.path {
            let inner = self.shape_type(inner);
            return quote!(__strew::Attempt<#inner>);
        }
        if let SortPath::Root(written) = &definition.rust.path {
            return self.root_type(written, Arguments::Named);
        }
        let arguments = self.sort_arguments(sort);
        if matches!(definition.rust.path, SortPath::Exported)
            && let Some(ty) = self.exported_type(&definition.key, &export_arguments(&arguments))
        {
            return ty;
        }
        let path = self.sort_path(sort);
        let arguments = arguments.iter().map(|(_, argument)| argument);
        quote!(#path<#(#arguments),*>)
    }

    /// Each generic parameter of the sort, and what the block puts for it.
    pub fn sort_arguments(&self, sort: SortId) -> Vec<(&'g syn::GenericParam, TokenStream)> {
        let definition = &self.program.sorts[sort];
        let filled: &[(String, Shape)] = match &definition.instance {
            Some(instance) => &instance.arguments,
            None => &[],
        };
        let mut arguments = declared_arguments(&definition.rust.generics);
        for (_, argument) in &mut arguments {
            let name = argument.to_string();
            if let Some((_, shape)) = filled.iter().find(|(own, _)| *own == name) {
                *argument = self.shape_type(shape);
            } else if let Some(chosen) = self.program.instantiation.arguments.get(&name) {
                *argument = chosen.to_token_stream();
            }
        }
        arguments
    }

    /// The Rust type of a shape. Its leaves are spelt as they were written, and must be in scope.
    pub fn shape_type(&self, shape: &Shape) -> TokenStream {
        let parts: Vec<TokenStream> =
            shape.parts().iter().map(|part| self.shape_type(part)).collect_vec();
        let of_runtime = |name: &str| {
            let runtime = self.runtime();
            let name = format_ident!("{name}");
            quote!(#runtime::#name<#(#parts)*>)
        };
        if let Some(id) = shape.declaration() {
            return self.declared_type(id, shape);
        }
        match shape {
            Shape::Sort(sort) => self.sort_type(*sort),
            Shape::Leaf(leaf) => self.instantiated(leaf.written.0.parse().unwrap_or_default()),
            Shape::Pointer(kind, inner) if kind.owns() => {
                let name = kind.name().unwrap_or_default();
                match &**inner {
                    Shape::List(list, item) if list.is_unsized() => {
                        let runtime = self.runtime();
                        let pointer = format_ident!("{name}");
                        let item = self.shape_type(item);
                        quote!(#runtime::#pointer<[#item]>)
                    }
                    _ => of_runtime(name),
                }
            }
            Shape::Pointer(..) => quote!(&#(#parts)*),
            Shape::List(kind, _) => match kind.length() {
                Some(length) => quote!([#(#parts)*; #length]),
                // The items of a list whose type has no name are held in a `Vec`.
                None => of_runtime(kind.name().unwrap_or("Vec")),
            },
            Shape::Option(_) => of_runtime("Option"),
            Shape::Tuple(_) => quote!((#(#parts,)*)),
        }
    }

    /// A type, with the block's choices in place of its sorts' parameters.
    pub(super) fn instantiated(&self, ty: TokenStream) -> TokenStream {
        let choices = &self.program.instantiation.arguments;
        let mut result = TokenStream::new();
        for token in ty {
            if let TokenTree::Group(group) = &token {
                let inside = self.instantiated(group.stream());
                Group::new(group.delimiter(), inside).to_tokens(&mut result);
            } else if let Some(chosen) = choices.get(&token.to_string()) {
                chosen.to_tokens(&mut result);
            } else {
                token.to_tokens(&mut result);
            }
        }
        result
    }

    /// The sort with its generic arguments left to inference.
    pub fn inferred_type(&self, sort: SortId) -> TokenStream {
        let path = self.sort_path(sort);
        let rust = &self.program.sorts[sort].rust;
        if matches!(rust.path, SortPath::Attempt(_)) {
            return quote!(#path<_>);
        }
        if matches!(rust.path, SortPath::Root(_)) {
            return path;
        }
        let holes = rust.generics.params.iter().map(|parameter| match parameter {
            syn::GenericParam::Lifetime(_) => quote!('_),
            _ => quote!(_),
        });
        quote!(#path<#(#holes),*>)
    }

    /// Like `inferred_type`, for the parameters of a closure, where `'_` would mean any lifetime.
    pub fn host_type(&self, sort: SortId) -> TokenStream {
        let has_lifetimes = self.program.sorts[sort].rust.generics.lifetimes().next().is_some()
            || self.program.is_root(sort) && self.has_generics;
        if has_lifetimes { quote!(_) } else { self.inferred_type(sort) }
    }

    /// `Constructor { field: value, rest }`. Rust accepts braces for tuple and unit variants too.
    pub fn constructor<T: ToTokens>(
        &self,
        id: ConstructorId,
        fields: impl IntoIterator<Item = (usize, T)>,
        rest: TokenStream,
    ) -> TokenStream {
        let mut members = TokenStream::new();
        for (index, value) in fields {
            self.push_member(id, index, &value, &mut members);
        }
        let path = self.constructor_path(id);
        quote!(#path { #members #rest })
    }

    /// `Constructor { field: pattern, .. }`
    pub fn pattern<T: ToTokens>(
        &self,
        id: ConstructorId,
        fields: impl IntoIterator<Item = (usize, T)>,
    ) -> TokenStream {
        self.constructor(id, fields, quote!(..))
    }

    fn constructor_path(&self, id: ConstructorId) -> TokenStream {
        let constructor = &self.program.constructors[id];
        let sort = self.sort_path(constructor.sort);
        if self.program.sorts[constructor.sort].is_struct {
            return sort;
        }
        let variant = generated(&constructor.name);
        quote!(#sort::#variant)
    }

    fn push_member(
        &self,
        id: ConstructorId,
        field: usize,
        value: &dyn ToTokens,
        members: &mut TokenStream,
    ) {
        let member: syn::Member = match &self.program.constructors[id].fields[field].name {
            Some(name) => generated(name).into(),
            None => field.into(),
        };
        members.extend(quote!(#member: #value,));
    }
}
