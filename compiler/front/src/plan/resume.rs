//! Makes `repeat(oncebu(s))` go on where it last fired.
//!
//! All that comes before a firing in postorder has failed. If those failures last, the next firing
//! is in the new subterm or after it. So the firings are those of `innermost(s)`, in the same
//! order.

use strew_base::sorted::Map;

use super::fuse::{passes_all, repeated_step};
use super::graph::Plan;
use super::interference;
use super::node::{Edge, NodeId, Op, Walk};
use super::notes::{Decision, Obstacle};
use crate::ir::{Program, Traversal};

/// The two halves of a node of the form `one(x) <+ s`.
struct Once {
    walk: Walk,
    step: Edge,
}

pub fn resume_oncebu(program: &Program, plan: &mut Plan) {
    for node in plan.live() {
        let whole = Edge::passing_all(node, plan.nodes[node].slots.len());
        let Some(start) = repeated_step(plan, &whole, node) else { continue };
        let Some(family) = family(plan, node, &start) else { continue };
        let mut steps: Vec<NodeId> = Vec::new();
        for once in family.values() {
            steps.push(once.step.node);
        }
        let obstacle = if plan.nodes[node].effects.several {
            Some(Obstacle::SeveralResults)
        } else {
            interference::obstacle(program, plan, steps)
        };
        if let Some(obstacle) = obstacle {
            plan.note(node, Decision::NotResumed(obstacle));
            continue;
        }
        plan.note(node, Decision::Resumed);
        let innermost = as_innermost(plan, &family, node);
        plan.nodes[node].op = Op::Jump(innermost[&start.node].clone());
    }
    plan.skip_jumps();
    super::effects::infer(program, plan);
}

/// Makes `all(x); try(s; x)` for each `one(x) <+ s`. The new nodes go by the name of `owner`.
fn as_innermost(plan: &mut Plan, family: &Map<NodeId, Once>, owner: NodeId) -> Map<NodeId, Edge> {
    let first_new = plan.nodes.count();
    let mut innermost: Map<NodeId, Edge> = Map::new();
    for &member in family.keys() {
        innermost.insert(member, plan.add_like(member, Op::Fail));
    }
    for (&member, once) in family {
        let cases = once.walk.cases.clone();
        let mut all = Op::Walk(Walk { mode: Traversal::All, cases, others_succeed: true });
        for child in all.edges_mut() {
            *child = innermost[&child.node].clone();
        }
        let all = plan.add_like(member, all);
        let id = plan.constant(plan.nodes[member].sort, true);
        let again = &innermost[&member];
        let step = plan.add_like(member, Op::Sequence(vec![once.step.clone(), again.clone()]));
        let attempt = plan.add_like(member, Op::conditional(step, id.clone(), id));
        plan.nodes[again.node].op = Op::Sequence(vec![all, attempt]);
    }
    for new in plan.nodes.ids().skip(first_new) {
        plan.nodes[new].closure = plan.nodes[owner].closure;
    }
    innermost
}

/// The nodes of a `oncebu` at every sort, if all have the slots of `owner`.
fn family(plan: &Plan, owner: NodeId, start: &Edge) -> Option<Map<NodeId, Once>> {
    let mut members: Map<NodeId, Once> = Map::new();
    let mut pending: Vec<Edge> = vec![start.clone()];
    while let Some(edge) = pending.pop() {
        let Op::Cases(cases, step) = plan.op(&edge) else { return None };
        let [case] = &cases[..] else { return None };
        let op @ Op::Walk(walk) = plan.op(&case.condition) else { return None };
        if walk.mode != Traversal::One || !plan.is_plain(case) || !passes_all(plan, owner, &edge) {
            return None;
        }
        if !members.contains_key(&edge.node) {
            members.insert(edge.node, Once { walk: walk.clone(), step: step.clone() });
            for child in op.edges() {
                pending.push(case.condition.then(child));
            }
        }
    }
    Some(members)
}
