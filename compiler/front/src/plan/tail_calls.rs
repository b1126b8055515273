//! The recursive calls of a function that can be the turns of a loop.

use super::schedule::Schedule;
use crate::ir::{Arm, Constructor, ConstructorId, FunctionId, Program, Shape, Template};

/// A call of the function itself after which the arm has only to put the result in its place.
pub struct TailCall<'t> {
    pub template: &'t Template,
    /// The fields that lead to that place, from the root of the arm's result.
    pub path: Vec<(ConstructorId, usize)>,
}

pub fn is_constant(constructor: &Constructor) -> bool {
    constructor.fields.is_empty() && !constructor.has_other_fields()
}

/// A constant that can stand in for the function's result until that is known.
pub fn placeholder(program: &Program, id: FunctionId) -> Option<ConstructorId> {
    let function = &program.functions[id];
    function.written()?;
    let Shape::Sort(sort) = function.output else { return None };
    program.sorts[sort]
        .constructors
        .iter()
        .find(|&&id| is_constant(&program.constructors[id]))
        .copied()
}

pub fn tail_call<'t>(program: &Program, id: FunctionId, arm: &'t Arm) -> Option<TailCall<'t>> {
    let has_call = |template: &Template| {
        let mut found = false;
        template.for_each(&mut |part| found |= matches!(part, Template::Call(_)));
        found
    };
    let mut tail = TailCall { template: &arm.result.template, path: Vec::new() };
    while let Template::Node(constructor, _, fields) = tail.template {
        // The node is built before the call, so it needs something in the call's place.
        placeholder(program, id)?;
        let field = fields.iter().rposition(has_call)?;
        // A declared pointer is made only once its node is final.
        let shape = &program.constructors[*constructor].fields[field].shape;
        if shape.pointers().iter().any(|kind| !kind.has_cells()) {
            return None;
        }
        tail.path.push((*constructor, field));
        tail.template = &fields[field];
    }
    let is_own = matches!(tail.template, Template::Call(call) if call.function == id);
    (is_own && Schedule::of(program, &arm.result).may_come_last(tail.template)).then_some(tail)
}
