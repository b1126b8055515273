//! Finds the traversals whose result on a shared subterm can be used again.
//!
//! Such a traversal depends on the term alone, and nobody can tell how often it has run.

use strew_base::sorted::{Map, Set};

use super::graph::Plan;
use super::interference::own_footprint;
use super::node::{Memory, NodeId, Op};
use crate::ir::{Footprint, Program, SortId, State, Table, Traversal};

pub fn memories(program: &Program, plan: &Plan) -> Map<NodeId, Memory> {
    let live = plan.live();
    let users = plan.users(&live);
    let mut footprints = plan.nodes.filled(Footprint::NONE);
    for &id in &live {
        footprints[id] = own_footprint(program, &plan.nodes[id].op);
    }
    let writes = leading_to(&live, &users, &|id| footprints[id].has_effects());
    let reads = leading_to(&live, &users, &|id| footprints[id].reads != State::NONE);
    let walks =
        leading_to(&live, &users, &|id| matches!(plan.nodes[id].op, Op::Walk(_) | Op::Order(..)));
    let needs_more_than_term = leading_to(&live, &users, &|id| {
        let node = &plan.nodes[id];
        !node.slots.is_empty()
            || node.is_lexical
            || node.effects.several
            || matches!(node.op, Op::Bind { .. } | Op::Hosting { .. })
    });
    let is_beside_writes = beside_writes(plan, &writes);

    let has_declared_pointers = program.storage.iter().any(|(_, own)| !own.written.is_list);

    let mut memories: Map<NodeId, Memory> = Map::new();
    for &id in &live {
        let op @ Op::Walk(walk) = &plan.nodes[id].op else { continue };
        let memory =
            if walk.mode == Traversal::One { Memory::Failures } else { Memory::Everything };
        for child in op.successors() {
            // What a guard reads may be written between two visits, by any other part of the same
            // run.
            let may_go_stale = reads[child] && is_beside_writes[child];
            let is_pure = !needs_more_than_term[child] && !writes[child] && !may_go_stale;
            let sort = plan.nodes[child].sort;
            if walks[child]
                && is_pure
                && (has_declared_pointers || can_be_kept_by_run(program, sort))
            {
                let known = memories.get_or_insert(child, memory);
                *known = memory.max(*known);
            }
        }
    }
    memories
}

/// A run keeps its memos for the built-in pointers as `dyn Any`.
pub fn can_be_kept_by_run(program: &Program, sort: SortId) -> bool {
    program.sorts[sort].rust.generics.params.is_empty()
}

/// For each node, whether it passes the test or may run a node that does.
fn leading_to(
    live: &[NodeId],
    users: &Table<NodeId, Set<NodeId>>,
    test: &dyn Fn(NodeId) -> bool,
) -> Table<NodeId, bool> {
    let mut is_found = users.filled(false);
    let mut pending = live.to_vec();
    pending.retain(|&node| test(node));
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_found[node], true) {
            pending.extend_from_slice(&users[node]);
        }
    }
    is_found
}

/// For each node, whether it may be part of a run in which something has effects.
fn beside_writes(plan: &Plan, writes: &Table<NodeId, bool>) -> Table<NodeId, bool> {
    // Importers and the callers of functions run these beside code that is not seen here.
    let mut roots = plan.function_nodes();
    for exports in [&plan.exports, &plan.exported_searches] {
        for edge in exports.values() {
            roots.push(edge.node);
        }
    }
    for entries in [&plan.entries, &plan.searches] {
        for edge in entries.values() {
            if writes[edge.node] {
                roots.push(edge.node);
            }
        }
    }
    let mut is_found = plan.nodes.filled(false);
    for node in plan.reachable(roots) {
        is_found[node] = true;
    }
    is_found
}
