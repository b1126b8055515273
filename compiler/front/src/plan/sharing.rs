//! Finds the traversals whose result on a shared subterm can be used again.
//!
//! Such a traversal depends on the term alone, and nobody can tell how often it has run.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::Plan;
use super::interference::own_footprint;
use super::node::{Memory, NodeId, Op};
use crate::ir::{Program, State, Traversal};

pub fn memories(program: &Program, plan: &Plan) -> BTreeMap<NodeId, Memory> {
    let live = plan.live();
    let users = plan.users(&live);
    let leading_to = |test: &dyn Fn(NodeId) -> bool| {
        let (mut found, mut pending): (BTreeSet<NodeId>, Vec<NodeId>) =
            (BTreeSet::new(), live.iter().copied().filter(|&node| test(node)).collect());
        while let Some(node) = pending.pop() {
            if found.insert(node) {
                pending.extend(users.get(&node).into_iter().flatten());
            }
        }
        found
    };
    let footprint = |id: NodeId| own_footprint(program, &plan.nodes[id].op);
    // What a guard reads may be written between two visits, by any other part of the same run.
    let writing = leading_to(&|id| footprint(id).has_effects());
    let entries = plan.entries.values().chain(plan.searches.values());
    let writing_entries = entries.filter(|entry| writing.contains(&entry.node));
    // Importers and the callers of functions run these beside code that is not seen here.
    let open_ended = (plan.exports.values().chain(plan.exported_searches.values()))
        .chain(plan.functions.values().flat_map(BTreeMap::values));
    let beside_writes: BTreeSet<NodeId> = plan
        .reachable(writing_entries.chain(open_ended).map(|edge| edge.node))
        .into_iter()
        .collect();
    let reading = leading_to(&|id| footprint(id).reads != State::NONE);
    let impure = leading_to(&|id| {
        let node = &plan.nodes[id];
        !node.slots.is_empty()
            || node.is_lexical
            || node.effects.several
            || matches!(node.op, Op::Bind { .. } | Op::Hosting { .. })
            || footprint(id).has_effects()
    });
    let depends_on_term_alone = |node: &NodeId| {
        let may_go_stale = reading.contains(node) && beside_writes.contains(node);
        !impure.contains(node) && !may_go_stale
    };
    let walking = leading_to(&|id| matches!(plan.nodes[id].op, Op::Walk(_) | Op::Order(..)));
    let mut memories: BTreeMap<NodeId, Memory> = BTreeMap::new();
    for &id in &live {
        let Op::Walk(walk) = &plan.nodes[id].op else { continue };
        let memory =
            if walk.mode == Traversal::One { Memory::Failures } else { Memory::Everything };
        // A run keeps its memos as `dyn Any`.
        let is_static =
            |node: &NodeId| program.sorts[plan.nodes[*node].sort].rust.generics.params.is_empty();
        for child in plan.nodes[id]
            .op
            .successors()
            .into_iter()
            .filter(|child| walking.contains(child) && depends_on_term_alone(child))
            .filter(is_static)
        {
            memories.entry(child).and_modify(|known| *known = memory.max(*known)).or_insert(memory);
        }
    }
    memories
}
