//! Structural equality. It passes over meta, and takes operands that commute in any order.

use proc_macro2::Span;
use strew_base::collect::CollectVec;

use super::bags::axioms;
use super::hash::hash;
use crate::form::shorthand::*;
use crate::form::{Binary, Binder, Case, Closure, Expr, Function, Key, Local, Need, Type};
use crate::ir::{Axioms, ConstructorId, Leaf, LeafKind, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::parts::{Access, Part, binder_for, fields, items};
use crate::storage::{ListOperation, PointerOperation};

const OTHER: Local = Local::named("other");

/// Whether two values, each a `&`, are equal. A missing `PartialEq` is reported at `span`.
pub fn same(b: &mut Builder<'_>, left: &Part<'_>, right: &Part<'_>, span: Span) -> Expr {
    match (left.shape, right.shape) {
        (Shape::Pointer(kind, inner), Shape::Pointer(other_kind, other_inner)) => {
            let are_equal = same(b, &read_through(left), &read_through(right), span);
            let hold_terms = matches!((&**inner, &**other_inner), (Shape::Sort(_), Shape::Sort(_)));
            if kind != other_kind || !kind.is_shared() || !hold_terms {
                return are_equal;
            }
            let are_one = match kind.has_cells() {
                true => {
                    on_pointer(*kind, PointerOperation::IsSame, exprs![&left.value, &right.value])
                }
                false => {
                    runtime("ptr::eq", vec![read_through(left).value, read_through(right).value])
                }
            };
            binary(are_one, Binary::Or, are_equal)
        }
        (Shape::Pointer(..), _) => same(b, &read_through(left), right, span),
        (_, Shape::Pointer(..)) => same(b, right, left, span),
        (Shape::Leaf(leaf), Shape::Leaf(other)) => {
            if leaf.is_opaque() && other.is_opaque() {
                b.need_if_generic(left.shape, Need::PartialEq);
            }
            at(span, same_leaves(&left.value, leaf, &right.value, other))
        }
        // A value of unknown type must be what the other side is.
        (Shape::Leaf(_), known) | (known, Shape::Leaf(_)) => {
            same(b, &Part::unplaced(&left.value, known), &Part::unplaced(&right.value, known), span)
        }
        (Shape::Sort(sort), _) => {
            call(Key::Same(*sort), exprs![Local::STACK, &left.value, &right.value])
        }
        (Shape::Tuple(shapes), _) => {
            let mut tests: Vec<Expr> = Vec::new();
            for index in 0..shapes.len() {
                let [left, right] = [left, right].map(|side| {
                    Part::unplaced(borrow(part(&side.value, index)), &side.shape.parts()[index])
                });
                tests.push(same(b, &left, &right, span));
            }
            all_of(tests)
        }
        (Shape::List(..) | Shape::Option(_), _) => same_items(b, left, right, span),
    }
}

fn read_through<'s>(pointer: &Part<'s>) -> Part<'s> {
    let Shape::Pointer(kind, _) = pointer.shape else { unreachable!("the caller has matched it") };
    pointer.pointee(on_pointer(*kind, PointerOperation::Read, exprs![&pointer.value]))
}

fn same_leaves(left: &Expr, leaf: &Leaf, right: &Expr, other: &Leaf) -> Expr {
    if leaf.kind == LeafKind::Float || other.kind == LeafKind::Float {
        runtime("Float::same_bits", vec![deref(left), deref(right)])
    } else if leaf.is_opaque() && other.is_opaque() {
        same_by_traits(left.clone(), right.clone())
    } else {
        binary(deref(left), Binary::Equal, deref(right))
    }
}

/// Each `&` lets rustc pass over one way to compare that the type does not have.
fn same_by_traits(left: Expr, right: Expr) -> Expr {
    method(borrow(borrow(borrow(probe(left)))), "strew_same", vec![right])
}

fn same_items(b: &mut Builder<'_>, left: &Part<'_>, right: &Part<'_>, span: Span) -> Expr {
    let own = b.fresh("left");
    let other = b.fresh("right");
    let own_item = Part::unplaced(own, &left.shape.parts()[0]);
    let other_item = Part::unplaced(other, &right.shape.parts()[0]);
    let are_equal = same(b, &own_item, &other_item, span);

    let [own_items, other_items] =
        [left, right].map(|side| items(&side.value, side.shape, Access::Read));
    if matches!(left.shape, Shape::List(kind, _) if kind.is_set()) {
        let hash = closure(&[own], hash(b, own.into(), own_item.shape));
        let given = vec![own_items, other_items, hash, closure(&[own, other], are_equal)];
        return runtime("lists::same_sets", given);
    }
    let as_many = binary(ask(&own_items, "count"), Binary::Equal, ask(&other_items, "count"));
    let (pairs, pair, test) = match left.shape {
        Shape::List(kind, _) if kind.has_keys() => {
            let key = b.fresh("key");
            let found = on_list(*kind, ListOperation::Lookup, exprs![&right.value, key]);
            (
                own_items,
                [key, own],
                method(found, "is_some_and", vec![closure(&[other], are_equal)]),
            )
        }
        _ => (method(own_items, "zip", vec![other_items]), [own, other], are_equal),
    };
    let test =
        Closure { parameters: vec![(Binder::tuple(&pair), None)], ..Closure::new(&[], test) };
    binary(as_many, Binary::And, method(pairs, "all", exprs![test]))
}

pub fn same_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let program = b.program;
    let by_own_equality =
        at(program.sort_span(sort), same_by_traits(Local::TERM.into(), OTHER.into()));
    let mut cases: Vec<Case> = Vec::new();
    for (id, constructor) in program.constructors_of(sort) {
        if constructor.has_own_equality() {
            b.need(Need::PartialEq);
            cases.push(case(
                Binder::Tuple(vec![Binder::head(id), Binder::Ignore]),
                &by_own_equality,
            ));
        } else {
            cases.push(same_nodes(b, id));
        }
    }
    if program.sorts[sort].has_other_variants {
        b.need(Need::PartialEq);
        let listed = &program.sorts[sort].constructors;
        if !listed.is_empty() {
            cases.push(case(Binder::Tuple(vec![Binder::heads(listed), Binder::Ignore]), false));
        }
        cases.push(otherwise(by_own_equality));
    } else {
        cases.push(otherwise(false));
    }

    let body = switch(Expr::Tuple(exprs![Local::TERM, OTHER]), cases);
    let ty = Type::sort(sort).by_reference();
    Function::on_sort(sort, vec![(Local::TERM, ty.clone()), (OTHER, ty)], Type::BOOL, body.into())
}

/// The case for a pair of nodes that both have this constructor.
fn same_nodes(b: &mut Builder<'_>, id: ConstructorId) -> Case {
    let constructor = &b.program.constructors[id];
    let left: Vec<Part<'_>> = fields(b, id);
    let right: Vec<Part<'_>> = fields(b, id);
    let visible: Vec<usize> = constructor.visible_fields().map(|(index, _)| index).collect_vec();
    let against = |b: &mut Builder<'_>, others: &[usize]| {
        let mut tests: Vec<Expr> = Vec::new();
        for (&index, &other) in visible.iter().zip(others) {
            tests.push(same(b, &left[index], &right[other], constructor.fields[index].span));
        }
        all_of(tests)
    };
    let test = match constructor.axioms {
        None => against(b, &visible),
        Some(Axioms::Comm) => {
            one_of(vec![against(b, &visible), against(b, &[visible[1], visible[0]])])
        }
        Some(Axioms::Ac) => {
            method(axioms(b, id), "same_operands", exprs![Local::STACK, Local::TERM, OTHER])
        }
    };
    case(Binder::Tuple(vec![binder_for(id, &left, &test), binder_for(id, &right, &test)]), test)
}
