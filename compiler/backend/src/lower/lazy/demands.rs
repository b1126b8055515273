//! Evaluates a term, by `&mut`, as far as an arm's demands go.

use strew_base::collect::CollectVec;

use super::order::{Lazy, innermost_pointer};
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local, Task};
use crate::ir::{Demand, Item, Pattern, Shape};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::matching::matched::Layer;
use crate::lower::matching::matcher::matches;
use crate::lower::parts::{Access, Part, for_each_part, pointer_to};
use crate::lower::path::Path;
use crate::lower::values::discard::held;
use crate::lower::values::unshare::unshare_all;
use crate::storage::PointerOperation;

/// Where [`Demand::Result`] leaves its pointer, if others hold that too.
pub const SHARED_RESULT: Local = Local::named("shared_result");

/// Where in its term a demand is made.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// The term whose root is being evaluated.
    Root,
    Below,
}

/// Pushes the evaluation that the demand asks for. `fail` jumps if it is not met.
pub fn meet(
    b: &mut Builder<'_>,
    lazy: &Lazy<'_>,
    demand: &Demand,
    part: &Part<'_>,
    depth: Depth,
    fail: &Expr,
) {
    match demand {
        Demand::Nothing => {}
        Demand::Normal if depth == Depth::Root => lazy.force(b, Task::Children, part),
        Demand::Normal => normalise(b, lazy, part),
        Demand::Test(pattern) => require_match(b, pattern, part, fail),
        Demand::Result => keep_if_shared(b, part),
        Demand::Not(inner) => {
            let unmet = b.label("unmet");
            let body = b.statements(|b| {
                meet(b, lazy, inner, part, depth, &leave(unmet));
                b.perform(fail.clone());
            });
            b.perform(labelled(unmet, body));
        }
        Demand::Any(options) => {
            let met = b.label("met");
            let body = b.statements(|b| {
                for option in options {
                    let next = b.label("next");
                    let attempt = b.statements(|b| {
                        meet(b, lazy, option, part, depth, &leave(next));
                        b.perform(leave(met));
                    });
                    b.perform(labelled(next, attempt));
                }
                b.perform(fail.clone());
            });
            b.perform(labelled(met, body));
        }
        Demand::Open(opening, demands) => {
            if depth == Depth::Below {
                lazy.force(b, Task::Head, part);
            }
            meet_inside(b, lazy, (opening, demands), part, fail);
        }
    }
}

fn require_match(b: &mut Builder<'_>, pattern: &Pattern, part: &Part<'_>, fail: &Expr) {
    let is_match = matches(b, pattern, &Part::unplaced(reborrow(&part.value), part.shape));
    b.require(is_match, fail.clone());
}

fn keep_if_shared(b: &mut Builder<'_>, part: &Part<'_>) {
    let (way, (pointer, kind)) = b.aside(|b| innermost_pointer(b, part));
    let (Some(kind), Some(sort)) = (kind, part.shape.as_sort()) else { return };
    b.append(way);
    let kept = held(
        b,
        on_pointer(kind, PointerOperation::Share, vec![reborrow(&pointer)]),
        &pointer_to(kind, sort),
    );
    b.when(on_pointer(kind, PointerOperation::IsShared, vec![pointer]), |b| {
        b.assign(SHARED_RESULT, some(kept))
    });
}

/// Pushes the test of one level of a value, and then the demands on its parts.
fn meet_inside(
    b: &mut Builder<'_>,
    lazy: &Lazy<'_>,
    (opening, demands): (&Pattern, &[Demand]),
    whole: &Part<'_>,
    fail: &Expr,
) {
    // Tests that come before any evaluation need no copy of a shared cell.
    let leading = demands
        .iter()
        .take_while(|demand| matches!(demand, Demand::Nothing | Demand::Test(_)))
        .count();
    let mut tested: Pattern = opening.clone();
    for (pattern, demand) in tested.children_mut().into_iter().zip(&demands[..leading]) {
        if let Demand::Test(test) = demand {
            pattern.clone_from(test);
        }
    }
    require_match(b, &tested, whole, fail);
    if leading == demands.len() {
        return;
    }
    if matches!(whole.shape.core(), Shape::List(kind, _) if !kind.is_contiguous()) {
        let message = "under `lazy` and `hnf`, a pattern cannot look at the items of a `VecDeque` \
                       or a declared list; bind the list to a variable";
        return lazy.refuse(b, message);
    }
    let shapes: Vec<Shape> = b.program.shapes_below(opening, whole.shape);
    let inside = b.statements(|b| {
        for (index, (value, path)) in open(b, opening, whole).into_iter().enumerate().skip(leading)
        {
            meet(
                b,
                lazy,
                &demands[index],
                &Part::new(value, &shapes[index], path),
                Depth::Below,
                fail,
            );
        }
    });
    b.perform(inside.into());
}

/// Pushes a `&mut` to each part of a value that matches `opening`, and gives those with their
/// paths.
fn open(b: &mut Builder<'_>, opening: &Pattern, whole: &Part<'_>) -> Vec<(Local, Path)> {
    let value = unshare_all(b, whole.value.clone(), whole.shape);
    let Pattern::List(items) = opening else {
        let Some(layer) = Layer::of(opening) else { unreachable!("nothing else has parts") };
        let parts: Vec<Local> = b.fresh_many("part", opening.children().len());
        b.open(layer.binder(Binder::each(&parts)), value);
        let path = |index: usize| match layer {
            Layer::Node(id) => whole.path.field(&b.program.constructors[id], index),
            Layer::Some | Layer::Tuple => whole.path.then(index),
        };
        return parts
            .into_iter()
            .enumerate()
            .map(|(index, part)| (part, path(index)))
            .collect_vec();
    };

    let list = b.bind("list", borrow_mutably(index(value, range(None, None))));
    let length = b.bind("length", ask(list, "len"));
    let mut binders: Vec<Binder> = Vec::new();
    let mut parts: Vec<(Local, Path)> = Vec::new();
    for (position, item) in items.iter().enumerate() {
        let part = b.fresh("part");
        binders.push(if item.is_many() { Binder::Rest(part) } else { part.into() });
        let path = if item.is_many() {
            whole.path.segment(position)
        } else if items[..position].iter().any(Item::is_many) {
            whole.path.then(minus(length, items.len() - position))
        } else {
            whole.path.then(position)
        };
        parts.push((part, path));
    }
    b.open(Binder::Slice(binders), list);
    parts
}

/// Pushes the evaluation of each term in a part to its normal form.
pub fn normalise(b: &mut Builder<'_>, lazy: &Lazy<'_>, part: &Part<'_>) {
    if !part.shape.sorts().iter().any(|sort| lazy.active.contains(sort)) {
        return;
    }
    if part.shape.as_sort().is_some() {
        lazy.force(b, Task::Head, part);
        return lazy.force(b, Task::Children, part);
    }
    let value = unshare_all(b, part.value.clone(), part.shape);
    let whole = Part::new(value, part.shape.core(), part.path.clone());
    for_each_part(b, &whole, Access::Write, &mut |b, inner| normalise(b, lazy, inner));
}
