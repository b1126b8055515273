//! Moves a value out of a pointer that nobody else holds.
//!
//! A pointer that has `get_mut` and no `take` must be left with something in it. That is a
//! *filler*: the smallest value that can be made with no help from the user.

use proc_macro2::Span;

use super::copy::{copy, view};
use crate::form::Binder;
use crate::form::shorthand::*;
use crate::form::{Case, Expr, Function, Key, Local, Type};
use crate::ir::{ConstructorId, LeafKind, Program, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::parts::{Access, Part, node_case, peel, switch_on_head};
use crate::storage::{ListOperation, PointerOperation};

/// The value behind the owned `pointer`.
pub fn take(b: &mut Builder<'_>, pointer: Expr, shape: &Shape) -> Expr {
    let Shape::Pointer(kind, inner) = shape else { unreachable!("only a pointer is taken") };
    let can_take = kind.declaration().is_none_or(|id| b.program.abilities(id).take);
    if can_take && !kind.is_in_store() {
        return on_pointer(*kind, PointerOperation::Take, vec![pointer]);
    }
    b.block(|b| {
        let pointer = b.bind_mutable("pointer", pointer);
        let node = on_pointer(*kind, PointerOperation::Read, vec![borrow(pointer)]);
        // A store keeps the old node, so that the term is whole until the new one is put there.
        if kind.is_in_store() {
            let copy = view(b, node, inner);
            return b.bind("node", copy).into();
        }
        let filler = filler(b, node, inner);
        let filler = b.bind("filler", filler);
        let slot = on_pointer(*kind, PointerOperation::Write, vec![borrow_mutably(pointer)]);
        runtime("mem::replace", exprs![slot, filler])
    })
}

/// A filler for a value of the shape. Where it must, it copies leaves from `model`, a `&`.
pub fn filler(b: &mut Builder<'_>, model: Expr, shape: &Shape) -> Expr {
    if let Some(value) = from_nothing(shape) {
        return value;
    }
    match shape {
        Shape::Sort(sort) => call(Key::Filler(*sort), exprs![Local::STACK, model]),
        Shape::Pointer(kind, inner) if !kind.is_shared() => {
            let model = on_pointer(*kind, PointerOperation::Read, vec![model]);
            on_pointer(*kind, PointerOperation::New, vec![filler(b, model, inner)])
        }
        Shape::Tuple(shapes) => {
            let mut parts: Vec<Expr> = Vec::new();
            for (index, shape) in shapes.iter().enumerate() {
                parts.push(filler(b, borrow(part(&model, index)), shape));
            }
            Expr::Tuple(parts)
        }
        _ => copy(b, model, shape, Span::call_site()),
    }
}

/// A value of the shape that takes no model and no allocation, if there is one.
fn from_nothing(shape: &Shape) -> Option<Expr> {
    match shape {
        Shape::Leaf(leaf) if leaf.is_scalar() || leaf.kind == LeafKind::Text && !leaf.is_boxed => {
            Some(runtime("default_of", Vec::new()))
        }
        Shape::Option(_) => Some(NONE),
        Shape::List(kind, _) if kind.is_growable() => {
            Some(on_list(*kind, ListOperation::FromVec, vec![runtime("Vec::new", Vec::new())]))
        }
        Shape::List(kind, _) if kind.can_be_made() && !kind.is_array() => {
            Some(runtime("default_of", Vec::new()))
        }
        _ => None,
    }
}

pub fn filler_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let body: Expr = simplest_node(b.program, sort).unwrap_or_else(|| {
        let mut cases: Vec<Case> = Vec::new();
        for (id, constructor) in b.program.constructors_of(sort) {
            if !constructor.has_other_fields() {
                cases.push(like_model(b, id));
            }
        }
        let is_all_known = cases.len() == b.program.heads_of(sort).count();
        let others = match is_all_known {
            true => mismatch(),
            false => call(Key::Copy(sort), exprs![Local::STACK, Local::TERM]),
        };
        switch_on_head(b, sort, Local::TERM.into(), cases, others)
    });
    let parameters = vec![(Local::TERM, Type::sort(sort).by_reference())];
    Function::on_sort(sort, parameters, Type::sort(sort), body.into())
}

/// The node of the sort with the fewest fields, among those that take no model.
fn simplest_node(program: &Program, sort: SortId) -> Option<Expr> {
    let mut simplest: Option<((bool, usize), Expr)> = None;
    for (id, constructor) in program.constructors_of(sort) {
        let fields = &constructor.fields;
        // To make a declared list may take a `with` parameter, which a drop does not have.
        let cost = (fields.iter().any(|field| field.shape.declaration().is_some()), fields.len());
        let values: Option<Vec<Expr>> =
            fields.iter().map(|field| from_nothing(&field.shape)).collect();
        if let (Some(values), false) = (values, constructor.has_other_fields())
            && simplest.as_ref().is_none_or(|(least, _)| cost < *least)
        {
            simplest = Some((cost, Expr::Node(id, values)));
        }
    }
    simplest.map(|(_, node)| node)
}

/// The case that makes a filler from a model with this constructor.
fn like_model(b: &mut Builder<'_>, id: ConstructorId) -> Case {
    let sort = b.program.constructors[id].sort;
    node_case(b, id, &mut |b, fields| {
        b.block(|b| {
            // A child of the same sort is a smaller model.
            for field in fields {
                if let Some(child) = child_of_sort(b, field, sort, Access::Read) {
                    return call(Key::Filler(sort), exprs![Local::STACK, child]);
                }
            }
            let mut values: Vec<Expr> = Vec::new();
            for field in fields {
                values.push(filler(b, field.value.clone(), field.shape));
            }
            Expr::Node(id, values)
        })
    })
}

/// Whether a filler for the sort is made from a model, which may take a way down to a leaf.
pub fn needs_model(program: &Program, sort: SortId) -> bool {
    simplest_node(program, sort).is_none()
}

/// Pushes the way to the term of the sort that `field` is, or that it is a struct around.
pub fn child_of_sort(
    b: &mut Builder<'_>,
    field: &Part<'_>,
    sort: SortId,
    access: Access,
) -> Option<Expr> {
    let own = field.shape.as_sort()?;
    let outer = behind(b.program, field.value.clone(), field.shape, access)?;
    if own == sort {
        return Some(outer);
    }
    let (id, constructor) = b.program.constructors_of(own).next()?;
    let index = constructor.fields.iter().position(|field| field.shape.as_sort() == Some(sort))?;
    let inner = b.fresh("field");
    let child = behind(b.program, inner.into(), &constructor.fields[index].shape, access)?;
    b.program.sorts[own].is_struct.then(|| {
        b.open(Binder::field(id, index, inner), outer);
        child
    })
}

/// A reference to what is behind the pointers of `value`, if they allow the access.
fn behind(program: &Program, mut value: Expr, shape: &Shape, access: Access) -> Option<Expr> {
    if access == Access::Read {
        return Some(peel(value, shape));
    }
    for kind in shape.pointers() {
        if !program.is_plain_pointer(kind) {
            return None;
        }
        value = on_pointer(kind, PointerOperation::Write, vec![value]);
    }
    Some(value)
}
