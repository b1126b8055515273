//! Whether trying a rule again on the same term can be left out.
//!
//! It can if the try fails again and leaves no trace. A guard that reads what a right-hand side
//! writes may not fail again, and a clause with effects leaves a trace.

use std::collections::BTreeSet;

use super::graph::{Edge, NodeId, Op, Plan};
use crate::ir::{Footprint, Passing, Program, State};

/// Whether `steps` fail for good and without a trace, however often they fire elsewhere.
pub fn failures_last<'e>(
    program: &Program,
    plan: &Plan,
    steps: impl Iterator<Item = &'e Edge>,
) -> bool {
    // What may run in a try that fails, and what may be written by one that fires.
    let mut tries = Footprint::NONE;
    let mut written = State::NONE;
    // The nodes of which any part may run before a failure.
    let mut opaque: Vec<NodeId> = Vec::new();

    let mut seen: BTreeSet<NodeId> = BTreeSet::new();
    let mut pending: Vec<NodeId> = steps.map(|step| step.node).collect();
    while let Some(node) = pending.pop() {
        if !seen.insert(node) {
            continue;
        }
        let op = &plan.nodes[node].op;
        match op {
            Op::Cases(cases, _) if cases.iter().all(|case| plan.is_plain(case)) => {
                pending.extend(op.successors());
            }
            Op::Imported { .. } | Op::Hosted { .. } => pending.extend(op.successors()),
            Op::Bind { arguments, body, .. } => {
                tries = tries.union(own_footprint(program, op));
                // A `&mut` that is made afresh for each try may point to anything in between.
                if arguments.iter().any(|&(_, ty)| program.types[ty].passing == Passing::Mutable) {
                    written = State::ALL;
                }
                pending.push(body.node);
            }
            Op::Rule(rule) => {
                for arm in rule.arms.iter().map(|&arm| &program.rules[rule.rule].arms[arm]) {
                    tries = tries.union(program.clauses_footprint(arm));
                    written = written.union(program.value_footprint(&arm.result).writes);
                }
                opaque.extend(op.successors());
            }
            _ => opaque.push(node),
        }
    }
    for node in plan.reachable(opaque) {
        tries = tries.union(own_footprint(program, &plan.nodes[node].op));
    }
    !tries.has_effects() && !tries.reads.overlaps(written)
}

/// The footprint of the Rust code and the calls of this node alone.
pub fn own_footprint(program: &Program, op: &Op) -> Footprint {
    match op {
        Op::Rule(rule) => {
            let arms = rule.arms.iter().map(|&arm| &program.rules[rule.rule].arms[arm]);
            arms.map(|arm| program.arm_footprint(arm)).collect()
        }
        Op::Bind { arguments, .. } => {
            arguments.iter().map(|&(code, _)| program.code_footprint(code)).collect()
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
        | Op::Spend(_) => Footprint::NONE,
    }
}
