//! `#[nondet]` rules.
//!
//! An arm that matches in one way rewrites its own branch's term as usual. Any other keeps the term
//! for its next way, so it builds each result from copies.

use super::streams::{each_in_turn, generate, stream_function, stream_of_step};
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Function, Key, Local, Type, Unary};
use crate::ir::Shape;
use crate::lower::arms::clauses::{Try, read_arm};
use crate::lower::arms::prepare::copied_value;
use crate::lower::arms::reading::{PlannedArm, Reading};
use crate::lower::arms::result::spend;
use crate::lower::arms::rule::{arm_info, call_arm, rule_at};
use crate::lower::arms::setting::Setting;
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::{Exit, Frame};
use crate::lower::hosts::PORT;
use crate::lower::matching::dispatch::dispatch;
use crate::lower::matching::matcher::Ways;
use crate::lower::parts::Part;
use crate::lower::path::{abandon, mark};
use crate::lower::slots::{arguments, with_exclusive_slots};
use crate::plan::{NodeId, RuleUse};

pub fn rule_results(b: &mut Builder<'_>, id: NodeId, rule: &RuleUse, frame: &Frame) -> Expr {
    let sort = b.plan.nodes[id].sort;
    let mut options: Vec<(usize, Expr)> = Vec::new();
    for &arm in &rule.arms {
        let results = if b.plan.arm_searches(b.program, rule, arm) {
            call(Key::SearchArm(id, arm), arguments(b, exprs![Local::SUBJECT], frame))
        } else {
            let step =
                with_exclusive_slots(b, frame, &mut |b, frame| call_arm(b, rule, arm, frame, &[]));
            stream_of_step(b, step)
        };
        options.push((arm, results));
    }
    b.block(|b| {
        let candidates =
            b.bind_mutable("arms", call(Expr::Runtime("Vec::new", vec![Type::USIZE]), Vec::new()));
        let shape = Shape::Sort(sort);
        let subject = Part::unplaced(read(sort, borrow(Local::SUBJECT)), &shape);
        dispatch(b, &b.program.rules[rule.rule].arms, &rule.arms, &subject, &mut |b, arm, _| {
            b.perform(method(candidates, "push", exprs![arm]));
        });
        each_in_turn(b, runtime("IntoIterator::into_iter", exprs![candidates]), options, true)
    })
}

pub fn arm_function(b: &mut Builder<'_>, id: NodeId, index: usize) -> Function {
    let node = &b.plan.nodes[id];
    let rule = rule_at(b, id);
    let planned = PlannedArm::of_rule(b, rule, index);
    let frame = Frame::searching(&node.slots);
    let end = b.label("end");
    let setting = Setting {
        root: Some((Local::TERM.into(), node.sort)),
        ..Setting::new(&frame, &rule.scope, Exit::Break(end), b.survey.calls_of_rule(rule))
    };
    let body = b.statements(|b| {
        b.define(Binder::Mutable(Local::STACK), member(Local::CX, "stack"));
        let info = b.bind("arm", arm_info(rule.rule, planned.arm.index));
        let subject = Part::unplaced(Local::TERM, &planned.arm.subject);
        let attempt = Try {
            planned,
            setting,
            subject,
            reported_as: Some(info),
            ways: Ways::Each,
            missed: None,
        };
        let ways = b.body(|b| {
            read_arm(b, attempt, &mut |b, reading| {
                let given = b.statements(|b| give_result(b, reading, info));
                b.perform(given.into());
                // The search may be taken up again on another stack.
                b.assign(Local::STACK, member(Local::CX, "stack"));
            });
            FAILED
        });
        b.define_as(Binder::Ignore, Type::STEP, labelled(end, ways));
    });
    stream_function(b, node.sort, &frame, generate(body, true).into())
}

fn give_result(b: &mut Builder<'_>, reading: &Reading<'_>, info: Local) {
    let arm = reading.planned.arm;
    spend(b, info, reading.setting.exit);
    let new = copied_value(b, &arm.result, &reading.setting);
    let new = b.name("new", new);
    let start = mark(b);
    b.perform(context("before", exprs![info, Local::TERM, Key::Draw(arm.sort())]));
    b.perform(context("after", exprs![info, borrow(new), Key::Draw(arm.sort())]));
    b.perform(unary(Unary::Await, method(PORT, "give", exprs![Local::CX, some(new), true])));
    abandon(b, start);
}
