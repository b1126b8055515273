//! A rule that rewrites its place by the first arm that applies.

use super::assemble::make_first;
use super::callees::{shared_parameters, start_shared_results};
use super::clauses::{Try, is_straight, read_arm};
use super::reading::PlannedArm;
use super::result::{Prepared, prepare_result, spend};
use super::rewrite::rewrite;
use super::setting::Setting;
use super::steps::report;
use crate::form::shorthand::*;
use crate::form::{
    Binder, Block, Expr, Function, Inlining, Key, Label, Local, Moment, PlaceOperation,
};
use crate::ir::{ContextId, RuleId, Shape};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::{pin, stores_within, unlock};
use crate::lower::declared::operations::{locked, may_write};
use crate::lower::frame::{Exit, Frame, is_failed};
use crate::lower::matching::dispatch::dispatch;
use crate::lower::matching::matcher::{Ways, matches};
use crate::lower::parts::Part;
use crate::lower::slots::{arguments, strategy_function};
use crate::lower::survey::MOST_INLINED_ARMS;
use crate::plan::{NodeId, Op, RuleUse};

/// The `&Arm` at this place in a rule's source.
pub fn arm_info(rule: RuleId, place: usize) -> Expr {
    borrow(index(Expr::Arms(rule), place))
}

pub fn rule_at<'p>(b: &Builder<'p>, node: NodeId) -> &'p RuleUse {
    let Op::Rule(rule) = &b.plan.nodes[node].op else { unreachable!("only a rule has arms") };
    rule
}

/// Whether the node is a rule so large that it is not inlined. It and its arms then take any place
/// in one type, so that each is compiled once, and not again for drafts.
pub fn is_large_rule(b: &Builder<'_>, node: NodeId) -> bool {
    matches!(&b.plan.nodes[node].op, Op::Rule(rule) if rule.arms.len() > MOST_INLINED_ARMS)
}

/// The frame's place, as the functions of this node take it.
pub fn place_for(b: &Builder<'_>, node: NodeId, frame: &Frame) -> Expr {
    if frame.is_erased || !is_large_rule(b, node) {
        return frame.place.into();
    }
    borrow_mutably(on_place(PlaceOperation::Erase, b.plan.nodes[node].sort, exprs![frame.place]))
}

/// The node whose function does what this one's would. What is split from a rule mostly has its
/// own, which chooses among fewer arms. That is no gain with one arm, and too much code with very
/// many.
pub fn function_for(b: &Builder<'_>, node: NodeId) -> NodeId {
    let Op::Rule(part) = &b.plan.nodes[node].op else { return node };
    let whole = rule_at(b, part.origin);
    if part.origin == node || part.is_nondet != whole.is_nondet {
        return node;
    }
    let is_lone_arm = part.arms.len() == 1 && part.arms == whole.arms;
    // Unless it is partial, the arms that it lacks cannot match where it is used.
    let is_large_part = is_large_rule(b, node)
        && !part.is_partial
        && part.arms.iter().all(|arm| whole.arms.binary_search(arm).is_ok());
    if is_lone_arm || is_large_part { part.origin } else { node }
}

fn frame_of(b: &Builder<'_>, node: NodeId) -> Frame {
    Frame { is_erased: is_large_rule(b, node), ..Frame::new(&b.plan.nodes[node].slots) }
}

/// A call of one arm's function, with the results that it shares with others.
pub fn call_arm(
    b: &Builder<'_>,
    rule: &RuleUse,
    arm: usize,
    frame: &Frame,
    shared: &[Expr],
) -> Expr {
    let mut given: Vec<Expr> = arguments(b, vec![place_for(b, rule.origin, frame)], frame);
    given.extend_from_slice(shared);
    call(Key::Arm(rule.origin, arm), given)
}

pub fn rule_function(b: &mut Builder<'_>, node: NodeId) -> Function {
    let rule = rule_at(b, node);
    let sort = b.plan.nodes[node].sort;
    let frame = frame_of(b, node);
    let body = b.body(|b| {
        let shared: Vec<Expr> = start_shared_results(b, b.survey.calls_of_rule(rule));
        if let ([only], true) = (&rule.arms[..], rule.origin == node) {
            return try_arm(b, rule, *only, &frame, Exit::Return);
        }
        let shape = Shape::Sort(sort);
        let subject = Part::unplaced(read(sort, frame.place), &shape);
        dispatch(
            b,
            &b.program.rules[rule.rule].arms,
            &rule.arms,
            &subject,
            &mut |b, arm, is_last| {
                let attempt = call_arm(b, rule, arm, &frame, &shared);
                if is_last {
                    return b.perform(give_back(attempt));
                }
                leave_unless_failed(b, attempt, Exit::Return);
            },
        );
        FAILED
    });
    let inlining = match rule.arms.len() {
        _ if is_large_rule(b, node) => Inlining::Never,
        2.. if rule.origin == node => Inlining::Allowed,
        _ => Inlining::Always,
    };
    Function { inlining, ..strategy_function(b, sort, &frame, body) }
}

fn leave_unless_failed(b: &mut Builder<'_>, attempt: Expr, exit: Exit) {
    let step = b.bind("step", attempt);
    b.jump_if(not(is_failed(step)), exit.with(step));
}

pub fn arm_function(b: &mut Builder<'_>, node: NodeId, index: usize) -> Function {
    let rule = rule_at(b, node);
    let frame = frame_of(b, node);
    b.keeps_small = is_large_rule(b, node);
    let body = b.body(|b| try_arm(b, rule, index, &frame, Exit::Return));
    let mut function = strategy_function(b, b.plan.nodes[node].sort, &frame, body);
    function.parameters.extend(shared_parameters(b, b.survey.calls_of_rule(rule)));
    // LLVM takes more than linear time over one huge function.
    if is_large_rule(b, node) {
        function.inlining = Inlining::Never;
    }
    function
}

/// The arms of a rule that must be compiled where it is used, one after the other.
pub fn inline_rule(b: &mut Builder<'_>, rule: &RuleUse, frame: &Frame) -> Expr {
    let end = b.label("rule");
    let body = b.body(|b| {
        start_shared_results(b, b.survey.calls_of_rule(rule));
        for &index in &rule.arms {
            let next = b.label("arm");
            let attempt = b.body(|b| try_arm(b, rule, index, frame, Exit::Break(next)));
            leave_unless_failed(b, labelled(next, attempt), Exit::Break(end));
        }
        FAILED
    });
    labelled(end, body)
}

/// Pushes the try of an arm, and gives the `Step` of a firing. Any other end leaves by `exit`.
fn try_arm(b: &mut Builder<'_>, rule: &RuleUse, index: usize, frame: &Frame, exit: Exit) -> Expr {
    let planned = PlannedArm::of_rule(b, rule, index);
    let arm = planned.arm;
    let sort = arm.sort();
    let root = read(sort, frame.place);
    let setting = Setting {
        root: Some((root.clone(), sort)),
        ..Setting::new(frame, &rule.scope, exit, b.survey.calls_of_rule(rule))
    };
    let info = b.bind("arm", arm_info(rule.rule, arm.index));
    let attempt = Try {
        planned,
        setting: setting.clone(),
        subject: Part::unplaced(&root, &arm.subject),
        reported_as: Some(info),
        ways: Ways::First,
        missed: is_straight(b.program, arm).then(|| exit.with(FAILED)),
    };
    let mut prepared = read_from_stores(b, &attempt, info);

    b.perform(report(b, Moment::Before, info, sort, frame));
    unlock(b, sort, frame.place);
    make_first(b, &mut prepared.build, &setting);
    let after = report(b, Moment::After, info, sort, frame);
    rewrite(b, &prepared, &setting, &after);
    b.assign(member(Local::CX, "last_arm"), index);
    CHANGED
}

/// Pushes the reading half. If that makes no node, it reads those of a store where they are.
/// Otherwise it reads copies, which are not made until the pattern is known to match.
fn read_from_stores(b: &mut Builder<'_>, attempt: &Try<'_>, info: Local) -> Prepared {
    let (statements, prepared) = b.aside(|b| {
        let mut prepared = read_and_prepare(b, attempt.clone(), info);
        b.append(std::mem::take(&mut prepared.root_reads));
        prepared
    });
    let reading = Block::new(statements);
    let arm = attempt.planned.arm;
    let stores: Vec<ContextId> = stores_within(b, arm.sort());
    if !may_write(b, &reading) {
        locked(b, &stores, reading);
        return prepared;
    }
    if !stores.is_empty() {
        let test = b.statements(|b| {
            let is_match = matches(b, &arm.pattern, &attempt.subject);
            b.require(is_match, attempt.setting.exit.with(FAILED));
        });
        locked(b, &stores, test);
    }
    pin(b, arm.sort(), attempt.setting.frame.place);
    b.append(reading.statements);
    prepared
}

/// Pushes the reading half. All its borrows have ended when the statements after it run.
fn read_and_prepare(b: &mut Builder<'_>, attempt: Try<'_>, info: Local) -> Prepared {
    let exit = attempt.setting.exit;
    // Loops and the values of clauses need a block, from which what the writing needs is handed
    // out.
    let matched: Option<Label> = attempt.missed.is_none().then(|| b.label("matched"));
    let mut result: Option<Prepared> = None;
    let mut body = b.statements(|b| {
        read_arm(b, attempt, &mut |b, reading| {
            spend(b, info, exit);
            let prepared = result.insert(prepare_result(b, reading, None));
            if let Some(matched) = matched {
                let mut carried: Vec<Expr> = values_of(&prepared.locals);
                carried.extend(prepared.others.iter().map(|(owner, _)| Expr::Local(*owner)));
                b.perform(leave_with(matched, Expr::Tuple(carried)));
            }
        });
    });
    let Some(prepared) = result else { unreachable!("the clauses always lead to the finish") };
    if matched.is_none() {
        b.append(body.statements);
        return prepared;
    }
    body.value = Some(Box::new(exit.with(FAILED)));
    let mut received: Vec<Binder> = Binder::each(&prepared.locals);
    received.extend(prepared.others.iter().map(|(owner, _)| Binder::Mutable(*owner)));
    b.define(Binder::Tuple(received), Expr::Block(matched, body));
    prepared
}
