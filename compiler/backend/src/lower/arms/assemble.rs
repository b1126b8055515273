//! The moves, calls and allocations that make a [`Build`].

use proc_macro2::Span;

use super::build::{Build, Computed, is_made_first, owned};
use super::calls::call_result;
use super::leftovers::Leftovers;
use super::rust_code::rust_value;
use super::setting::Setting;
use super::steps::refill;
use crate::form::shorthand::*;
use crate::form::{Expr, Local, Type};
use crate::ir::{ConstructorId, Conversion, Item, ListKind, Shape};
use crate::lower::builder::Builder;
use crate::lower::matching::matched::reference_to;
use crate::lower::values::convert::convert;
use crate::lower::values::discard::{held, held_if_deep, release};
use crate::storage::{ListOperation, PointerOperation};

/// The tuple of the arguments for the call that is to fill a [`Build::Hole`].
pub const NEXT_ARGUMENTS: Local = Local::named("next");

/// Pushes the statements that make the value, and gives it.
pub fn assemble(
    b: &mut Builder<'_>,
    build: &Build,
    leftovers: &mut Leftovers,
    setting: &Setting<'_>,
) -> Expr {
    let build = make_late_steps(b, build, leftovers, setting);
    let mut parts: Vec<Expr> = assemble_children(b, build, leftovers, setting);
    let unless_held =
        |local: Local| if leftovers.is_held(local) { release(local) } else { local.into() };
    match build {
        Build::Ready(local) => (*local).into(),
        Build::Deep(local, _) => unless_held(*local),
        Build::Moved(variable, span) => unless_held(owned(*variable).at(*span)),
        Build::Earlier(local) => release(*local),
        Build::Code(code) => {
            compute(b, code, setting);
            code.local.into()
        }
        Build::Node(id, span, _) => {
            let node = node(b, *id, *span, parts);
            keep(b, node, &Shape::Sort(b.program.constructors[*id].sort), leftovers)
        }
        Build::Call(call, _) => {
            let result = call_result(b, call, parts, setting);
            keep(b, result, &b.program.functions[call.function].output, leftovers)
        }
        Build::Hole(constant, _) => {
            b.define(NEXT_ARGUMENTS, Expr::Tuple(parts));
            Expr::Node(*constant, Vec::new())
        }
        Build::Lent(shape, _) if b.survey.is_deep(shape) => {
            reborrow(held(b, parts.remove(0), shape))
        }
        Build::Lent(..) => borrow(parts.remove(0)),
        Build::Converted(from, to, _) => convert(b, parts.remove(0), from, to),
        Build::Pointer(shape, _) => {
            let Shape::Pointer(kind, _) = shape else {
                unreachable!("a pointer has the shape of one")
            };
            match leftovers.take_cell(shape) {
                Some(cell) => refill(b, cell, parts.remove(0), shape),
                None => on_pointer(*kind, PointerOperation::New, parts),
            }
        }
        Build::Option(None) => NONE,
        Build::Option(Some(_)) => some(parts.remove(0)),
        Build::Tuple(_) => Expr::Tuple(parts),
        Build::List(kind, items) => list(b, *kind, items, parts),
        Build::After(..) => unreachable!("the steps have been made"),
    }
}

/// Pushes the making of the pointers that [are made first](is_made_first), which are then ready.
pub fn make_first(b: &mut Builder<'_>, build: &mut Build, setting: &Setting<'_>) {
    if matches!(build, Build::Pointer(Shape::Pointer(kind, _), _) if is_made_first(*kind)) {
        let pointer = assemble(b, build, &mut Leftovers::default(), setting);
        return *build = Build::Ready(b.bind("made", pointer));
    }
    for child in build.plain_children_mut() {
        make_first(b, child, setting);
    }
}

pub fn assemble_children(
    b: &mut Builder<'_>,
    build: &Build,
    leftovers: &mut Leftovers,
    setting: &Setting<'_>,
) -> Vec<Expr> {
    let mut parts: Vec<Expr> = Vec::new();
    for child in build.children() {
        parts.push(assemble(b, child, leftovers, setting));
    }
    parts
}

/// Pushes a `let` for the value. One for each node keeps a deep term from being a deep expression.
fn keep(b: &mut Builder<'_>, value: Expr, shape: &Shape, leftovers: &Leftovers) -> Expr {
    if leftovers.holds_results() && b.survey.is_deep(shape) {
        let value = held(b, value, shape);
        return release(b.bind("built", value));
    }
    b.bind("built", value).into()
}

/// Pushes the steps that `build` comes after, if there are any, and gives the rest.
pub fn make_late_steps<'b>(
    b: &mut Builder<'_>,
    build: &'b Build,
    leftovers: &mut Leftovers,
    setting: &Setting<'_>,
) -> &'b Build {
    let Build::After(late, rest) = build else { return build };
    for (variable, value) in &late.captured {
        let shape = b.program.shape_of(*variable);
        let value = assemble(b, value, leftovers, setting);
        let value = held(b, value, shape);
        let owner = b.bind("captured", value);
        let reference = match shape {
            Shape::List(kind, _) if kind.is_segment() => {
                on_list(ListKind::VEC, ListOperation::Whole, exprs![owner])
            }
            _ => reborrow(owner),
        };
        b.define(reference_to(*variable), reference);
    }
    for (local, shape, step) in &late.steps {
        let value = assemble(b, step, leftovers, setting);
        let value = held_if_deep(b, value, shape);
        b.define(*local, value);
    }
    rest
}

/// Pushes the run of the code, which leaves its value in its local.
pub fn compute(b: &mut Builder<'_>, code: &Computed, setting: &Setting<'_>) {
    let span = b.program.code[code.id].span;
    let value = rust_value(b, code.id, setting);
    let conversion: Option<Expr> = match code.conversion {
        Conversion::Exact => None,
        Conversion::Own => Some(item("Own::own")),
        Conversion::From => Some(item("From::from")),
        Conversion::Wrap => Some(wrapping(b, &code.shape)),
    };
    let value = match (conversion, &code.shape) {
        (None, _) => value,
        (Some(convert), Shape::List(kind, _)) if kind.is_segment() => {
            at(span, on_list(*kind, ListOperation::ConvertEach, vec![value, convert]))
        }
        (Some(convert), _) => at(span, call(convert, vec![value])),
    };
    match code.shape {
        Shape::Sort(sort) => b.define_as(code.local, Type::Inferred(sort), value),
        _ => b.define(code.local, value),
    }
}

/// A function from a pointer, or from what it is to point to, to that pointer. The shape is the
/// pointer's, or that of a segment of such.
fn wrapping(b: &mut Builder<'_>, shape: &Shape) -> Expr {
    let pointer = if let Shape::List(_, item) = shape { item } else { shape };
    let (Shape::Pointer(kind, _), Some(_)) = (pointer, pointer.declaration()) else {
        return item("Wrap::wrap");
    };
    let value = b.fresh("value");
    let new = closure(&[value], on_pointer(*kind, PointerOperation::New, exprs![value]));
    closure(&[value], runtime("Wrapped::wrapped", exprs![value, new]))
}

fn node(b: &mut Builder<'_>, id: ConstructorId, span: Span, fields: Vec<Expr>) -> Expr {
    let constructor = &b.program.constructors[id];
    if constructor.has_other_fields() {
        let message = format!(
            "the mirror of `{}` leaves fields out, so it can be built only in the place where the \
             pattern has it; name those fields as `#[strew(meta)]` to build it anywhere",
            constructor.name
        );
        b.refuse(span, message);
    }
    Expr::Node(id, fields)
}

/// A list of the parts. One that starts with a splice goes on in that splice's buffer.
fn list(b: &mut Builder<'_>, kind: ListKind, items: &[Item<Build>], mut parts: Vec<Expr>) -> Expr {
    if !items.iter().any(Item::is_many) {
        return on_list(kind, ListOperation::FromArray, vec![Expr::Array(parts)]);
    }
    b.block(|b| {
        let skipped = usize::from(items[0].is_many());
        let first = if skipped == 1 { parts.remove(0) } else { runtime("Vec::new", Vec::new()) };
        let list = b.bind_mutable("list", first);
        for (item, part) in items[skipped..].iter().zip(parts) {
            let add = if item.is_many() { "lists::append" } else { "Vec::push" };
            b.perform(runtime(add, vec![borrow_mutably(list), part]));
        }
        on_list(kind, ListOperation::FromVec, exprs![list])
    })
}
