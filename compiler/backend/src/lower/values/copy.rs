//! Copies of values.

use proc_macro2::Span;

use crate::form::shorthand::*;
use crate::form::{Binder, Case, Expr, Function, Inlining, Key, Local, Need, Type};
use crate::ir::{Program, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::parts::{FEW_CONSTRUCTORS, in_own_frame, node_case, switch_on_head};
use crate::plan;
use crate::storage::{ListOperation, PointerOperation};

/// An owned value of the same shape as `value`, a `&`. A missing `Clone` is reported at `span`.
pub fn copy(b: &mut Builder<'_>, value: impl Into<Expr>, shape: &Shape, span: Span) -> Expr {
    copy_as(b, value.into(), shape, shape, span)
}

/// An owned value of shape `to`, from `value`, a `&` to one of shape `from`.
pub fn copy_as(b: &mut Builder<'_>, value: Expr, from: &Shape, to: &Shape, span: Span) -> Expr {
    match (from, to) {
        (Shape::Pointer(kind, _), _) if kind.is_shared() && from.has_layout_of(to) => {
            on_pointer(*kind, PointerOperation::Share, vec![value])
        }
        _ if b.is_viewing && is_kept_in_view(b.program, from) => {
            runtime("Clone::clone", vec![value])
        }
        _ if from.is_scalar() && from.has_layout_of(to) => deref(value),
        _ if is_cloned_whole(from) && from.has_layout_of(to) => {
            b.need_if_generic(from, Need::Clone);
            at(span, runtime("Clone::clone", vec![value]))
        }
        (Shape::Pointer(kind, inner), _) => {
            copy_as(b, on_pointer(*kind, PointerOperation::Read, vec![value]), inner, to, span)
        }
        (_, Shape::Pointer(kind, inner)) => {
            on_pointer(*kind, PointerOperation::New, vec![copy_as(b, value, from, inner, span)])
        }
        (Shape::Sort(sort), _) if b.is_viewing => {
            call(Key::View(*sort), exprs![Local::STACK, value])
        }
        (Shape::Sort(sort), _) => call(Key::Copy(*sort), exprs![Local::STACK, value]),
        _ => {
            // A leaf of unknown type has no parts to say how they are wanted.
            let targets = if to.parts().is_empty() { from.parts() } else { to.parts() };
            let parts: Vec<Local> = b.fresh_many("part", targets.len());
            let mut copies: Vec<Expr> = Vec::new();
            for (index, target) in targets.iter().enumerate() {
                copies.push(copy_as(b, parts[index].into(), &from.parts()[index], target, span));
            }
            let value = if let Shape::Option(_) = from { ask(value, "as_ref") } else { value };
            map_parts(b, value, (from, to), &parts, copies, ListOperation::CopyEach)
        }
    }
}

/// A copy of `node`, a `&` into a store, that has the very same children there.
pub fn view(b: &mut Builder<'_>, node: Expr, shape: &Shape) -> Expr {
    let was_viewing = std::mem::replace(&mut b.is_viewing, true);
    let copy = copy(b, node, shape, Span::call_site());
    b.is_viewing = was_viewing;
    copy
}

/// A view is made while its store is borrowed, and so can make nothing there.
fn is_kept_in_view(program: &Program, shape: &Shape) -> bool {
    matches!(shape, Shape::Pointer(kind, _) if kind.is_in_store())
        || program.is_made_by_writing(shape)
}

/// Whether the value's own `Clone` is used: it holds no term, or there is no other way to make one.
fn is_cloned_whole(shape: &Shape) -> bool {
    match shape {
        Shape::Pointer(kind, _) if !kind.owns() => false,
        Shape::List(kind, _) if kind.is_unsized() => false,
        Shape::List(kind, _) if !kind.can_be_made() => true,
        // A declared pointer or list need not have a `Clone`.
        other => !other.holds_sort() && !other.any(&|part| part.declaration().is_some()),
    }
}

/// A tuple, list or `Option` like `value`, whose new parts are made from the old `parts`.
pub fn map_parts(
    b: &mut Builder<'_>,
    value: Expr,
    (from, to): (&Shape, &Shape),
    parts: &[Local],
    mut new: Vec<Expr>,
    operation: ListOperation,
) -> Expr {
    match (from, to) {
        (Shape::Tuple(_), _) => b.block(|b| {
            b.define(Binder::tuple(parts), value);
            Expr::Tuple(new)
        }),
        (Shape::List(kind, _), Shape::List(wanted, _))
            if kind != wanted && !(kind.is_owned_as_vec() && wanted.is_owned_as_vec()) =>
        {
            let items = match operation {
                ListOperation::CopyEach => on_list(*kind, ListOperation::Items, vec![value]),
                _ => value,
            };
            let made = runtime("lists::convert_items", vec![items, closure(parts, new.remove(0))]);
            on_list(*wanted, ListOperation::FromVec, vec![made])
        }
        (Shape::List(kind, _), _) => {
            on_list(*kind, operation, vec![value, closure(parts, new.remove(0))])
        }
        _ => method(value, "map", vec![closure(parts, new.remove(0))]),
    }
}

/// A function from the stack's limit and a `&` to a value of the shape, to a copy.
pub fn copier(b: &mut Builder<'_>, shape: &Shape) -> Expr {
    if let Shape::Sort(sort) = shape {
        return Key::Copy(*sort).into();
    }
    let original = b.fresh("original");
    closure(&[Local::STACK, original], copy(b, original, shape, Span::call_site()))
}

pub fn view_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    b.is_viewing = true;
    copy_function(b, sort)
}

pub fn copy_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let program = b.program;
    let is_cloned = program.sorts[sort].is_cloned && !b.is_viewing;
    let mut cases: Vec<Case> = Vec::new();
    let mut has_unknown_parts = program.sorts[sort].has_other_variants;
    for (id, constructor) in program.constructors_of(sort) {
        if is_cloned || constructor.has_other_fields() {
            has_unknown_parts = true;
            continue;
        }
        let case = node_case(b, id, &mut |b, fields| {
            let mut copies: Vec<Expr> = Vec::new();
            for field in fields {
                copies.push(copy(
                    b,
                    &field.value,
                    field.shape,
                    constructor.fields[field.index].span,
                ));
            }
            Expr::Node(id, copies)
        });
        cases.push(in_own_frame(b, sort, case));
    }
    let others = if has_unknown_parts {
        b.need(Need::Clone);
        at(program.sort_span(sort), runtime("Clone::clone", exprs![Local::TERM]))
    } else {
        mismatch()
    };

    let body = switch_on_head(b, sort, Local::TERM.into(), cases, others);
    let parameters = vec![(Local::TERM, Type::sort(sort).by_reference())];
    let mut function = Function::on_sort(sort, parameters, Type::sort(sort), body.into());
    // A call would give the copy back through memory, in other pieces than it is then read in.
    if plan::is_shallow(program, &Shape::Sort(sort))
        && program.sorts[sort].constructors.len() <= FEW_CONSTRUCTORS
    {
        function.inlining = Inlining::Always;
    }
    function
}
