//! The part of a compiled block that `strew plan` shows: all of it, or what one item runs.

use std::collections::BTreeSet;

use crate::driver::Stages;
use crate::form::{Block, Expr, Item, Key};
use crate::plan::{NodeId, Op, Plan};

pub enum Excerpt {
    Whole,
    Of { item: Item, nodes: BTreeSet<NodeId>, functions: BTreeSet<Key> },
}

impl Excerpt {
    pub fn of(stages: &Stages, item: Item) -> Excerpt {
        let functions: BTreeSet<Key> = called_by(stages, item);
        let plan: &Plan = &stages.plan;
        let mut roots: Vec<NodeId> = Vec::new();
        for (&(definition, _), edge) in plan.entries.iter().chain(&plan.searches) {
            if item == Item::Definition(definition) {
                roots.push(edge.node);
            }
        }
        for (&function, clauses) in &plan.functions {
            if functions.contains(&Key::Function(function)) {
                roots.extend(clauses.values().map(|edge| edge.node));
            }
        }
        Excerpt::Of { item, nodes: plan.reachable(roots).into_iter().collect(), functions }
    }

    pub fn has_item(&self, wanted: Item) -> bool {
        match self {
            Excerpt::Whole => true,
            Excerpt::Of { item, .. } => *item == wanted,
        }
    }

    /// A node that a pass has replaced counts as the one that took its place.
    pub fn has_node(&self, plan: &Plan, mut node: NodeId) -> bool {
        let Excerpt::Of { nodes, .. } = self else { return true };
        let mut seen: BTreeSet<NodeId> = BTreeSet::new();
        while let Op::Jump(edge) = &plan.nodes[node].op
            && seen.insert(node)
        {
            node = edge.node;
        }
        nodes.contains(&node)
    }

    pub fn has_function(&self, key: Key) -> bool {
        match self {
            Excerpt::Whole => true,
            Excerpt::Of { functions, .. } => functions.contains(&key),
        }
    }
}

/// The lowered functions that the item's entry leads to.
fn called_by(stages: &Stages, item: Item) -> BTreeSet<Key> {
    let functions = &stages.lowered.functions;
    let entries = stages.lowered.entries.iter().filter(|entry| entry.item == item);
    let mut pending: Vec<&Block> = entries.map(|entry| &entry.body).collect();
    let mut called: BTreeSet<Key> = BTreeSet::new();
    while let Some(body) = pending.pop() {
        body.any(&mut |part| {
            if let Expr::Function(key) = part
                && called.insert(*key)
                && let Ok(place) = functions.binary_search_by_key(key, |(key, _)| *key)
            {
                pending.push(&functions[place].1.body);
            }
            false
        });
    }
    called
}
