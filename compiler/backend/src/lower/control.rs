//! Control with one result: sequences, choices, loops, snapshots and calls.

use strew_base::collect::CollectVec;
use strew_base::sorted::sort_by;

use super::arms::rule::{function_for, inline_rule, place_for};
use super::arms::rust_code::with_arguments;
use super::blocks::labelled;
use super::builder::Builder;
use super::declared::contexts::{pin, unlock};
use super::frame::{Exit, Frame, is_failed, is_stopped};
use super::hosts::{Home, Hosting, call_host, with_host};
use super::lazy::order::run_lazily;
use super::parts::switch_on_head;
use super::path::{abandon, mark};
use super::search::control::{first_result, generator};
use super::slots::{arguments, strategy_function, with_exclusive_slots};
use super::values::discard::{Lender, discarder};
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Function, Key, Label, Local, PlaceOperation};
use crate::ir::{ConstructorId, Program, Shape, SortId, StrategyId, StrategyKind};
use crate::plan::{self, Edge, NodeId, Op};

/// How deep nodes are compiled into one function before another is started.
const INLINE_DEPTH: usize = 12;

/// Where the code of a node goes when it ends.
#[derive(Clone)]
struct Ending<'e> {
    exit: Exit,
    /// The `Step` of what has succeeded before, if anything has.
    so_far: Option<Expr>,
    again: Option<&'e Again>,
}

/// The loop that is a function's body. A call of itself in tail position is the next turn.
struct Again {
    node: NodeId,
    slots: Vec<Local>,
    label: Label,
    /// The `Step` of the turns before.
    total: Local,
}

pub fn node_function(b: &mut Builder<'_>, id: NodeId) -> Function {
    let node = &b.plan.nodes[id];
    let frame = Frame::new(&node.slots);
    let body = b.statements(|b| {
        if !b.survey.starts_cycle[id] || !loops(b, id, id, frame.depth) {
            return expand(
                b,
                id,
                &frame,
                &Ending { exit: Exit::Return, so_far: None, again: None },
            );
        }
        let total = b.bind_mutable("total", UNCHANGED);
        let again = Again { node: id, slots: slot_locals(&frame), label: b.label("again"), total };
        let ending =
            &Ending { exit: Exit::Return, so_far: Some(total.into()), again: Some(&again) };
        let turn = b.statements(|b| expand(b, id, &frame, ending));
        b.perform(Expr::Loop(again.label, turn));
    });
    strategy_function(b, node.sort, &frame, body)
}

/// Whether the code of `node`, at this depth in the function of `head`, may end in a call of
/// `head`.
fn loops(b: &Builder<'_>, head: NodeId, node: NodeId, depth: usize) -> bool {
    let mut tails: Vec<&Edge> = Vec::new();
    match &b.plan.nodes[node].op {
        Op::Sequence(edges) => tails.extend(edges.last()),
        Op::Cases(cases, otherwise) => {
            tails.push(otherwise);
            for case in cases {
                tails.extend(case.continuations().into_iter().map(|(edge, _)| edge));
            }
        }
        Op::Switch(parts) => tails.extend(parts.iter().map(|(_, edge)| edge)),
        Op::Jump(edge) | Op::Spend(edge) | Op::Bind { body: edge, .. } => tails.push(edge),
        _ => {}
    }
    tails.into_iter().any(|tail| {
        tail.node == head
            || is_inlined(b, tail.node, depth + 1) && loops(b, head, tail.node, depth + 1)
    })
}

fn slot_locals(frame: &Frame) -> Vec<Local> {
    frame.slots.iter().map(|(local, _)| *local).collect_vec()
}

fn is_inlined(b: &Builder<'_>, id: NodeId, depth: usize) -> bool {
    let node = &b.plan.nodes[id];
    node.is_lexical
        || matches!(node.op, Op::Id | Op::Fail | Op::Imported { .. } | Op::Hosted { .. })
        || !b.survey.has_function[id] && depth < INLINE_DEPTH
}

/// Runs the edge on the frame's place, and gives its `Step`.
pub fn run(b: &mut Builder<'_>, edge: &Edge, outer: &Frame) -> Expr {
    let frame = outer.through(edge);
    if frame.is_searching {
        let inner = Edge::passing_all(edge.node, edge.slots.len());
        return with_exclusive_slots(b, &frame, &mut |b, frame| run(b, &inner, frame));
    }
    if !is_inlined(b, edge.node, frame.depth) {
        return call(
            Key::Node(function_for(b, edge.node)),
            arguments(b, vec![place_for(b, edge.node, &frame)], &frame),
        );
    }
    if let Some(step) = as_expression(b, edge.node, &frame) {
        return step;
    }
    let end = b.label("end");
    let ending = &Ending { exit: Exit::Break(end), so_far: None, again: None };
    labelled(end, b.statements(|b| expand(b, edge.node, &frame, ending)))
}

/// The `Step` of a node that has nothing in tail position.
fn as_expression(b: &mut Builder<'_>, id: NodeId, frame: &Frame) -> Option<Expr> {
    let node = &b.plan.nodes[id];
    Some(match &node.op {
        Op::Id => UNCHANGED,
        Op::Fail => FAILED,
        Op::Rule(rule) => inline_rule(b, rule, frame),
        Op::Changed(inner) => runtime("Step::if_changed", vec![run(b, inner, frame)]),
        Op::Test(inner) => b.block(|b| test(b, inner, frame)),
        Op::Snapshot(inner) => b.block(|b| snapshot(b, inner, frame)),
        Op::First(inner) => first_result(b, inner, frame),
        Op::Order(..) => run_lazily(b, id, frame),
        Op::Hosting { host, entries, body } => {
            let hosting = Hosting { host: *host, entries, body, generator };
            with_host(b, &hosting, Home::InPlace, frame, &mut |b, inner| run(b, body, inner))
        }
        Op::Hosted { host, entry, .. } => call_host(b, *host, *entry, node.sort, frame),
        Op::Imported { strategy, arm, arguments: slots, body } => {
            if b.survey.has_generics || node.effects.raises {
                b.demands.stand_ins.push(Key::Node(body.node));
            }
            call_export(b, (*strategy, node.sort), *arm, &frame.passing(slots))
        }
        Op::Sequence(_)
        | Op::Cases(..)
        | Op::Switch(_)
        | Op::Jump(_)
        | Op::Bind { .. }
        | Op::Spend(_) => {
            return None;
        }
        Op::Walk(_) => unreachable!("a traversal is always a function"),
        Op::Union(_) | Op::Reachable(_) => unreachable!("these have several results"),
    })
}

/// Whether an evaluation order could need the strategy's arms one by one.
pub fn has_exported_arms(program: &Program, strategy: StrategyId) -> bool {
    let StrategyKind::Arms(rule) = program.strategies[strategy].kind else { return false };
    program.rules[rule].arms.len() > 1 && !program.rules[rule].is_nondet
}

fn call_export(
    b: &Builder<'_>,
    (strategy, sort): (StrategyId, SortId),
    arm: Option<usize>,
    frame: &Frame,
) -> Expr {
    let mut given: Vec<Expr> = arguments(b, exprs![frame.place], frame);
    let key = match arm {
        Some(arm) if has_exported_arms(b.program, strategy) => {
            given.push(arm.into());
            Key::ExportedArm(strategy, sort)
        }
        _ => Key::Export(strategy, sort),
    };
    call(Expr::Imported(b.program.strategies[strategy].block, key), given)
}

/// Pushes the run of a node, which leaves by the ending.
fn expand(b: &mut Builder<'_>, id: NodeId, frame: &Frame, ending: &Ending<'_>) {
    let node = &b.plan.nodes[id];
    if let Some(step) = as_expression(b, id, frame) {
        return end_with(b, step, id, ending);
    }
    let last: &Edge = match &node.op {
        Op::Sequence(edges) => {
            let mut ending: Ending<'_> = ending.clone();
            for edge in &edges[..edges.len() - 1] {
                let step = run(b, edge, frame);
                let step = b.bind("step", step);
                let effects = b.plan.effects(edge);
                let mut reasons: Vec<Expr> = vec![is_stopped(step, effects.raises)];
                reasons.extend(effects.fails.then(|| is_failed(step)));
                b.jump_if(one_of(reasons), ending.exit.with(step));
                ending = after(b, step, &ending);
            }
            return finish_with(b, &edges[edges.len() - 1], frame, &ending);
        }
        Op::Cases(cases, otherwise) => {
            for case in cases {
                try_case(b, case, frame, ending);
            }
            otherwise
        }
        Op::Spend(body) => {
            b.require(context("spend", vec![NONE]), ending.exit.with(STOPPED));
            body
        }
        Op::Bind { scope, arguments, body } => {
            unlock(b, node.sort, frame.place);
            let bound =
                with_arguments(b, (scope, arguments), frame, ending.exit, &mut |b, inner| {
                    b.statements(|b| finish_with(b, body, inner, ending)).into()
                });
            return b.perform(bound);
        }
        Op::Switch(parts) => return switch_on_constructor(b, node.sort, parts, frame, ending),
        Op::Jump(next) => next,
        _ => unreachable!("the other nodes are expressions"),
    };
    finish_with(b, last, frame, ending);
}

/// The ending once `step` has succeeded too. It pushes the sum before that, so that none grows
/// long.
fn after<'e>(b: &mut Builder<'_>, step: Local, ending: &Ending<'e>) -> Ending<'e> {
    let so_far: Expr = match &ending.so_far {
        Some(earlier) => method(b.name("so_far", earlier.clone()), "and", exprs![step]),
        None => step.into(),
    };
    Ending { so_far: Some(so_far), ..*ending }
}

/// Pushes the run of an edge in tail position.
fn finish_with(b: &mut Builder<'_>, edge: &Edge, outer: &Frame, ending: &Ending<'_>) {
    let frame = outer.through(edge);
    if let (Some(again), Some(so_far)) = (ending.again, &ending.so_far)
        && again.node == edge.node
        && again.slots == slot_locals(&frame)
    {
        if !matches!(so_far, Expr::Local(own) if *own == again.total) {
            b.assign(again.total, so_far);
        }
        b.perform(Expr::Continue(again.label));
    } else if is_inlined(b, edge.node, frame.depth) {
        expand(b, edge.node, &frame, ending);
    } else {
        let step = run(b, edge, outer);
        end_with(b, step, edge.node, ending);
    }
}

/// Pushes the way out with `step`, which is that of `node`.
fn end_with(b: &mut Builder<'_>, step: Expr, node: NodeId, ending: &Ending<'_>) {
    let node = &b.plan.nodes[node];
    let whole: Expr = match (&ending.so_far, &node.op) {
        (None, _) | (_, Op::Fail) => step,
        (Some(so_far), Op::Id) => so_far.into(),
        (Some(so_far), _) => {
            method(so_far, if node.effects.fails { "then" } else { "and" }, vec![step])
        }
    };
    b.perform(ending.exit.with(whole));
}

fn switch_on_constructor(
    b: &mut Builder<'_>,
    sort: SortId,
    parts: &[(Option<ConstructorId>, Edge)],
    frame: &Frame,
    ending: &Ending<'_>,
) {
    let mut groups: Vec<(&Edge, Vec<ConstructorId>)> = Vec::new();
    let mut others: Expr = mismatch();
    for (head, edge) in parts {
        match (head, groups.iter_mut().find(|(own, _)| *own == edge)) {
            (Some(id), Some((_, heads))) => heads.push(*id),
            (Some(id), None) => groups.push((edge, vec![*id])),
            (None, _) => others = b.statements(|b| finish_with(b, edge, frame, ending)).into(),
        }
    }
    let mut cases: Vec<Case> = Vec::new();
    for (edge, heads) in groups {
        cases.push(case(
            Binder::heads(&heads),
            b.statements(|b| finish_with(b, edge, frame, ending)),
        ));
    }
    b.perform(switch_on_head(b, sort, read(sort, frame.place), cases, others));
}

/// Pushes a case, which ends normally if its condition fails.
fn try_case(b: &mut Builder<'_>, tried: &plan::Case, frame: &Frame, ending: &Ending<'_>) {
    let step = run(b, &tried.condition, frame);
    let step = b.bind("step", step);
    let mut branches: Vec<(&Edge, Vec<usize>)> = tried.continuations();
    sort_by(&mut branches, &|a, b| a.1.len().cmp(&b.1.len()));
    // Where nothing follows, a stop leaves as a success does.
    if !branches.iter().all(|(edge, _)| matches!(b.plan.op(edge), Op::Id)) {
        b.jump_if(
            is_stopped(step, b.plan.effects(&tried.condition).raises),
            ending.exit.with(step),
        );
    } else {
        branches.truncate(1);
    }
    b.when(not(is_failed(step)), |b| {
        let ending = &after(b, step, ending);
        let Some((commonest, _)) = branches.pop() else {
            unreachable!("something follows each case")
        };
        if branches.is_empty() {
            return finish_with(b, commonest, frame, ending);
        }
        let mut cases: Vec<Case> = Vec::new();
        for (edge, arms) in branches {
            let body: Block = b.statements(|b| finish_with(b, edge, frame, ending));
            cases.push(case(Binder::Or(arms.into_iter().map(Binder::Number).collect_vec()), body));
        }
        cases.push(otherwise(b.statements(|b| finish_with(b, commonest, frame, ending))));
        b.perform(switch(member(Local::CX, "last_arm"), cases));
    });
}

/// Pushes the run of an edge on a draft of the frame's term. Gives the draft and the `Step`.
fn run_on_draft(b: &mut Builder<'_>, edge: &Edge, frame: &Frame) -> (Local, Local) {
    let sort = b.plan.nodes[edge.node].sort;
    pin(b, sort, frame.place);
    let start = Lender::new(b, sort).draft(read(sort, frame.place));
    let draft = b.bind_mutable("draft", start);
    let place = b.bind("place", borrow_mutably(draft));
    let step = run(b, edge, &frame.at(place));
    (draft, b.bind("step", step))
}

fn test(b: &mut Builder<'_>, edge: &Edge, frame: &Frame) -> Expr {
    let start = mark(b);
    let (_, step) = run_on_draft(b, edge, frame);
    abandon(b, start);
    ask(step, "without_change")
}

/// The draft replaces the term only if the edge succeeds.
fn snapshot(b: &mut Builder<'_>, edge: &Edge, frame: &Frame) -> Expr {
    let sort = b.plan.nodes[edge.node].sort;
    let start = mark(b);
    let (draft, step) = run_on_draft(b, edge, frame);
    b.when(is_failed(step), |b| abandon(b, start));
    let new = b.bind("new", method(draft, "finish", exprs![step]));
    let given = exprs![frame.place, new, Local::STACK, discarder(b, &Shape::Sort(sort))];
    b.perform(on_place(PlaceOperation::Store, sort, given));
    step.into()
}
