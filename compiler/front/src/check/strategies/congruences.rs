//! Congruences, such as `Add(s, _)`: a constructor with a strategy for each field.

use proc_macro2::Span;

use super::add::add_strategy;
use crate::check::context::Context;
use crate::check::names::aliases::alias_at;
use crate::check::names::constructors::{
    likely_constructors, of_sort, sorts_of, unknown_constructor,
};
use crate::check::names::families::{family, generic_sorts};
use crate::diagnostics::Checked;
use crate::ir::{ConstructorId, SortId, StrategyId, StrategyKind};
use crate::syntax::names::last_ident;

/// The constructor that `path` names: one for each instance, if its sort is generic.
/// `declared` are the sorts after the name of the definition.
pub fn constructors(
    cx: &mut Context<'_>,
    path: &syn::Path,
    has_named_fields: bool,
    declared: &[SortId],
) -> Checked<Vec<ConstructorId>> {
    let name = last_ident(path);
    let mut candidates = likely_constructors(cx, path, has_named_fields, cx.block);
    if candidates.is_empty() {
        if alias_at(cx, path, &cx.site()).is_none() {
            return Err(unknown_constructor(cx, path, &cx.site()));
        }
        let message = format!("`{name}` is a `pattern`; a congruence needs the constructor itself");
        return cx.fail(name.span(), message);
    }
    if candidates.len() == 1 {
        return Ok(candidates);
    }
    let sorts = sorts_of(cx, &candidates);
    if let [generic] = generic_sorts(&cx.program, &sorts)[..] {
        let family = family(cx, generic, declared);
        candidates.retain(|&id| family.contains(&cx.program.constructors[id].sort));
        return Ok(candidates);
    }
    if let [sort] = *declared
        && let Some(id) = of_sort(cx, &candidates, sort)
    {
        return Ok(vec![id]);
    }
    let sort = cx.sort_name(sorts[0]);
    let message =
        format!("several sorts have this constructor; qualify it, as in `{sort}::{name}`");
    cx.fail(name.span(), message)
}

/// What the congruence does to field `index`, given the strategy that is written for it.
pub fn field_strategy(
    cx: &mut Context<'_>,
    constructors: &[ConstructorId],
    index: usize,
    strategy: StrategyId,
    span: Span,
) -> Checked<Option<StrategyId>> {
    if matches!(cx.program.strategies[strategy].kind, StrategyKind::Id) {
        return Ok(None);
    }
    for &id in constructors {
        if cx.program.constructors[id].fields[index].shape.holds_sort() {
            return Ok(Some(strategy));
        }
    }
    cx.fail(span, "this field is a leaf, which no strategy applies to; write `_`")
}

/// A choice among the constructors. Each leaves alone the fields that are leaves in its instance.
pub fn congruence(
    cx: &mut Context<'_>,
    constructors: &[ConstructorId],
    fields: Vec<Option<StrategyId>>,
    span: Span,
) -> StrategyKind {
    if let [id] = *constructors {
        return StrategyKind::Congruence(id, fields);
    }
    let mut choices: Vec<StrategyId> = Vec::new();
    for &id in constructors {
        let mut own = fields.clone();
        for (strategy, field) in own.iter_mut().zip(&cx.program.constructors[id].fields) {
            if !field.shape.holds_sort() {
                *strategy = None;
            }
        }
        choices.push(add_strategy(cx, span, StrategyKind::Congruence(id, own)));
    }
    StrategyKind::Choice(choices)
}
