//! Taking nodes apart, and dropping values at any depth.

use strew_base::collect::CollectVec;

use super::taking::{child_of_sort, filler, needs_model, take};
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Function, Key, Local, Type};
use crate::ir::{ConstructorId, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::copy_needs_context;
use crate::lower::parts::{
    Access, FEW_CONSTRUCTORS, Part, case_for_each_field, for_each_field, for_each_part,
    in_own_frame, switch_on_head,
};
use crate::storage::PointerOperation;

/// Pushes the drop of the owned `value`.
pub fn discard(b: &mut Builder<'_>, value: impl Into<Expr>, shape: &Shape) {
    let value: Expr = value.into();
    match shape {
        _ if !b.survey.is_deep(shape) => b.perform(runtime("let_go", vec![value])),
        Shape::Sort(sort) => b.perform(call(Key::Discard(*sort), exprs![Local::STACK, value])),
        Shape::Pointer(kind, inner) if kind.declaration().is_some() => {
            if let (Shape::Sort(sort), Some(id)) = (&**inner, kind.declaration())
                && !b.program.abilities(id).take
                && needs_model(b.program, *sort)
            {
                let pointer = b.bind_mutable("pointer", value);
                let node =
                    on_pointer(*kind, PointerOperation::Write, vec![borrow_mutably(pointer)]);
                return b.perform(call(Key::Shrink(*sort), exprs![Local::STACK, node]));
            }
            let node = take(b, value, shape);
            let node = b.bind("part", node);
            discard(b, node, inner);
        }
        Shape::Pointer(kind, inner) => {
            let pointee = b.fresh("part");
            let if_last_holder = on_pointer(*kind, PointerOperation::IntoInner, vec![value]);
            b.when(is(if_last_holder, Binder::some(pointee)), |b| discard(b, pointee, inner));
        }
        Shape::List(kind, _) if !kind.can_be_made() => {
            let container = b.bind_mutable("container", value);
            for_each_part(b, &Part::unplaced(container, shape), Access::Write, &mut |b, item| {
                let small = filler(b, reborrow(&item.value), item.shape);
                let small = b.bind("filler", small);
                discard(b, runtime("mem::replace", exprs![&item.value, small]), item.shape);
            });
            b.perform(runtime("let_go", exprs![container]));
        }
        _ => for_each_part(b, &Part::unplaced(value, shape), Access::Own, &mut |b, part| {
            discard(b, &part.value, part.shape);
        }),
    }
}

/// A function that is given the stack's limit and a value of the shape, and drops it.
pub fn discarder(b: &mut Builder<'_>, shape: &Shape) -> Expr {
    match shape {
        _ if !b.survey.is_deep(shape) => item("drop_shallow"),
        Shape::Sort(sort) => Key::Discard(*sort).into(),
        _ => {
            let value = b.fresh("unwanted");
            closure(&[Local::STACK, value], b.statements(|b| discard(b, value, shape)))
        }
    }
}

/// A `Held` of the owned `value`, which drops it safely wherever it goes out of scope.
pub fn held(b: &mut Builder<'_>, value: impl Into<Expr>, shape: &Shape) -> Expr {
    if b.survey.is_deep(shape) {
        runtime("Held::new", vec![value.into(), discarder(b, shape)])
    } else {
        runtime("Held::shallow", vec![value.into()])
    }
}

/// The same if a plain drop could go too deep, and otherwise the value as it is.
pub fn held_if_deep(b: &mut Builder<'_>, value: Expr, shape: &Shape) -> Expr {
    if b.survey.is_deep(shape) { held(b, value, shape) } else { value }
}

/// The value in a `Held`.
pub fn release(held: impl Into<Expr>) -> Expr {
    ask(held, "release")
}

/// The functions that copy and drop a sort's terms. The copy must need no `with` parameter.
pub fn handling(b: &mut Builder<'_>, sort: SortId) -> Vec<Expr> {
    vec![Key::Copy(sort).into(), discarder(b, &Shape::Sort(sort))]
}

/// What makes a draft or a subject from a `&` to a term, which it copies when that is first written.
#[derive(Clone)]
pub struct Lender {
    is_closure: bool,
    handling: Vec<Expr>,
}

impl Lender {
    /// It may push the making of what copies the terms. That must outlive all that it then makes.
    pub fn new(b: &mut Builder<'_>, sort: SortId) -> Lender {
        let mut handling: Vec<Expr> = handling(b, sort);
        let is_closure = copy_needs_context(b.program, &Shape::Sort(sort));
        if is_closure {
            let typed = Expr::Runtime("as_copier", vec![Type::Inferred(sort), Type::INFERRED]);
            handling[0] = borrow(b.bind("copier", call(typed, exprs![&handling[0]])));
        }
        Lender { is_closure, handling }
    }

    pub fn draft(&self, original: Expr) -> Expr {
        let make = if self.is_closure { "Draft::with_closure" } else { "Draft::new" };
        runtime(make, [vec![original], self.handling.clone()].concat())
    }

    /// The start of a search.
    pub fn subject(&self, original: Expr) -> Expr {
        let make =
            if self.is_closure { "search::Subject::with_closure" } else { "search::Subject::new" };
        runtime(make, [vec![original], self.handling.clone()].concat())
    }
}

/// Only a sort that is deep has one.
pub fn discard_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let is_mirror = b.program.sorts[sort].rust.is_mirror;
    let switch = if is_mirror { discard_by_moves(b, sort) } else { discard_by_shells(b, sort) };
    // A sort with a `Drop` of its own must see every node that goes, whole.
    let body = b.statements(|b| b.when(not(has_drop(Local::TERM)), |b| b.perform(switch)));
    Function::on_sort(sort, vec![(Local::TERM, Type::sort(sort))], Type::UNIT, body)
}

/// Moves out the deep fields alone, and leaves the rest to Rust. A mirror may have hundreds of
/// sorts, and rustc checks this several times as fast as a shell for each constructor.
fn discard_by_moves(b: &mut Builder<'_>, sort: SortId) -> Expr {
    let mut deep: Vec<ConstructorId> = Vec::new();
    for (id, constructor) in b.program.constructors_of(sort) {
        if constructor.fields.iter().any(|field| b.survey.is_deep(&field.shape)) {
            deep.push(id);
        }
    }
    let moves = |b: &mut Builder<'_>, ids: &[ConstructorId]| {
        b.statements(|b| {
            b.perform(ask(probe(borrow(Local::TERM)), "strew_expect_no_drop"));
            let mut cases: Vec<Case> = Vec::new();
            for &id in ids {
                cases.push(case_for_each_field(b, id, &mut |b, field| {
                    if b.survey.is_deep(field.shape) {
                        discard(b, &field.value, field.shape);
                    }
                }));
            }
            cases.push(otherwise(Block::default()));
            b.perform(switch(Local::TERM, cases));
        })
    };
    if deep.len() <= FEW_CONSTRUCTORS {
        return moves(b, &deep).into();
    }
    let mut groups: Vec<Case> = Vec::new();
    for ids in deep.chunks(FEW_CONSTRUCTORS) {
        let group = case(Binder::heads(ids), moves(b, ids));
        groups.push(in_own_frame(b, sort, group));
    }
    switch_on_head(b, sort, borrow(Local::TERM), groups, Block::default().into())
}

/// Drops every field in the order of the declaration.
fn discard_by_shells(b: &mut Builder<'_>, sort: SortId) -> Expr {
    let mut cases: Vec<Case> = Vec::new();
    for (id, constructor) in b.program.constructors_of(sort) {
        if !constructor.fields.iter().any(|field| b.survey.is_deep(&field.shape)) {
            continue;
        }
        let body = b.statements(|b| {
            // All are taken first, so that none is lost if the drop of one panics.
            let mut taken: Vec<Local> = Vec::new();
            for field in move_fields(b, id, Local::TERM.into()) {
                taken.push(b.name("taken", field));
            }
            for (local, field) in taken.into_iter().zip(&constructor.fields) {
                discard(b, local, &field.shape);
            }
        });
        cases.push(in_own_frame(b, sort, case(Binder::head(id), body)));
    }
    switch_on_head(b, sort, borrow(Local::TERM), cases, Block::default().into())
}

/// It shrinks a child first, so that the way down to a filler's model is short at every level.
pub fn shrink_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let body = b.statements(|b| {
        for_each_field(b, sort, Local::TERM, &mut |b, field| {
            if let Some(child) = child_of_sort(b, field, sort, Access::Write) {
                b.perform(call(Key::Shrink(sort), exprs![Local::STACK, child]));
            } else if let Shape::Sort(inner) = field.shape
                && b.survey.is_deep(field.shape)
            {
                b.perform(call(Key::Shrink(*inner), exprs![Local::STACK, &field.value]));
            }
        });
        let filler = b.bind("filler", call(Key::Filler(sort), exprs![Local::STACK, Local::TERM]));
        discard(b, runtime("mem::replace", exprs![Local::TERM, filler]), &Shape::Sort(sort));
    });
    let parameters = vec![(Local::TERM, Type::sort(sort).by_mutable_reference())];
    Function::on_sort(sort, parameters, Type::UNIT, body)
}

fn has_drop(node: Local) -> Expr {
    ask(probe(borrow(node)), "strew_has_drop")
}

/// Pushes the opening of the owned `node`, and gives its fields. Each must be evaluated once, in
/// this block, unless it has nothing to drop.
pub fn take_fields(b: &mut Builder<'_>, id: ConstructorId, node: Expr) -> Vec<Expr> {
    if !b.program.constructors[id].has_other_fields() {
        return move_fields(b, id, node);
    }
    // Nothing can drop the unnamed fields of a mirrored type with its own `Drop` but that `Drop`.
    // So there the named ones are cloned, and the node is dropped whole.
    let node = b.name("node", node);
    let fields: Vec<Local> = b.fresh_fields(id);
    let cloned = b.body(|b| {
        b.open(Binder::node(id, &fields), borrow(node));
        let clone =
            |&field: &Local| method(probe(borrow(node)), "strew_clone_field", exprs![field]);
        Expr::Tuple(fields.iter().map(clone).collect_vec())
    });
    let moved = b.body(|b| Expr::Tuple(move_fields(b, id, node.into())));
    b.define(Binder::tuple(&fields), choose(has_drop(node), cloned, moved));
    values_of(&fields)
}

fn move_fields(b: &mut Builder<'_>, id: ConstructorId, node: Expr) -> Vec<Expr> {
    let fields: Vec<Local> = b.fresh_fields(id);
    if b.program.constructors[id].has_other_fields() {
        // Only Rust's own destructuring drops the fields that the mirror does not name.
        b.perform(ask(probe(borrow(&node)), "strew_expect_no_drop"));
        b.open(Binder::node(id, &fields), node);
        return values_of(&fields);
    }
    // Rust refuses to move a field out of a type with its own `Drop`, but a shell does not.
    let shell = b.bind_mutable("shell", runtime("Shell::new", vec![node]));
    let opened = b.fresh("opened");
    b.open(Binder::Tuple(vec![Binder::node(id, &fields), opened.into()]), ask(shell, "open"));
    fields.iter().map(|&field| method(opened, "take", exprs![field])).collect_vec()
}
