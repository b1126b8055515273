//! Whether trying a rule again on the same term can be left out.
//!
//! It can if the try fails again and leaves no trace. A guard that reads what a right-hand side
//! writes may not fail again, and a clause with effects leaves a trace.

use super::graph::Plan;
use super::node::{NodeId, Op};
use super::notes::{Culprit, Obstacle};
use crate::ir::{Footprint, Passing, Program, State};

/// Nothing if `steps` fail for good and without a trace, however often they fire elsewhere.
pub fn obstacle(program: &Program, plan: &Plan, steps: Vec<NodeId>) -> Option<Obstacle> {
    if steps.iter().any(|&step| program.may_normalize(plan.nodes[step].sort)) {
        return Some(Obstacle::Normalizes);
    }
    // What may run in a try that fails, and what may be written by one that fires.
    let mut tries: Vec<(Culprit, Footprint)> = Vec::new();
    let mut writers: Vec<(Culprit, State)> = Vec::new();
    // The nodes of which any part may run before a failure.
    let mut opaque: Vec<NodeId> = Vec::new();

    let mut is_seen = plan.nodes.filled(false);
    let mut pending = steps;
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut is_seen[node], true) {
            continue;
        }
        let op = &plan.nodes[node].op;
        match op {
            Op::Cases(cases, _) if plan.is_choice(cases) => pending.extend(op.successors()),
            Op::Imported { .. } | Op::Hosted { .. } => pending.extend(op.successors()),
            Op::Bind { arguments, body, .. } => {
                tries.append(&mut own_code(program, op));
                // A `&mut` that is made afresh for each try may point to anything in between.
                for &(code, ty) in arguments {
                    if program.types[ty].passing == Passing::Mutable {
                        writers.push((Culprit::Argument(code), State::ALL));
                    }
                }
                pending.push(body.node);
            }
            Op::Rule(rule) => {
                for &index in &rule.arms {
                    let arm = &program.rules[rule.rule].arms[index];
                    tries
                        .push((Culprit::Clauses(rule.rule, index), program.clauses_footprint(arm)));
                    let written = program.value_footprint(&arm.result).writes;
                    if written != State::NONE {
                        writers.push((Culprit::Result(rule.rule, index), written));
                    }
                }
                opaque.extend(op.successors());
            }
            _ => opaque.push(node),
        }
    }
    for node in plan.reachable(opaque) {
        tries.append(&mut own_code(program, &plan.nodes[node].op));
    }
    for (reader, footprint) in tries {
        if footprint.has_effects() {
            return Some(Obstacle::FailureHasEffects(reader));
        }
        if footprint.reads == State::NONE {
            continue;
        }
        for &(writer, written) in &writers {
            if footprint.reads.overlaps(written) {
                return Some(Obstacle::ReadsWritten { reader, writer });
            }
        }
    }
    None
}

/// The footprint of the Rust code and the calls of this node alone.
pub fn own_footprint(program: &Program, op: &Op) -> Footprint {
    let mut whole = Footprint::NONE;
    for (_, footprint) in own_code(program, op) {
        whole = whole.union(footprint);
    }
    whole
}

fn own_code(program: &Program, op: &Op) -> Vec<(Culprit, Footprint)> {
    let mut found = Vec::new();
    match op {
        Op::Rule(rule) => {
            for &index in &rule.arms {
                let arm = &program.rules[rule.rule].arms[index];
                found.push((Culprit::Clauses(rule.rule, index), program.clauses_footprint(arm)));
                found.push((
                    Culprit::Result(rule.rule, index),
                    program.value_footprint(&arm.result),
                ));
            }
        }
        Op::Bind { arguments, .. } => {
            for &(code, _) in arguments {
                found.push((Culprit::Argument(code), program.code_footprint(code)));
            }
        }
        Op::Id
        | Op::Fail
        | Op::Jump(_)
        | Op::Sequence(_)
        | Op::Cases(..)
        | Op::Walk(_)
        | Op::Switch(_)
        | Op::Test(_)
        | Op::Changed(_)
        | Op::Union(_)
        | Op::First(_)
        | Op::Reachable(_)
        | Op::Order(..)
        | Op::Hosting { .. }
        | Op::Hosted { .. }
        | Op::Imported { .. }
        | Op::Snapshot(_)
        | Op::Spend(_) => {}
    }
    found
}
