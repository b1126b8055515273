//! What a caller needs to know of a `fn`: its path, its types, and where its results are shared.

use std::rc::Rc;

use strew_base::collect::CollectVec;

use crate::form::shorthand::*;
use crate::form::{Expr, Key, Local, Type};
use crate::ir::{FunctionId, Written};
use crate::lower::builder::Builder;
use crate::plan::SharedCalls;

/// The function, wherever it was compiled.
pub fn callee(b: &mut Builder<'_>, id: FunctionId) -> Expr {
    let block = b.program.functions[id].block;
    if !b.program.blocks[block].is_imported {
        return Key::Function(id).into();
    }
    if b.survey.has_generics {
        b.demands.stand_ins.push(Key::Function(id));
    }
    Expr::Imported(block, Key::Function(id))
}

/// A call from Rust code. It is a run of its own, which nothing can stop.
pub fn call_from_rust(b: &mut Builder<'_>, id: FunctionId, arguments: Vec<Expr>) -> Expr {
    let context = borrow_mutably(runtime("Context::unstoppable", exprs![Local::STACK]));
    runtime("finished", vec![call(callee(b, id), [vec![context], arguments].concat())])
}

/// The function as it was written, if its types mean here what they mean there.
fn written_here<'p>(b: &Builder<'p>, id: FunctionId) -> Option<&'p Written> {
    let function = &b.program.functions[id];
    function.written().filter(|_| !b.program.blocks[function.block].is_imported)
}

pub fn parameter_types(b: &Builder<'_>, id: FunctionId) -> Vec<Type> {
    match written_here(b, id) {
        Some(written) => written.parameter_types.iter().map(as_written).collect_vec(),
        None => b.program.functions[id].parameters.iter().cloned().map(Type::Shape).collect_vec(),
    }
}

pub fn output_type(b: &Builder<'_>, id: FunctionId) -> Type {
    let function = &b.program.functions[id];
    match written_here(b, id).and_then(|written| written.rust.ty.as_ref()) {
        Some(ty) if function.is_partial() => as_written(ty).inside("Option"),
        Some(ty) => as_written(ty),
        None => Type::Shape(function.output.clone()),
    }
}

pub fn as_written(ty: &syn::Type) -> Type {
    Type::Written(Rc::new(ty.clone()))
}

/// The `&mut Option` that holds the result of a call which several arms share.
pub fn shared_result(index: usize) -> Local {
    Local::numbered("shared", index)
}

/// The parameters through which an arm gets those.
pub fn shared_parameters(b: &Builder<'_>, shared: &SharedCalls) -> Vec<(Local, Type)> {
    let mut parameters: Vec<(Local, Type)> = Vec::new();
    for (index, &function) in shared.functions.iter().enumerate() {
        let ty = output_type(b, function).inside("Held").inside("Option");
        parameters.push((shared_result(index), ty.by_mutable_reference()));
    }
    parameters
}

/// Pushes the start of the shared results, and gives them as arguments.
pub fn start_shared_results(b: &mut Builder<'_>, shared: &SharedCalls) -> Vec<Expr> {
    let mut arguments: Vec<Expr> = Vec::new();
    for index in 0..shared.functions.len() {
        b.define(shared_result(index), borrow_mutably(NONE));
        arguments.push(shared_result(index).into());
    }
    arguments
}
