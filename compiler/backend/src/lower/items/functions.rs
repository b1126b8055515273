//! Functions, on the same matcher and decision trees as rules.
//!
//! A function is a loop over the tuple of its arguments, with one turn for each tail call. It gives
//! `Err` once the run has stopped.

use strew_base::collect::CollectVec;

use super::function_arms::{
    GIVEN, duty_of, frame_of, shape_of_arguments, sorts_of, types_of_arguments,
};
use crate::form::shorthand::*;
use crate::form::{Binary, Binder, Case, Expr, Function, Inlining, Key, Label, Local, Type, Unary};
use crate::ir::{BehindPointer, ConstructorId, Duty, FunctionId, Shape, SortPath};
use crate::lower::arms::callees::{callee, output_type, start_shared_results};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::Frame;
use crate::lower::matching::dispatch::dispatch;
use crate::lower::parts::{Part, peel};
use crate::lower::path::mark;
use crate::lower::slots::{arguments, function_with_slots};
use crate::lower::values::discard::{discard, held, release};
use crate::lower::values::unshare::unshare;
use crate::plan;
use crate::storage::PointerOperation;

/// If the function calls itself under constructors: its result so far, and a `&mut` to the hole in
/// that which the next turn is to fill.
const WHOLE: Local = Local::named("whole");
const HOLE: Local = Local::named("hole");

pub fn function(b: &mut Builder<'_>, id: FunctionId) -> Function {
    let function = &b.program.functions[id];
    let frame = frame_of(b.program, id);
    let behind_pointer = function.encoded().and_then(|encoded| encoded.behind_pointer.as_ref());
    let output_path = function.output.as_sort().map(|sort| &b.program.sorts[sort].rust.path);
    let (body, inlining) = match (behind_pointer, output_path) {
        (Some(behind), Some(SortPath::Attempt(pointer))) => {
            (b.body(|b| call_behind_pointer(b, behind, pointer, &frame)), Inlining::Always)
        }
        _ => (b.statements(|b| loop_over_arms(b, id, &frame)), Inlining::Allowed),
    };
    // It takes its arguments one by one, since a tuple would go through memory.
    let mut leading: Vec<(Local, Type)> = Vec::new();
    for (position, ty) in types_of_arguments(b, id).into_iter().enumerate() {
        leading.push((Local::argument(position), ty));
    }
    // An encoded strategy may raise an error, with or without fuel.
    let halt = if function.written().is_some() { Type::HALT } else { Type::UNIT };
    let output = Type::Runtime("Result", vec![output_type(b, id), halt]);
    let mut lowered = function_with_slots(b, &frame, leading, output, body);
    lowered.sorts.extend(sorts_of(b.program, id));
    Function { inlining, ..lowered }
}

fn give_up(b: &Builder<'_>, id: FunctionId) -> Expr {
    let halt = match b.program.functions[id].written() {
        Some(_) => call(Expr::Runtime("halt", vec![Type::WATCH]), Vec::new()),
        None => UNIT,
    };
    give_back(runtime("Err", vec![halt]))
}

fn loop_over_arms(b: &mut Builder<'_>, id: FunctionId, frame: &Frame) {
    let duty = duty_of(b.program, id);
    let count = b.program.functions[id].parameters.len();
    b.define(
        Binder::Mutable(GIVEN),
        Expr::Tuple((0..count).map(|at| Local::argument(at).into()).collect_vec()),
    );
    let start: Option<Local> =
        matches!(duty, Duty::Restores | Duty::Tests | Duty::NeedsFiring).then(|| mark(b));
    let has_hole = start_result_with_hole(b, id);

    let again = b.label("turn");
    let turn = b.statements(|b| {
        if duty == Duty::Spends {
            b.when(not(context("spend", vec![NONE])), |b| {
                discard(b, GIVEN, &shape_of_arguments(b, id));
                b.perform(give_up(b, id));
            });
        }
        let flow = b.fresh("flow");
        let first_to_match = try_arms(b, id, frame, again);
        b.define_as(
            flow,
            Type::Runtime("Flow", vec![Type::INFERRED, output_type(b, id)]),
            first_to_match,
        );

        let value = b.fresh("value");
        let done = b.statements(|b| {
            if let Some(start) = start {
                settle_duty(b, duty, value, start);
            }
            if has_hole {
                b.perform(runtime("plug", exprs![HOLE, value]));
            }
            b.perform(give_back(ok(if has_hole { release(WHOLE) } else { value.into() })));
        });
        let cases: Vec<Case> = vec![
            case(Binder::Variant("Flow::Done", vec![value.into()]), done),
            case(
                Binder::Variant("Flow::Again", vec![value.into()]),
                b.statements(|b| b.assign(GIVEN, value)),
            ),
            otherwise(give_up(b, id)),
        ];
        b.perform(switch(flow, cases));
    });
    b.perform(Expr::Loop(again, turn));
}

/// The `Flow` of the first arm that matches.
fn try_arms(b: &mut Builder<'_>, id: FunctionId, frame: &Frame, again: Label) -> Expr {
    let function = &b.program.functions[id];
    let shape = shape_of_arguments(b, id);
    let found = b.label("found");
    let body = b.body(|b| {
        let shared: Vec<Expr> = start_shared_results(b, b.survey.calls_of_function(id));
        let all: Vec<usize> = (0..function.arms.len()).collect_vec();
        dispatch(
            b,
            &function.arms,
            &all,
            &Part::unplaced(borrow(GIVEN), &shape),
            &mut |b, arm, _| {
                let flow = b.fresh("flow");
                let missed = b.statements(|b| b.assign(GIVEN, flow));
                let mut cases: Vec<Case> =
                    vec![case(Binder::Variant("Flow::Missed", vec![flow.into()]), missed)];
                cases.extend(go_on_under_constructors(b, id, arm, again));
                cases.push(case(flow.into(), leave_with(found, flow)));
                let given: Vec<Expr> =
                    [arguments(b, exprs![GIVEN], frame), shared.clone()].concat();
                b.perform(switch(call(Key::FunctionArm(id, arm), given), cases));
            },
        );
        if !function.is_partial() {
            return mismatch();
        }
        discard(b, GIVEN, &shape);
        runtime("Flow::Done", vec![NONE])
    });
    labelled(found, body)
}

/// Pushes what an encoded strategy does about the firings since `start`, once it has its `result`.
fn settle_duty(b: &mut Builder<'_>, duty: Duty, result: Local, start: Local) {
    let rewind = context("rewind", exprs![start]);
    match duty {
        Duty::Restores => b.when(ask(result, "is_bottom"), |b| b.perform(rewind)),
        Duty::Tests => b.perform(rewind),
        Duty::NeedsFiring => {
            let has_fired = binary(context("mark", Vec::new()), Binary::Greater, start);
            b.define(result, choose(has_fired, Expr::Local(result), ask(result, "into_bottom")));
        }
        Duty::None | Duty::Fires(..) | Duty::Spends => {}
    }
}

/// Pushes a result that is only a hole, if some arm calls the function under constructors.
fn start_result_with_hole(b: &mut Builder<'_>, id: FunctionId) -> bool {
    let function = &b.program.functions[id];
    let leaves_hole =
        |arm| plan::tail_call(b.program, id, arm).is_some_and(|tail| !tail.path.is_empty());
    let (Some(constant), true) =
        (plan::placeholder(b.program, id), function.arms.iter().any(leaves_hole))
    else {
        return false;
    };
    let whole = held(b, Expr::Node(constant, Vec::new()), &function.output);
    b.define_as(Binder::Mutable(WHOLE), output_type(b, id).inside("Held"), whole);
    b.define_as(
        Binder::Mutable(HOLE),
        output_type(b, id).by_mutable_reference(),
        reborrow_mutably(WHOLE),
    );
    true
}

/// The case for an arm that gives a node with a hole in it.
fn go_on_under_constructors(
    b: &mut Builder<'_>,
    id: FunctionId,
    arm: usize,
    again: Label,
) -> Option<Case> {
    let tail = plan::tail_call(b.program, id, &b.program.functions[id].arms[arm])?;
    if tail.path.is_empty() {
        return None;
    }
    let node = b.fresh("node");
    let next = b.fresh("next");
    let body = b.statements(|b| {
        let mut hole = runtime("plug", exprs![HOLE, node]);
        for (constructor, field) in tail.path {
            let part = b.fresh("part");
            b.open(Binder::field(constructor, field, part), hole);
            hole = part.into();
            let mut shape = &b.program.constructors[constructor].fields[field].shape;
            while let Shape::Pointer(kind, inner) = shape {
                hole = on_pointer(*kind, PointerOperation::Write, vec![hole]);
                shape = inner;
            }
        }
        b.assign(HOLE, hole);
        b.assign(GIVEN, next);
        b.perform(Expr::Continue(again));
    });
    Some(case(Binder::Variant("Flow::Under", Binder::each(&[node, next])), body))
}

/// The body of a function that makes a call on the term behind a pointer, and keeps the cell.
fn call_behind_pointer(
    b: &mut Builder<'_>,
    behind: &BehindPointer,
    shape: &Shape,
    frame: &Frame,
) -> Expr {
    let Shape::Pointer(kind, _) = *shape else { unreachable!("the term is behind a pointer") };
    let pointer = b.fresh("pointer");
    let cases: Vec<Case> = vec![
        case(Binder::Variant("Attempt::Ok", vec![pointer.into()]), pointer),
        case(pointer.into(), give_back(ok(pointer))),
    ];
    b.define(Binder::Mutable(pointer), switch(Local::argument(0), cases));
    for (answer, succeeds) in [("Attempt::Ok", true), ("Attempt::Bottom", false)] {
        let idle: Vec<ConstructorId> =
            behind.idle.iter().filter(|(_, own)| *own == succeeds).map(|(id, _)| *id).collect_vec();
        if !idle.is_empty() {
            let is_idle = is(peel(borrow(pointer), shape), Binder::heads(&idle));
            b.jump_if(is_idle, give_back(ok(runtime(answer, exprs![pointer]))));
        }
    }
    if kind.is_shared() {
        // The pointer stays in a register unless it is shared.
        b.when(on_pointer(kind, PointerOperation::IsShared, vec![borrow_mutably(pointer)]), |b| {
            let shared = b.bind_mutable("shared_pointer", pointer.into());
            unshare(b, borrow_mutably(shared), shape);
            b.assign(pointer, shared);
        });
    }
    let term = b.fresh("term");
    let cell = b.fresh("cell");
    b.define(
        Binder::tuple(&[term, cell]),
        on_pointer(kind, PointerOperation::Open, exprs![pointer]),
    );
    let given = arguments(
        b,
        vec![runtime("Attempt::Ok", exprs![term])],
        &frame.passing(&behind.call.slots),
    );
    let result = unary(Unary::Try, call(callee(b, behind.call.function), given));
    let refill = closure(&[term], on_pointer(kind, PointerOperation::Refill, exprs![cell, term]));
    ok(method(result, "map", vec![refill]))
}
