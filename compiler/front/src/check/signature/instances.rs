//! Uses of generic sorts, such as `Spanned<Expr>`.
//!
//! A type parameter is a leaf, so a use whose arguments hold sorts becomes a sort of its own: an
//! [`Instance`]. Once a generic sort has such a use, its uses with built-in leaves become instances
//! too, so that rules can tell them apart. Any other argument stays generic, since its type may be
//! out of scope where the block is.

use quote::ToTokens;

use super::declared::Declared;
use super::paths::{Owner, has_sort_argument, sort_of_type};
use super::types::{stored_types, type_arguments};
use crate::check::context::Context;
use crate::ir::{Instance, Program, Shape, Sort, SortId, StrategyKind};
use crate::syntax;

/// How deep instances may be nested in each other's arguments. Some types have no end of them.
const DEEPEST: usize = 8;

/// Notes the generic sorts that `ty` uses with other sorts as arguments.
pub fn note_given_sorts(
    cx: &mut Context<'_>,
    declared: &mut Declared<'_>,
    ty: &syn::Type,
    owner: Owner,
) {
    for part in stored_types(ty) {
        if let Some(generic) = sort_of_type(cx, part, owner)
            && has_sort_argument(cx, part, owner)
        {
            declared.given_sorts.insert(generic);
        }
    }
}

/// Notes the generic sorts that must stay generic, because code is compiled for all their uses at
/// once: by an imported ruleset, or as a `fn` of this block.
pub fn note_pinned(cx: &mut Context<'_>, declared: &mut Declared<'_>, block: &syntax::Block) {
    let program = &cx.program;
    let pinned = &mut declared.pinned;
    for (_, rule) in program.rules.iter() {
        for arm in &rule.arms {
            pinned.insert(arm.sort());
        }
    }
    for (_, strategy) in program.strategies.iter() {
        if let StrategyKind::Congruence(id, _) = strategy.kind {
            pinned.insert(program.constructors[id].sort);
        }
    }
    for (_, function) in program.functions.iter() {
        pinned.extend(function.sorts());
    }
    for function in &block.functions {
        for ty in function.types() {
            for part in stored_types(ty) {
                if has_parameter_argument(&cx.program, function, part)
                    && let Some(generic) = sort_of_type(cx, part, Owner::BLOCK)
                {
                    pinned.insert(generic);
                }
            }
        }
    }
}

/// Whether an argument of `ty` is a type parameter, of the function or of any sort.
fn has_parameter_argument(program: &Program, function: &syntax::Function, ty: &syn::Type) -> bool {
    for argument in type_arguments(ty) {
        let name = argument.to_token_stream().to_string();
        let declares =
            |generics: &syn::Generics| generics.type_params().any(|own| own.ident == name);
        if declares(&function.generics)
            || program.sorts.ids().any(|sort| declares(&program.sorts[sort].rust.generics))
        {
            return true;
        }
    }
    false
}

/// The sort that the instance already is, if any. The block can name it from now on.
pub fn find_instance(cx: &mut Context<'_>, instance: &Instance) -> Option<SortId> {
    let sorts = &cx.program.sorts;
    let id = sorts.ids().find(|&id| sorts[id].instance.as_ref() == Some(instance))?;
    name_instance(cx, id);
    Some(id)
}

/// Adds a sort for the instance, with no constructors yet.
pub fn add_instance(cx: &mut Context<'_>, instance: Instance) -> SortId {
    let generic = cx.program.sorts[instance.generic].clone();
    let mut key = generic.key.clone();
    for (_, shape) in &instance.arguments {
        add_key(&cx.program, shape, &mut key);
    }
    let sort = Sort { key, constructors: Vec::new(), instance: Some(instance), ..generic };
    let id = cx.program.sorts.push(sort);
    name_instance(cx, id);
    id
}

fn name_instance(cx: &mut Context<'_>, id: SortId) {
    if cx.named_sorts().iter().all(|(_, known)| *known != id) {
        let name = cx.program.describe(&Shape::Sort(id));
        cx.program.blocks[cx.block].sorts.push((name, id));
    }
}

/// Adds a text for the shape that is the same in every block that meets it.
fn add_key(program: &Program, shape: &Shape, key: &mut String) {
    key.push('<');
    match shape {
        Shape::Sort(sort) => key.push_str(&program.sorts[*sort].key),
        Shape::Leaf(leaf) => key.push_str(&leaf.name),
        Shape::Pointer(kind, _) => key.push_str(&kind.label()),
        Shape::List(kind, _) => key.push_str(&format!("{kind:?}")),
        Shape::Option(_) => key.push_str("Option"),
        Shape::Tuple(_) => {}
    }
    for part in shape.parts() {
        add_key(program, part, key);
    }
    key.push('>');
}

pub fn is_too_deep(program: &Program, instance: &Instance) -> bool {
    instance_depth(program, instance) > DEEPEST
}

fn instance_depth(program: &Program, instance: &Instance) -> usize {
    let mut deepest = 0;
    for (_, shape) in &instance.arguments {
        deepest = deepest.max(shape_depth(program, shape));
    }
    1 + deepest
}

fn shape_depth(program: &Program, shape: &Shape) -> usize {
    if let Shape::Sort(sort) = shape
        && let Some(instance) = &program.sorts[*sort].instance
    {
        return instance_depth(program, instance);
    }
    let mut deepest = 0;
    for part in shape.parts() {
        deepest = deepest.max(1 + shape_depth(program, part));
    }
    deepest
}
