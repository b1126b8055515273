//! All that the subject of a proof can run.

use super::subject::Subject;
use crate::ir::{Arm, CodeId, FunctionId, Item, Pattern, Program, SortId, Template};
use crate::plan::{NodeId, Op, Plan};
use crate::sorted::Set;

#[derive(Default)]
pub struct Extent {
    pub sorts: Set<SortId>,
    /// Whether Rust code calls one of the block's functions.
    pub has_hidden_calls: bool,
    /// Whether a list has a segment or a splice before its end.
    pub has_segments: bool,
    /// The functions that have been met, and not yet looked into.
    callees: Vec<FunctionId>,
}

impl Extent {
    pub fn of(program: &Program, plan: &Plan, subject: Subject) -> Extent {
        let mut extent = Extent::default();
        match subject {
            Subject::Strategy(id) | Subject::Rewriting(id) => {
                extent.add_nodes(program, plan, plan.entry_nodes(id))
            }
            Subject::Function(id) => extent.callees.push(id),
        }
        let mut seen: Set<FunctionId> = Set::new();
        while let Some(id) = extent.callees.pop() {
            if !seen.insert(id) {
                continue;
            }
            for shape in &program.functions[id].parameters {
                extent.sorts.add_all(&shape.sorts());
            }
            for arm in &program.functions[id].arms {
                extent.add_arm(program, arm);
            }
            for edge in plan.functions[&id].values() {
                extent.add_nodes(program, plan, vec![edge.node]);
            }
        }
        extent
    }

    fn add_nodes(&mut self, program: &Program, plan: &Plan, starts: Vec<NodeId>) {
        for node in plan.reachable(starts) {
            self.sorts.insert(plan.nodes[node].sort);
            match &plan.nodes[node].op {
                Op::Rule(rule) => {
                    for &arm in &rule.arms {
                        self.add_arm(program, &program.rules[rule.rule].arms[arm]);
                    }
                }
                Op::Bind { arguments, .. } => {
                    for (code, _) in arguments {
                        self.add_code(program, *code);
                    }
                }
                _ => {}
            }
        }
    }

    fn add_arm(&mut self, program: &Program, arm: &Arm) {
        for code in arm.code() {
            self.add_code(program, code);
        }
        for pattern in arm.patterns() {
            self.has_segments |= pattern
                .any(&|part| matches!(part, Pattern::List(items) if has_early_segment(items)));
        }
        for value in arm.values() {
            value.template.for_each(&mut |part| match part {
                Template::Call(call) => self.callees.push(call.function),
                Template::List(items) => self.has_segments |= has_early_segment(items),
                _ => {}
            });
        }
    }

    fn add_code(&mut self, program: &Program, code: CodeId) {
        for &callee in program.facts(code).calls.values() {
            self.has_hidden_calls = true;
            self.callees.push(callee);
        }
    }
}

/// Whether a segment or a splice stands before the last item.
pub fn has_early_segment<T>(items: &[Item<T>]) -> bool {
    let [earlier @ .., _] = items else { return false };
    earlier.iter().any(Item::is_many)
}
