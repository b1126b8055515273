//! Makes every loop that can run for ever pay fuel.
//!
//! A firing pays for itself, and going down the term cannot go on for ever. What is left is a cycle
//! that can be gone round with neither, and a cycle through a `where` clause, which may apply its
//! strategy to a larger term.

use strew_base::sorted::Set;

use super::cycles::cycle_heads;
use super::graph::Plan;
use super::in_place::clause_argument;
use super::node::{NodeId, Op};
use super::notes::Decision;
use crate::ir::Program;

pub fn meter_loops(program: &Program, plan: &mut Plan) {
    let live = plan.live();
    let mut heads = cycle_heads(&plan.nodes, &live, &|node| idle_successors(plan, node));
    for &node in &live {
        for target in growing_clauses(program, plan, node) {
            if !heads.contains(&target) && plan.reachable(vec![target]).contains(&node) {
                heads.insert(target);
            }
        }
    }
    for head in heads {
        let body = plan.move_out(head, plan.nodes[head].op.clone());
        plan.nodes[head].op = Op::Spend(body);
        plan.note(head, Decision::Metered);
    }
}

/// The nodes that `node` may run on the same term before anything has fired.
fn idle_successors(plan: &Plan, node: NodeId) -> Vec<NodeId> {
    match &plan.nodes[node].op {
        Op::Walk(_) | Op::Rule(_) | Op::Order(..) => Vec::new(),
        Op::Hosting { body, .. } => vec![body.node],
        Op::Sequence(edges) => {
            let mut next: Vec<NodeId> = Vec::new();
            for edge in edges {
                next.push(edge.node);
                if !plan.effects(edge).keeps {
                    break;
                }
            }
            next
        }
        Op::Cases(cases, otherwise) => {
            let mut next: Vec<NodeId> = Vec::new();
            for case in cases {
                let condition = plan.effects(&case.condition);
                next.push(case.condition.node);
                if condition.keeps {
                    for then in &case.then {
                        next.push(then.node);
                    }
                }
                if !condition.fails {
                    return next;
                }
            }
            next.push(otherwise.node);
            next
        }
        other => other.successors(),
    }
}

/// The strategies that a rule applies to anything but a proper subterm of its input.
fn growing_clauses(program: &Program, plan: &Plan, node: NodeId) -> Set<NodeId> {
    let mut growing: Set<NodeId> = Set::new();
    let Op::Rule(rule) = &plan.nodes[node].op else { return growing };
    for (&(arm, clause), edge) in &rule.clauses {
        let arm = &program.rules[rule.rule].arms[arm];
        let descends = clause_argument(&arm.clauses[clause])
            .is_some_and(|variable| arm.subterm_variables().contains(&variable));
        if !descends {
            growing.insert(edge.node);
        }
    }
    growing
}
