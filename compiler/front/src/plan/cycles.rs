//! Finds a node on each cycle of a plan.

use strew_base::sorted::Set;

use super::node::{Node, NodeId};
use crate::ir::Table;
use crate::limits;

#[derive(Clone, Copy)]
enum State {
    Unseen,
    /// The search is somewhere below it.
    Open,
    Done,
}

struct Search<'s> {
    successors: &'s dyn Fn(NodeId) -> Vec<NodeId>,
    states: Table<NodeId, State>,
    heads: Set<NodeId>,
}

/// The nodes that a depth-first search from `start` comes back to.
pub fn cycle_heads(
    nodes: &Table<NodeId, Node>,
    start: &[NodeId],
    successors: &dyn Fn(NodeId) -> Vec<NodeId>,
) -> Set<NodeId> {
    let mut search = Search { successors, states: nodes.filled(State::Unseen), heads: Set::new() };
    for &node in start {
        search.visit(node);
    }
    search.heads
}

impl Search<'_> {
    fn visit(&mut self, node: NodeId) {
        match self.states[node] {
            State::Done => {}
            State::Open => _ = self.heads.insert(node),
            State::Unseen => {
                self.states[node] = State::Open;
                for next in (self.successors)(node) {
                    limits::deeper(|| self.visit(next));
                }
                self.states[node] = State::Done;
            }
        }
    }
}
