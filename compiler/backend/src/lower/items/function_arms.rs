//! One arm of a function.
//!
//! It is given the tuple of the arguments, in which those that the function only reads are `&`s. It
//! gives back a `Flow`: a result, the tuple for the next turn of a tail call, or the same tuple if
//! it does not match.

use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use crate::form::shorthand::*;
use crate::form::{Binder, Block, Expr, Function, Inlining, Key, Local, Type};
use crate::ir::{
    Duty, FunctionId, PointerKind, Program, RuleId, Shape, SortId, SortPath, VariableId,
};
use crate::lower::arms::assemble::{NEXT_ARGUMENTS, assemble, assemble_children, make_late_steps};
use crate::lower::arms::build::Build;
use crate::lower::arms::callees::{output_type, parameter_types, shared_parameters};
use crate::lower::arms::clauses::{Try, read_arm};
use crate::lower::arms::reading::{PlannedArm, Reading};
use crate::lower::arms::result::{prepare_result, spend};
use crate::lower::arms::rewrite::consume;
use crate::lower::arms::rule::arm_info;
use crate::lower::arms::setting::{Setting, Tail};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::{Exit, Frame};
use crate::lower::matching::matcher::Ways;
use crate::lower::parts::{Part, peel};
use crate::lower::path::mark;
use crate::lower::slots::function_with_slots;
use crate::lower::survey::MOST_INLINED_ARMS;
use crate::lower::values::discard::discard;
use crate::plan::{self, Scope, SlotType};

/// The tuple of the arguments.
pub const GIVEN: Local = Local::named("given");

pub fn shape_of_arguments(b: &Builder<'_>, id: FunctionId) -> Shape {
    let mut shapes: Vec<Shape> = b.program.functions[id].parameters.clone();
    for (shape, &is_lent) in shapes.iter_mut().zip(&b.plan.borrowed[id]) {
        if is_lent {
            *shape = Shape::Pointer(PointerKind::REFERENCE, Box::new(shape.clone()));
        }
    }
    Shape::Tuple(shapes)
}

pub fn types_of_arguments(b: &Builder<'_>, id: FunctionId) -> Vec<Type> {
    let mut types: Vec<Type> = Vec::new();
    for (ty, &is_lent) in parameter_types(b, id).into_iter().zip(&b.plan.borrowed[id]) {
        types.push(if is_lent { ty.by_term_reference() } else { ty });
    }
    types
}

/// The sorts in the function's signature.
pub fn sorts_of(program: &Program, id: FunctionId) -> Vec<SortId> {
    let function = &program.functions[id];
    function.parameters.iter().chain([&function.output]).flat_map(Shape::sorts).collect_vec()
}

/// Only a function that encodes a strategy has slots.
pub fn frame_of(program: &Program, id: FunctionId) -> Frame {
    let types = program.functions[id].encoded().map_or(&[][..], |encoded| &encoded.slots);
    Frame::new(&types.iter().map(|&ty| SlotType::Parameter(ty)).collect_vec())
}

pub fn duty_of(program: &Program, id: FunctionId) -> Duty {
    program.functions[id].encoded().map_or(Duty::None, |encoded| encoded.duty)
}

/// What the code after an arm's last clause needs to know.
#[derive(Clone, Copy)]
struct Firing {
    function: FunctionId,
    /// The `&Arm` that fuel is paid for, if any is.
    info: Option<Local>,
    /// Whether observers are told of it, as they are of a rule's arm.
    is_reported: bool,
}

pub fn arm_function(b: &mut Builder<'_>, id: FunctionId, index: usize) -> Function {
    let function = &b.program.functions[id];
    let body = b.body(|b| try_arm(b, id, index));
    let tuple = Type::Tuple(types_of_arguments(b, id));
    let output = Type::Runtime("Flow", vec![tuple.clone(), output_type(b, id)]);
    let mut lowered =
        function_with_slots(b, &frame_of(b.program, id), vec![(GIVEN, tuple)], output, body);
    lowered.sorts.extend(sorts_of(b.program, id));
    lowered.parameters.extend(shared_parameters(b, b.survey.calls_of_function(id)));
    if function.arms.len() <= MOST_INLINED_ARMS {
        lowered.inlining = Inlining::Always;
    }
    lowered
}

/// The rule that the arm at `index` is an arm of, if the function encodes one.
fn encoded_rule(program: &Program, id: FunctionId, index: usize) -> Option<RuleId> {
    match duty_of(program, id) {
        Duty::Fires(rule, count) if index < count => Some(rule),
        _ => None,
    }
}

fn try_arm(b: &mut Builder<'_>, id: FunctionId, index: usize) -> Expr {
    let program = b.program;
    let function = &program.functions[id];
    let arm = &function.arms[index];
    let no_edges = Map::new();
    let planned = PlannedArm {
        arm,
        index,
        edges: b.plan.functions.get(&id).unwrap_or(&no_edges),
        in_place: None,
    };
    if planned.clauses_raise(b) {
        b.refuse(
            arm.span,
            "a function has no way to end with an error, but this strategy could raise one",
        );
    }

    let rule: Option<RuleId> = encoded_rule(program, id, index);
    let info: Option<Local> = match rule {
        Some(rule) => Some(b.bind("arm", arm_info(rule, arm.index))),
        None => function.written().map(|_| b.bind("arm", borrow(Expr::FunctionArm(id, index)))),
    };
    let firing = Firing { function: id, info, is_reported: rule.is_some() };

    let shape = shape_of_arguments(b, id);
    let frame = frame_of(program, id);
    let no_scope = Scope::new();
    let scope = function.encoded().map_or(&no_scope, |encoded| &encoded.scope);
    let stopped = b.label("stopped");
    let tail = plan::tail_call(program, id, arm);
    let setting = Setting {
        root: root_of(program, id, &shape),
        tail: tail
            .map(|tail| Tail { call: tail.template, is_under_constructors: !tail.path.is_empty() }),
        may_raise: function.encoded().is_some(),
        ..Setting::new(&frame, scope, Exit::Break(stopped), b.survey.calls_of_function(id))
    };
    let subject = Part::unplaced(borrow(GIVEN), &shape);
    let reported_as = info.filter(|_| firing.is_reported);
    let attempt = Try { planned, setting, subject, reported_as, ways: Ways::First, missed: None };

    let start: Option<Local> = (rule.is_some() && !arm.clauses.is_empty()).then(|| mark(b));
    let body = b.statements(|b| {
        read_arm(b, attempt, &mut |b, reading| give_result(b, reading, firing));
        if let Some(start) = start {
            b.perform(context("rewind", exprs![start]));
        }
        b.perform(give_back(runtime("Flow::Missed", exprs![GIVEN])));
    });
    b.define_as(Binder::Ignore, Type::STEP, labelled(stopped, body));
    discard(b, GIVEN, &shape);
    item("Flow::Stopped")
}

/// A `&` to the argument whose meta new nodes take, and its sort.
fn root_of(program: &Program, id: FunctionId, arguments: &Shape) -> Option<(Expr, SortId)> {
    let position = program.functions[id].root()?;
    let shape = &arguments.parts()[position];
    let term = peel(borrow(part(GIVEN, position)), shape);
    let sort = shape.as_sort()?;
    Some(match &program.sorts[sort].rust.path {
        SortPath::Attempt(inner) => (ask(term, "term"), inner.as_sort()?),
        _ => (term, sort),
    })
}

/// The arguments are taken apart before any call in the result is made, so that the callee finds
/// what it is passed unshared.
fn give_result(b: &mut Builder<'_>, reading: &Reading<'_>, firing: Firing) {
    if let Some(info) = firing.info {
        spend(b, info, reading.setting.exit);
    }
    let mut outliving: Vec<VariableId> = Vec::new();
    for (variable, positions) in plan::parameter_of_each_variable(reading.planned.arm) {
        if positions.iter().all(|&position| b.plan.borrowed[firing.function][position]) {
            outliving.push(variable);
        }
    }
    let mut prepared = prepare_result(b, reading, Some(&outliving));
    b.append(std::mem::take(&mut prepared.root_reads));
    let report = match (firing.info, &reading.setting.root) {
        (Some(info), Some((root, sort))) if firing.is_reported => {
            b.perform(context("before", exprs![info, root, Key::Draw(*sort)]));
            Some((info, Key::Draw(*sort)))
        }
        _ => None,
    };
    let mut leftovers = consume(b, &prepared, GIVEN);
    leftovers.hold_across_calls(b, &prepared.build);

    // Past this point there are no arguments left to discard.
    let stopped = b.label("stopped");
    let setting = Setting { exit: Exit::Break(stopped), ..reading.setting.clone() };
    let body: Block = b.statements(|b| {
        let build = make_late_steps(b, &prepared.build, &mut leftovers, &setting);
        if is_next_turn(b, build, firing.function, setting.frame) {
            let arguments = Expr::Tuple(assemble_children(b, build, &mut leftovers, &setting));
            return b.perform(give_back(runtime("Flow::Again", vec![arguments])));
        }
        let result = assemble(b, build, &mut leftovers, &setting);
        if setting.tail.is_some_and(|tail| tail.is_under_constructors) {
            return b.perform(give_back(runtime("Flow::Under", exprs![result, NEXT_ARGUMENTS])));
        }
        let result = b.name("result", result);
        if let Some((info, draw)) = report {
            b.perform(context("fired", exprs![info, ask(result, "term"), draw]));
        }
        b.perform(give_back(runtime("Flow::Done", exprs![result])));
    });
    if !body.jumps_to(stopped) {
        return b.append(body.statements);
    }
    b.define_as(Binder::Ignore, Type::STEP, labelled(stopped, body));
    b.perform(give_back(item("Flow::Stopped")));
}

/// Whether the result is a call of the function itself, after which it has nothing left to do.
fn is_next_turn(b: &Builder<'_>, result: &Build, id: FunctionId, frame: &Frame) -> bool {
    let Build::Call(call, _) = result else { return false };
    call.function == id
        && matches!(duty_of(b.program, id), Duty::None | Duty::Spends)
        && call.computed.is_empty()
        && call.slots.iter().copied().eq(0..frame.slots.len())
}
