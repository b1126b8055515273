//! Where only a first result is wanted, leaves out the search that could never be needed.
//!
//! The first result of `dk(s, t)` is that of `s <+ t`, and that of `s; t` comes from the first result
//! of `s` if `t` cannot fail. So `apply`, `test` and `first_one` mostly run in place, and a search
//! remains only around the steps that may really be gone back to.

use std::collections::BTreeMap;

use super::{Case, Edge, NodeId, Op, Plan, RuleUse, coverage, effects};
use crate::ir::{Arm, Clause, Program, Traversal};
use crate::limits;

/// Afterwards entries, exports and tests have one result each.
pub fn keep_to_first_results(program: &Program, plan: &mut Plan) {
    let live = plan.live();
    if !live.iter().any(|&node| plan.nodes[node].op.is_about_search()) {
        return;
    }
    effects::infer(program, plan);
    plan.searches = plan
        .entries
        .iter()
        .filter(|(_, edge)| plan.effects(edge).several)
        .map(|(key, edge)| (*key, edge.clone()))
        .collect();
    plan.exported_searches = plan
        .exports
        .iter()
        .filter(|(_, edge)| plan.effects(edge).several)
        .map(|(key, edge)| (*key, edge.clone()))
        .collect();
    let (mut entries, mut exports, mut functions) =
        (plan.entries.clone(), plan.exports.clone(), plan.functions.clone());
    let mut firsts = Firsts { program, plan, made: BTreeMap::new() };
    entries.values_mut().chain(exports.values_mut()).for_each(|edge| *edge = firsts.of(edge));
    functions
        .iter_mut()
        .for_each(|(id, clauses)| firsts.of_clauses(&program.functions[*id].arms, clauses));
    for node in live {
        firsts.plan.nodes[node].op = match firsts.plan.nodes[node].op.clone() {
            Op::First(inner) => Op::Jump(firsts.of(&inner)),
            Op::Test(inner) => Op::Test(firsts.of(&inner)),
            Op::Rule(rule) if !rule.is_nondet => Op::Rule(firsts.of_rule(rule)),
            other => other,
        };
    }
    (plan.entries, plan.exports, plan.functions) = (entries, exports, functions);
    plan.skip_jumps();
    effects::infer(program, plan);
}

struct Firsts<'f> {
    program: &'f Program,
    plan: &'f mut Plan,
    made: BTreeMap<NodeId, NodeId>,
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
                return Some(Op::Rule(self.of_rule(RuleUse {
                    is_nondet: false,
                    origin: first,
                    ..rule.clone()
                })));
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
                op = Op::Cases(
                    options
                        .drain(..)
                        .map(|condition| Case { condition, then: vec![id.clone()] })
                        .collect(),
                    last,
                );
            }
            Op::Walk(walk) if walk.mode == Traversal::Any => walk.mode = Traversal::One,
            _ => {}
        }
        op.edges_mut().into_iter().for_each(|edge| *edge = self.of(edge));
        Some(op)
    }

    fn may_go_back(&self, case: &Case) -> bool {
        self.plan.effects(&case.condition).several
            && case.then.iter().any(|then| self.plan.effects(then).fails)
    }

    fn of_sequence(&mut self, node: NodeId, steps: &[Edge]) -> Op {
        let start =
            steps.iter().position(|step| self.plan.effects(step).several).unwrap_or(steps.len());
        let end =
            steps.iter().rposition(|step| self.plan.effects(step).fails).filter(|&end| end > start);
        let mut kept: Vec<Edge> = steps[..start].to_vec();
        if let Some(end) = end {
            let search = self.plan.add_like(node, Op::Sequence(steps[start..=end].to_vec()));
            kept.push(self.plan.add_like(node, Op::First(search)));
        }
        kept.extend(steps[end.map_or(start, |end| end + 1)..].iter().map(|step| self.of(step)));
        Op::Sequence(kept)
    }

    fn of_rule(&mut self, mut rule: RuleUse) -> RuleUse {
        self.of_clauses(&self.program.rules[rule.rule].arms, &mut rule.clauses);
        rule
    }

    /// A clause is never gone back to if nothing after its strategy can fail.
    fn of_clauses(&mut self, arms: &[Arm], clauses: &mut BTreeMap<(usize, usize), Edge>) {
        let written = clauses.clone();
        for (&(arm, at), edge) in clauses.iter_mut() {
            let Clause::Match { pattern, value, .. } = &arms[arm].clauses[at] else { continue };
            let is_total = |(later, clause): (usize, &Clause)| {
                effects::clause_is_total(
                    self.program,
                    self.plan,
                    clause,
                    written.get(&(arm, later)),
                )
            };
            if self.plan.effects(edge).several
                && coverage::missing_case(self.program, &[pattern], &value.shape).is_none()
                && arms[arm].clauses.iter().enumerate().skip(at + 1).all(is_total)
            {
                *edge = self.of(edge);
            }
        }
    }
}
