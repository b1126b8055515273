//! A graph of first-order strategies, each at one sort. Recursion is a cycle.

use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};

use super::cycles::cycle_heads;
use super::endings::Effects;
use super::node::{
    Case, ClauseEdges, Closure, ClosureId, Edge, Memory, Node, NodeId, Op, RuleUse, SlotType,
};
use super::notes::{Decision, Note};
use crate::ir::{DefinitionId, FunctionId, Id, Program, SortId, StrategyId, Table, VariableId};

#[derive(Default)]
pub struct Plan {
    pub nodes: Table<NodeId, Node>,
    /// What Rust can call. The slots are the definition's parameters.
    pub entries: Map<(DefinitionId, SortId), Edge>,
    /// What importers can call. The slots are the strategy's free variables.
    pub exports: Map<(StrategyId, SortId), Edge>,
    /// For the entries and exports with several results, all of those. The others give the first.
    pub searches: Map<(DefinitionId, SortId), Edge>,
    pub exported_searches: Map<(StrategyId, SortId), Edge>,
    /// The strategies in the clauses of each written function, by arm and clause.
    pub functions: Map<FunctionId, ClauseEdges>,
    /// For each parameter of each function, whether it is passed by reference.
    pub borrowed: Table<FunctionId, Vec<bool>>,
    /// The sorts whose fields some traversal, before any was skipped, goes through.
    pub traversed: Set<SortId>,
    /// Each strategy that meets a sort which it is not about. It fails there, and gets no node.
    pub mismatched: Set<(StrategyId, SortId)>,
    /// The sort at which each entry of a host's closure is called.
    pub hosts: Map<VariableId, Vec<SortId>>,
    /// The nodes whose visits of shared cells are remembered.
    pub memories: Map<NodeId, Memory>,
    pub closures: Table<ClosureId, Closure>,
    notes: Vec<Note>,
    constants: Map<(SortId, bool), NodeId>,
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

    /// How each strategy can end, at each place where it is used.
    pub fn effects_by_strategy(
        &self,
        program: &Program,
    ) -> Table<StrategyId, Vec<(SortId, Effects)>> {
        let mut found = program.strategies.filled(Vec::new());
        for node in self.nodes.values() {
            let Some(source) = node.source else { continue };
            // Nothing leads to a jump any more, so it has no effects of its own.
            let effects =
                if let Op::Jump(edge) = &node.op { self.effects(edge) } else { node.effects };
            found[source].push((node.sort, effects));
        }
        for &(strategy, sort) in &self.mismatched {
            found[strategy].push((sort, Effects { fails: true, ..Effects::default() }));
        }
        found
    }

    /// The definition's entry at each of its sorts.
    pub fn entries_of(&self, definition: DefinitionId) -> std::vec::IntoIter<(SortId, &Edge)> {
        let mut found: Vec<(SortId, &Edge)> = Vec::new();
        let first = (definition, SortId::from_index(0));
        let end = (definition, SortId::from_index(usize::MAX));
        for (&(_, sort), edge) in self.entries.range(first..end) {
            found.push((sort, edge));
        }
        found.into_iter()
    }

    /// The nodes of those entries.
    pub fn entry_nodes(&self, definition: DefinitionId) -> Vec<NodeId> {
        self.entries_of(definition).map(|(_, edge)| edge.node).collect_vec()
    }

    /// Whether a strategy in the clauses of the arm has several results.
    pub fn searches_in(&self, clauses: &ClauseEdges, arm: usize) -> bool {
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

    /// The edges by which a run can start.
    pub fn roots(&self) -> std::vec::IntoIter<&Edge> {
        let mut roots: Vec<&Edge> = Vec::new();
        roots.extend(self.entries.values());
        roots.extend(self.exports.values());
        roots.extend(self.searches.values());
        roots.extend(self.exported_searches.values());
        for clauses in self.functions.values() {
            roots.extend(clauses.values());
        }
        roots.into_iter()
    }

    fn roots_mut(&mut self) -> Vec<&mut Edge> {
        let mut roots: Vec<&mut Edge> = Vec::new();
        roots.extend(self.entries.values_mut());
        roots.extend(self.exports.values_mut());
        roots.extend(self.searches.values_mut());
        roots.extend(self.exported_searches.values_mut());
        for clauses in self.functions.values_mut() {
            roots.extend(clauses.values_mut());
        }
        roots
    }

    fn root_nodes(&self) -> Vec<NodeId> {
        self.roots().map(|edge| edge.node).collect_vec()
    }

    /// The nodes of the strategies in the clauses of functions.
    pub fn function_nodes(&self) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> = Vec::new();
        for clauses in self.functions.values() {
            for edge in clauses.values() {
                nodes.push(edge.node);
            }
        }
        nodes
    }

    /// Every node that can be reached from `start`, each before those that it alone leads to.
    pub fn reachable(&self, start: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut is_seen = self.nodes.filled(false);
        let mut order: Vec<NodeId> = Vec::new();
        let mut pending: Vec<NodeId> = start.into_iter().collect_vec();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                order.push(node);
                pending.append(&mut self.nodes[node].op.successors());
            }
        }
        order
    }

    /// The nodes that a run can reach.
    pub fn live(&self) -> Vec<NodeId> {
        self.reachable(self.root_nodes())
    }

    /// For each node, those among `nodes` that may run it next.
    pub fn users(&self, nodes: &[NodeId]) -> Table<NodeId, Set<NodeId>> {
        let mut users = self.nodes.filled(Set::new());
        for &node in nodes {
            for successor in self.nodes[node].op.successors() {
                users[successor].insert(node);
            }
        }
        users
    }

    /// A node on each cycle: those that a depth-first search from the roots comes back to.
    pub fn recursion_heads(&self) -> Vec<NodeId> {
        let successors = |node: NodeId| self.nodes[node].op.successors();
        cycle_heads(&self.nodes, &self.root_nodes(), &successors).into_vec()
    }

    /// Points every edge past the jumps that it leads to. A cycle of jumps stays one jump.
    pub fn skip_jumps(&mut self) {
        let ends = self.ends_of_jumps();
        let skip = |edges: Vec<&mut Edge>| {
            for edge in edges {
                if let Some(end) = &ends[edge.node] {
                    *edge = edge.then(end);
                }
            }
        };
        for node in self.nodes.ids() {
            skip(self.nodes[node].op.edges_mut());
            if let Op::Hosted { targets, .. } = &mut self.nodes[node].op {
                for target in targets {
                    if let Some(end) = &ends[*target] {
                        *target = end.node;
                    }
                }
            }
        }
        skip(self.roots_mut());
    }

    /// For each jump, the edge to where its chain of jumps ends.
    fn ends_of_jumps(&self) -> Table<NodeId, Option<Edge>> {
        let mut ends: Table<NodeId, Option<Edge>> = self.nodes.filled(None);
        for start in self.nodes.ids() {
            let mut chain: Vec<(NodeId, &Edge)> = Vec::new();
            let mut node = start;
            while let (Op::Jump(next), None) = (&self.nodes[node].op, &ends[node]) {
                // Until the chain is resolved, meeting this node again ends it.
                ends[node] = Some(Edge::passing_all(node, self.nodes[node].slots.len()));
                chain.push((node, next));
                node = next.node;
            }
            while let Some((jump, next)) = chain.pop() {
                if jump != node {
                    ends[jump] = Some(match &ends[next.node] {
                        Some(end) => next.then(end),
                        None => next.clone(),
                    });
                }
            }
        }
        ends
    }
}
