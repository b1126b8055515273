//! A hash for each sort that agrees with its generated equality, axioms included.

use crate::form::shorthand::*;
use crate::form::{Binder, Case, Closure, Expr, Function, Key, Local, Need, Type};
use crate::ir::{Axioms, ConstructorId, LeafKind, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::parts::{Access, Part, items, node_case, peel, switch_on_head};
use crate::plan::Op;

/// Joins the hashes of parts that have an order.
const MIX: Expr = item("hashing::mix");
/// Joins the hashes of parts that have none.
const ADD: Expr = item("u64::wrapping_add");

pub fn hash_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let mut cases: Vec<Case> = Vec::new();
    for (number, (id, constructor)) in b.program.constructors_of(sort).enumerate() {
        if !constructor.has_own_equality() {
            cases.push(node_case(b, id, &mut |b, fields| {
                let parts = hashes_of_fields(b, id, fields);
                mixed(b, number, parts)
            }));
        }
    }
    let others = ask(probe(Local::TERM), "strew_hash");
    let body = switch_on_head(b, sort, Local::TERM.into(), cases, others);
    let parameters = vec![(Local::TERM, Type::sort(sort).by_reference())];
    Function::on_sort(sort, parameters, Type::plain("u64"), body.into())
}

fn hashes_of_fields(b: &mut Builder<'_>, id: ConstructorId, fields: &[Part<'_>]) -> Vec<Expr> {
    let constructor = &b.program.constructors[id];
    if constructor.axioms == Some(Axioms::Ac) {
        let operand = b.fresh("operand");
        let operands = runtime("bag::flatten", exprs![Local::TERM, Key::Split(id)]);
        let of_each = closure(&[operand], hash(b, operand.into(), &Shape::Sort(constructor.sort)));
        return vec![method(method(operands, "map", vec![of_each]), "fold", exprs![0, ADD])];
    }
    let mut hashes: Vec<Expr> = Vec::new();
    for (index, field) in constructor.visible_fields() {
        hashes.push(hash(b, fields[index].value.clone(), &field.shape));
    }
    if constructor.axioms == Some(Axioms::Comm) { vec![call(ADD, hashes)] } else { hashes }
}

fn mixed(b: &mut Builder<'_>, seed: usize, parts: Vec<Expr>) -> Expr {
    b.block(|b| {
        let mut so_far: Expr = seed.into();
        for part in parts {
            so_far = b.bind("hash", call(MIX, vec![so_far, part])).into();
        }
        so_far
    })
}

/// The hash of `value`, a `&`.
pub fn hash(b: &mut Builder<'_>, value: Expr, shape: &Shape) -> Expr {
    match shape {
        Shape::Sort(sort) => call(Key::Hash(*sort), exprs![Local::STACK, value]),
        Shape::Leaf(leaf) if leaf.kind == LeafKind::Float => {
            runtime("u64::from", vec![ask(value, "to_bits")])
        }
        Shape::Leaf(_) => {
            // Without the bound a generic leaf adds nothing, which only `reachable` cannot afford.
            if b.plan.nodes.iter().any(|(_, node)| matches!(node.op, Op::Reachable(_))) {
                b.need_if_generic(shape, Need::Hash);
            }
            ask(probe(value), "strew_hash")
        }
        Shape::Pointer(..) => hash(b, peel(value, shape), shape.core()),
        Shape::Tuple(shapes) => {
            let mut parts: Vec<Expr> = Vec::new();
            for (index, shape) in shapes.iter().enumerate() {
                parts.push(hash(b, borrow(part(&value, index)), shape));
            }
            mixed(b, 0, parts)
        }
        Shape::List(_, inner) | Shape::Option(inner) => {
            let item = b.fresh("item");
            let mut of_each = Closure::new(&[item], hash(b, item.into(), inner));
            let mut joining = exprs![1, MIX];
            if matches!(shape, Shape::List(kind, _) if kind.is_set()) {
                joining = exprs![0, ADD];
            }
            if matches!(shape, Shape::List(kind, _) if kind.has_keys()) {
                of_each.parameters[0].0 = Binder::Tuple(vec![Binder::Ignore, item.into()]);
                joining = exprs![0, ADD];
            }
            let hashes = method(items(value, shape, Access::Read), "map", exprs![of_each]);
            method(hashes, "fold", joining)
        }
    }
}
