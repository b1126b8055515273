//! Type aliases that a block knows, and so sees through.

use strew_base::sorted::Map;
use syn::spanned::Spanned;

use super::paths::{Owner, sort_at};
use super::substitution::{Bindings, rename_lifetimes, substituted};
use super::types::{inner_types, parameter_names, path_of, type_arguments};
use crate::check::context::Context;
use crate::syntax::names::last_ident;
use crate::syntax::{self, TypeAlias};

/// The most uses of aliases in one type. An alias that holds itself has no end of them.
const MOST_EXPANSIONS: usize = 200;

/// Adds the block's own aliases to those that it has imported, which they may hide.
pub fn declare<'s>(cx: &mut Context<'s>, block: &'s syntax::Block) {
    for (index, alias) in block.type_aliases.iter().enumerate() {
        let name = &alias.name;
        let is_alias = block.type_aliases[..index].iter().any(|other| other.name == *name);
        if is_alias || block.sorts.iter().any(|sort| sort.name == *name) {
            cx.errors.error(name.span(), format!("the block already has a type named `{name}`"));
        } else {
            cx.scope_mut().type_aliases.insert(name.to_string(), alias);
        }
    }
}

/// The type with no alias left in it.
pub fn expanded(cx: &mut Context<'_>, ty: &syn::Type, owner: Owner) -> syn::Type {
    let mut whole: syn::Type = ty.clone();
    if cx.scope().type_aliases.is_empty() {
        return whole;
    }
    let mut expansions = 0;
    let mut pending: Vec<&mut syn::Type> = vec![&mut whole];
    while let Some(part) = pending.pop() {
        let Some(alias) = alias_of(cx, part, owner) else {
            pending.append(&mut inner_types(part));
            continue;
        };
        expansions += 1;
        if expansions > MOST_EXPANSIONS {
            let name = &alias.name;
            let message = format!("`{name}` holds itself, or more than {MOST_EXPANSIONS} aliases");
            let span = if cx.is_imported() { ty.span() } else { name.span() };
            cx.errors.error(span, message);
            return ty.clone();
        }
        *part = instance(alias, part);
        pending.push(part);
    }
    whole
}

fn alias_of<'s>(cx: &mut Context<'s>, ty: &syn::Type, owner: Owner) -> Option<&'s TypeAlias> {
    let path = path_of(ty)?;
    let name: String = last_ident(path).to_string();
    let alias: &'s TypeAlias = cx.scope().type_aliases.get(&name)?;
    let is_parameter = owner.sort.is_some_and(|sort| {
        path.get_ident().is_some()
            && parameter_names(&cx.program.sorts[sort].rust.generics).contains(&name)
    });
    // In `type Result<T> = std::result::Result<T, E>`, the second is not the first.
    let is_namesake = path.segments.len() > 1
        && path_of(&alias.ty).is_some_and(|own| own.segments.len() == path.segments.len())
        && path_of(&alias.ty).is_some_and(|own| *last_ident(own) == name);
    (!is_parameter && !is_namesake && sort_at(cx, path, owner).is_none()).then_some(alias)
}

/// What the alias stands for with the arguments that it has in `used`.
fn instance(alias: &TypeAlias, used: &syn::Type) -> syn::Type {
    let given_lifetimes: Vec<String> = lifetime_arguments(used);
    let mut lifetimes: Map<String, String> = Map::new();
    for (index, parameter) in alias.generics.lifetimes().enumerate() {
        let given = given_lifetimes.get(index).map_or("'_", String::as_str);
        lifetimes.insert(parameter.lifetime.to_string(), given.to_owned());
    }
    let mut body: syn::Type = alias.ty.clone();
    rename_lifetimes(&mut body, &|lifetime| lifetimes.get(&lifetime.to_string()).cloned());

    let mut given = type_arguments(used).into_iter();
    let mut bindings = Bindings::new();
    for parameter in alias.generics.type_params() {
        let default = parameter.default.as_ref().map(|(_, ty)| substituted(ty, &bindings));
        if let Some(argument) = given.next().cloned().or(default) {
            bindings.insert(parameter.ident.to_string(), argument);
        }
    }
    substituted(&body, &bindings)
}

fn lifetime_arguments(ty: &syn::Type) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    if let Some(last) = path_of(ty).and_then(|path| path.segments.last())
        && let syn::PathArguments::AngleBracketed(given) = &last.arguments
    {
        for argument in &given.args {
            if let syn::GenericArgument::Lifetime(lifetime) = argument {
                found.push(lifetime.to_string());
            }
        }
    }
    found
}
