//! Finds constructors by name.

use strew_base::sorted::Map;

use super::sorts::{expect_sort, sorts_named};
use crate::check::context::Context;
use crate::check::scope::Site;
use crate::diagnostics::{Reported, did_you_mean};
use crate::ir::{BlockId, Constructor, ConstructorId, Shape, SortId, SortPath, Style};
use crate::syntax::names::{last_ident, qualifier};
use crate::syntax::{Fields, Pattern};

/// Lists the block's constructors by name, afresh if a sort has been added since.
pub fn index_constructors(cx: &mut Context<'_>) {
    if cx.scope().is_indexed {
        return;
    }
    let program = &cx.program;
    let mut roots: Vec<SortId> = Vec::new();
    for (_, sort) in cx.named_sorts() {
        roots.push(*sort);
    }
    let mut index: Map<String, Vec<ConstructorId>> = Map::new();
    for sort in program.reachable_sorts(roots) {
        for &id in &program.sorts[sort].constructors {
            index.get_or_insert(program.constructors[id].name.to_string(), Vec::new()).push(id);
        }
    }
    // A struct that `use` has renamed is built by its new name.
    for (name, sort) in cx.named_sorts() {
        let definition = &program.sorts[*sort];
        if !definition.is_struct || definition.instance.is_some() || definition.name == name {
            continue;
        }
        let listed = index.get_or_insert(name.clone(), Vec::new());
        for (id, constructor) in program.constructors.iter() {
            if program.generic_of(constructor.sort) == *sort {
                listed.push(id);
            }
        }
    }
    cx.scope_mut().constructors = index;
    cx.scope_mut().is_indexed = true;
}

/// The constructors that `path` may name. Reports nothing.
pub fn constructors_at(cx: &Context<'_>, path: &syn::Path, block: BlockId) -> Vec<ConstructorId> {
    let name = last_ident(path).to_string();
    let Some(named) = cx.scopes[block].constructors.get(&name) else { return Vec::new() };
    let Some(qualifier) = qualifier(path) else { return named.clone() };
    let sorts = sorts_named(cx, block, qualifier);
    let mut found: Vec<ConstructorId> = Vec::new();
    for &id in named {
        if sorts.contains(&cx.program.generic_of(cx.program.constructors[id].sort)) {
            found.push(id);
        }
    }
    found
}

/// The candidate that is a constructor of `sort`.
pub fn of_sort(
    cx: &Context<'_>,
    candidates: &[ConstructorId],
    sort: SortId,
) -> Option<ConstructorId> {
    candidates.iter().copied().find(|&id| cx.program.constructors[id].sort == sort)
}

pub fn sorts_of(cx: &Context<'_>, constructors: &[ConstructorId]) -> Vec<SortId> {
    let mut sorts: Vec<SortId> = Vec::new();
    for &id in constructors {
        sorts.push(cx.program.constructors[id].sort);
    }
    sorts
}

/// Like [`constructors_at`], for a place that expects no sort. There the brackets tell a variant
/// from the struct that it wraps, as in `Call(Call { .. })`.
pub fn likely_constructors(
    cx: &Context<'_>,
    path: &syn::Path,
    has_named_fields: bool,
    block: BlockId,
) -> Vec<ConstructorId> {
    let mut structs: Vec<ConstructorId> = Vec::new();
    let mut variants: Vec<ConstructorId> = Vec::new();
    let mut variant_fits = false;
    for id in constructors_at(cx, path, block) {
        let constructor = &cx.program.constructors[id];
        if cx.program.sorts[constructor.sort].is_struct {
            structs.push(id);
        } else {
            variants.push(id);
            variant_fits |= (constructor.style == Style::Named) == has_named_fields;
        }
    }
    if !variant_fits && !structs.is_empty() {
        return structs;
    }
    // In a generated mirror, a variant may share a struct's name by chance. To prefer it would
    // quietly make `Select { .. }` mean another node than the user had in mind. Those that
    // people write have no visibility, and keep the preference.
    for id in structs {
        let rust = &cx.program.sorts[cx.program.constructors[id].sort].rust;
        if has_named_fields
            && rust.is_mirror
            && !rust.is_visibility_assumed
            && matches!(rust.path, SortPath::Exported)
        {
            variants.push(id);
        }
    }
    variants
}

/// Like [`likely_constructors`], but only those that have the fields that are written, if any has.
pub fn constructors_with(
    cx: &Context<'_>,
    path: &syn::Path,
    fields: &Fields<Pattern>,
    block: BlockId,
) -> Vec<ConstructorId> {
    let likely = likely_constructors(cx, path, fields.is_named(), block);
    let mut fitting = constructors_at(cx, path, block);
    fitting.retain(|&id| has_fields(&cx.program.constructors[id], fields));
    if fitting.iter().any(|id| likely.contains(id)) {
        fitting.retain(|id| likely.contains(id));
    }
    if fitting.is_empty() { likely } else { fitting }
}

fn has_fields(constructor: &Constructor, written: &Fields<Pattern>) -> bool {
    let count = constructor.visible_fields().count();
    match written {
        Fields::Named { fields, rest } => {
            let is_field = |name| constructor.fields.iter().any(|own| own.name.as_ref() == name);
            constructor.style == Style::Named
                && (*rest || fields.len() >= count)
                && fields.iter().all(|(name, _)| is_field(Some(name)))
        }
        Fields::Positional(parts) => {
            let has_rest = parts.iter().any(Pattern::is_rest);
            let fits = if has_rest { parts.len() - 1 <= count } else { parts.len() == count };
            constructor.style == Style::Tuple && fits
        }
    }
}

/// Reports a constructor that stands where it does not belong.
pub fn misplaced_constructor(
    cx: &mut Context<'_>,
    path: &syn::Path,
    found: ConstructorId,
    expected: &Shape,
) -> Reported {
    let name = last_ident(path);
    let expected = cx.describe(expected);
    let found = cx.sort_name(cx.program.constructors[found].sort);
    let message = format!("expected `{expected}`, but `{name}` is a constructor of `{found}`");
    cx.errors.error(name.span(), message)
}

/// Reports a name that is neither a constructor nor an alias.
pub fn unknown_constructor(cx: &mut Context<'_>, path: &syn::Path, site: &Site) -> Reported {
    let name = last_ident(path);
    if site.expanding.iter().any(|(_, alias)| name == alias) {
        let message = format!("the pattern `{name}` is defined in terms of itself");
        return cx.errors.error(name.span(), message);
    }
    let mut known: Vec<String> = Vec::new();
    let message = if let Some(qualifier) = qualifier(path) {
        let sort = match expect_sort(cx, site.block, qualifier) {
            Ok(sort) => sort,
            Err(reported) => return reported,
        };
        for &id in &cx.program.sorts[sort].constructors {
            known.push(cx.program.constructors[id].name.to_string());
        }
        format!("`{qualifier}` has no constructor `{name}`")
    } else {
        let scope = &cx.scopes[site.block];
        known.extend_from_slice(scope.constructors.keys().as_slice());
        known.extend_from_slice(scope.aliases.keys().as_slice());
        format!("unknown constructor `{name}`")
    };
    let hint = did_you_mean(&name.to_string(), known.iter());
    cx.not_found(name, message + &hint)
}
