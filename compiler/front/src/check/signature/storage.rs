//! Declares a block's `pointer`s and `list`s, with their `with` parameters.

use std::rc::Rc;

use proc_macro2::Ident;
use quote::ToTokens;
use strew_base::sorted::Set;
use syn::spanned::Spanned;

use super::aliases::expanded;
use super::paths::{Owner, find_storage, mentions_sort, sort_of_type};
use super::substitution::{as_parameter, mentions_parameter, rename_lifetimes};
use super::types::{bare, parameter_names, path_of, spelling};
use crate::check::context::Context;
use crate::ir::{ContextId, ContextParameter, ListKind, PointerKind, Storage, StorageId, words};
use crate::syntax;
use crate::syntax::names::last_ident;

pub fn declare(cx: &mut Context<'_>, block: &syntax::Block) {
    let mut own: Vec<StorageId> = Vec::new();
    for (place, written) in block.storage.iter().enumerate() {
        let ty = with_sorts_lifetimes(cx, written, &written.ty);
        let target = with_sorts_lifetimes(cx, written, &written.target);
        if let Some((span, message)) = objection(cx, written, &ty, &target) {
            cx.errors.error(span, message);
            cx.scope_mut().lost_names = true;
            continue;
        }
        let mut contexts: Vec<ContextId> = Vec::new();
        for (name, ty) in &written.contexts {
            contexts.push(context(cx, written, name, ty));
        }
        let id = cx.program.storage.push(Storage {
            block: cx.block,
            place: Some(place),
            written: Rc::new(written.clone()),
            ty,
            target,
            contexts,
            names_sort: false,
        });
        cx.program.blocks[cx.block].storage.push(id);
        own.push(id);
    }
    // One may hold another that is declared after it.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &id in &own {
            let target = cx.program.storage[id].target.clone();
            let is_parameter = as_parameter(&target, &cx.program.storage[id].written.generics);
            if !cx.program.storage[id].names_sort
                && is_parameter.is_none()
                && mentions_sort(cx, &target, Owner::BLOCK)
            {
                cx.program.storage[id].names_sort = true;
                has_changed = true;
            }
        }
    }
}

/// What is wrong with a declaration, if anything is, and where.
fn objection(
    cx: &mut Context<'_>,
    written: &syntax::Storage,
    ty: &syn::Type,
    target: &syn::Type,
) -> Option<(proc_macro2::Span, String)> {
    let name: String = spelling(ty);
    let keyword = &written.keyword;
    let outer: String = path_of(ty).map(|path| last_ident(path).to_string()).unwrap_or_default();
    let is_built_in = PointerKind::named(&outer).is_some() || ListKind::named(&outer).is_some();
    let is_qualified = path_of(ty).is_some_and(|path| path.segments.len() > 1);
    let message = if as_parameter(ty, &written.generics).is_some() {
        format!("this would make every type a {keyword}; name one, as in `P<{name}>`")
    } else if sort_of_type(cx, ty, Owner::BLOCK).is_some() {
        format!("`{name}` is a sort of this block, so it cannot be a {keyword} as well")
    } else if is_built_in && !is_qualified && written.generics.lifetimes().next().is_none() {
        format!("strew knows `{outer}` already; for another type of that name, write its module")
    } else if find_storage(cx, ty, Owner::BLOCK).is_some() {
        format!("`{name}` is declared already")
    } else {
        return target_objection(cx, written, ty, target);
    };
    Some((written.ty.span(), message))
}

fn target_objection(
    cx: &mut Context<'_>,
    written: &syntax::Storage,
    ty: &syn::Type,
    target: &syn::Type,
) -> Option<(proc_macro2::Span, String)> {
    let in_type: Vec<String> = words(ty.to_token_stream());
    let in_target: Vec<String> = words(target.to_token_stream());
    for name in parameter_names(&written.generics) {
        if in_target.contains(&name) && !in_type.contains(&name) {
            let message = format!("`{}` does not say what `{name}` is", spelling(ty));
            return Some((written.target.span(), message));
        }
    }
    for (index, (name, ty)) in written.contexts.iter().enumerate() {
        if written.contexts[..index].iter().any(|(earlier, _)| earlier == name) {
            return Some((name.span(), format!("there is already a parameter `{name}`")));
        }
        if mentions_parameter(ty, &written.generics) && !is_about_sorts_parameters(cx, written) {
            let message = format!(
                "`{name}` would have another type for each sort; declare the {} once for each",
                written.keyword
            );
            return Some((ty.span(), message));
        }
    }
    None
}

/// Whether each type parameter is one of a sort's, as in `pointer<T> Id<Tree<T>> -> Tree<T>`.
fn is_about_sorts_parameters(cx: &mut Context<'_>, written: &syntax::Storage) -> bool {
    let Some(sort) = sort_of_type(cx, &written.target, Owner::BLOCK) else { return false };
    let own: Vec<String> = parameter_names(&cx.program.sorts[sort].rust.generics);
    parameter_names(&written.generics).iter().all(|name| own.contains(name))
}

/// The parameter with this name and type, which an earlier declaration may have too.
fn context(
    cx: &mut Context<'_>,
    written: &syntax::Storage,
    name: &Ident,
    ty: &syn::Type,
) -> ContextId {
    let ty = with_sorts_lifetimes(cx, written, ty);
    let mut place = 0;
    for (id, known) in cx.program.contexts.iter() {
        place += usize::from(known.block == cx.block);
        if known.name != *name {
            continue;
        }
        if spelling(&known.ty) == spelling(&ty) {
            return id;
        }
        if known.block == cx.block {
            let message = format!("another declaration gives `{name}` another type");
            cx.errors.error(name.span(), message);
            return id;
        }
    }
    let is_mutable = matches!(bare(&ty), syn::Type::Reference(own) if own.mutability.is_some());
    let parameter = ContextParameter { name: name.clone(), ty, is_mutable, block: cx.block, place };
    cx.program.contexts.push(parameter)
}

/// A type of the declaration, as generated functions spell it. They have the sorts' lifetimes only.
fn with_sorts_lifetimes(
    cx: &mut Context<'_>,
    written: &syntax::Storage,
    ty: &syn::Type,
) -> syn::Type {
    let mut of_sorts: Set<String> = Set::new();
    for (_, sort) in cx.named_sorts() {
        for parameter in cx.program.sorts[*sort].rust.generics.lifetimes() {
            of_sorts.insert(parameter.lifetime.to_string());
        }
    }
    let in_type: Vec<String> = words(written.ty.to_token_stream());
    let mut ty = expanded(cx, ty, Owner::BLOCK);
    rename_lifetimes(&mut ty, &|lifetime| {
        let name: String = lifetime.to_string();
        let is_declared = written.generics.lifetimes().any(|own| own.lifetime.to_string() == name);
        match &of_sorts[..] {
            _ if !is_declared || of_sorts.contains(&name) => None,
            [only] if in_type.contains(&name) => Some(only.clone()),
            _ => Some("'_".to_owned()),
        }
    });
    ty
}

/// What spells a map or set of this type, whose argument at `item` is what it holds.
pub fn spelling_of_container(cx: &mut Context<'_>, ty: &syn::Type, item: usize) -> StorageId {
    let parameter = Ident::new("__Item", ty.span());
    let target = syn::Type::Path(syn::parse_quote!(#parameter));
    let mut ty: syn::Type = bare(ty).clone();
    if let Some(argument) = super::types::inner_types(&mut ty).into_iter().nth(item) {
        *argument = target.clone();
    }
    let name: String = spelling(&ty);
    for (id, known) in cx.program.storage.iter() {
        if known.place.is_none() && spelling(&known.ty) == name {
            return id;
        }
    }
    let written = syntax::Storage {
        keyword: Ident::new("list", ty.span()),
        is_list: true,
        normalizes: false,
        generics: syn::parse_quote!(<#parameter>),
        ty: ty.clone(),
        target: target.clone(),
        contexts: Vec::new(),
        get: None,
        get_mut: None,
        take: None,
        new: None,
    };
    cx.program.storage.push(Storage {
        block: cx.block,
        place: None,
        written: Rc::new(written),
        ty,
        target,
        contexts: Vec::new(),
        names_sort: false,
    })
}
