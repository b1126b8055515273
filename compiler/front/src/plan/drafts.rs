//! Where a strategy works on a draft, and so leaves the term that it was given as it is.

use strew_base::collect::CollectVec;

use super::graph::Plan;
use super::in_place::clause_argument;
use super::node::{Edge, NodeId, Op, RuleUse, Walk};
use super::notes::Decision;
use crate::ir::{Program, Shape, SortId, Table, Traversal};

/// Protects each failure that is recovered from, if it may come after a write.
pub fn insert_snapshots(plan: &mut Plan) {
    for node in plan.live() {
        let mut op = plan.nodes[node].op.clone();
        let recovered: Vec<&mut Edge> = match &mut op {
            Op::Cases(cases, _) => cases.iter_mut().map(|case| &mut case.condition).collect_vec(),
            walk @ Op::Walk(Walk { mode: Traversal::One | Traversal::Some, .. }) => {
                walk.edges_mut()
            }
            _ => continue,
        };
        for edge in recovered {
            protect(plan, edge);
        }
        plan.nodes[node].op = op;
    }
    let mut entries = std::mem::take(&mut plan.entries);
    for edge in entries.values_mut() {
        protect(plan, edge);
    }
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
    let mut pending = plan.function_nodes();
    let distant: Table<SortId, bool> = program.distant_sorts();
    for node in plan.live() {
        add_drafted(program, plan, (node, distant[plan.nodes[node].sort]), &mut pending);
    }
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

/// Adds the nodes for which `node` starts a draft. `is_distant` says whether its place may be.
fn add_drafted(
    program: &Program,
    plan: &Plan,
    (node, is_distant): (NodeId, bool),
    drafted: &mut Vec<NodeId>,
) {
    match &plan.nodes[node].op {
        Op::Rule(rule) => {
            for (&(arm, clause), edge) in &rule.clauses {
                if is_clause_drafted(program, rule, arm, clause) {
                    drafted.push(edge.node);
                }
            }
        }
        op if plan.nodes[node].effects.several => drafted.append(&mut op.successors()),
        Op::Snapshot(edge) | Op::Test(edge) => drafted.push(edge.node),
        Op::Walk(walk) => {
            for (id, visits) in &walk.cases {
                for (field, visit) in program.constructors[*id].fields.iter().zip(visits) {
                    if is_borrowed(program, &field.shape, is_distant) {
                        for edge in visit.edges() {
                            drafted.push(edge.node);
                        }
                    }
                }
            }
        }
        _ => {}
    }
}

/// Whether some child in such a field is visited by `&`, though the node is no draft.
fn is_borrowed(program: &Program, shape: &Shape, is_distant: bool) -> bool {
    shape.any(&|part| match part {
        Shape::Pointer(kind, inner) if kind.is_distant() => !matches!(**inner, Shape::Sort(_)),
        Shape::Pointer(kind, _) => {
            kind.is_shared() || is_distant && !program.is_plain_pointer(*kind)
        }
        Shape::List(kind, _) => kind.is_set() || is_distant && !kind.is_indexed(),
        _ => false,
    })
}

/// A clause that builds its argument owns it. One that is given a part of the term needs a draft,
/// unless it rewrites that part in place and no other term shares it.
fn is_clause_drafted(program: &Program, rule: &RuleUse, arm: usize, clause: usize) -> bool {
    let clauses = &program.rules[rule.rule].arms[arm].clauses;
    if clause_argument(&clauses[clause]).is_none() {
        return false;
    }
    if !rule.in_place.contains(&(arm, clause)) {
        return true;
    }
    // One in-place clause may go on where another ended, so they count together.
    for &(own_arm, other) in &rule.in_place {
        if own_arm == arm
            && let Some(argument) = clause_argument(&clauses[other])
            && is_borrowed(program, program.shape_of(argument), false)
        {
            return true;
        }
    }
    false
}
