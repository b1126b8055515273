//! The nodes that get a point of their own, and so are called and not followed.

use crate::ir::Table;
use crate::limits;
use crate::plan::{NodeId, Op, Plan};
use crate::sorted::Set;

/// The most nodes that are followed inside one.
const HEAVIEST: usize = 300;

/// One node on each cycle, those that loop by themselves, and those that are too large to follow.
pub fn heads(plan: &Plan) -> Set<NodeId> {
    let mut heads: Set<NodeId> = Set::new();
    heads.add_all(&plan.recursion_heads());
    let mut weights = plan.nodes.filled(0);
    for edge in plan.roots() {
        weigh(plan, edge.node, &mut heads, &mut weights);
    }
    heads
}

/// How many nodes it takes to follow this one. A weight is 0 until it is known.
fn weigh(
    plan: &Plan,
    node: NodeId,
    heads: &mut Set<NodeId>,
    weights: &mut Table<NodeId, usize>,
) -> usize {
    if weights[node] == 0 {
        weights[node] = 1;
        let op = &plan.nodes[node].op;
        let mut below = 0;
        for next in op.successors() {
            below += limits::deeper(|| weigh(plan, next, heads, weights));
        }
        weights[node] += below;
        if below > HEAVIEST || matches!(op, Op::Order(..) | Op::Reachable(_)) {
            heads.insert(node);
        }
    }
    if heads.contains(&node) { 1 } else { weights[node] }
}
