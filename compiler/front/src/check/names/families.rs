//! The name of a generic sort stands for a *family*: the sort itself and its instances. This picks
//! the members that a pattern can be about.

use super::constructors::{constructors_at, of_sort};
use super::shown::pattern_sorts;
use crate::check::context::Context;
use crate::ir::{LeafKind, Program, Shape, SortId};
use crate::syntax::names::last_ident;
use crate::syntax::{Fields, Pattern, PatternKind};

/// The sorts, with each generic one once in place of its instances.
pub fn generic_sorts(program: &Program, sorts: &[SortId]) -> Vec<SortId> {
    let mut found: Vec<SortId> = Vec::new();
    for &sort in sorts {
        let generic = program.generic_of(sort);
        if !found.contains(&generic) {
            found.push(generic);
        }
    }
    found
}

/// The sorts that the name of `generic` stands for where no place asks for one of them.
/// `declared` are the sorts after the name of the definition.
pub fn family(cx: &Context<'_>, generic: SortId, declared: &[SortId]) -> Vec<SortId> {
    let mut family: Vec<SortId> = Vec::new();
    for &(_, sort) in cx.named_sorts() {
        if sort != generic && cx.program.generic_of(sort) == generic {
            family.push(sort);
        }
    }
    if family.is_empty() || declared.contains(&generic) || is_held(&cx.program, generic) {
        family.insert(0, generic);
    }
    family
}

/// Whether another sort has a field that holds this one.
fn is_held(program: &Program, sort: SortId) -> bool {
    program.sorts.ids().any(|other| other != sort && program.fields_holding(other, sort) > 0)
}

/// Those of a generic sort's family at which the pattern makes sense, or else the first.
pub fn fitting_family(
    cx: &Context<'_>,
    generic: SortId,
    declared: &[SortId],
    pattern: &Pattern,
) -> Vec<SortId> {
    let family = family(cx, generic, declared);
    if family.len() == 1 {
        return family;
    }
    let fitting = fitting_sorts(cx, &family, pattern);
    if fitting.is_empty() { vec![family[0]] } else { fitting }
}

/// The sorts, without those that the pattern plainly is not about. Reports nothing.
pub fn fitting_sorts(cx: &Context<'_>, sorts: &[SortId], pattern: &Pattern) -> Vec<SortId> {
    let mut fitting: Vec<SortId> = Vec::new();
    for &sort in sorts {
        if may_fit(cx, pattern, &Shape::Sort(sort)) {
            fitting.push(sort);
        }
    }
    fitting
}

fn may_fit(cx: &Context<'_>, pattern: &Pattern, shape: &Shape) -> bool {
    let children_fit =
        |shape: &Shape| pattern.children().iter().all(|child| may_fit(cx, child, shape));
    match (&pattern.kind, shape.core()) {
        (PatternKind::Any | PatternKind::Rest, _) => true,
        (PatternKind::Bind(..) | PatternKind::Or(_) | PatternKind::Not(_), _) => {
            children_fit(shape)
        }
        (PatternKind::Path(_), _) if pattern.variable().is_some() => true,
        (PatternKind::Path(path) | PatternKind::Node(path, _), &Shape::Sort(sort)) => {
            node_may_fit(cx, pattern, path, sort)
        }
        (PatternKind::Path(path) | PatternKind::Node(path, _), Shape::Option(inner)) => {
            let name = last_ident(path);
            (name == "Some" || name == "None") && children_fit(inner)
        }
        (PatternKind::Path(_) | PatternKind::Node(..), Shape::Leaf(_)) => {
            pattern_sorts(cx, pattern, &cx.site()).is_empty()
        }
        (PatternKind::Literal { value, .. }, Shape::Leaf(leaf)) => leaf.kind == kind_of(value),
        (PatternKind::Range(_), Shape::Leaf(leaf)) => leaf.is_scalar(),
        (PatternKind::List(_), Shape::List(_, item)) => children_fit(item),
        (PatternKind::Tuple(_), Shape::Tuple(_)) => true,
        _ => false,
    }
}

fn kind_of(literal: &syn::Lit) -> LeafKind {
    match literal {
        syn::Lit::Str(_) => LeafKind::Text,
        syn::Lit::Int(_) | syn::Lit::Byte(_) => LeafKind::Integer,
        syn::Lit::Float(_) => LeafKind::Float,
        syn::Lit::Bool(_) => LeafKind::Bool,
        syn::Lit::Char(_) => LeafKind::Char,
        _ => LeafKind::Other,
    }
}

fn node_may_fit(cx: &Context<'_>, pattern: &Pattern, path: &syn::Path, sort: SortId) -> bool {
    let Some(id) = of_sort(cx, &constructors_at(cx, path, cx.block), sort) else {
        let shown = pattern_sorts(cx, pattern, &cx.site());
        let wrapped = cx.program.inside_wrapper(sort);
        return shown.contains(&sort) || wrapped.is_some_and(|inner| shown.contains(&inner));
    };
    let PatternKind::Node(_, written) = &pattern.kind else { return true };
    for (place, (_, field)) in cx.program.constructors[id].visible_fields().enumerate() {
        match written {
            Fields::Named { fields, .. } => {
                for (name, part) in fields {
                    if field.name.as_ref() == Some(name) && !may_fit(cx, part, &field.shape) {
                        return false;
                    }
                }
            }
            Fields::Positional(parts) if place >= parts.len() || parts[place].is_rest() => break,
            Fields::Positional(parts) if !may_fit(cx, &parts[place], &field.shape) => return false,
            Fields::Positional(_) => {}
        }
    }
    true
}
