//! Spells out the operations on declared pointers and lists.

use super::contexts::{borrow_cell, lock, with};
use crate::form::shorthand::*;
use crate::form::{Block, Expr, Local, Statement, Type};
use crate::ir::{Accessor, ContextId, ListKind, PointerKind, StorageId};
use crate::lower::builder::Builder;
use crate::lower::values::copy::view;
use crate::storage::{ListOperation, Operation, PointerOperation, Recipe};

/// Where a writer keeps its copies of a store's nodes.
const VIEWS: Local = Local::named("views");

/// How the nodes of a store are read.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// By a reader, where they are.
    Shared,
    /// By a writer that holds the locks, where they are.
    Locked,
    /// By a writer, from copies.
    Viewed,
}

/// Spells out all that is left in the body of a function or an entry.
pub fn spell_out_body(b: &mut Builder<'_>, body: &mut Block) {
    if b.survey.has_recipes_to_spell {
        let reading = if b.is_writer { Reading::Viewed } else { Reading::Shared };
        spell_out(b, body, reading);
        keep_views(body);
    }
}

/// Pushes `code`, which makes no node, with the stores that it reads locked while it runs.
pub fn locked(b: &mut Builder<'_>, stores: &[ContextId], mut code: Block) {
    if !stores.is_empty() {
        spell_out(b, &mut code, Reading::Locked);
    }
    let mut locks: Vec<ContextId> = b.survey.stores.clone();
    locks.retain(|&context| code.mentions(lock(context)));
    for &context in &locks {
        b.define(lock(context), ask(with(context), "borrow"));
    }
    b.append(code.statements);
    for context in locks {
        b.perform(runtime("let_go", exprs![lock(context)]));
    }
}

fn spell_out(b: &mut Builder<'_>, block: &mut Block, reading: Reading) {
    block.rewrite(&mut |expr| match expr {
        Expr::Storage(operation, arguments) => {
            let arguments: Vec<Expr> = std::mem::take(arguments);
            *expr = spelt(b, *operation, arguments, reading);
        }
        // What a closure reads may outlive the function around it, or be read many times over.
        Expr::Closure(closure) if reading == Reading::Viewed => {
            let mut body: Block = std::mem::replace(&mut closure.body, UNIT).into();
            keep_views(&mut body);
            closure.body = body.into();
        }
        _ => {}
    });
}

fn keep_views(body: &mut Block) {
    if body.mentions(VIEWS) {
        let views = call(Expr::Runtime("default_of", vec![Type::plain("Views")]), Vec::new());
        body.statements.insert(0, Statement::Let(VIEWS.into(), None, views));
    }
}

fn spelt(
    b: &mut Builder<'_>,
    operation: Operation,
    arguments: Vec<Expr>,
    reading: Reading,
) -> Expr {
    match (operation.recipe(), operation) {
        (Recipe::Declared(id), Operation::Pointer(kind, operation)) => {
            on_declared_pointer(b, (id, kind), operation, arguments, reading)
        }
        (Recipe::Declared(id), Operation::List(..)) => write_by(b, id, Accessor::New, arguments),
        (Recipe::ByItems, Operation::List(kind, operation)) => {
            by_items(b, kind, operation, arguments)
        }
        _ => Expr::Storage(operation, arguments),
    }
}

fn on_declared_pointer(
    b: &mut Builder<'_>,
    (id, kind): (StorageId, PointerKind),
    operation: PointerOperation,
    mut arguments: Vec<Expr>,
    reading: Reading,
) -> Expr {
    match operation {
        PointerOperation::Read if kind.is_in_store() && reading == Reading::Viewed => {
            let copy = copy_out(b, id, kind, arguments.remove(0));
            method(VIEWS, "keep", vec![copy])
        }
        PointerOperation::Read => get(b, id, arguments.remove(0), &|context| match reading {
            Reading::Shared => with(context).into(),
            Reading::Locked | Reading::Viewed => reborrow(deref(lock(context))),
        }),
        PointerOperation::New => write_by(b, id, Accessor::New, arguments),
        PointerOperation::Write => reborrow_mutably(write_by(b, id, Accessor::GetMut, arguments)),
        PointerOperation::Put => write_by(b, id, Accessor::GetMut, arguments),
        PointerOperation::Take => write_by(b, id, Accessor::Take, arguments),
        _ => unreachable!("a declared pointer has no cells"),
    }
}

/// A call of `get`. `shared` gives a `&` to a `&mut` parameter.
fn get(b: &Builder<'_>, id: StorageId, pointer: Expr, shared: &dyn Fn(ContextId) -> Expr) -> Expr {
    let mut arguments: Vec<Expr> = vec![pointer];
    for context in b.program.storage[id].contexts_of(Accessor::Get) {
        let is_mutable = b.program.contexts[context].is_mutable;
        arguments.push(if is_mutable { shared(context) } else { with(context).into() });
    }
    // Otherwise rustc would infer a generic pointer's argument from what the result is used as.
    reborrow(call(Expr::Accessor(id, Accessor::Get), arguments))
}

/// A copy of the node, for which the store is borrowed only as long as that takes.
fn copy_out(b: &mut Builder<'_>, id: StorageId, kind: PointerKind, pointer: Expr) -> Expr {
    b.block(|b| {
        let pointer = b.name("pointer", pointer);
        let node = get(b, id, pointer.into(), &borrow_cell);
        let mut copy: Block = match b.survey.pointee(kind) {
            Some(shape) => view(b, node, shape).into(),
            None => runtime("Clone::clone", vec![node]).into(),
        };
        spell_out(b, &mut copy, Reading::Shared);
        b.bind("copy", copy.into()).into()
    })
}

/// A call of an accessor that takes the `&mut` parameters in their cells.
fn write_by(b: &mut Builder<'_>, id: StorageId, accessor: Accessor, mut given: Vec<Expr>) -> Expr {
    for context in b.program.storage[id].contexts_of(accessor) {
        if b.program.contexts[context].is_mutable && !b.is_writer {
            refuse_to_write(b, context);
        }
        given.push(with(context).into());
    }
    call(Expr::Accessor(id, accessor), given)
}

pub fn refuse_to_write(b: &mut Builder<'_>, context: ContextId) {
    let name = &b.program.contexts[context].name;
    let message = format!(
        "a query sees `{name}` as shared, so it cannot make a node there, run a strategy, or call \
         a `fn` that does"
    );
    b.refuse(name.span(), message);
}

/// An operation on a list of which no more is known than how to iterate over it and make it.
fn by_items(
    b: &mut Builder<'_>,
    kind: ListKind,
    operation: ListOperation,
    mut arguments: Vec<Expr>,
) -> Expr {
    let list: Expr = arguments.remove(0);
    let items = |list: Expr| on_list(kind, ListOperation::Items, vec![list]);
    let own = b.fresh("list");
    let whole =
        |list: Expr| method(probe(list), "strew_whole", vec![closure(&[own], items(own.into()))]);
    let made = |b: &mut Builder<'_>, items: Expr| {
        spelt(b, Operation::List(kind, ListOperation::FromVec), vec![items], Reading::Shared)
    };
    match operation {
        ListOperation::Length => runtime("lists::length", vec![items(list)]),
        ListOperation::Whole => whole(list),
        ListOperation::Item => method(whole(list), "strew_item", arguments),
        ListOperation::Part => method(whole(list), "strew_part", arguments),
        ListOperation::FromArray => made(b, runtime("Vec::from", vec![list])),
        ListOperation::CopyEach => {
            made(b, runtime("lists::convert_items", vec![items(list), arguments.remove(0)]))
        }
        ListOperation::ConvertEach => {
            made(b, runtime("lists::convert_items", vec![list, arguments.remove(0)]))
        }
        ListOperation::Remake => {
            arguments.insert(0, closure(&[], items(list)));
            let new = made(b, own.into());
            runtime(
                "Option::map",
                vec![runtime("lists::remake_items", arguments), closure(&[own], new)],
            )
        }
        ListOperation::Items
        | ListOperation::ItemsToWrite
        | ListOperation::IntoItems
        | ListOperation::Lookup
        | ListOperation::IntoVec
        | ListOperation::FromVec => unreachable!("the others are made of these"),
    }
}

/// Whether the code may write to a store, or run something that does.
pub fn may_write(b: &Builder<'_>, code: &Block) -> bool {
    !b.survey.stores.is_empty()
        && code.any(&mut |part| match part {
            Expr::Storage(operation, _) => match (operation.recipe(), operation) {
                (_, Operation::Pointer(_, PointerOperation::Read)) => false,
                (Recipe::Declared(_), _) => true,
                (Recipe::ByItems, Operation::List(kind, _)) => {
                    kind.declaration().is_some_and(|id| b.program.uses_mutable(id, Accessor::New))
                }
                _ => false,
            },
            Expr::Function(key) | Expr::Imported(_, key) => super::contexts::is_writer(b, *key),
            Expr::Method("borrow_mut", _) => true,
            // It may be a host, which runs a strategy.
            Expr::Call(callee, _) => matches!(**callee, Expr::Local(_)),
            _ => false,
        })
}
