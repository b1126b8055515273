//! `#[strew(text)]`: terms as text, in the notation of right-hand sides.

use proc_macro2::Span;
use strew_base::collect::CollectVec;
use strew_base::sorted::sort_by;

use super::phantoms;
use crate::form::shorthand::*;
use crate::form::{Binary, Binder, Case, Expr, Key, Local, Notation, Type, Unary};
use crate::ir::{ConstructorId, ListKind, Program, Shape, SortId, SortPath, Style};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::refuse_with_contexts;
use crate::lower::parts::{Access, Part, for_each_part, in_own_frame, node_case, switch_on_head};
use crate::lower::values::discard::{discarder, held_if_deep, release};
use crate::storage::{ListOperation, PointerOperation};

/// The sorts written in the block get a notation if one with `text` holds them.
pub fn sorts_with_notations(program: &Program) -> Vec<SortId> {
    let asked = program.sorts.ids().filter(|&sort| program.sorts[sort].rust.text.is_some());
    // An instance has the notation of its generic sort.
    let mut sorts: Vec<SortId> = program.spelling_sorts(program.reachable_sorts(asked));
    sorts.retain(|&sort| matches!(program.sorts[sort].rust.path, SortPath::Written));
    sort_by(&mut sorts, &|a, b| a.cmp(b));
    sorts.dedup();
    sorts
}

pub fn notation(b: &mut Builder<'_>, sort: SortId) -> Notation {
    refuse_with_contexts(b, sort, "`text`");
    let mut writes: Vec<Case> = Vec::new();
    let mut reads: Vec<Case> = Vec::new();
    let mut labels: Vec<Expr> = Vec::new();
    for (number, (id, constructor)) in b.program.constructors_of(sort).enumerate() {
        let write = node_case(b, id, &mut |b, fields| b.block(|b| write_node(b, id, fields)));
        writes.push(in_own_frame(b, sort, write));
        let read = case(Binder::Number(number), b.block(|b| ok(read_node(b, id))));
        reads.push(in_own_frame(b, sort, read));
        labels.push(Expr::Text(constructor.label()));
    }
    reads.push(otherwise(mismatch()));
    let number =
        reader("constructor", vec![Expr::Text(b.program.sorts[sort].label()), slice(labels)]);
    Notation {
        sort,
        write: switch_on_head(b, sort, Local::TERM.into(), writes, mismatch()).into(),
        read: switch(number, reads).into(),
        discard: b.survey.is_deep(&Shape::Sort(sort)).then(|| Key::Discard(sort).into()),
    }
}

/// Whether the type is known to have a notation of its own. For any other, rustc has to choose.
fn has_own_notation(program: &Program, shape: &Shape) -> bool {
    match shape {
        Shape::Sort(sort) => {
            let rust = &program.sorts[*sort].rust;
            matches!(rust.path, SortPath::Written) && rust.generics.params.is_empty()
        }
        Shape::Leaf(leaf) => leaf.is_scalar() || leaf.name == "String",
        _ => false,
    }
}

/// The receiver through which rustc chooses the notation, given a `PhantomData` of the type.
fn by_type(phantom: Expr) -> Expr {
    borrow(runtime("opaque::Leaf", vec![phantom]))
}

fn write_text(b: &mut Builder<'_>, text: &str) {
    b.perform(unary(Unary::Try, method(Local::WRITER, "text", exprs![text])));
}

fn write_node(b: &mut Builder<'_>, id: ConstructorId, fields: &[Part<'_>]) -> Expr {
    let constructor = &b.program.constructors[id];
    let (open, close) = if constructor.style == Style::Named { (" { ", " }") } else { ("(", ")") };
    let names: Vec<String> = constructor.field_labels();
    let mut last: String = constructor.label();
    for (place, (index, field)) in constructor.visible_fields().enumerate() {
        let mut before: String = if place == 0 { last + open } else { ", ".to_owned() };
        if let Some(name) = names.get(place) {
            before += &format!("{name}: ");
        }
        write_text(b, &before);
        write_value(b, &fields[index], field.span);
        last = close.to_owned();
    }
    method(Local::WRITER, "text", vec![Expr::Text(last)])
}

fn write_value(b: &mut Builder<'_>, part: &Part<'_>, span: Span) {
    let part = part.peeled();
    match part.shape {
        shape if has_own_notation(b.program, shape) => {
            b.perform(at(
                span,
                unary(Unary::Try, method(Local::WRITER, "value", vec![part.value])),
            ));
        }
        Shape::Sort(_) | Shape::Leaf(_) | Shape::Pointer(..) => {
            let notation = by_type(runtime("type_of", exprs![&part.value]));
            let written = method(notation, "strew_write", exprs![part.value, Local::WRITER]);
            b.perform(at(span, unary(Unary::Try, written)));
        }
        Shape::Option(_) => {
            b.when(ask(&part.value, "is_none"), |b| write_text(b, "None"));
            for_each_part(b, &part, Access::Read, &mut |b, inner| {
                write_text(b, "Some(");
                write_value(b, inner, span);
                write_text(b, ")");
            });
        }
        Shape::Tuple(shapes) => {
            write_text(b, "(");
            for_each_part(b, &part, Access::Read, &mut |b, inner| {
                if inner.index > 0 {
                    write_text(b, ", ");
                }
                write_value(b, inner, span);
            });
            write_text(b, if shapes.len() == 1 { ",)" } else { ")" });
        }
        Shape::List(kind, _) => {
            if kind.has_keys() {
                b.refuse(span, "`text` has no notation for a map");
            }
            write_text(b, "[");
            for_each_part(b, &part, Access::Read, &mut |b, item| {
                if let Some(position) = item.position {
                    b.when(binary(position, Binary::Greater, 0), |b| write_text(b, ", "));
                }
                write_value(b, item, span);
            });
            write_text(b, "]");
        }
    }
}

/// A call of the reader, whose error ends the reading.
fn reader(name: &'static str, arguments: Vec<Expr>) -> Expr {
    unary(Unary::Try, method(Local::READER, name, arguments))
}

/// A value that has been read, once those after it have been too. An error there may drop it.
fn after_waiting(b: &Builder<'_>, local: Local, shape: &Shape) -> Expr {
    if b.survey.is_deep(shape) { release(local) } else { local.into() }
}

/// Pushes the reading of what follows a constructor's name, and gives the node.
fn read_node(b: &mut Builder<'_>, id: ConstructorId) -> Expr {
    let constructor = &b.program.constructors[id];
    let mut reads: Vec<Expr> = Vec::new();
    for (index, field) in constructor.visible_fields() {
        let value =
            read_value(b, &phantoms::of_field(Type::SELF, id, index), &field.shape, field.span);
        reads.push(held_if_deep(b, value, &field.shape));
    }
    let locals: Vec<Local> = match constructor.style {
        _ if reads.is_empty() => Vec::new(),
        Style::Named => read_in_braces(b, constructor.field_labels(), reads),
        Style::Tuple | Style::Unit => read_in_parentheses(b, reads),
    };
    let mut fields: Vec<Expr> = Vec::new();
    for (index, field) in constructor.fields.iter().enumerate() {
        fields.push(match field.is_meta {
            true => at(field.span, runtime("Default::default", Vec::new())),
            false => after_waiting(b, locals[constructor.visible_place(index)], &field.shape),
        });
    }
    Expr::Node(id, fields)
}

fn read_in_parentheses(b: &mut Builder<'_>, reads: Vec<Expr>) -> Vec<Local> {
    let mut locals: Vec<Local> = Vec::new();
    for read in reads {
        b.perform(reader("expect", exprs![if locals.is_empty() { "(" } else { "," }]));
        locals.push(b.bind("field", read));
    }
    if locals.is_empty() {
        b.perform(reader("expect", exprs!["("]));
    }
    b.perform(reader("close", exprs![")"]));
    locals
}

/// Named fields may come in any order.
fn read_in_braces(b: &mut Builder<'_>, names: Vec<String>, reads: Vec<Expr>) -> Vec<Local> {
    b.perform(reader("expect", exprs!["{"]));
    let mut locals: Vec<Local> = Vec::new();
    let mut bodies: Vec<(usize, Expr)> = Vec::new();
    for (place, read) in reads.into_iter().enumerate() {
        let local = b.bind_mutable("field", NONE);
        bodies.push((place, b.statements(|b| b.assign(local, some(read))).into()));
        locals.push(local);
    }
    let names = slice(names.into_iter().map(Expr::Text).collect_vec());
    let seen = slice(locals.iter().map(|&local| ask(local, "is_some")).collect_vec());
    let place = b.fresh("place");
    let has_next = is(reader("field", vec![names, seen]), Binder::some(place));
    let body = b.statements(|b| b.perform(switch_on_number(place, bodies)));
    b.perform(Expr::While(None, Box::new(has_next), body));
    for &local in &locals {
        b.open(Binder::some(local), local);
    }
    locals
}

/// Reads a value of the shape. `phantom` stands for its type.
fn read_value(b: &mut Builder<'_>, phantom: &Expr, shape: &Shape, span: Span) -> Expr {
    let mut parts: Vec<Expr> = Vec::new();
    for (index, inner) in shape.parts().iter().enumerate() {
        parts.push(read_value(b, &phantoms::of_part(phantom, shape, index), inner, span));
    }
    match shape {
        _ if has_own_notation(b.program, shape) => at(span, reader("value", Vec::new())),
        Shape::Sort(_) | Shape::Leaf(_) => at(
            span,
            unary(
                Unary::Try,
                method(by_type(phantom.clone()), "strew_read", exprs![Local::READER]),
            ),
        ),
        Shape::Pointer(kind, _) => on_pointer(*kind, PointerOperation::New, parts),
        Shape::Option(inner) => {
            let present = b.block(|b| {
                let value = held_if_deep(b, parts.remove(0), inner);
                let value = b.bind("value", value);
                b.perform(reader("close", exprs![")"]));
                some(after_waiting(b, value, inner))
            });
            choose(reader("is_some", Vec::new()), present, NONE)
        }
        Shape::Tuple(shapes) => b.block(|b| {
            let reads: Vec<Expr> = parts
                .into_iter()
                .zip(shapes)
                .map(|(part, shape)| held_if_deep(b, part, shape))
                .collect_vec();
            let locals: Vec<Local> = read_in_parentheses(b, reads);
            Expr::Tuple(
                locals
                    .into_iter()
                    .zip(shapes)
                    .map(|(local, shape)| after_waiting(b, local, shape))
                    .collect_vec(),
            )
        }),
        Shape::List(kind, item) => {
            let given =
                vec![closure(&[Local::READER], as_result(parts.remove(0))), discarder(b, item)];
            read_list(*kind, phantom, given)
        }
    }
}

/// A value that is read, with its error left for the caller.
fn as_result(value: Expr) -> Expr {
    match value {
        Expr::At(span, inner) => at(span, as_result(*inner)),
        Expr::Unary(Unary::Try, result) => *result,
        other => ok(other),
    }
}

/// `given` has a closure that reads an item, and a function that drops one.
fn read_list(kind: ListKind, phantom: &Expr, given: Vec<Expr>) -> Expr {
    if kind.is_array() {
        reader("array", given)
    } else if kind.is_indexed() {
        on_list(kind, ListOperation::FromVec, vec![reader("list", given)])
    } else {
        runtime("lists::collect_as", exprs![phantom, reader("list", given)])
    }
}
