//! Retraces a match by `&mut`, and copies the shared cells on the way to what will be written.

use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use super::matched::{
    Known, Matched, as_variable, in_each_alternative, open_rust_pattern, reference_to,
    segment_lengths,
};
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local};
use crate::ir::{Item, ListKind, Shape, VariableId};
use crate::lower::builder::Builder;
use crate::lower::parts::peel;
use crate::lower::values::unshare::unshare_all;
use crate::storage::ListOperation;

pub struct Targets<'t> {
    /// The variables to reach by `&mut`, each with the shape that it is to have.
    pub written: &'t Map<VariableId, Shape>,
    /// Whether their `&mut`s are wanted. If not, only the copies are.
    pub binds_written: bool,
    /// The variables to bind again as `&`.
    pub read: &'t [VariableId],
}

impl Targets<'_> {
    fn is_written(&self, variable: VariableId) -> bool {
        self.written.contains_key(&variable)
    }

    fn contains(&self, variable: VariableId) -> bool {
        self.is_written(variable) || self.read.contains(&variable)
    }
}

/// The `&mut` that is bound for a written variable.
pub fn writable(variable: VariableId) -> Local {
    Local::of_variable("writable", variable)
}

/// Pushes the way from `value` to the targets. It is a `&mut` if a written one is at or below it.
pub fn retrace(b: &mut Builder<'_>, matched: &Matched, mut value: Expr, targets: &Targets<'_>) {
    if !matched.binds(&|variable| targets.contains(variable)) {
        return;
    }
    // Nothing shared is opened behind a pointer that gives no `&mut`.
    if !targets.binds_written && matched.shape.pointers().iter().any(|kind| !kind.is_writable()) {
        return;
    }
    let is_mutable = matched.binds(&|variable| targets.is_written(variable));
    if !is_mutable {
        value = reborrow(value);
    }
    match &matched.known {
        Known::Bound(variable, _) if targets.is_written(*variable) => {
            if !matches!(targets.written[variable], Shape::Pointer(..)) {
                value = unshare_all(b, value, &matched.shape);
            }
            if targets.binds_written {
                b.define(writable(*variable), reborrow_mutably(value));
            }
        }
        Known::Bound(variable, inner) => {
            if targets.read.contains(variable) {
                b.define(
                    reference_to(*variable),
                    as_variable(b, *variable, reborrow(&value), &matched.shape),
                );
            }
            retrace(b, inner, value, targets);
        }
        Known::Either(counter, alternatives) => {
            let results: Vec<Local> = bound_locals(matched, targets);
            in_each_alternative(b, *counter, alternatives, &results, &mut |b, alternative| {
                retrace(b, alternative, value.clone(), targets);
            });
        }
        _ if is_mutable => {
            let value = unshare_all(b, value, &matched.shape);
            retrace_parts(b, matched, value, true, targets);
        }
        _ => retrace_parts(b, matched, peel(value, &matched.shape), false, targets),
    }
}

/// The locals that the alternatives of a pattern hand out.
fn bound_locals(either: &Matched, targets: &Targets<'_>) -> Vec<Local> {
    let mut locals: Vec<Local> = Vec::new();
    for variable in either.variables(&|variable| targets.contains(variable)) {
        if !targets.is_written(variable) {
            locals.push(reference_to(variable));
        } else if targets.binds_written {
            locals.push(writable(variable));
        }
    }
    locals
}

/// `value` is past the pointers of what was matched.
fn retrace_parts(
    b: &mut Builder<'_>,
    matched: &Matched,
    value: Expr,
    is_mutable: bool,
    targets: &Targets<'_>,
) {
    let children: Vec<&Matched> = matched.children();
    let mut parts: Vec<Local> = b.fresh_many("part", children.len());
    let (opening, ()) = b.aside(|b| match (&matched.known, matched.shape.core()) {
        (Known::List(items, counters), Shape::List(kind, _)) => {
            split_list(b, items, counters, (*kind, value.clone()), &parts, is_mutable);
        }
        (Known::Rust(rust, _), _) => parts = open_rust_pattern(b, rust, value.clone(), mismatch()),
        _ => {}
    });
    let below = b.statements(|b| {
        for (child, &part) in children.iter().zip(&parts) {
            retrace(b, child, part.into(), targets);
        }
    });
    if below.is_empty() {
        return;
    }
    if let Known::Parts(layer, _) = matched.known {
        let if_used =
            |&part: &Local| if below.mentions(part) { part.into() } else { Binder::Ignore };
        b.open(layer.binder(parts.iter().map(if_used).collect_vec()), value);
    }
    b.append(opening);
    b.append(below.statements);
}

/// Pushes the binding of `parts` to the items and segments of a list.
fn split_list(
    b: &mut Builder<'_>,
    items: &[Item<Matched>],
    counters: &[Local],
    (kind, list): (ListKind, Expr),
    parts: &[Local],
    is_mutable: bool,
) {
    let fixed = items.iter().filter(|item| !item.is_many()).count();
    let spare = b.bind("spare", minus(on_list(kind, ListOperation::Length, exprs![&list]), fixed));
    let mut lengths = segment_lengths(spare, counters).into_iter().peekable();
    if !kind.is_contiguous() {
        // Only the items are wanted: nothing is moved out of a segment of such a list.
        let rest = b.bind_mutable("items", on_list(kind, ListOperation::ItemsToWrite, vec![list]));
        for (item, &part) in items.iter().zip(parts) {
            match lengths.next_if(|_| item.is_many()) {
                Some(length) => {
                    b.perform(runtime("lists::pass_over", vec![borrow_mutably(rest), length]))
                }
                None => b.open(Binder::some(part), ask(rest, "next")),
            }
        }
        return;
    }
    let mut rest: Expr = list;
    for (item, &part) in items.iter().zip(parts) {
        let after = b.fresh("rest");
        let pair = Binder::tuple(&[part, after]);
        if item.is_many() {
            let split = if is_mutable { "split_at_mut" } else { "split_at" };
            b.define(pair, method(rest, split, lengths.next().into_iter().collect_vec()));
        } else {
            let split = if is_mutable { "split_first_mut" } else { "split_first" };
            b.open(Binder::some(pair), ask(rest, split));
        }
        rest = after.into();
    }
}
