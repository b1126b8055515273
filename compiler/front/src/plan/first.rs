//! Where only a first result is wanted, leaves out the search that could never be needed.
//!
//! The first result of `dk(s, t)` is that of `s <+ t`, and that of `s; t` comes from the first
//! result of `s` if `t` cannot fail. So `apply`, `test` and `first_one` mostly run in place, and a
//! search remains only around the steps that may really be gone back to.

use strew_base::sorted::Map;

use super::graph::Plan;
use super::node::{Case, ClauseEdges, Edge, NodeId, Op, RuleUse};
use super::{coverage, effects};
use crate::ir::{Arm, Clause, Program, Traversal};
use crate::limits;

/// Afterwards entries, exports and tests have one result each.
pub fn keep_to_first_results(program: &Program, plan: &mut Plan) {
    let live = plan.live();
    if !live.iter().any(|&node| plan.nodes[node].op.is_about_search()) {
        return;
    }
    effects::infer(program, plan);
    plan.searches = with_several_results(plan, &plan.entries);
    plan.exported_searches = with_several_results(plan, &plan.exports);

    let mut entries = std::mem::take(&mut plan.entries);
    let mut exports = std::mem::take(&mut plan.exports);
    let mut functions = std::mem::take(&mut plan.functions);
    let mut firsts = Firsts { program, plan, made: Map::new() };
    for edge in entries.values_mut() {
        *edge = firsts.of(edge);
    }
    for edge in exports.values_mut() {
        *edge = firsts.of(edge);
    }
    for (&id, clauses) in functions.iter_mut() {
        firsts.of_clauses(&program.functions[id].arms, clauses);
    }
    for node in live {
        firsts.plan.nodes[node].op = match firsts.plan.nodes[node].op.clone() {
            Op::First(inner) => Op::Jump(firsts.of(&inner)),
            Op::Test(inner) => Op::Test(firsts.of(&inner)),
            Op::Rule(rule) if !rule.is_nondet => Op::Rule(firsts.of_rule(rule)),
            other => other,
        };
    }
    plan.entries = entries;
    plan.exports = exports;
    plan.functions = functions;
    plan.skip_jumps();
    effects::infer(program, plan);
}

fn with_several_results<K: Copy + Ord>(plan: &Plan, edges: &Map<K, Edge>) -> Map<K, Edge> {
    let mut found: Map<K, Edge> = Map::new();
    for (&key, edge) in edges {
        if plan.effects(edge).several {
            found.insert(key, edge.clone());
        }
    }
    found
}

struct Firsts<'f> {
    program: &'f Program,
    plan: &'f mut Plan,
    made: Map<NodeId, NodeId>,
}

impl Firsts<'_> {
    /// An edge that gives the first result of this one.
    fn of(&mut self, edge: &Edge) -> Edge {
        if !self.plan.effects(edge).several {
            return edge.clone();
        }
        if !self.made.contains_key(&edge.node) {
            let first = self.plan.add_like(edge.node, Op::Fail).node;
            self.made.insert(edge.node, first);
            let whole = Edge::passing_all(edge.node, edge.slots.len());
            self.plan.nodes[first].op =
                limits::deeper(|| self.op(edge.node, first)).unwrap_or(Op::First(whole));
        }
        Edge { node: self.made[&edge.node], slots: edge.slots.clone() }
    }

    /// What `first` can do in place of a search through `node`, if anything.
    fn op(&mut self, node: NodeId, first: NodeId) -> Option<Op> {
        let id = self.plan.constant(self.plan.nodes[node].sort, true);
        let mut op = self.plan.nodes[node].op.clone();
        match &mut op {
            Op::Reachable(_) => return Some(Op::Jump(id)),
            Op::Rule(rule) => {
                let rule = RuleUse { is_nondet: false, origin: first, ..rule.clone() };
                return Some(Op::Rule(self.of_rule(rule)));
            }
            Op::Sequence(steps) => return Some(self.of_sequence(node, steps)),
            Op::Hosting { body, .. } => {
                *body = self.of(body);
                return Some(op);
            }
            Op::Hosted { .. } => return None,
            Op::Changed(inner) if self.plan.effects(inner).keeps => return None,
            Op::Cases(cases, _) if cases.iter().any(|case| self.may_go_back(case)) => return None,
            Op::Union(options) => {
                let last = options.pop()?;
                op = Op::choice(std::mem::take(options), last, &id);
            }
            Op::Walk(walk) if walk.mode == Traversal::Any => walk.mode = Traversal::One,
            _ => {}
        }
        for edge in op.edges_mut() {
            *edge = self.of(edge);
        }
        Some(op)
    }

    fn may_go_back(&self, case: &Case) -> bool {
        self.plan.effects(&case.condition).several
            && case.then.iter().any(|then| self.plan.effects(then).fails)
    }

    /// The search need only reach from the first step with several results to the last that may
    /// fail.
    fn of_sequence(&mut self, node: NodeId, steps: &[Edge]) -> Op {
        let start =
            steps.iter().position(|step| self.plan.effects(step).several).unwrap_or(steps.len());
        let mut kept: Vec<Edge> = steps[..start].to_vec();
        let mut rest = &steps[start..];
        if let Some(last @ 1..) = rest.iter().rposition(|step| self.plan.effects(step).fails) {
            let search = self.plan.add_like(node, Op::Sequence(rest[..=last].to_vec()));
            kept.push(self.plan.add_like(node, Op::First(search)));
            rest = &rest[last + 1..];
        }
        for step in rest {
            kept.push(self.of(step));
        }
        Op::Sequence(kept)
    }

    fn of_rule(&mut self, mut rule: RuleUse) -> RuleUse {
        self.of_clauses(&self.program.rules[rule.rule].arms, &mut rule.clauses);
        rule
    }

    /// A clause is never gone back to if nothing after its strategy can fail.
    fn of_clauses(&mut self, arms: &[Arm], clauses: &mut ClauseEdges) {
        let written = clauses.clone();
        for (&(arm, at), edge) in clauses.iter_mut() {
            let Clause::Match { pattern, value, .. } = &arms[arm].clauses[at] else { continue };
            if self.plan.effects(edge).several
                && coverage::missing_case(self.program, &[pattern], &value.shape).is_none()
                && effects::are_total(self.program, self.plan, arms, &written, arm, at + 1)
            {
                *edge = self.of(edge);
            }
        }
    }
}
