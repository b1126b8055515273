//! The `skipped` lint: a field that traversals take for a leaf, although its type holds a sort.
//!
//! A macro cannot see through a type's name, but rustc can. So each sort's type is marked, and for
//! each suspect field rustc is made to look for a mark in the field's type.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use strew_base::collect::CollectVec;
use strew_base::sorted::Set;

use crate::emit::generics::{Generics, generics};
use crate::emit::names::Names;
use crate::emit::symbols;
use crate::ir::{Accessor, Level, Shape, SortId, SortPath, StorageId};
use crate::plan::Plan;
use crate::plan::skipped::{Suspect, suspects};
use crate::syntax;

/// A check of each suspect field.
pub fn checks(names: &Names<'_>, plan: &Plan) -> TokenStream {
    let suspects: Vec<Suspect> = suspects(names.program, plan);
    if suspects.is_empty() {
        return TokenStream::new();
    }
    let mut checks = mirror_marks(names);
    for suspect in &suspects {
        checks.extend(check(names, suspect));
    }
    checks
}

/// Marks a sort that the block defines.
pub fn written_mark(sort: &syntax::Sort) -> TokenStream {
    let name = &sort.name;
    let (generics, arguments, predicates) = sort.generics.split_for_impl();
    quote!(impl #generics __strew::skipped::Written for #name #arguments #predicates {})
}

/// Marks the type of a `#[derive(Sort)]`, and shows any block the types of its private fields.
pub fn derived_marks(sort: &syn::DeriveInput) -> TokenStream {
    let mut methods = TokenStream::new();
    if let syn::Data::Struct(data) = &sort.data {
        for (index, syn::Field { vis, ty, .. }) in data.fields.iter().enumerate() {
            if !matches!(vis, syn::Visibility::Public(_)) {
                let method = field_method(index);
                methods.extend(quote!(#vis fn #method(&self) -> &#ty { ::core::unreachable!() }));
            }
        }
    }
    let name = &sort.ident;
    let (generics, arguments, predicates) = sort.generics.split_for_impl();
    quote! {
        #[doc(hidden)]
        #[allow(deprecated, private_interfaces, clippy::all)]
        impl #generics #name #arguments #predicates {
            pub fn __strew_is_sort<__Block>(
                &self,
                _: ::core::marker::PhantomData<__Block>
            ) -> [(); 1] {
                [()]
            }
            #methods
        }
    }
}

/// Marks the mirrored sorts that the block can reach.
fn mirror_marks(names: &Names<'_>) -> TokenStream {
    let program = names.program;
    let marker = &names.marker;
    let own = &program.blocks[program.own_block()];
    let named: Vec<SortId> = own.sorts.iter().map(|(_, sort)| *sort).collect_vec();
    let mut seen: Set<String> = Set::new();
    let mut marks = TokenStream::new();
    for sort in program.reachable_sorts(named) {
        let definition = &program.sorts[sort];
        let rust = &definition.rust;
        // An impl cannot be generic over a type that only a ruleset can name.
        let is_nameable = rust.generics.params.is_empty() || matches!(rust.path, SortPath::Used(_));
        if !rust.is_mirror || definition.instance.is_some() || !is_nameable {
            continue;
        }
        if seen.insert(definition.name.to_string()) {
            let path = names.sort_path(sort);
            let (generics, arguments, predicates) = rust.generics.split_for_impl();
            marks.extend(quote! {
                impl #generics __strew::skipped::Mirrored<#marker>
                for #path #arguments #predicates {}
            });
        }
    }
    marks
}

/// Calls a method that is deprecated if rustc finds a sort in the leaf, and another one if not.
fn check(names: &Names<'_>, suspect: &Suspect) -> TokenStream {
    let constructor = &names.program.constructors[suspect.constructor];
    let field = &constructor.fields[suspect.field];
    let rust = &names.program.sorts[constructor.sort].rust;
    let mut fallback = TokenStream::new();
    let to_field = if field.is_public || matches!(rust.path, SortPath::Written) {
        let pattern = names.pattern(suspect.constructor, [(suspect.field, quote!(__part))]);
        quote!(let #pattern = __term else { return };)
    } else if field.shape.any(&|part| declared_pointer(part).is_some()) {
        // No stand-in would fit the pointer's `get`.
        return TokenStream::new();
    } else {
        // The derive's method is as private as the field. Where it is hidden, rustc takes this one.
        let method = field_method(suspect.field);
        let stand_in = stand_in(&field.shape);
        fallback = quote! {
            trait __Unseen { fn #method(&self) -> &#stand_in { __strew::mismatch() } }
            impl<T> __Unseen for T {}
        };
        quote!(let __part = __term.#method();)
    };
    let to_leaf = descent(names, &field.shape, &suspect.path);

    let Generics { lifetimes, parameters, predicates } =
        generics(names, &[constructor.sort], &quote!(), &[]);
    let ty = names.sort_type(constructor.sort);
    let marker = &names.marker;
    let message = &suspect.message;
    let level = (suspect.level == Level::Deny).then(|| quote!(#[deny(deprecated)]));
    let skipped = Ident::new("skipped", field.span);
    quote! {
        #level
        const _: () = {
            #fallback
            trait __Lint { #[deprecated = #message] fn skipped(&self) {} }
            impl __Lint for __strew::skipped::Found {}
            fn __check<#lifetimes #parameters>(__term: &#ty) where #predicates {
                #to_field
                #to_leaf
                let __search = __strew::find_sort!(#marker, __part);
                __search.#skipped();
            }
        };
    }
}

/// Statements that take `__part` from a value of `shape` down to the part at `path`.
fn descent(names: &Names<'_>, mut shape: &Shape, path: &[usize]) -> TokenStream {
    let mut steps = TokenStream::new();
    for &index in path {
        let place = syn::Index::from(index);
        steps.extend(match shape {
            Shape::Pointer(..) => match declared_pointer(shape) {
                Some(id) => through_pointer(names, id),
                None => quote!(let __part = &**__part;),
            },
            Shape::Tuple(_) => quote!(let __part = &__part.#place;),
            Shape::List(kind, _) if kind.has_keys() => {
                quote!(let __strew::Some((_, __part)) = __part.iter().next() else { return };)
            }
            _ => quote!(let __strew::Some(__part) = __part.iter().next() else { return };),
        });
        shape = &shape.parts()[index];
    }
    steps
}

fn declared_pointer(shape: &Shape) -> Option<StorageId> {
    shape.declaration().filter(|_| matches!(shape, Shape::Pointer(..)))
}

/// A call of the pointer's `get`. It is never run, so its `with` parameters need no values.
fn through_pointer(names: &Names<'_>, id: StorageId) -> TokenStream {
    let storage = &names.program.storage[id];
    let holder = names.marker_of(storage.block);
    let get = format_ident!("{}", symbols::accessor(names.program, id, Accessor::Get));
    let contexts = storage.contexts_of(Accessor::Get);
    let values =
        contexts.iter().map(|_| quote!(__strew::None.unwrap_or_else(|| __strew::mismatch())));
    quote!(let __part = #holder::#get(__part, #(#values),*);)
}

/// A type that `descent` can go through as it does through `shape`, but that holds no sort.
fn stand_in(shape: &Shape) -> TokenStream {
    let parts = shape.parts().iter().map(stand_in);
    match shape {
        Shape::Sort(_) | Shape::Leaf(_) => quote!(()),
        Shape::Pointer(..) => quote!(__strew::Box<#(#parts)*>),
        Shape::Tuple(_) => quote!((#(#parts,)*)),
        Shape::List(kind, _) if kind.has_keys() => quote!(__strew::Vec<((), #(#parts)*)>),
        Shape::List(..) | Shape::Option(_) => quote!(__strew::Vec<#(#parts)*>),
    }
}

fn field_method(field: usize) -> Ident {
    format_ident!("__strew_field{field}")
}
