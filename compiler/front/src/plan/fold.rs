//! Removes what the effects show to be idle or dead, and moves what cannot fail out of conditions.

use strew_base::collect::CollectVec;

use super::graph::Plan;
use super::node::{Case, Edge, NodeId, Op, Visit, Walk};
use super::notes::Decision;
use crate::ir::{Program, Traversal};

/// Goes on until nothing changes, and leaves the effects up to date.
pub fn fold(program: &Program, plan: &mut Plan) {
    loop {
        super::effects::infer(program, plan);
        if !round(plan) {
            return;
        }
        plan.skip_jumps();
    }
}

fn round(plan: &mut Plan) -> bool {
    let mut changed = false;
    let live = plan.live();
    // Constants come first, so that one round is enough to remove their uses.
    for &node in &live {
        let effects = plan.nodes[node].effects;
        let sort = plan.nodes[node].sort;
        let is_constant = !effects.acts && !effects.several && effects.keeps != effects.fails;
        if is_constant && !matches!(plan.nodes[node].op, Op::Id | Op::Fail | Op::Jump(_)) {
            plan.nodes[node].op = Op::Jump(plan.constant(sort, effects.keeps));
            changed = true;
        }
    }
    if changed {
        return true;
    }
    for node in live {
        if let Some(op) = simplified(plan, node) {
            plan.nodes[node].op = op;
            changed = true;
        }
    }
    changed
}

fn simplified(plan: &mut Plan, node: NodeId) -> Option<Op> {
    match plan.nodes[node].op.clone() {
        Op::Sequence(edges) => sequence(plan, node, &edges),
        Op::Cases(cases, otherwise) => self::cases(plan, node, cases, otherwise),
        Op::Walk(walk) => self::walk(plan, node, &walk).map(Op::Walk),
        Op::Test(inner) if !plan.effects(&inner).changes && !plan.effects(&inner).fails_late => {
            Some(Op::Jump(inner))
        }
        Op::First(inner) if !plan.effects(&inner).several => Some(Op::Jump(inner)),
        Op::Union(edges) => union(plan, node, &edges),
        Op::Changed(inner) if !plan.effects(&inner).keeps => Some(Op::Jump(inner)),
        _ => None,
    }
}

fn sequence(plan: &mut Plan, node: NodeId, edges: &[Edge]) -> Option<Op> {
    let mut kept: Vec<Edge> = Vec::new();
    for edge in edges {
        if !matches!(plan.op(edge), Op::Id) {
            kept.push(edge.clone());
        }
        if !plan.effects(edge).succeeds() {
            break;
        }
    }
    match &kept[..] {
        [] => Some(Op::Jump(plan.constant(plan.nodes[node].sort, true))),
        [only] => Some(Op::Jump(only.clone())),
        _ => (kept.len() < edges.len()).then_some(Op::Sequence(kept)),
    }
}

fn union(plan: &mut Plan, node: NodeId, edges: &[Edge]) -> Option<Op> {
    let mut kept = edges.to_vec();
    kept.retain(|edge| !matches!(plan.op(edge), Op::Fail));
    match &kept[..] {
        [] => Some(Op::Jump(plan.constant(plan.nodes[node].sort, false))),
        [only] => Some(Op::Jump(only.clone())),
        _ => (kept.len() < edges.len()).then_some(Op::Union(kept)),
    }
}

fn cases(plan: &mut Plan, node: NodeId, cases: Vec<Case>, mut otherwise: Edge) -> Option<Op> {
    let count = cases.len();
    let mut changed = false;
    let mut kept: Vec<Case> = Vec::new();
    for case in cases {
        if matches!(plan.op(&case.condition), Op::Fail) {
            continue;
        }
        if !plan.effects(&case.condition).fails
            && let [then] = &case.then[..]
        {
            otherwise = in_turn(plan, node, vec![case.condition, then.clone()]);
            break;
        }
        let shortened = shorten_condition(plan, node, &case);
        changed |= shortened.is_some();
        kept.push(shortened.unwrap_or(case));
    }
    if matches!(plan.op(&otherwise), Op::Fail)
        && let Some(last) = kept.pop_if(|case| plan.is_plain(case))
    {
        otherwise = last.condition;
    }
    if kept.is_empty() {
        return Some(Op::Jump(otherwise));
    }
    (changed || kept.len() < count).then_some(Op::Cases(kept, otherwise))
}

/// Turns `(s; t) <+ u` into `if s { t } else { u }` where `t` cannot fail. That puts a recursive
/// `t` in tail position, and keeps a snapshot for `s` alone.
fn shorten_condition(plan: &mut Plan, node: NodeId, case: &Case) -> Option<Case> {
    let Op::Sequence(steps) = plan.op(&case.condition) else { return None };
    let [then] = &case.then[..] else { return None };
    let end = steps.iter().rposition(|step| plan.effects(step).fails)? + 1;
    if end == steps.len() {
        return None;
    }
    let mut condition: Vec<Edge> = steps.iter().map(|step| case.condition.then(step)).collect_vec();
    let mut rest = condition.split_off(end);
    rest.push(then.clone());
    Some(Case { condition: in_turn(plan, node, condition), then: vec![in_turn(plan, node, rest)] })
}

/// A sequence of edges of `node`. It is given effects at once, since folding goes on around it.
fn in_turn(plan: &mut Plan, node: NodeId, edges: Vec<Edge>) -> Edge {
    let effects = super::effects::of_sequence(plan, &edges);
    let edge = plan.add_like(node, Op::Sequence(edges));
    plan.nodes[edge.node].effects = effects;
    edge
}

/// The walk without the visits that can do nothing, if it has any.
fn walk(plan: &mut Plan, node: NodeId, walk: &Walk) -> Option<Walk> {
    let mut pruned = walk.clone();
    for (constructor, visits) in &mut pruned.cases {
        for (field, visit) in visits.iter_mut().enumerate() {
            let was_entered = !visit.is_skip();
            prune(plan, walk.mode, visit);
            if was_entered && visit.is_skip() {
                plan.note(node, Decision::Skipped { constructor: *constructor, field });
            }
        }
    }
    if walk.others_succeed == (walk.mode == Traversal::All) {
        pruned.cases.retain(|(_, fields)| !fields.iter().all(Visit::is_skip));
    }
    (pruned != *walk).then_some(pruned)
}

fn prune(plan: &Plan, mode: Traversal, visit: &mut Visit) {
    for part in visit.parts_mut() {
        prune(plan, mode, part);
    }
    let is_idle = match (&*visit, mode) {
        (Visit::Child(edge), Traversal::All) => matches!(plan.op(edge), Op::Id),
        (Visit::Child(edge), _) => matches!(plan.op(edge), Op::Fail),
        _ => visit.is_skip(),
    };
    if is_idle {
        *visit = Visit::Skip;
    }
}
