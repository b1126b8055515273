//! A graph of first-order strategies, each at one sort. Recursion is a cycle.

use std::collections::{BTreeMap, BTreeSet};

use super::endings::Effects;
use super::node::{Case, Closure, ClosureId, Edge, Memory, Node, NodeId, Op, RuleUse, SlotType};
use super::notes::{Decision, Note};
use crate::ir::{DefinitionId, FunctionId, Program, SortId, StrategyId, Table, VariableId};

#[derive(Default)]
pub struct Plan {
    pub nodes: Table<NodeId, Node>,
    /// What Rust can call. The slots are the definition's parameters.
    pub entries: BTreeMap<(DefinitionId, SortId), Edge>,
    /// What importers can call. The slots are the strategy's free variables.
    pub exports: BTreeMap<(StrategyId, SortId), Edge>,
    /// For the entries and exports with several results, all of those. The others give the first.
    pub searches: BTreeMap<(DefinitionId, SortId), Edge>,
    pub exported_searches: BTreeMap<(StrategyId, SortId), Edge>,
    /// The strategies in the clauses of each written function, by arm and clause.
    pub functions: BTreeMap<FunctionId, BTreeMap<(usize, usize), Edge>>,
    /// For each parameter of each function, whether it is passed by reference.
    pub borrowed: Table<FunctionId, Vec<bool>>,
    /// The sorts whose fields some traversal, before any was skipped, goes through.
    pub traversed: BTreeSet<SortId>,
    /// Each strategy that meets a sort which it is not about. It fails there, and gets no node.
    pub mismatched: BTreeSet<(StrategyId, SortId)>,
    /// The sort at which each entry of a host's closure is called.
    pub hosts: BTreeMap<VariableId, Vec<SortId>>,
    /// The nodes whose visits of shared cells are remembered.
    pub memories: BTreeMap<NodeId, Memory>,
    pub closures: Table<ClosureId, Closure>,
    notes: Vec<Note>,
    constants: BTreeMap<(SortId, bool), NodeId>,
}

impl Plan {
    /// What was decided, in the order of the passes. A later pass may have replaced a note's node.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(super) fn note(&mut self, node: NodeId, decision: Decision) {
        self.notes.push(Note { node, decision });
    }

    pub fn add(&mut self, sort: SortId, slots: Vec<SlotType>, op: Op) -> Edge {
        let count = slots.len();
        let node = Node {
            sort,
            source: None,
            closure: None,
            slots,
            op,
            is_lexical: false,
            effects: Effects::default(),
            may_be_draft: false,
        };
        Edge::passing_all(self.nodes.push(node), count)
    }

    /// A new node with the sort, slots and place of `model`.
    pub fn add_like(&mut self, model: NodeId, op: Op) -> Edge {
        let edge = self.add(self.nodes[model].sort, self.nodes[model].slots.clone(), op);
        self.nodes[edge.node].is_lexical = self.nodes[model].is_lexical;
        self.nodes[edge.node].closure = self.nodes[model].closure;
        edge
    }

    /// A new node for what `old` was to do, so that `old` can wrap it.
    pub fn move_out(&mut self, old: NodeId, op: Op) -> Edge {
        let edge = self.add_like(old, op);
        if let Op::Rule(rule) = &mut self.nodes[edge.node].op {
            rule.origin = edge.node;
        }
        edge
    }

    /// `id` if `succeeds`, else `fail`.
    pub fn constant(&mut self, sort: SortId, succeeds: bool) -> Edge {
        if !self.constants.contains_key(&(sort, succeeds)) {
            let edge = self.add(sort, Vec::new(), if succeeds { Op::Id } else { Op::Fail });
            self.constants.insert((sort, succeeds), edge.node);
        }
        Edge::passing_all(self.constants[&(sort, succeeds)], 0)
    }

    pub fn op(&self, edge: &Edge) -> &Op {
        &self.nodes[edge.node].op
    }

    pub fn effects(&self, edge: &Edge) -> Effects {
        self.nodes[edge.node].effects
    }

    /// How each strategy can end, wherever it is used.
    pub fn effects_by_strategy(&self) -> BTreeMap<StrategyId, Vec<(SortId, Effects)>> {
        let mut found: BTreeMap<StrategyId, Vec<(SortId, Effects)>> = BTreeMap::new();
        for (_, node) in self.nodes.iter() {
            // Nothing leads to a jump any more, so it has no effects of its own.
            let effects =
                if let Op::Jump(edge) = &node.op { self.effects(edge) } else { node.effects };
            node.source
                .into_iter()
                .for_each(|source| found.entry(source).or_default().push((node.sort, effects)));
        }
        for &(strategy, sort) in &self.mismatched {
            let effects = Effects { fails: true, ..Effects::default() };
            found.entry(strategy).or_default().push((sort, effects));
        }
        found
    }

    /// The definition's entry at each of its sorts.
    pub fn entries_of(&self, definition: DefinitionId) -> impl Iterator<Item = (SortId, &Edge)> {
        self.entries
            .iter()
            .filter(move |((id, _), _)| *id == definition)
            .map(|((_, sort), edge)| (*sort, edge))
    }

    /// Whether a strategy in the clauses of the arm has several results.
    pub fn searches_in(&self, clauses: &BTreeMap<(usize, usize), Edge>, arm: usize) -> bool {
        clauses.range((arm, 0)..(arm + 1, 0)).any(|(_, edge)| self.effects(edge).several)
    }

    /// Whether the arm may give more results than one.
    pub fn arm_searches(&self, program: &Program, rule: &RuleUse, arm: usize) -> bool {
        rule.is_nondet
            && (program.rules[rule.rule].arms[arm].has_choices()
                || self.searches_in(&rule.clauses, arm))
    }

    /// Whether the case does nothing after its condition, as in `s <+ t`.
    pub fn is_plain(&self, case: &Case) -> bool {
        matches!(&case.then[..], [then] if matches!(self.op(then), Op::Id))
    }

    /// Whether every case is plain, as in `s <+ t <+ u`.
    pub fn is_choice(&self, cases: &[Case]) -> bool {
        cases.iter().all(|case| self.is_plain(case))
    }

    pub fn roots(&self) -> impl Iterator<Item = &Edge> {
        self.entries
            .values()
            .chain(self.exports.values())
            .chain(self.searches.values())
            .chain(self.exported_searches.values())
            .chain(self.functions.values().flat_map(BTreeMap::values))
    }

    /// Every node that can be reached from `start`, each before those that it alone leads to.
    pub fn reachable(&self, start: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut seen: BTreeSet<NodeId> = BTreeSet::new();
        let mut order: Vec<NodeId> = Vec::new();
        let mut pending: Vec<NodeId> = start.into_iter().collect();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                order.push(node);
                pending.extend(self.nodes[node].op.successors());
            }
        }
        order
    }

    pub fn live(&self) -> Vec<NodeId> {
        self.reachable(self.roots().map(|edge| edge.node))
    }

    /// For each node, those among `nodes` that may run it next.
    pub fn users(&self, nodes: &[NodeId]) -> BTreeMap<NodeId, BTreeSet<NodeId>> {
        let mut users: BTreeMap<NodeId, BTreeSet<NodeId>> = BTreeMap::new();
        for &node in nodes {
            for successor in self.nodes[node].op.successors() {
                users.entry(successor).or_default().insert(node);
            }
        }
        users
    }

    /// A node on each cycle: those that a depth-first search from the roots comes back to.
    pub fn recursion_heads(&self) -> Vec<NodeId> {
        super::fuel::cycle_heads(self.roots().map(|edge| edge.node), &|node| {
            self.nodes[node].op.successors()
        })
        .into_iter()
        .collect()
    }

    /// Points every edge past the jumps that it leads to. A cycle of jumps stays one jump.
    pub fn skip_jumps(&mut self) {
        let mut ends: BTreeMap<NodeId, Edge> = BTreeMap::new();
        for start in self.nodes.ids() {
            let mut chain: Vec<(NodeId, Edge)> = Vec::new();
            let mut node = start;
            while let (Op::Jump(next), false) = (&self.nodes[node].op, ends.contains_key(&node)) {
                // Until the chain is resolved, meeting this node again ends it.
                ends.insert(node, Edge::passing_all(node, self.nodes[node].slots.len()));
                chain.push((node, next.clone()));
                node = next.node;
            }
            for (jump, next) in chain.into_iter().rev().filter(|(jump, _)| *jump != node) {
                let end = ends.get(&next.node).map_or_else(|| next.clone(), |end| next.then(end));
                ends.insert(jump, end);
            }
        }
        let skip = |edge: &mut Edge| {
            *edge = ends.get(&edge.node).map_or_else(|| edge.clone(), |end| edge.then(end))
        };
        for node in self.nodes.ids() {
            self.nodes[node].op.edges_mut().into_iter().for_each(skip);
            if let Op::Hosted { targets, .. } = &mut self.nodes[node].op {
                targets
                    .iter_mut()
                    .for_each(|target| *target = ends.get(target).map_or(*target, |end| end.node));
            }
        }
        self.entries
            .values_mut()
            .chain(self.exports.values_mut())
            .chain(self.searches.values_mut())
            .chain(self.exported_searches.values_mut())
            .chain(self.functions.values_mut().flat_map(BTreeMap::values_mut))
            .for_each(skip);
    }
}
