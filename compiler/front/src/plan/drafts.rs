//! Where a strategy works on a draft, and so leaves the term that it was given as it is.

use super::graph::Plan;
use super::node::{Edge, NodeId, Op, Walk};
use super::notes::Decision;
use crate::ir::{Clause, Program, Shape, Traversal};

/// Protects each failure that is recovered from, if it may come after a write.
pub fn insert_snapshots(plan: &mut Plan) {
    for node in plan.live() {
        let mut op = plan.nodes[node].op.clone();
        let recovered: Vec<&mut Edge> = match &mut op {
            Op::Cases(cases, _) => cases.iter_mut().map(|case| &mut case.condition).collect(),
            walk @ Op::Walk(Walk { mode: Traversal::One | Traversal::Some, .. }) => {
                walk.edges_mut()
            }
            _ => continue,
        };
        recovered.into_iter().for_each(|edge| protect(plan, edge));
        plan.nodes[node].op = op;
    }
    let mut entries = std::mem::take(&mut plan.entries);
    entries.values_mut().for_each(|edge| protect(plan, edge));
    plan.entries = entries;
}

fn protect(plan: &mut Plan, edge: &mut Edge) {
    // A search keeps the term for itself.
    if plan.effects(edge).fails_late && !plan.effects(edge).several {
        plan.note(edge.node, Decision::Snapshotted);
        let inner = Edge::passing_all(edge.node, edge.slots.len());
        edge.node = plan.add_like(edge.node, Op::Snapshot(inner)).node;
    }
}

/// Marks the nodes that may run on a draft. Only their traversals need code that copies on write.
pub fn mark_drafts(program: &Program, plan: &mut Plan) {
    let mut pending: Vec<NodeId> =
        plan.live().into_iter().flat_map(|node| drafted_by(program, plan, node)).collect();
    pending
        .extend(plan.functions.values().flat_map(|clauses| clauses.values()).map(|edge| edge.node));
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut plan.nodes[node].may_be_draft, true) {
            continue;
        }
        match &plan.nodes[node].op {
            // A rule's clauses get terms of their own.
            Op::Rule(_) => {}
            Op::Hosting { body, .. } => pending.push(body.node),
            other => pending.extend(other.successors()),
        }
    }
}

/// The nodes for which `node` starts a draft.
fn drafted_by(program: &Program, plan: &Plan, node: NodeId) -> Vec<NodeId> {
    let is_shared = |shape: &Shape| {
        shape.any(&|part| matches!(part, Shape::Pointer(kind, _) if kind.is_shared()))
    };
    match &plan.nodes[node].op {
        op if plan.nodes[node].effects.several && !matches!(op, Op::Rule(_)) => op.successors(),
        Op::Snapshot(edge) | Op::Test(edge) => vec![edge.node],
        Op::Walk(walk) => {
            let fields = walk
                .cases
                .iter()
                .flat_map(|(id, visits)| program.constructors[*id].fields.iter().zip(visits));
            fields
                .filter(|(field, _)| is_shared(&field.shape))
                .flat_map(|(_, visit)| visit.edges())
                .map(|edge| edge.node)
                .collect()
        }
        Op::Rule(rule) => {
            let is_drafted = |place: &(usize, usize)| {
                let Clause::Match { value, .. } =
                    &program.rules[rule.rule].arms[place.0].clauses[place.1]
                else {
                    return false;
                };
                if value.template.as_variable().is_none() {
                    return false;
                }
                // One in-place clause may go on where another ended, so they count together.
                let mut together = rule.in_place.iter().filter(|(arm, _)| *arm == place.0);
                let argument = |&(arm, clause): &(usize, usize)| {
                    program.rules[rule.rule].arms[arm].clauses[clause].values()[0]
                        .template
                        .as_variable()
                };
                !rule.in_place.contains(place)
                    || together.any(|other| {
                        argument(other).is_some_and(|other| is_shared(program.shape_of(other)))
                    })
            };
            rule.clauses
                .iter()
                .filter(|(place, _)| is_drafted(place))
                .map(|(_, edge)| edge.node)
                .collect()
        }
        _ => Vec::new(),
    }
}
