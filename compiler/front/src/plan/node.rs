//! The nodes of a plan: each is a strategy at one sort, with its strategy arguments filled in.

use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};

use super::endings::Effects;
use crate::ir::{
    ArmOf, CodeId, ConstructorId, OrderId, RuleId, Shape, SortId, StrategyId, Traversal, TypeId,
    VariableId, ids,
};

ids! { NodeId, ClosureId }

/// A strategy with what its free variables stand for. Its slots are numbered in order of first use,
/// so that equal closures are equal however they were reached.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Closure {
    pub strategy: StrategyId,
    /// One for each of the strategy's free variables.
    pub bindings: Vec<Binding>,
    pub slots: Vec<SlotType>,
    /// How deeply other closures are nested in it.
    pub depth: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Binding {
    Slot(Slot),
    Strategy(ClosureId, Vec<Slot>),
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
    /// What messages call it. A node that a pass adds has that of the node it is a part of.
    pub closure: Option<ClosureId>,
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
    Order(OrderId, Map<ArmOf, Edge>),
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
pub type Scope = Map<VariableId, Slot>;

/// The strategy of each `where .. = s.apply(..)` among some arms, by arm and clause.
pub type ClauseEdges = Map<(usize, usize), Edge>;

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
    pub clauses: ClauseEdges,
    /// The clauses that rewrite their argument where it is.
    pub in_place: Set<(usize, usize)>,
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
        Edge { node, slots: (0..count).collect_vec() }
    }

    /// An edge of this edge's node, as seen by this edge's user.
    pub fn then(&self, next: &Edge) -> Edge {
        Edge {
            node: next.node,
            slots: next.slots.iter().map(|&slot| self.slots[slot]).collect_vec(),
        }
    }
}

impl Case {
    /// The different edges that may follow the condition, each with the arms that it follows.
    pub fn continuations(&self) -> Vec<(&Edge, Vec<usize>)> {
        let mut arms: Map<&Edge, Vec<usize>> = Map::new();
        for (arm, edge) in self.then.iter().enumerate() {
            arms.get_or_insert(edge, Vec::new()).push(arm);
        }
        arms.into_iter().collect_vec()
    }
}

impl Visit {
    /// Visits every child in `shape`.
    pub fn every(shape: &Shape, edge: &mut dyn FnMut(SortId) -> Edge) -> Visit {
        match shape.core() {
            Shape::Sort(sort) => Visit::Child(edge(*sort)),
            other if !other.holds_sort() => Visit::Skip,
            Shape::Tuple(items) => {
                Visit::Tuple(items.iter().map(|item| Visit::every(item, edge)).collect_vec())
            }
            other => Visit::each_item(Visit::every(&other.parts()[0], edge)),
        }
    }

    pub fn each_item(visit: Visit) -> Visit {
        Visit::Items { front: Vec::new(), middle: Box::new(visit), back: Vec::new() }
    }

    pub fn parts(&self) -> Vec<&Visit> {
        let mut parts: Vec<&Visit> = Vec::new();
        match self {
            Visit::Skip | Visit::Child(_) => {}
            Visit::Tuple(items) => parts.extend(items),
            Visit::Items { front, middle, back } => {
                parts.extend(front);
                parts.push(middle);
                parts.extend(back);
            }
        }
        parts
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Visit> {
        let mut parts: Vec<&mut Visit> = Vec::new();
        match self {
            Visit::Skip | Visit::Child(_) => {}
            Visit::Tuple(items) => parts.extend(items),
            Visit::Items { front, middle, back } => {
                parts.extend(front);
                parts.push(middle);
                parts.extend(back);
            }
        }
        parts
    }

    pub fn edges(&self) -> Vec<&Edge> {
        if let Visit::Child(edge) = self {
            return vec![edge];
        }
        let mut edges: Vec<&Edge> = Vec::new();
        for part in self.parts() {
            edges.append(&mut part.edges());
        }
        edges
    }

    fn edges_mut(&mut self) -> Vec<&mut Edge> {
        if let Visit::Child(edge) = self {
            return vec![edge];
        }
        let mut edges: Vec<&mut Edge> = Vec::new();
        for part in self.parts_mut() {
            edges.append(&mut part.edges_mut());
        }
        edges
    }

    pub fn is_skip(&self) -> bool {
        !matches!(self, Visit::Child(_)) && self.parts().into_iter().all(Visit::is_skip)
    }
}

/// One body for `Op::edges` and `Op::edges_mut`.
macro_rules! edges {
    ($op:expr, $values:ident, $edges:ident) => {{
        let mut edges = Vec::new();
        match $op {
            Op::Id | Op::Fail | Op::Hosted { .. } => {}
            Op::Jump(edge)
            | Op::Test(edge)
            | Op::Changed(edge)
            | Op::First(edge)
            | Op::Reachable(edge)
            | Op::Snapshot(edge)
            | Op::Spend(edge)
            | Op::Bind { body: edge, .. }
            | Op::Imported { body: edge, .. } => edges.push(edge),
            Op::Order(_, arms) => edges.extend(arms.$values()),
            Op::Rule(rule) => edges.extend(rule.clauses.$values()),
            Op::Sequence(own) | Op::Union(own) => edges.extend(own),
            Op::Switch(parts) => {
                for (_, edge) in parts {
                    edges.push(edge);
                }
            }
            Op::Cases(cases, otherwise) => {
                for Case { condition, then } in cases {
                    edges.push(condition);
                    edges.extend(then);
                }
                edges.push(otherwise);
            }
            Op::Walk(Walk { cases, .. }) => {
                for (_, visits) in cases {
                    for visit in visits {
                        edges.append(&mut visit.$edges());
                    }
                }
            }
            Op::Hosting { entries, body, .. } => {
                edges.extend(entries);
                edges.push(body);
            }
        }
        edges
    }};
}

impl Op {
    /// The first of `options` that succeeds, or else `last`. `id` is that of their sort.
    pub fn choice(options: Vec<Edge>, last: Edge, id: &Edge) -> Op {
        let mut cases: Vec<Case> = Vec::new();
        for condition in options {
            cases.push(Case { condition, then: vec![id.clone()] });
        }
        Op::Cases(cases, last)
    }

    /// `if condition { then } else { otherwise }`.
    pub fn conditional(condition: Edge, then: Edge, otherwise: Edge) -> Op {
        Op::Cases(vec![Case { condition, then: vec![then] }], otherwise)
    }

    pub fn edges(&self) -> Vec<&Edge> {
        edges!(self, values, edges)
    }

    pub fn edges_mut(&mut self) -> Vec<&mut Edge> {
        edges!(self, values_mut, edges_mut)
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
            other => other.edges().into_iter().map(|edge| edge.node).collect_vec(),
        }
    }
}
