//! The pieces that all code of a search is made of.

use crate::form::shorthand::*;
use crate::form::{Binder, Block, Closure, Expr, Function, Local, Type};
use crate::ir::SortId;
use crate::lower::blocks::with_stack;
use crate::lower::builder::Builder;
use crate::lower::frame::Frame;
use crate::lower::hosts::GENERATOR_PARAMETERS;
use crate::lower::slots::function_with_slots;
use crate::plan::Edge;

/// A function from a subject and the frame's slots to a stream.
pub fn stream_function(b: &Builder<'_>, sort: SortId, frame: &Frame, body: Block) -> Function {
    let subject = Type::Runtime("search::Subject", vec![Type::TERM_LIFETIME, Type::sort(sort)]);
    let arguments = vec![Type::TERM_LIFETIME, Type::sort(sort), Type::WATCH, Type::RUN_ERROR];
    let stream = Type::Runtime("search::Stream", arguments);
    let mut function = function_with_slots(b, frame, vec![(Local::SUBJECT, subject)], stream, body);
    function.sorts.insert(0, sort);
    function
}

pub fn no_results() -> Expr {
    runtime("search::Stream::none", Vec::new())
}

/// The stream of `step`, which rewrites [`Local::PLACE`], on the subject.
pub fn stream_of_step(b: &mut Builder<'_>, step: Expr) -> Expr {
    b.block(|b| {
        b.define(Binder::Mutable(Local::SUBJECT), Local::SUBJECT);
        b.define(Local::PLACE, borrow_mutably(Local::SUBJECT));
        let step = b.bind("step", step);
        method(Local::SUBJECT, "into_stream", exprs![step])
    })
}

/// A closure from the context and a subject to the edge's results. A lexical one borrows what it
/// reads.
pub fn continuation(b: &mut Builder<'_>, edge: &Edge, frame: &Frame, is_lexical: bool) -> Expr {
    let results = with_stack(b.search(edge, frame));
    Closure { moves: !is_lexical, ..Closure::new(&[Local::CX, Local::SUBJECT], results.into()) }
        .into()
}

/// The results of each option in turn, on the subject. `numbers` says which options there are.
pub fn each_in_turn(
    b: &mut Builder<'_>,
    numbers: Expr,
    options: Vec<(usize, Expr)>,
    moves: bool,
) -> Expr {
    let option = b.fresh("option");
    let results = with_stack(switch_on_number(option, options));
    let start =
        Closure { moves, ..Closure::new(&[Local::CX, Local::SUBJECT, option], results.into()) };
    runtime("search::Stream::choice", exprs![Local::CX, Local::SUBJECT, numbers, start])
}

/// The stream of what `body`, that of an `async` closure, gives to its port.
pub fn generate(body: impl Into<Expr>, moves: bool) -> Expr {
    let results =
        Closure { is_async: true, moves, ..Closure::new(&GENERATOR_PARAMETERS, body.into()) };
    runtime("search::generate", exprs![Local::SUBJECT, results])
}
