//! Makes `repeat(oncebu(s))` go on where it last fired.
//!
//! All that comes before a firing in postorder has failed. If those failures last, the next firing is in the
//! new subterm or after it. So the firings are those of `innermost(s)`, in the same order.

use std::collections::BTreeMap;

use super::fuse::{passes_all, repeated_step};
use super::graph::Plan;
use super::interference;
use super::node::{Case, Edge, NodeId, Op, Walk};
use super::notes::{Decision, Obstacle};
use crate::ir::{Program, Traversal};

/// The two halves of a node of the form `one(x) <+ s`.
struct Once {
    walk: Edge,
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
        let first_new = plan.nodes.count();
        let innermost: BTreeMap<NodeId, Edge> =
            family.keys().map(|&member| (member, plan.add_like(member, Op::Fail))).collect();
        for (&member, Once { walk, step }) in &family {
            let Op::Walk(one) = plan.op(walk) else {
                unreachable!("the family has been recognised")
            };
            let mut all = Op::Walk(Walk {
                mode: Traversal::All,
                others_succeed: true,
                cases: one.cases.clone(),
            });
            all.edges_mut().into_iter().for_each(|child| *child = innermost[&child.node].clone());
            let (all, done) =
                (plan.add_like(member, all), plan.constant(plan.nodes[member].sort, true));
            let condition =
                plan.add_like(member, Op::Sequence(vec![step.clone(), innermost[&member].clone()]));
            let attempt = plan.add_like(
                member,
                Op::Cases(vec![Case { condition, then: vec![done.clone()] }], done),
            );
            plan.nodes[innermost[&member].node].op = Op::Sequence(vec![all, attempt]);
        }
        for new in plan.nodes.ids().skip(first_new) {
            plan.nodes[new].closure = plan.nodes[node].closure;
        }
        plan.nodes[node].op = Op::Jump(innermost[&start.node].clone());
    }
    plan.skip_jumps();
    super::effects::infer(program, plan);
}

/// The nodes of a `oncebu` at every sort, if all have the slots of `owner`.
fn family(plan: &Plan, owner: NodeId, start: &Edge) -> Option<BTreeMap<NodeId, Once>> {
    let (mut members, mut pending): (BTreeMap<NodeId, Once>, Vec<Edge>) =
        (BTreeMap::new(), vec![start.clone()]);
    while let Some(edge) = pending.pop() {
        let (Op::Cases(cases, step), true) = (plan.op(&edge), passes_all(plan, owner, &edge))
        else {
            return None;
        };
        let [case] = &cases[..] else { return None };
        let (walk @ Op::Walk(Walk { mode: Traversal::One, .. }), true) =
            (plan.op(&case.condition), plan.is_plain(case))
        else {
            return None;
        };
        if members
            .insert(edge.node, Once { walk: case.condition.clone(), step: step.clone() })
            .is_none()
        {
            pending.extend(walk.edges().into_iter().map(|child| case.condition.then(child)));
        }
    }
    Some(members)
}
