//! A graph of first-order strategies, each at one sort. Recursion is a cycle.

use std::collections::{BTreeMap, BTreeSet};

use strew_base::sorted::Map;

use super::Effects;
use crate::ir::{
    ArmOf, CodeId, ConstructorId, DefinitionId, FunctionId, OrderId, Program, RuleId, Shape,
    SortId, StrategyId, Table, Traversal, TypeId, VariableId, ids,
};

ids! { NodeId }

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
    constants: BTreeMap<(SortId, bool), NodeId>,
}

/// What is remembered of a visit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Memory {
    Failures,
    Everything,
}

/// The place of a Rust value among those that a node is given.
pub type Slot = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SlotType {
    Parameter(TypeId),
    Host(VariableId),
}

/// A use of a node, with the user's slot for each of the node's.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub node: NodeId,
    pub slots: Vec<Slot>,
}

pub struct Node {
    pub sort: SortId,
    /// The strategy that it was specialised from.
    pub source: Option<StrategyId>,
    pub slots: Vec<SlotType>,
    pub op: Op,
    /// Whether it must be compiled where it is used, because it reads variables there.
    pub is_lexical: bool,
    pub effects: Effects,
    /// Whether it may be given a term that it must not write to.
    pub may_be_draft: bool,
}

#[derive(Clone)]
pub enum Op {
    Id,
    Fail,
    Jump(Edge),
    Rule(RuleUse),
    Sequence(Vec<Edge>),
    /// The first case whose condition succeeds, or else the last edge.
    Cases(Vec<Case>, Edge),
    Walk(Walk),
    /// An edge for each constructor. `None` stands for those that a mirror leaves out.
    Switch(Vec<(Option<ConstructorId>, Edge)>),
    Test(Edge),
    Changed(Edge),
    /// The results of each in turn.
    Union(Vec<Edge>),
    First(Edge),
    Reachable(Edge),
    /// An evaluation order, with an edge for each of its arms alone.
    Order(OrderId, BTreeMap<ArmOf, Edge>),
    /// Evaluates arguments into new slots, after the node's own.
    Bind {
        scope: Scope,
        arguments: Vec<(CodeId, TypeId)>,
        body: Edge,
    },
    /// Puts a closure for `entries` in a new slot, after the node's own.
    Hosting {
        host: VariableId,
        entries: Vec<Edge>,
        body: Edge,
    },
    /// Calls the closure in slot 0. That runs one of `targets`.
    Hosted {
        host: VariableId,
        entry: usize,
        targets: Vec<NodeId>,
    },
    /// Calls what an imported block has compiled, or one arm of it. `body` says what that does.
    Imported {
        strategy: StrategyId,
        arm: Option<usize>,
        arguments: Vec<Slot>,
        body: Edge,
    },
    /// Keeps the term as it was if the edge fails.
    Snapshot(Edge),
    /// Takes a step's fuel first.
    Spend(Edge),
}

/// The slot of each parameter that a node's Rust code can mention.
pub type Scope = BTreeMap<VariableId, Slot>;

#[derive(Clone)]
pub struct RuleUse {
    pub rule: RuleId,
    /// Whether every way to match counts, and not just the first.
    pub is_nondet: bool,
    /// The arms that may match here.
    pub arms: Vec<usize>,
    /// Whether the others are left out though they may match too.
    pub is_partial: bool,
    /// The node that was made for the rule. Nodes split from it share its arms' code.
    pub origin: NodeId,
    pub scope: Scope,
    /// The strategy of each `where .. = s.apply(..)`, by arm and clause.
    pub clauses: BTreeMap<(usize, usize), Edge>,
    /// Those of them that rewrite their argument where it is.
    pub in_place: BTreeSet<(usize, usize)>,
}

#[derive(Clone)]
pub struct Case {
    pub condition: Edge,
    /// One edge; or, if the condition is a rule, one for each of its arms.
    pub then: Vec<Edge>,
}

/// A traversal or a congruence.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Walk {
    pub mode: Traversal,
    /// A visit for each field of each constructor.
    pub cases: Vec<(ConstructorId, Vec<Visit>)>,
    pub others_succeed: bool,
}

/// What is done to the children in a value. It follows the value's shape, less the pointers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Visit {
    Skip,
    Child(Edge),
    Tuple(Vec<Visit>),
    /// For a list or an `Option`: its first items, its last items, and each one between.
    Items {
        front: Vec<Visit>,
        middle: Box<Visit>,
        back: Vec<Visit>,
    },
}

impl Edge {
    /// The edge to a node whose slots are its user's first `count`.
    pub fn passing_all(node: NodeId, count: usize) -> Edge {
        Edge { node, slots: (0..count).collect() }
    }

    /// An edge of this edge's node, as seen by this edge's user.
    pub fn then(&self, next: &Edge) -> Edge {
        Edge { node: next.node, slots: next.slots.iter().map(|&slot| self.slots[slot]).collect() }
    }
}

impl Case {
    /// The different edges that may follow the condition, each with the arms that it follows.
    pub fn continuations(&self) -> Vec<(&Edge, Vec<usize>)> {
        let mut arms: Map<&Edge, Vec<usize>> = Map::new();
        for (arm, edge) in self.then.iter().enumerate() {
            arms.get_or_insert(edge, Vec::new()).push(arm);
        }
        arms.into_iter().collect()
    }
}

impl Visit {
    /// Visits every child in `shape`.
    pub fn every(shape: &Shape, edge: &mut impl FnMut(SortId) -> Edge) -> Visit {
        match shape.core() {
            Shape::Sort(sort) => Visit::Child(edge(*sort)),
            other if !other.holds_sort() => Visit::Skip,
            Shape::Tuple(items) => {
                Visit::Tuple(items.iter().map(|item| Visit::every(item, edge)).collect())
            }
            other => Visit::each_item(Visit::every(&other.parts()[0], edge)),
        }
    }

    pub fn each_item(visit: Visit) -> Visit {
        Visit::Items { front: Vec::new(), middle: Box::new(visit), back: Vec::new() }
    }

    pub fn parts(&self) -> Vec<&Visit> {
        match self {
            Visit::Skip | Visit::Child(_) => Vec::new(),
            Visit::Tuple(items) => items.iter().collect(),
            Visit::Items { front, middle, back } => {
                front.iter().chain([&**middle]).chain(back).collect()
            }
        }
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Visit> {
        match self {
            Visit::Skip | Visit::Child(_) => Vec::new(),
            Visit::Tuple(items) => items.iter_mut().collect(),
            Visit::Items { front, middle, back } => {
                front.iter_mut().chain([&mut **middle]).chain(back).collect()
            }
        }
    }

    pub fn edges(&self) -> Vec<&Edge> {
        match self {
            Visit::Child(edge) => vec![edge],
            other => other.parts().into_iter().flat_map(Visit::edges).collect(),
        }
    }

    fn edges_mut(&mut self) -> Vec<&mut Edge> {
        match self {
            Visit::Child(edge) => vec![edge],
            other => other.parts_mut().into_iter().flat_map(Visit::edges_mut).collect(),
        }
    }

    pub fn is_skip(&self) -> bool {
        !matches!(self, Visit::Child(_)) && self.parts().into_iter().all(Visit::is_skip)
    }
}

/// One body for `Op::edges` and `Op::edges_mut`.
macro_rules! edges {
    ($op:expr, $iter:ident, $values:ident, $edges:ident $(, $mutable:tt)?) => {
        match $op {
            Op::Id | Op::Fail | Op::Hosted { .. } => Vec::new(),
            Op::Jump(edge)
            | Op::Test(edge)
            | Op::Changed(edge) | Op::First(edge) | Op::Reachable(edge)
            | Op::Snapshot(edge)
            | Op::Spend(edge)
            | Op::Bind { body: edge, .. }
            | Op::Imported { body: edge, .. } => vec![edge],
            Op::Order(_, arms) => arms.$values().collect(),
            Op::Rule(rule) => rule.clauses.$values().collect(),
            Op::Sequence(edges) | Op::Union(edges) => edges.$iter().collect(),
            Op::Switch(parts) => parts.$iter().map(|(_, edge)| edge).collect(),
            Op::Cases(cases, otherwise) => (cases.$iter())
                .flat_map(|case| [&$($mutable)? case.condition].into_iter().chain(case.then.$iter()))
                .chain([otherwise])
                .collect(),
            Op::Walk(walk) => walk.cases.$iter().flat_map(|(_, fields)| fields).flat_map(Visit::$edges).collect(),
            Op::Hosting { entries, body, .. } => entries.$iter().chain([body]).collect(),
        }
    };
}

impl Op {
    pub fn edges(&self) -> Vec<&Edge> {
        edges!(self, iter, values, edges)
    }

    pub fn edges_mut(&mut self) -> Vec<&mut Edge> {
        edges!(self, iter_mut, values_mut, edges_mut, mut)
    }

    /// Whether it can give several results of its own, or needs a search for its one.
    pub fn is_about_search(&self) -> bool {
        match self {
            Op::Rule(rule) => rule.is_nondet,
            Op::Walk(walk) => walk.mode == Traversal::Any,
            other => matches!(other, Op::Union(_) | Op::First(_) | Op::Reachable(_)),
        }
    }

    /// The nodes that running this may run next.
    pub fn successors(&self) -> Vec<NodeId> {
        match self {
            Op::Hosted { targets, .. } => targets.clone(),
            other => other.edges().into_iter().map(|edge| edge.node).collect(),
        }
    }
}

impl Plan {
    pub fn add(&mut self, sort: SortId, slots: Vec<SlotType>, op: Op) -> Edge {
        let count = slots.len();
        let node = Node {
            sort,
            source: None,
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
