//! Which sort, or which declared pointer or list, a type names.
//!
//! Macros cannot resolve Rust names, so a path is matched to a sort by its spelling. A wrong guess
//! either way is a compile error in the generated code, never a wrong rewrite.

use proc_macro2::Span;
use quote::ToTokens;
use strew_base::sorted::{Map, Set};
use syn::GenericArgument;
use syn::spanned::Spanned;

use super::substitution::{Bindings, as_parameter, substituted};
use super::types::{arguments_of, bare, parameter_names, path_of, spelling, type_arguments};
use crate::check::context::Context;
use crate::check::names::sorts::sorts_named;
use crate::ir::{LeafKind, ListKind, PointerKind, Program, Shape, SortId, Storage, StorageId};
use crate::syntax::names::{last_ident, segment_names};

/// Where a type is written.
#[derive(Clone, Copy)]
pub struct Owner {
    /// The sort whose field has the type.
    pub sort: Option<SortId>,
    /// Set for a derived sort, whose types are written in another module.
    pub used_at: Option<Span>,
}

impl Owner {
    /// For a type that is written in the block, outside any sort.
    pub const BLOCK: Owner = Owner { sort: None, used_at: None };

    /// If the owner is an instance of a generic sort, what it has for the type parameter at `path`.
    pub fn argument_for<'p>(self, program: &'p Program, path: &syn::Path) -> Option<&'p Shape> {
        let instance = program.sorts[self.sort?].instance.as_ref()?;
        for (name, shape) in &instance.arguments {
            if path.is_ident(name) {
                return Some(shape);
            }
        }
        None
    }
}

/// The sort that the type's path names, whatever its arguments.
pub fn sort_of_type(cx: &mut Context<'_>, ty: &syn::Type, owner: Owner) -> Option<SortId> {
    sort_at(cx, path_of(ty)?, owner)
}

pub fn mentions_sort(cx: &mut Context<'_>, ty: &syn::Type, owner: Owner) -> bool {
    if find_storage(cx, ty, owner).is_some_and(|(id, _)| cx.program.storage[id].names_sort) {
        return true;
    }
    match bare(ty) {
        syn::Type::Path(path) => {
            if let Some(argument) = owner.argument_for(&cx.program, &path.path) {
                return argument.holds_sort()
                    || argument.any_leaf(&|leaf| leaf.kind == LeafKind::HidesSort);
            }
            sort_of_type(cx, ty, owner).is_some()
                || last_ident(&path.path) != "PhantomData" && has_sort_argument(cx, ty, owner)
        }
        syn::Type::Tuple(tuple) => tuple.elems.iter().any(|item| mentions_sort(cx, item, owner)),
        syn::Type::Array(syn::TypeArray { elem, .. })
        | syn::Type::Slice(syn::TypeSlice { elem, .. })
        | syn::Type::Reference(syn::TypeReference { elem, .. }) => mentions_sort(cx, elem, owner),
        _ => false,
    }
}

pub fn has_sort_argument(cx: &mut Context<'_>, ty: &syn::Type, owner: Owner) -> bool {
    type_arguments(ty).iter().any(|argument| mentions_sort(cx, argument, owner))
}

/// The declared pointer or list that the type is, and what that holds here.
pub fn find_storage(
    cx: &mut Context<'_>,
    ty: &syn::Type,
    owner: Owner,
) -> Option<(StorageId, syn::Type)> {
    for id in cx.program.blocks[cx.block].storage.clone() {
        let Storage { written, ty: declared, target, .. } = cx.program.storage[id].clone();
        let mut fitter = Fitter { cx, owner, generics: &written.generics, bindings: Map::new() };
        if fitter.fits(&declared, ty) {
            return Some((id, substituted(&target, &fitter.bindings)));
        }
    }
    None
}

/// Fits a type to that of a declaration, which may have parameters.
struct Fitter<'f, 's> {
    cx: &'f mut Context<'s>,
    owner: Owner,
    generics: &'f syn::Generics,
    bindings: Bindings,
}

impl Fitter<'_, '_> {
    fn fits(&mut self, declared: &syn::Type, ty: &syn::Type) -> bool {
        use syn::Type::{Array, Path, Reference, Slice, Tuple};

        if let Some(name) = as_parameter(declared, self.generics) {
            return spelling(self.bindings.get_or_insert(name, ty.clone())) == spelling(ty);
        }
        match (bare(declared), bare(ty)) {
            (Path(own), Path(other)) => self.path_fits(&own.path, &other.path),
            (Reference(own), Reference(other)) => {
                own.mutability.is_some() == other.mutability.is_some()
                    && self.fits(&own.elem, &other.elem)
            }
            (Slice(own), Slice(other)) => self.fits(&own.elem, &other.elem),
            (Array(own), Array(other)) => {
                let length: String = own.len.to_token_stream().to_string();
                let is_open = self.generics.const_params().any(|open| open.ident == length);
                (is_open || length == other.len.to_token_stream().to_string())
                    && self.fits(&own.elem, &other.elem)
            }
            (Tuple(own), Tuple(other)) => {
                own.elems.len() == other.elems.len()
                    && own.elems.iter().zip(&other.elems).all(|(own, other)| self.fits(own, other))
            }
            _ => spelling(declared) == spelling(ty),
        }
    }

    fn path_fits(&mut self, declared: &syn::Path, path: &syn::Path) -> bool {
        if let Some(argument) = self.owner.argument_for(&self.cx.program, path) {
            let argument: Shape = argument.clone();
            return sort_at(self.cx, declared, Owner::BLOCK).map(Shape::Sort) == Some(argument);
        }
        if path.is_ident("Self") {
            let own = self.owner.sort.map(|sort| self.cx.program.generic_of(sort));
            return own.is_some() && sort_at(self.cx, declared, Owner::BLOCK) == own;
        }
        let name = last_ident(declared);
        // `bumpalo::boxed::Box<'a, T>` is not the `Box` of every other field.
        let is_built_in = PointerKind::named(&name.to_string()).is_some()
            || ListKind::named(&name.to_string()).is_some();
        let is_plain = path.segments.len() == 1 && !has_lifetimes(path);
        if name != last_ident(path) || is_built_in && is_plain {
            return false;
        }
        arguments_of(declared).into_iter().zip(arguments_of(path)).all(|pair| match pair {
            (GenericArgument::Type(own), GenericArgument::Type(other)) => self.fits(own, other),
            _ => true,
        })
    }
}

fn has_lifetimes(path: &syn::Path) -> bool {
    let Some(last) = path.segments.last() else { return false };
    matches!(&last.arguments, syn::PathArguments::AngleBracketed(given)
        if given.args.iter().any(|argument| matches!(argument, GenericArgument::Lifetime(_))))
}

pub fn sort_at(cx: &mut Context<'_>, path: &syn::Path, mut owner: Owner) -> Option<SortId> {
    let name = last_ident(path);
    let is_single = path.segments.len() == 1 && path.leading_colon.is_none();
    if let Some(sort) = owner.sort {
        if path.is_ident("Self") {
            return Some(sort);
        }
        let generic = cx.program.generic_of(sort);
        let definition = &cx.program.sorts[generic];
        if is_single && *name == definition.name {
            return Some(generic);
        }
        if is_single && parameter_names(&definition.rust.generics).contains(&name.to_string()) {
            return None;
        }
        owner.sort = Some(generic);
    }
    let candidates = if is_single && owner.used_at.is_none() {
        sorts_named(cx, cx.block, name)
    } else {
        best_fits(cx, path, owner)
    };
    if candidates.len() > 1 {
        let message = format!(
            "cannot tell which sort `{name}` is in a field here; \
             write its module in the field's type"
        );
        cx.errors.error(owner.used_at.unwrap_or_else(|| path.span()), message);
    }
    candidates.first().copied()
}

/// The sorts that a path fits best, if it has modules or is written outside the block.
fn best_fits(cx: &Context<'_>, path: &syn::Path, owner: Owner) -> Vec<SortId> {
    let name = last_ident(path);
    let mut candidates: Set<SortId> = Set::new();
    for (known, id) in cx.named_sorts() {
        let sort = &cx.program.sorts[*id];
        if sort.instance.is_none() && (name == known || sort.name == *name) {
            candidates.insert(*id);
        }
    }
    let paths = &cx.scope().paths;
    let written = segment_names(path);
    // The path of the derived sort that the type is written in.
    let home = owner.used_at.and(owner.sort).and_then(|sort| paths.get(&sort));
    let module: &[String] = match home {
        Some(home) if written[0] != "crate" => &home[..home.len() - 1],
        _ => &[],
    };
    let absolute = resolved(module, &written);
    let tail = without_roots(&written);
    let is_local = tail.len() < written.len();

    let mut same_path: Vec<SortId> = Vec::new();
    let mut same_ending: Vec<SortId> = Vec::new();
    // These may be reached by another route, such as an import or a re-export.
    let mut same_name: Vec<SortId> = Vec::new();
    for &sort in &candidates {
        if let Some(known) = paths.get(&sort) {
            if resolved(&[], known) == absolute {
                same_path.push(sort);
            }
            let known = without_roots(known);
            if tail.len().min(known.len()) > 1 && (known.ends_with(tail) || tail.ends_with(known)) {
                same_ending.push(sort);
            }
        } else if is_local && tail.len() == 1 && home.is_none() {
            same_path.push(sort);
        }
        if Some(sort) != owner.sort && (written.len() == 1 || is_local || is_inherited(cx, sort)) {
            same_name.push(sort);
        }
    }
    if !same_path.is_empty() {
        same_path
    } else if !same_ending.is_empty() {
        same_ending
    } else {
        same_name
    }
}

fn is_inherited(cx: &Context<'_>, sort: SortId) -> bool {
    cx.named_sorts()[..cx.scope().inherited_sorts].iter().any(|(_, id)| *id == sort)
}

/// `path` as seen from `module`, with `crate` and `self` dropped and `super` applied.
fn resolved(module: &[String], path: &[String]) -> Vec<String> {
    let mut result: Vec<String> = Vec::new();
    for segment in [module, path].concat() {
        match segment.as_str() {
            "crate" | "$crate" | "self" => {}
            "super" => _ = result.pop(),
            _ => result.push(segment),
        }
    }
    result
}

fn without_roots(mut path: &[String]) -> &[String] {
    while let [first, rest @ ..] = path
        && matches!(first.as_str(), "crate" | "$crate" | "self" | "super")
    {
        path = rest;
    }
    path
}
