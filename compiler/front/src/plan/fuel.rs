//! Makes every loop that can run for ever pay fuel.
//!
//! A firing pays for itself, and going down the term cannot go on for ever. What is left is a cycle
//! that can be gone round with neither, and a cycle through a `where` clause, which may apply its
//! strategy to a larger term.

use std::collections::BTreeSet;

use super::graph::Plan;
use super::node::{NodeId, Op};
use super::notes::Decision;
use crate::ir::{Clause, Program};
use crate::limits;

pub fn meter_loops(program: &Program, plan: &mut Plan) {
    let live = plan.live();
    let mut heads = cycle_heads(live.iter().copied(), &|node| idle_successors(plan, node));
    for &node in &live {
        let growing: BTreeSet<NodeId> = growing_clauses(program, plan, node).into_iter().collect();
        heads
            .extend(growing.into_iter().filter(|&target| plan.reachable([target]).contains(&node)));
    }
    for head in heads {
        let body = plan.move_out(head, plan.nodes[head].op.clone());
        plan.nodes[head].op = Op::Spend(body);
        plan.note(head, Decision::Metered);
    }
}

/// A node on each cycle that can be reached from `start`.
pub fn cycle_heads(
    start: impl Iterator<Item = NodeId>,
    successors: &dyn Fn(NodeId) -> Vec<NodeId>,
) -> BTreeSet<NodeId> {
    let mut search =
        Search { successors, open: BTreeSet::new(), seen: BTreeSet::new(), heads: BTreeSet::new() };
    start.for_each(|node| search.visit(node));
    search.heads
}

struct Search<'s> {
    successors: &'s dyn Fn(NodeId) -> Vec<NodeId>,
    open: BTreeSet<NodeId>,
    seen: BTreeSet<NodeId>,
    heads: BTreeSet<NodeId>,
}

impl Search<'_> {
    fn visit(&mut self, node: NodeId) {
        if self.open.contains(&node) {
            self.heads.insert(node);
        } else if self.seen.insert(node) {
            self.open.insert(node);
            (self.successors)(node)
                .into_iter()
                .for_each(|next| limits::deeper(|| self.visit(next)));
            self.open.remove(&node);
        }
    }
}

/// The nodes that `node` may run on the same term before anything has fired.
fn idle_successors(plan: &Plan, node: NodeId) -> Vec<NodeId> {
    match &plan.nodes[node].op {
        Op::Walk(_) | Op::Rule(_) | Op::Order(..) => Vec::new(),
        Op::Hosting { body, .. } => vec![body.node],
        Op::Sequence(edges) => {
            let idle = edges.iter().take_while(|edge| plan.effects(edge).keeps).count();
            edges.iter().take(idle + 1).map(|edge| edge.node).collect()
        }
        Op::Cases(cases, otherwise) => {
            let mut next: Vec<NodeId> = Vec::new();
            for case in cases {
                let condition = plan.effects(&case.condition);
                next.push(case.condition.node);
                next.extend(case.then.iter().filter(|_| condition.keeps).map(|edge| edge.node));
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
fn growing_clauses(program: &Program, plan: &Plan, node: NodeId) -> Vec<NodeId> {
    let Op::Rule(rule) = &plan.nodes[node].op else { return Vec::new() };
    let descends = |&(arm, clause): &(usize, usize)| {
        let arm = &program.rules[rule.rule].arms[arm];
        matches!(&arm.clauses[clause], Clause::Match { value, .. }
            if value.template.as_variable().is_some_and(|variable| arm.subterm_variables().contains(&variable)))
    };
    rule.clauses.iter().filter(|(place, _)| !descends(place)).map(|(_, edge)| edge.node).collect()
}
