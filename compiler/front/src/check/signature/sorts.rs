//! Declares the sorts that a block defines, mirrors or `use`s.

use proc_macro2::Ident;

use super::declared::{Declaration, Declared};
use super::instances::{note_given_sorts, note_pinned};
use super::paths::Owner;
use super::shapes::declare_constructors;
use super::{aliases, storage};
use crate::check::context::Context;
use crate::check::names::constructors::index_constructors;
use crate::check::sources::{Source, Sources};
use crate::ir::{Leaf, LeafKind, RustSort, Sort, SortId, SortPath};
use crate::syntax::names::segment_names;
use crate::syntax::{self, Origin, Role};

/// Names all the sorts first, since their fields may mention each other in any order.
pub fn declare<'s>(
    cx: &mut Context<'s>,
    declared: &mut Declared<'s>,
    source: &'s Source,
    sources: &'s Sources,
) {
    let derived_before = declared.derived.values().as_slice().to_vec();
    let mut new_sorts: Vec<SortId> = Vec::new();
    for (import, key) in source.block.uses.iter().zip(&source.imports) {
        let Some(syntax) = sources.derived.get(key) else { continue };
        if !declared.derived.contains_key(key) {
            let id = add_sort(cx, key.clone(), syntax);
            let used_at = Some(import.name.span());
            declared.derived.insert(key.clone(), id);
            declared.declarations.insert(id, Declaration { syntax, used_at });
            new_sorts.push(id);
        }
        name_sort(cx, &import.name, declared.derived[key], Some(&import.path));
    }
    for (index, syntax) in source.block.sorts.iter().enumerate() {
        let id = add_sort(cx, format!("{}_{index}", source.key), syntax);
        declared.declarations.insert(id, Declaration { syntax, used_at: None });
        new_sorts.push(id);
        match &syntax.origin {
            Origin::Mirror { path, .. } => name_sort(cx, &syntax.name, id, Some(path)),
            Origin::Written(_) => name_sort(cx, &syntax.name, id, None),
        }
    }
    aliases::declare(cx, &source.block);
    storage::declare(cx, &source.block);
    note_pinned(cx, declared, &source.block);
    for &id in &new_sorts {
        let Declaration { syntax, used_at } = declared.declarations[&id];
        for constructor in &syntax.constructors {
            for field in &constructor.fields {
                if matches!(field.role, Role::Plain | Role::Each) {
                    let owner = Owner { sort: Some(id), used_at };
                    let ty = aliases::expanded(cx, &field.ty, owner);
                    note_given_sorts(cx, declared, &ty, owner);
                }
            }
        }
    }
    for &id in &new_sorts {
        declare_constructors(cx, declared, id);
        refuse_late_child(cx, declared.declarations[&id], &derived_before);
    }
    index_constructors(cx);
}

fn add_sort(cx: &mut Context<'_>, key: String, syntax: &syntax::Sort) -> SortId {
    let is_mirror = matches!(syntax.origin, Origin::Mirror { .. });
    let is_visibility_assumed =
        is_mirror && matches!(syntax.visibility, syn::Visibility::Inherited);
    let visibility = match &syntax.visibility {
        _ if is_visibility_assumed => syn::Visibility::Public(Default::default()),
        written => written.clone(),
    };
    let generics = syntax.generics.clone();
    cx.program.sorts.push(Sort {
        name: syntax.name.clone(),
        key,
        is_struct: syntax.is_struct,
        constructors: Vec::new(),
        has_other_variants: matches!(
            syntax.origin,
            Origin::Mirror { has_other_variants: true, .. }
        ),
        is_cloned: syntax.is_cloned,
        is_compared: syntax.is_compared,
        instance: None,
        rust: RustSort {
            path: SortPath::Exported,
            generics,
            visibility,
            is_mirror,
            is_visibility_assumed,
            text: None,
        },
    })
}

/// `path` is where the sort is defined, unless that is in the block.
fn name_sort(cx: &mut Context<'_>, name: &Ident, id: SortId, path: Option<&syn::Path>) {
    let text = name.to_string();
    let own = &cx.named_sorts()[cx.scope().inherited_sorts..];
    if own.iter().any(|(known, other)| *known == text && *other != id) {
        let hint = if path.is_some() { "; rename one with `use .. as ..`" } else { "" };
        cx.errors.error(name.span(), format!("the block already has a sort named `{name}`{hint}"));
        return;
    }
    cx.program.blocks[cx.block].sorts.push((text, id));
    if let Some(path) = path {
        cx.scope_mut().paths.insert(id, segment_names(path));
    }
    if !cx.is_imported() {
        cx.program.sorts[id].rust.path = match path {
            Some(path) => SortPath::Used(path.clone()),
            None => SortPath::Written,
        };
    }
}

/// A ruleset that did not `use` the newcomer was compiled with its fields of that type as leaves.
/// They cannot become children here.
fn refuse_late_child(cx: &mut Context<'_>, newcomer: Declaration<'_>, derived_before: &[SortId]) {
    let Some(span) = newcomer.used_at else { return };
    let name = &newcomer.syntax.name;
    let is_newcomer = |leaf: &Leaf| leaf.kind == LeafKind::Other && *name == leaf.name;
    for (parent, sort) in &cx.program.blocks[cx.block].sorts {
        if !derived_before.contains(sort) {
            continue;
        }
        for field in cx.program.fields_of(*sort) {
            if field.shape.any_leaf(&is_newcomer) {
                let message = format!(
                    "an imported ruleset treats the `{name}` in `{parent}` as a leaf; \
                     `use` it in that ruleset too"
                );
                cx.errors.error(span, message);
                return;
            }
        }
    }
}
