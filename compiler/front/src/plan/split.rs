//! Tests a node's constructor once, where a walk over its children is followed by rules.
//!
//! In `all(x); try(r)` the walk and the rule would each branch on the constructor. By the time of
//! the second branch the processor has forgotten the first, and mispredicts again. So the whole is
//! split by constructor, and each part keeps only the children and the arms that it can meet.

use strew_base::sorted::{Map, Set};

use super::graph::Plan;
use super::node::{Case, Edge, NodeId, Op, RuleUse, Walk};
use super::notes::Decision;
use crate::ir::{ConstructorId, Program};

/// The most nodes and cases that the parts of one split may add up to.
const BUDGET: usize = 400;
/// How deep in the control of a node its parts are specialised.
const DEPTH: usize = 4;

pub fn split_by_constructor(program: &Program, plan: &mut Plan) {
    for node in plan.live() {
        let first = match &plan.nodes[node].op {
            Op::Sequence(edges) => &edges[0],
            Op::Cases(cases, _) => &cases[0].condition,
            _ => continue,
        };
        // On a mere spine one shared call site matters more, since deep returns are predicted from
        // it.
        let is_traversal = matches!(plan.op(first), Op::Walk(walk) if branches(walk));
        if !is_traversal || plan.nodes[node].is_lexical || plan.nodes[node].effects.several {
            continue;
        }
        let whole = plan.add_like(node, plan.nodes[node].op.clone());
        let mut splitter = Splitter { program, plan, head: node, budget: BUDGET, has_rule: false };
        if let Some(parts) = splitter.parts(&whole)
            && splitter.has_rule
        {
            plan.nodes[node].op = Op::Switch(parts);
            plan.note(node, Decision::Split);
        }
    }
}

/// Whether it has several constructors, and visits several children of one.
fn branches(walk: &Walk) -> bool {
    for (_, fields) in &walk.cases {
        let mut children = 0;
        for visit in fields {
            children += visit.edges().len();
        }
        if children > 1 {
            return walk.cases.len() > 1;
        }
    }
    false
}

struct Splitter<'s> {
    program: &'s Program,
    plan: &'s mut Plan,
    /// The node being split.
    head: NodeId,
    budget: usize,
    has_rule: bool,
}

impl Splitter<'_> {
    fn parts(&mut self, whole: &Edge) -> Option<Vec<(Option<ConstructorId>, Edge)>> {
        let mut parts = Vec::new();
        for head in self.program.heads_of(self.plan.nodes[whole.node].sort) {
            parts.push((head, self.part(whole, head, DEPTH)?));
        }
        Some(parts)
    }

    /// The edge, for a term with this constructor; `None` stands for those that a mirror leaves
    /// out. Gives nothing if the split is too large, or would take a loop's call out of tail
    /// position.
    fn part(&mut self, edge: &Edge, head: Option<ConstructorId>, depth: usize) -> Option<Edge> {
        self.budget = self.budget.checked_sub(1)?;
        let sort = self.plan.nodes[edge.node].sort;
        let op = match self.plan.op(edge).clone() {
            Op::Walk(mut walk) => {
                walk.cases.retain(|(id, _)| Some(*id) == head);
                if walk.cases.is_empty() {
                    return Some(self.plan.constant(sort, walk.others_succeed));
                }
                Op::Walk(walk)
            }
            Op::Rule(rule) => {
                self.has_rule = true;
                let mut arms = rule.arms.clone();
                arms.retain(|&arm| {
                    self.program.rules[rule.rule].arms[arm].pattern.may_start_with(head)
                });
                if arms.is_empty() {
                    return Some(self.plan.constant(sort, false));
                }
                Op::Rule(RuleUse { arms, ..rule })
            }
            Op::Sequence(mut steps) if depth > 0 && edge.node != self.head => {
                let unchanged = steps
                    .iter()
                    .take_while(|step| matches!(self.plan.op(step), Op::Walk(_)))
                    .count();
                for (index, step) in steps.iter_mut().enumerate() {
                    *step = if index <= unchanged {
                        self.part(step, head, depth - 1)?
                    } else {
                        self.unchanged(step, edge.node)?
                    };
                }
                Op::Sequence(steps)
            }
            Op::Cases(mut cases, otherwise) if depth > 0 && edge.node != self.head => {
                for case in &mut cases {
                    *case = self.case(case, edge.node, head, depth)?;
                }
                Op::Cases(cases, self.part(&otherwise, head, depth - 1)?)
            }
            Op::Bind { scope, arguments, body } if depth > 0 => {
                Op::Bind { scope, arguments, body: self.part(&body, head, depth - 1)? }
            }
            _ => return self.unchanged(edge, self.head),
        };
        Some(edge.then(&self.plan.add_like(edge.node, op)))
    }

    fn case(
        &mut self,
        case: &Case,
        owner: NodeId,
        head: Option<ConstructorId>,
        depth: usize,
    ) -> Option<Case> {
        let condition = self.part(&case.condition, head, depth - 1)?;
        let never = self.plan.constant(self.plan.nodes[owner].sort, true);
        let mut then: Vec<Edge> = Vec::new();
        // Arms that go on in the same way share one copy, and so their code.
        let mut copies: Map<&Edge, Edge> = Map::new();
        for (arm, edge) in case.then.iter().enumerate() {
            let can_fire = match self.plan.op(&condition) {
                Op::Rule(rule) if case.then.len() > 1 => rule.arms.binary_search(&arm).is_ok(),
                other => !matches!(other, Op::Fail),
            };
            if can_fire && !copies.contains_key(&edge) {
                copies.insert(edge, self.unchanged(edge, owner)?);
            }
            then.push(if can_fire { &copies[&edge] } else { &never }.clone());
        }
        Some(Case { condition, then })
    }

    /// The edge, for use in several parts. What is shared becomes a function, so control that may
    /// end in a loop's next turn is copied, where that is cheap.
    fn unchanged(&mut self, edge: &Edge, owner: NodeId) -> Option<Edge> {
        let is_loop = |next: &Edge| next.node == owner || next.node == self.head;
        match self.plan.op(edge) {
            _ if is_loop(edge) => Some(edge.clone()),
            Op::Sequence(steps) if steps.last().is_some_and(is_loop) => {
                Some(edge.then(&self.plan.add_like(edge.node, self.plan.op(edge).clone())))
            }
            Op::Sequence(_)
            | Op::Cases(..)
            | Op::Switch(_)
            | Op::Jump(_)
            | Op::Spend(_)
            | Op::Bind { .. }
                if self.leads_back(edge.node, owner) =>
            {
                None
            }
            _ => Some(edge.clone()),
        }
    }

    /// Whether control can get from `start` to the head or to `owner` without leaving the term's
    /// root.
    fn leads_back(&self, start: NodeId, owner: NodeId) -> bool {
        let mut seen = Set::new();
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if node == owner || node == self.head {
                return true;
            }
            if seen.insert(node) && !matches!(self.plan.nodes[node].op, Op::Walk(_) | Op::Rule(_)) {
                pending.extend(self.plan.nodes[node].op.successors());
            }
        }
        false
    }
}
