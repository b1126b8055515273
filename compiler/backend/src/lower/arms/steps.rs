//! The steps that nearly every rewrite has.
//!
//! They are spelt out in an arm, where the optimiser can fit them to it. The arms of a large rule
//! call one function for each instead, which rustc checks and compiles only once.

use proc_macro2::Span;

use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Function, Given, Inlining, Key, Local, Moment, Type};
use crate::ir::{ConstructorId, PointerKind, Program, Shape, SortId, SortPath};
use crate::lower::builder::Builder;
use crate::lower::frame::Frame;
use crate::lower::parts::pointer_to;
use crate::lower::values::copy::copy;
use crate::lower::values::discard::take_fields;
use crate::plan;
use crate::storage::PointerOperation;

const POINTER: Local = Local::named("pointer");
const CELL: Local = Local::named("cell");

/// Tells observers of the term in the frame's place. `arm` is the `&Arm` that fires.
pub fn report(b: &Builder<'_>, moment: Moment, arm: Local, sort: SortId, frame: &Frame) -> Expr {
    if b.keeps_small && frame.is_erased {
        return call(Key::Report(sort, moment), exprs![Local::CX, arm, frame.place]);
    }
    report_in_full(moment, arm, sort, frame.place)
}

fn report_in_full(moment: Moment, arm: Local, sort: SortId, place: Local) -> Expr {
    context(moment.name(), exprs![arm, read(sort, place), Key::Draw(sort)])
}

pub fn report_function(b: &mut Builder<'_>, sort: SortId, moment: Moment) -> Function {
    let arm = Local::named("arm");
    let parameters: Vec<(Local, Type)> = vec![
        (arm, Type::plain("ArmInfo")),
        (Local::PLACE, Type::any_place(Type::sort(sort)).by_reference()),
    ];
    // To read the place may take a call, which a run that nothing watches is spared.
    let report = report_in_full(moment, arm, sort, Local::PLACE);
    let body = b.statements(|b| b.when(context("is_watched", Vec::new()), |b| b.perform(report)));
    let function = Function::on_sort(sort, parameters, Type::UNIT, body);
    Function { given: Given::Context, inlining: Inlining::Always, ..function }
}

/// Pushes the opening of an owned node, and gives its fields, as [`take_fields`] does.
pub fn fields(b: &mut Builder<'_>, id: ConstructorId, node: Expr) -> Vec<Expr> {
    if !b.keeps_small || !can_spell_fields(b.program, id) {
        return take_fields(b, id, node);
    }
    let fields: Vec<Local> = b.fresh_fields(id);
    b.define(Binder::tuple(&fields), call(Key::Fields(id), vec![node]));
    values_of(&fields)
}

/// Whether the types of the fields can surely be written here, as those of a function's result.
fn can_spell_fields(program: &Program, id: ConstructorId) -> bool {
    let constructor = &program.constructors[id];
    let rust = &program.sorts[constructor.sort].rust;
    let is_plain = |shape: &Shape| match shape {
        Shape::Leaf(leaf) if matches!(rust.path, SortPath::Written) => {
            !leaf.written.0.contains("Self") && !leaf.written.0.contains('$')
        }
        other if other.any(&|part| part.declaration().is_some()) => false,
        other => other.is_scalar() || other.as_sort().is_some(),
    };
    !constructor.has_other_fields()
        && rust.generics.params.is_empty()
        && constructor.fields.iter().all(|field| is_plain(&field.shape))
}

pub fn fields_function(b: &mut Builder<'_>, id: ConstructorId) -> Function {
    let constructor = &b.program.constructors[id];
    let body = b.body(|b| Expr::Tuple(take_fields(b, id, Local::TERM.into())));
    let types: Vec<Type> =
        constructor.fields.iter().map(|field| Type::Shape(field.shape.clone())).collect();
    let parameters = vec![(Local::TERM, Type::sort(constructor.sort))];
    let function = Function::on_sort(constructor.sort, parameters, Type::Tuple(types), body);
    Function { given: Given::Nothing, inlining: Inlining::Always, ..function }
}

/// Whether a pointer need not be unshared before it is opened, as a copy runs no code of the
/// user's.
pub fn opens_by_copy(b: &Builder<'_>, shape: &Shape) -> bool {
    let Shape::Pointer(kind, inner) = shape else { return false };
    kind.is_cheap_to_share() && plan::is_shallow(b.program, inner)
}

/// A pair of the value behind an owned pointer of this shape, and its empty cell.
pub fn open(b: &mut Builder<'_>, pointer: Expr, shape: &Shape) -> Expr {
    let Shape::Pointer(kind, inner) = shape else { unreachable!("only a pointer has a cell") };
    match **inner {
        Shape::Sort(sort) if b.keeps_small => {
            call(Key::Open(*kind, sort), exprs![Local::STACK, pointer])
        }
        _ if opens_by_copy(b, shape) => {
            // LLVM inlines a closure that has one caller. A function that all share would stay a
            // call.
            let original = b.fresh("original");
            let copier =
                closure(&[Local::STACK, original], copy(b, original, inner, Span::call_site()));
            on_pointer(*kind, PointerOperation::OpenOrCopy, exprs![pointer, Local::STACK, copier])
        }
        _ => on_pointer(*kind, PointerOperation::Open, vec![pointer]),
    }
}

pub fn open_function(b: &mut Builder<'_>, kind: PointerKind, sort: SortId) -> Function {
    let shape = pointer_to(kind, sort);
    let body = open(b, POINTER.into(), &shape);
    let output = Type::Tuple(vec![Type::sort(sort), Type::Shape(shape.clone()).inside("Vacancy")]);
    let function =
        Function::on_sort(sort, vec![(POINTER, Type::Shape(shape))], output, body.into());
    Function { inlining: Inlining::NeverAndNoUnwinding, ..function }
}

/// A pointer of this shape to `value`, in a cell that has been emptied.
pub fn refill(b: &Builder<'_>, cell: Local, value: Expr, shape: &Shape) -> Expr {
    let Shape::Pointer(kind, inner) = shape else { unreachable!("only a pointer has a cell") };
    match **inner {
        Shape::Sort(sort) if b.keeps_small => call(Key::Refill(*kind, sort), exprs![cell, value]),
        _ => on_pointer(*kind, PointerOperation::Refill, exprs![cell, value]),
    }
}

pub fn refill_function(b: &Builder<'_>, kind: PointerKind, sort: SortId) -> Function {
    let shape = pointer_to(kind, sort);
    let body = refill(b, CELL, Local::TERM.into(), &shape);
    let pointer = Type::Shape(shape);
    let parameters =
        vec![(CELL, pointer.clone().inside("Vacancy")), (Local::TERM, Type::sort(sort))];
    let function = Function::on_sort(sort, parameters, pointer, body.into());
    Function { given: Given::Nothing, inlining: Inlining::NeverAndNoUnwinding, ..function }
}

/// Drops a value whose own drop is safe at any depth.
pub fn let_go(b: &Builder<'_>, value: Local) -> Expr {
    runtime(if b.keeps_small { "let_go_out_of_line" } else { "let_go" }, exprs![value])
}
