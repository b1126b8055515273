//! What the runtime needs to take an `ac` constructor's nodes apart and put them together.

use super::convert::convert;
use super::copy::copy;
use super::discard::discarder;
use crate::form::shorthand::*;
use crate::form::{Expr, Function, Given, Key, Local, Type};
use crate::ir::{ConstructorId, ListKind, Shape, VariableId};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::refuse_with_contexts;
use crate::lower::parts::{Access, Part, binder_for, fields, items, peel};
use crate::storage::ListOperation;

/// The operands that are still to be looked at, the next one last.
const PENDING: Local = Local::named("pending");

/// The functions that find a node's operands, and tell them apart.
pub fn axioms(b: &Builder<'_>, id: ConstructorId) -> Expr {
    let sort = b.program.constructors[id].sort;
    // A function is only late-bound in a lifetime that it has no bounds on, but a closure can be.
    let split =
        closure(&[Local::TERM, PENDING], call(Key::Split(id), exprs![Local::TERM, PENDING]));
    let functions: Vec<(&str, Expr)> =
        vec![("split", split), ("same", Key::Same(sort).into()), ("hash", Key::Hash(sort).into())];
    Expr::Record("bag::Axioms", functions)
}

/// A `&` to the functions that make nodes of the bag's constructor.
pub fn node_builder(b: &mut Builder<'_>, bag: VariableId) -> Expr {
    let id = b.program.constructor_of(bag);
    let sort = b.program.constructors[id].sort;
    let functions: Vec<(&str, Expr)> = vec![
        ("copy", Key::Copy(sort).into()),
        ("discard", discarder(b, &Shape::Sort(sort))),
        ("join", Key::Join(id).into()),
    ];
    borrow(Expr::Record("bag::Builder", functions))
}

pub fn split_function(b: &mut Builder<'_>, id: ConstructorId) -> Function {
    let constructor = &b.program.constructors[id];
    refuse_with_contexts(b, constructor.sort, "`ac`");
    let fields: Vec<Part<'_>> = fields(b, id);
    let pushes = b.block(|b| {
        for field in fields.iter().rev() {
            if !constructor.fields[field.index].is_meta {
                push_operands(b, field);
            }
        }
        true.into()
    });
    let body = choose(is(Local::TERM, binder_for(id, &fields, &pushes)), pushes, Expr::Bool(false));

    let term = Type::sort(constructor.sort).by_term_reference();
    let pending = term.clone().inside("Vec").by_mutable_reference();
    let parameters = vec![(Local::TERM, term), (PENDING, pending)];
    let function = Function::on_sort(constructor.sort, parameters, Type::BOOL, body.into());
    Function { given: Given::Nothing, ..function }
}

fn push_operands(b: &mut Builder<'_>, field: &Part<'_>) {
    let Shape::List(_, shape) = field.shape else {
        return b.perform(method(PENDING, "push", exprs![field.peeled().value]));
    };
    let item = b.fresh("item");
    let backwards = ask(items(&field.value, field.shape, Access::Read), "rev");
    let body = b.statements(|b| b.perform(method(PENDING, "push", exprs![peel(item, shape)])));
    b.perform(Expr::For(None, item.into(), Box::new(backwards), body));
}

pub fn join_function(b: &mut Builder<'_>, id: ConstructorId) -> Function {
    /// The node whose meta the new ones get.
    const MODEL: Local = Local::named("model");
    const OPERANDS: Local = Local::named("operands");
    const SIDES: [Local; 2] = [Local::named("left"), Local::named("right")];

    let constructor = &b.program.constructors[id];
    let operand = Shape::Sort(constructor.sort);
    let fields: Vec<Part<'_>> = fields(b, id);
    let mut values: Vec<Expr> = Vec::new();
    for (part, field) in fields.iter().zip(&constructor.fields) {
        values.push(match &field.shape {
            shape if field.is_meta => copy(b, &part.value, shape, field.span),
            Shape::List(kind, item) => {
                let given = Shape::List(ListKind::VEC, Box::new(operand.clone()));
                let wanted = Shape::List(ListKind::VEC, item.clone());
                on_list(
                    *kind,
                    ListOperation::FromVec,
                    vec![convert(b, OPERANDS.into(), &given, &wanted)],
                )
            }
            shape => {
                convert(b, SIDES[constructor.visible_place(part.index)].into(), &operand, shape)
            }
        });
    }
    let mut node = Expr::Node(id, values);
    if constructor.only_field().is_none() {
        node = runtime("bag::balanced", exprs![OPERANDS, closure(&SIDES, node)]);
    }
    let body = b.body(|b| {
        b.open(binder_for(id, &fields, &node), MODEL);
        node
    });

    let ty = Type::sort(constructor.sort);
    let parameters = vec![(MODEL, ty.clone().by_reference()), (OPERANDS, ty.clone().inside("Vec"))];
    Function::on_sort(constructor.sort, parameters, ty, body)
}
