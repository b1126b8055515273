//! The functions that a ruleset compiles for its importers.

use crate::form::shorthand::*;
use crate::form::{Binder, Case, Expr, Function, Inlining, Key, Local, Type};
use crate::ir::{Program, SortId, StrategyId};
use crate::lower::arms::callees::start_shared_results;
use crate::lower::arms::rule::{call_arm, rule_at};
use crate::lower::builder::Builder;
use crate::lower::control::has_exported_arms;
use crate::lower::frame::Frame;
use crate::lower::search::streams::stream_function;
use crate::lower::slots::{parameter_slots, strategy_function};
use crate::plan::{Edge, Op, Plan, SlotType};

pub fn keys(program: &Program, plan: &Plan) -> Vec<Key> {
    let mut keys: Vec<Key> = Vec::new();
    for &(strategy, sort) in plan.exports.keys() {
        keys.push(Key::Export(strategy, sort));
        if has_exported_arms(program, strategy) {
            keys.push(Key::ExportedArm(strategy, sort));
        }
    }
    for &(strategy, sort) in plan.exported_searches.keys() {
        keys.push(Key::ExportedSearch(strategy, sort));
    }
    keys
}

fn slots_of(program: &Program, strategy: StrategyId) -> Vec<SlotType> {
    parameter_slots(program, &program.strategies[strategy].free)
}

pub fn export_function(b: &mut Builder<'_>, strategy: StrategyId, sort: SortId) -> Function {
    let frame = Frame::new(&slots_of(b.program, strategy));
    let edge = &b.plan.exports[&(strategy, sort)];
    let body = b.run(edge, &frame);
    let mut function = strategy_function(b, sort, &frame, body.into());
    if matches!(b.plan.op(edge), Op::Rule(_)) {
        function.inlining = Inlining::Always;
    }
    function
}

/// Like the export, but it tries only the arm that it is told.
pub fn arm_function(b: &mut Builder<'_>, strategy: StrategyId, sort: SortId) -> Function {
    const ARM: Local = Local::named("arm");

    let frame = Frame::new(&slots_of(b.program, strategy));
    let mut edge: Edge = b.plan.exports[&(strategy, sort)].clone();
    if let Op::Spend(inner) = b.plan.op(&edge) {
        edge = edge.then(inner);
    }
    let rule = rule_at(b, edge.node);
    let body = b.body(|b| {
        let shared: Vec<Expr> = start_shared_results(b, b.survey.calls_of_rule(rule));
        let mut cases: Vec<Case> = Vec::new();
        for &arm in &rule.arms {
            cases.push(case(
                Binder::Number(arm),
                call_arm(b, rule, arm, &frame.through(&edge), &shared),
            ));
        }
        cases.push(otherwise(FAILED));
        switch(ARM, cases)
    });
    let mut function = strategy_function(b, sort, &frame, body);
    function.parameters.push((ARM, Type::USIZE));
    function
}

pub fn search_function(b: &mut Builder<'_>, strategy: StrategyId, sort: SortId) -> Function {
    let frame = Frame::searching(&slots_of(b.program, strategy));
    let body = b.search(&b.plan.exported_searches[&(strategy, sort)], &frame);
    stream_function(b, sort, &frame, body.into())
}
