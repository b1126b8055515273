//! How a strategy's Rust parameters and hosts are passed from function to function.
//!
//! Code with one result passes a `&mut` on. The branches of a search all hold their slots at once,
//! so there each slot is a `&`, and a mutable one is borrowed from its cell for each step.

use strew_base::collect::CollectVec;

use super::builder::Builder;
use super::frame::Frame;
use super::survey::HostEntry;
use crate::form::shorthand::*;
use crate::form::{Block, Expr, Function, Given, Local, Type};
use crate::ir::{Passing, Program, SortId, TypeId, VariableId, VariableKind};
use crate::plan::SlotType;

pub fn passing(program: &Program, slot: SlotType) -> Passing {
    match slot {
        SlotType::Parameter(ty) => program.types[ty].passing,
        SlotType::Host(_) => Passing::Mutable,
    }
}

/// The slots for those of the variables that are Rust parameters.
pub fn parameter_slots(program: &Program, variables: &[VariableId]) -> Vec<SlotType> {
    let mut slots: Vec<SlotType> = Vec::new();
    for &variable in variables {
        if let VariableKind::Parameter(ty) = program.variables[variable].kind {
            slots.push(SlotType::Parameter(ty));
        }
    }
    slots
}

/// A function of a run, whose parameters are `leading` and then the frame's slots.
pub fn function_with_slots(
    b: &Builder<'_>,
    frame: &Frame,
    leading: Vec<(Local, Type)>,
    output: Type,
    body: Block,
) -> Function {
    let mut function = Function::new(Given::Context, output, body);
    function.parameters = leading;
    let lend = if frame.is_searching { Type::by_term_reference } else { Type::by_reference };
    for &(local, slot) in &frame.slots {
        let own = match slot {
            SlotType::Parameter(ty) => Type::Parameter(ty),
            SlotType::Host(host) => {
                function.sorts.extend(b.survey.host_entries(host).iter().map(|entry| entry.sort));
                host_type(b, host, "FnMut", context_type(b), Type::sort).by_mutable_reference()
            }
        };
        let ty = match (passing(b.program, slot), frame.is_searching) {
            (Passing::Mutable, true) => lend(own.inside("RefCell")),
            (Passing::Lent, _) | (Passing::Copied, true) => lend(own),
            (Passing::Mutable | Passing::Copied, false) => own,
        };
        function.parameters.push((local, ty));
        for entry in searchers(b, slot) {
            let arguments = vec![Type::sort(entry.sort), Type::WATCH, Type::RUN_ERROR];
            let searcher = Type::Object(Box::new(Type::Runtime("search::Searcher", arguments)));
            function.parameters.push((local.companion(entry.number), lend(searcher)));
        }
    }
    function
}

/// A function from the frame's place and slots to a `Step`.
pub fn strategy_function(b: &Builder<'_>, sort: SortId, frame: &Frame, body: Block) -> Function {
    let mut function = function_with_slots(b, frame, Vec::new(), Type::STEP, body);
    function.sorts.insert(0, sort);
    if frame.is_erased {
        let place = Type::any_place(Type::sort(sort));
        function.parameters.insert(0, (frame.place, place.by_mutable_reference()));
    } else {
        function.given = Given::Place(sort);
    }
    function
}

/// The arguments of such a function: the context, `leading`, and the frame's slots.
pub fn arguments(b: &Builder<'_>, leading: Vec<Expr>, frame: &Frame) -> Vec<Expr> {
    let mut arguments: Vec<Expr> = leading;
    arguments.insert(0, Local::CX.into());
    for &(local, slot) in &frame.slots {
        arguments.push(local.into());
        for entry in searchers(b, slot) {
            arguments.push(local.companion(entry.number).into());
        }
    }
    arguments
}

/// The entries of a host that have several results. Each has a closure that goes beside the slot.
pub fn searchers(b: &Builder<'_>, slot: SlotType) -> Vec<HostEntry> {
    let SlotType::Host(host) = slot else { return Vec::new() };
    let entries = b.survey.host_entries(host).iter();
    entries.filter(|entry| entry.has_several_results).copied().collect_vec()
}

/// The sorts at which the host's own closure is called. It has a parameter for each.
pub fn host_sorts(b: &Builder<'_>, host: VariableId) -> Vec<SortId> {
    let mut sorts: Vec<SortId> = Vec::new();
    for entry in b.survey.host_entries(host) {
        if !entry.has_several_results && !sorts.contains(&entry.sort) {
            sorts.push(entry.sort);
        }
    }
    sorts
}

pub fn context_type(b: &Builder<'_>) -> Type {
    let arguments: Vec<Type> = if b.is_in_expression {
        vec![Type::ANY_LIFETIME.inside("Watched"), Type::Error(b.program.own_block())]
    } else {
        vec![Type::WATCH, Type::RUN_ERROR]
    };
    Type::Runtime("Context", arguments)
}

/// The types of a host's parameters: the context, an entry's number, and a place for each sort.
pub fn host_parameters(
    b: &Builder<'_>,
    host: VariableId,
    context: Type,
    spell: fn(SortId) -> Type,
) -> Vec<Type> {
    let mut types: Vec<Type> = vec![context.by_mutable_reference(), Type::USIZE];
    for sort in host_sorts(b, host) {
        types.push(Type::any_place(spell(sort)).inside("Option"));
    }
    types
}

/// The host as an object of this `Fn` trait.
pub fn host_type(
    b: &Builder<'_>,
    host: VariableId,
    callable: &'static str,
    context: Type,
    spell: fn(SortId) -> Type,
) -> Type {
    Type::Callback(callable, host_parameters(b, host, context, spell))
}

/// Whether the parameter's type can be written in any expression of this block.
pub fn is_nameable(b: &Builder<'_>, ty: TypeId) -> bool {
    let parameter = &b.program.types[ty];
    !b.program.blocks[parameter.block].is_imported
        && !b.survey.has_generics
        && !parameter.mentions("impl")
}

/// A slot as a search has it, from `value`, which is as other code has it.
pub fn as_searched(b: &Builder<'_>, slot: SlotType, value: Expr) -> Expr {
    match passing(b.program, slot) {
        Passing::Copied => return borrow(value),
        Passing::Lent => return value,
        Passing::Mutable => {}
    }
    // A cell's type is exact, so a trait object's lifetime must be shortened on the way in.
    let types: Vec<Type> = match slot {
        SlotType::Host(host) => {
            let context = Type::Runtime("Context", vec![Type::INFERRED, Type::INFERRED]);
            vec![host_type(b, host, "FnMut", context, Type::InClosure).by_mutable_reference()]
        }
        SlotType::Parameter(ty) if b.program.types[ty].mentions("dyn") && is_nameable(b, ty) => {
            vec![Type::Parameter(ty)]
        }
        SlotType::Parameter(_) => Vec::new(),
    };
    borrow(call(Expr::Runtime("in_cell", types), vec![reborrow_mutably(value)]))
}

/// The frame as a search has it. It pushes `let`s that hide the slots to the end of their block.
pub fn start_searching(b: &mut Builder<'_>, frame: &Frame) -> Frame {
    if !frame.is_searching {
        for &(local, slot) in &frame.slots {
            b.define(local, as_searched(b, slot, local.into()));
        }
    }
    Frame { is_searching: true, ..frame.clone() }
}

/// The `&mut` that is in a cell.
pub fn out_of_cell(cell: impl Into<Expr>) -> Expr {
    reborrow_mutably(deref(ask(cell, "borrow_mut")))
}

/// Evaluates `step`, which has the slots of a search's frame to itself while it runs.
pub fn with_exclusive_slots<'p>(
    b: &mut Builder<'p>,
    frame: &Frame,
    step: &mut dyn FnMut(&mut Builder<'p>, &Frame) -> Expr,
) -> Expr {
    b.block(|b| {
        let mut borrows_cell = false;
        for &(local, slot) in &frame.slots {
            match passing(b.program, slot) {
                Passing::Mutable => {
                    b.define(local, out_of_cell(local));
                    borrows_cell = true;
                }
                Passing::Copied => b.define(local, deref(local)),
                Passing::Lent => {}
            }
        }
        let step = step(b, &Frame { is_searching: false, ..frame.clone() });
        if borrows_cell { b.bind("step", step).into() } else { step }
    })
}
