//! What a strategy does to a constructor that it has no rule for and no child to visit in.
//!
//! About half of a tree's nodes are leaves. A walk that knows this spares them the call.

use super::graph::Plan;
use super::node::{NodeId, Op, Visit};
use crate::ir::{ConstructorId, Program, Traversal};

/// How many nodes are looked at for one answer.
const BUDGET: usize = 40;

/// Whether the node succeeds on terms with this constructor, if it surely does nothing else.
pub fn idle_answer(
    program: &Program,
    plan: &Plan,
    node: NodeId,
    head: ConstructorId,
) -> Option<bool> {
    Asking { program, plan, head, budget: BUDGET }.answer(node)
}

struct Asking<'a> {
    program: &'a Program,
    plan: &'a Plan,
    head: ConstructorId,
    budget: usize,
}

impl Asking<'_> {
    fn answer(&mut self, node: NodeId) -> Option<bool> {
        self.budget = self.budget.checked_sub(1)?;
        match &self.plan.nodes[node].op {
            Op::Id => Some(true),
            Op::Fail => Some(false),
            Op::Rule(rule) => {
                let arms = &self.program.rules[rule.rule].arms;
                rule.arms
                    .iter()
                    .all(|&arm| !arms[arm].pattern.may_start_with(Some(self.head)))
                    .then_some(false)
            }
            Op::Walk(walk) => match walk.cases.iter().find(|(id, _)| *id == self.head) {
                Some((_, visits)) => {
                    visits.iter().all(Visit::is_skip).then_some(walk.mode == Traversal::All)
                }
                None => Some(walk.others_succeed),
            },
            Op::Sequence(steps) => {
                for step in steps {
                    if !self.answer(step.node)? {
                        return Some(false);
                    }
                }
                Some(true)
            }
            Op::Cases(cases, otherwise) => {
                for case in cases {
                    if self.answer(case.condition.node)? {
                        return self.answer(case.then[0].node);
                    }
                }
                self.answer(otherwise.node)
            }
            Op::Switch(parts) => {
                self.answer(parts.iter().find(|(head, _)| *head == Some(self.head))?.1.node)
            }
            Op::Jump(inner) | Op::Snapshot(inner) | Op::Imported { body: inner, .. } => {
                self.answer(inner.node)
            }
            _ => None,
        }
    }
}
