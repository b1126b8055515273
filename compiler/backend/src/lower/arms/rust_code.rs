//! Users' Rust code, with the block's variables bound as that code expects them.

use proc_macro2::{Ident, Span};

use super::direct_calls::with_direct_calls;
use super::setting::Setting;
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Expr, Local, Need, Type};
use crate::ir::{
    Code, CodeId, CodeRole, ContextId, Passing, Shape, TypeId, VariableId, VariableKind,
};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::{borrow_cell, with};
use crate::lower::frame::{Exit, Frame};
use crate::lower::matching::matched::reference_to;
use crate::lower::parts::peel;
use crate::lower::slots::{as_searched, is_nameable, out_of_cell, passing};
use crate::plan::{Scope, Slot, SlotType};

/// Words that mean the same in every scope.
const SCOPELESS: [&str; 24] = [
    "as", "else", "false", "if", "mut", "true", "None", "Some", "bool", "char", "f32", "f64", "i8",
    "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize",
];

/// Whether the code may write through `&mut` parameters. A guard sees them as shared.
fn may_write(code: &Code) -> bool {
    match code.role {
        CodeRole::Guard | CodeRole::Clause => false,
        CodeRole::Argument | CodeRole::Result => true,
    }
}

/// Pushes a `let` for each variable that the code mentions.
pub fn bind_variables(b: &mut Builder<'_>, id: CodeId, frame: &Frame, scope: &Scope) {
    let code = &b.program.code[id];
    refuse_if_foreign(b, code);
    let cells: Vec<Slot> = borrowed_cells(b, id, frame, scope);
    if may_write(code) && (1..cells.len()).any(|index| cells[..index].contains(&cells[index])) {
        b.refuse(code.span, "this would borrow one `&mut` argument twice");
    }
    for &variable in &code.uses {
        let value = match &b.program.variables[variable].kind {
            VariableKind::Term(shape) => term_as_rust(variable, shape),
            VariableKind::Parameter(ty) => {
                let slot = frame.slots[scope[&variable]].0;
                parameter_as_rust(slot, b.program.types[*ty].passing, frame, may_write(code))
            }
            VariableKind::Rust
            | VariableKind::Strategy
            | VariableKind::Host
            | VariableKind::Bag(_) => continue,
        };
        b.define(Binder::Name(b.program.variables[variable].name.clone()), value);
    }
    // These come last, since the variables may have had to read them.
    for (context, name) in b.program.mentioned_contexts(code) {
        bind_context(b, code, context, name);
    }
}

fn bind_context(b: &mut Builder<'_>, code: &Code, context: ContextId, name: Ident) {
    if !b.program.contexts[context].is_mutable || !b.is_writer {
        return b.define(Binder::Name(name), with(context));
    }
    if code.role == CodeRole::Result {
        return b.define(Binder::Name(name), out_of_cell(with(context)));
    }
    if code.facts.calls.values().any(|&callee| b.survey.function_writes[callee]) {
        let message = format!("this reads `{name}` while a `fn` that it calls makes nodes there");
        b.refuse(name.span(), message);
    }
    b.define(Binder::Name(name), borrow_cell(context));
}

/// Whether the code borrows from a cell, which it must let go of before the next step.
pub fn borrows_cell(b: &Builder<'_>, id: CodeId, frame: &Frame, scope: &Scope) -> bool {
    let mentioned = b.program.mentioned_contexts(&b.program.code[id]);
    !borrowed_cells(b, id, frame, scope).is_empty()
        || b.is_writer
            && mentioned.iter().any(|(context, _)| b.program.contexts[*context].is_mutable)
}

/// The names in an imported block's code mean nothing here.
fn refuse_if_foreign(b: &mut Builder<'_>, code: &Code) {
    if !b.program.blocks[code.block].is_imported {
        return;
    }
    for name in &code.other_names {
        if !SCOPELESS.contains(&name.as_str()) && !code.facts.calls.contains_key(name) {
            let message = format!(
                "imported Rust code that uses `{name}` cannot be compiled here, as the `trs` back \
                 end would need, or a strategy parameter that it depends on"
            );
            return b.refuse(Span::call_site(), message);
        }
    }
}

/// The slots of a search whose cells the code borrows.
fn borrowed_cells(b: &Builder<'_>, id: CodeId, frame: &Frame, scope: &Scope) -> Vec<Slot> {
    let mut cells: Vec<Slot> = Vec::new();
    for variable in &b.program.code[id].uses {
        if let Some(&slot) = scope.get(variable)
            && frame.is_searching
            && passing(b.program, frame.slots[slot].1) == Passing::Mutable
        {
            cells.push(slot);
        }
    }
    cells
}

/// A scalar by value, and all else by `&`.
fn term_as_rust(variable: VariableId, shape: &Shape) -> Expr {
    let value = peel(reference_to(variable), shape);
    match shape.core() {
        Shape::Leaf(leaf) if leaf.is_scalar() => deref(value),
        Shape::Leaf(leaf) if leaf.is_boxed => reborrow(deref(value)),
        Shape::Leaf(leaf) if leaf.is_opaque() => ask(probe(value), "strew_leaf"),
        _ => value,
    }
}

fn parameter_as_rust(slot: Local, passing: Passing, frame: &Frame, may_write: bool) -> Expr {
    match (passing, frame.is_searching) {
        (Passing::Copied, true) => deref(slot),
        (Passing::Copied, false) => slot.into(),
        (Passing::Mutable, true) if may_write => out_of_cell(slot),
        (Passing::Mutable, true) => reborrow(deref(ask(slot, "borrow"))),
        (Passing::Mutable, false) if may_write => reborrow_mutably(slot),
        (Passing::Mutable, false) => reborrow(slot),
        (Passing::Lent, _) => ask(probe(slot), "strew_parameter"),
    }
}

/// The code, whose variables are bound already. If it has an `exit`, its errors end the run by
/// that.
pub fn rust_expression(b: &mut Builder<'_>, id: CodeId, exit: Option<Exit>) -> Expr {
    let code = &b.program.code[id];
    let expression = with_direct_calls(b, id);
    if code.clones_variable {
        return at(code.span, runtime("Clone::clone", vec![borrow(expression)]));
    }
    let declaring = b.program.blocks[code.block].error.filter(|_| code.facts.may_raise);
    let (Some(declaring), Some(exit)) = (declaring, exit) else { return expression };
    b.need(Need::Error(declaring));
    let attempt = Expr::Runtime("attempt", vec![Type::INFERRED, Type::Error(declaring)]);
    let result = at(code.span, call(attempt, vec![closure(&[], ok(expression))]));
    let value = b.fresh("value");
    let raise = exit.with(context("raise", exprs![value]));
    let cases = vec![
        case(Binder::Variant("Ok", vec![value.into()]), value),
        case(Binder::Variant("Err", vec![value.into()]), raise),
    ];
    switch(result, cases)
}

/// The code in a block of its own, which ends its borrows.
pub fn rust_value(b: &mut Builder<'_>, id: CodeId, setting: &Setting<'_>) -> Expr {
    let (statements, ()) = b.aside(|b| bind_variables(b, id, setting.frame, setting.scope));
    let value = rust_expression(b, id, setting.may_raise.then_some(setting.exit));
    at(
        b.program.code[id].span,
        Expr::Block(None, Block { statements, value: Some(Box::new(value)) }),
    )
}

/// Evaluates the arguments of a rule or strategy into new slots, and then `body` with those.
pub fn with_arguments<'p>(
    b: &mut Builder<'p>,
    (scope, arguments): (&Scope, &[(CodeId, TypeId)]),
    outer: &Frame,
    exit: Exit,
    body: &mut dyn FnMut(&mut Builder<'p>, &Frame) -> Expr,
) -> Expr {
    b.block(|b| {
        let mut frame = outer.clone();
        let mut values: Vec<Expr> = Vec::new();
        let mut locals: Vec<Local> = Vec::new();
        let mut bound: Vec<VariableId> = Vec::new();
        for &(id, ty) in arguments {
            let code = &b.program.code[id];
            let value = if !borrows_cell(b, id, outer, scope) {
                // Binding a `&mut` parameter again would end the borrow that an earlier argument
                // has.
                if code.uses.is_empty()
                    || code.uses.iter().any(|variable| !bound.contains(variable))
                {
                    bind_variables(b, id, outer, scope);
                    bound.extend(&code.uses);
                }
                rust_expression(b, id, Some(exit))
            } else {
                from_cells(b, id, ty, (outer, scope), exit)
            };
            let slot = SlotType::Parameter(ty);
            let value = as_parameter(b, value, ty, code.span);
            values.push(if outer.is_searching { as_searched(b, slot, value) } else { value });
            let local = b.fresh("given").at(code.span);
            frame.slots.push((local, slot));
            locals.push(local);
        }
        // A switch keeps the arguments' temporaries alive, as a call would.
        let body = b.block(|b| body(b, &frame));
        switch(Expr::Tuple(values), vec![case(Binder::tuple(&locals), body)])
    })
}

/// An argument that borrows cells of a search, and has let go of them once it has its value.
fn from_cells(
    b: &mut Builder<'_>,
    id: CodeId,
    ty: TypeId,
    (frame, scope): (&Frame, &Scope),
    exit: Exit,
) -> Expr {
    let span = b.program.code[id].span;
    if matches!(b.program.types[ty].ty, syn::Type::Reference(_)) {
        let message = match borrowed_cells(b, id, frame, scope).is_empty() {
            true => {
                "an argument cannot keep a reference into a `with` parameter, which every rule \
                     has anyway"
            }
            false => {
                "a search cannot keep a reference that is made from a `&mut` parameter; \
                      pass the parameter itself"
            }
        };
        b.refuse(span, message);
    }
    let value = b.block(|b| {
        bind_variables(b, id, frame, scope);
        let value = rust_expression(b, id, Some(exit));
        b.bind("value", value).into()
    });
    at(span, value)
}

/// The argument, coerced to its parameter's type and passed as that is.
fn as_parameter(b: &Builder<'_>, value: Expr, ty: TypeId, span: Span) -> Expr {
    let parameter = &b.program.types[ty];
    let coerced = match parameter.passing {
        _ if is_nameable(b, ty) => {
            call(Expr::Runtime("identity", vec![Type::Parameter(ty)]), vec![value])
        }
        Passing::Mutable => reborrow_mutably(value),
        Passing::Copied if matches!(parameter.ty, syn::Type::Reference(_)) => reborrow(value),
        Passing::Copied | Passing::Lent => value,
    };
    let coerced = at(span, coerced);
    if parameter.passing == Passing::Lent { borrow(coerced) } else { coerced }
}
