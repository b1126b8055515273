//! `if`, `if let` and `where` clauses.

use std::rc::Rc;

use syn::spanned::Spanned;

use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::names::shown::pattern_sorts;
use crate::check::rust::code::add_code;
use crate::check::rust::patterns::{bindings, is_irrefutable};
use crate::check::terms::inference::{looks_like_node, shown_shape};
use crate::check::terms::meta::Root;
use crate::check::terms::patterns::check_pattern;
use crate::check::terms::templates::check_value;
use crate::diagnostics::Checked;
use crate::ir::{
    Clause, CodeRole, Leaf, RustPattern, Shape, SortId, StrategyId, StrategyKind, VariableId,
    VariableKind,
};
use crate::syntax::{self, PatternKind};

/// Checks the strategy of a `where` clause. Strategies hold arms in turn, so it is passed in.
pub type CheckStrategy =
    for<'s> fn(&mut Context<'s>, &mut Body, &'s syntax::Strategy) -> Checked<StrategyId>;

/// The clause, and any that its pattern needs after it.
/// `arm_start` is where the arm's variables start among the locals.
pub fn check_clause<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    root: &mut Root,
    written: &'s syntax::Clause,
    arm_start: usize,
    check_strategy: CheckStrategy,
) -> Checked<Vec<Clause>> {
    match written {
        syntax::Clause::If(condition) => {
            Ok(vec![Clause::If(add_code(cx, body, condition.clone(), CodeRole::Guard)?)])
        }
        syntax::Clause::IfLet(pattern, value) => Ok(vec![if_let(cx, body, pattern, value)?]),
        syntax::Clause::Compare { left, right, equal } => {
            let of_left = shown_shape(cx, body, left);
            let of_right = shown_shape(cx, body, right);
            let shape = of_left.or(of_right).unwrap_or(Shape::Leaf(Leaf::unknown()));
            let left = check_value(cx, body, root, left, shape.core().clone(), CodeRole::Clause);
            let right = check_value(cx, body, root, right, shape.core().clone(), CodeRole::Clause);
            Ok(vec![Clause::Compare { left: left?, right: right?, equal: *equal }])
        }
        syntax::Clause::Match { pattern, strategy, value } => {
            let strategy = match strategy {
                Some(strategy) => Some(check_strategy(cx, body, strategy)?),
                None => None,
            };
            let shape = match strategy {
                Some(strategy) => {
                    Shape::Sort(applied_sort(cx, body, pattern, strategy, value, root.sort)?)
                }
                None => matched_shape(cx, body, pattern, value, root.sort),
            };
            let value = check_value(cx, body, root, value, shape.clone(), CodeRole::Clause)?;
            let (pattern, mut clauses) = check_pattern(cx, body, pattern, &shape, arm_start)?;
            clauses.insert(0, Clause::Match { pattern, strategy, value });
            Ok(clauses)
        }
    }
}

fn if_let(
    cx: &mut Context<'_>,
    body: &mut Body,
    pattern: &syn::Pat,
    value: &syn::Expr,
) -> Checked<Clause> {
    let value = add_code(cx, body, value.clone(), CodeRole::Guard)?;
    let mut binds: Vec<VariableId> = Vec::new();
    for binding in bindings(pattern) {
        let variable = body.declare(&mut cx.program, &binding.ident, VariableKind::Rust);
        if binding.mutability.is_some() {
            body.mutable.insert(variable);
        }
        binds.push(variable);
    }
    let pattern = RustPattern {
        is_irrefutable: is_irrefutable(pattern),
        pattern: Rc::new(pattern.clone()),
        holes: Vec::new(),
    };
    Ok(Clause::IfLet { pattern, value, binds })
}

/// The shape of what `where pattern = value` matches. The arm's sort is the last resort.
fn matched_shape<'s>(
    cx: &mut Context<'s>,
    body: &Body,
    pattern: &syntax::Pattern,
    value: &'s syn::Expr,
    of_arm: Option<SortId>,
) -> Shape {
    if let Some(shape) = shown_shape(cx, body, value) {
        return shape;
    }
    let sort = match pattern_sorts(cx, pattern, &cx.site())[..] {
        [sort] => Some(sort),
        [] if !looks_like_node(value) || matches!(pattern.kind, PatternKind::Node(..)) => None,
        _ => of_arm,
    };
    sort.map_or(Shape::Leaf(Leaf::unknown()), Shape::Sort)
}

/// The sort of the term in `where pattern = strategy.apply(value)`.
fn applied_sort<'s>(
    cx: &mut Context<'s>,
    body: &Body,
    pattern: &syntax::Pattern,
    strategy: StrategyId,
    value: &'s syn::Expr,
    of_arm: Option<SortId>,
) -> Checked<SortId> {
    if let Some(shape) = shown_shape(cx, body, value) {
        if let Some(sort) = shape.as_sort() {
            return Ok(sort);
        }
        let found = cx.describe(&shape);
        let message =
            format!("a strategy applies to a term of a sort, but this has type `{found}`");
        return cx.fail(value.span(), message);
    }
    let mut shown = pattern_sorts(cx, pattern, &cx.site());
    if shown.is_empty()
        && let StrategyKind::Call(callee, _) = cx.program.strategies[strategy].kind
    {
        shown = cx.program.definitions[callee].sorts.clone();
    }
    match (&shown[..], of_arm) {
        (&[sort], _) | (_, Some(sort)) => Ok(sort),
        _ => {
            let message = "cannot tell the sort of this term; match the result with a constructor";
            cx.fail(value.span(), message)
        }
    }
}
