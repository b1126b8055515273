//! How a function has the `with` parameters.

use crate::form::shorthand::*;
use crate::form::{Expr, Key, Local, PlaceOperation, Type};
use crate::ir::{Accessor, ContextId, Program, Shape, SortId, Start, StorageId};
use crate::lower::builder::Builder;
use crate::plan::Op;

/// The local that has the parameter.
pub fn with(context: ContextId) -> Local {
    Local::numbered("with", context.index())
}

/// The lock that a writer holds on a `&mut` parameter while it reads the store's own nodes.
pub fn lock(context: ContextId) -> Local {
    Local::numbered("lock", context.index())
}

/// Whether the function is a writer.
pub fn is_writer(b: &Builder<'_>, key: Key) -> bool {
    match key {
        Key::Node(node) | Key::Arm(node, _) => {
            !matches!(&b.plan.nodes[node].op, Op::Rule(own) if b.program.rules[own.rule].query.is_some())
        }
        Key::Function(id) | Key::FunctionArm(id, _) => b.survey.function_writes[id],
        Key::Copy(sort) => copy_writes(b.program, &Shape::Sort(sort)),
        Key::Query(_)
        | Key::Fields(_)
        | Key::Open(..)
        | Key::Refill(..)
        | Key::View(_)
        | Key::Discard(_)
        | Key::Shrink(_)
        | Key::Same(_)
        | Key::Hash(_)
        | Key::Split(_)
        | Key::Draw(_) => false,
        Key::Drafted(_)
        | Key::BorrowedWalk(_)
        | Key::DistantWalk(_)
        | Key::Child(..)
        | Key::BorrowedChild(..)
        | Key::Search(_)
        | Key::SearchArm(..)
        | Key::Export(..)
        | Key::ExportedSearch(..)
        | Key::ExportedArm(..)
        | Key::Lazy(..)
        | Key::Force(..)
        | Key::Report(..)
        | Key::Filler(_)
        | Key::Join(_)
        | Key::Make(_)
        | Key::Graft(_) => true,
    }
}

/// Whether a copy of such a value makes a node in a store.
pub fn copy_writes(program: &Program, shape: &Shape) -> bool {
    program.contexts.count() > 0
        && program.copy_makes(shape, &|part| program.is_made_by_writing(part))
}

/// Whether it takes any `with` parameter.
pub fn copy_needs_context(program: &Program, shape: &Shape) -> bool {
    let uses_any = |id: StorageId| {
        let storage = &program.storage[id];
        !storage.contexts_of(Accessor::Get).is_empty()
            || !storage.contexts_of(Accessor::New).is_empty()
    };
    program.contexts.count() > 0
        && program.copy_makes(shape, &|part| part.declaration().is_some_and(uses_any))
}

/// The parameters of a function that other blocks call. They must agree on those, so these follow
/// from the program alone.
pub fn of_public_function(program: &Program, key: Key) -> Vec<ContextId> {
    program.contexts_from(match key {
        Key::Function(id) => Start { functions: vec![id], ..Start::default() },
        Key::Export(strategy, sort)
        | Key::ExportedSearch(strategy, sort)
        | Key::ExportedArm(strategy, sort) => {
            Start { sorts: vec![sort], strategies: vec![strategy], ..Start::default() }
        }
        _ => return Vec::new(),
    })
}

/// The type of the parameter in a function of the block.
pub fn type_in(program: &Program, context: ContextId, is_writer: bool) -> Type {
    let Some(referent) = referent(program, context) else { return Type::Context(context) };
    if program.contexts[context].is_mutable && is_writer {
        referent.by_mutable_reference().inside("RefCell").by_term_reference()
    } else if program.contexts[context].is_mutable || has_elided_lifetime(program, context) {
        referent.by_term_reference()
    } else {
        Type::Context(context)
    }
}

fn referent(program: &Program, context: ContextId) -> Option<Type> {
    matches!(program.contexts[context].ty, syn::Type::Reference(_))
        .then_some(Type::Referent(context))
}

fn has_elided_lifetime(program: &Program, context: ContextId) -> bool {
    matches!(&program.contexts[context].ty, syn::Type::Reference(reference)
        if reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident == "_"))
}

/// A `&` to what is in the cell, for as long as the expression's temporaries last.
pub fn borrow_cell(context: ContextId) -> Expr {
    reborrow(deref(ask(with(context), "borrow")))
}

/// The stores that terms of the sort may have nodes in.
pub fn stores_within(b: &Builder<'_>, sort: SortId) -> Vec<ContextId> {
    if b.survey.stores.is_empty() {
        return Vec::new();
    }
    let mut found = b.program.contexts_from(Start { sorts: vec![sort], ..Start::default() });
    found.retain(|context| b.survey.stores.contains(context));
    found
}

/// The parameter as a writer has it, from `value`, which is as it was declared.
pub fn as_writers(program: &Program, context: ContextId, value: Expr) -> Expr {
    match program.contexts[context].is_mutable {
        true => borrow(runtime("RefCell::new", vec![value])),
        false => value,
    }
}

/// Refuses `what` if terms of the sort need a `with` parameter.
pub fn refuse_with_contexts(b: &mut Builder<'_>, sort: SortId, what: &str) {
    let contexts = b.program.contexts_from(Start { sorts: vec![sort], ..Start::default() });
    if let Some(&context) = contexts.first() {
        let name = &b.program.contexts[context].name;
        let message = format!("{what} has no way to be given `{name}`, which these terms need");
        b.refuse(b.program.sort_span(sort), message);
    }
}

/// Whether a term of the sort may be read from a store.
pub fn may_be_in_store(b: &Builder<'_>, sort: SortId) -> bool {
    !b.survey.stores.is_empty() && b.survey.may_be_distant[sort]
}

/// Pushes what lets the term in the place be read while nodes are made.
pub fn pin(b: &mut Builder<'_>, sort: SortId, place: Local) {
    if may_be_in_store(b, sort) {
        b.perform(on_place(PlaceOperation::Pin, sort, exprs![place, Local::STACK]));
    }
}

/// Pushes what lets nodes be made until the term in the place is read again.
pub fn unlock(b: &mut Builder<'_>, sort: SortId, place: Local) {
    if may_be_in_store(b, sort) {
        b.perform(on_place(PlaceOperation::Unlock, sort, exprs![place]));
    }
}
