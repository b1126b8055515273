//! What a proof is about, and what comes of it.

use crate::ir::{DefinitionId, DefinitionKind, FunctionId, Program, RuleId, SortId, StrategyKind};
use crate::plan::NodeId;

#[derive(Clone, Copy)]
pub enum Subject {
    /// A strategy, or one application of a rule.
    Strategy(DefinitionId),
    Function(FunctionId),
    /// Rewriting with a rule's arms, anywhere and in any order.
    Rewriting(DefinitionId),
}

/// What a run can call.
#[derive(Clone, Copy, PartialEq)]
pub enum Routine {
    Node(NodeId),
    Function(FunctionId),
}

pub enum Verdict {
    /// With the proof, line by line.
    Yes(Vec<String>),
    /// With what shows it.
    No(String),
    /// With what stands in the way.
    Maybe(String),
}

/// The arms of a definition that is a rule.
pub fn rule_of(program: &Program, id: DefinitionId) -> Option<RuleId> {
    let definition = &program.definitions[id];
    let DefinitionKind::Rule = definition.kind else { return None };
    for part in program.parts_of(definition) {
        if let StrategyKind::Arms(rule) = program.strategies[part].kind {
            return Some(rule);
        }
    }
    None
}

/// Why no proof is tried about terms of these sorts.
pub fn refusal(program: &Program, sorts: Vec<SortId>) -> Option<Verdict> {
    if sorts.iter().any(|&sort| program.may_normalize(sort)) {
        let why = "a pointer marked `#[normalizes]` may turn what a rule builds into any term";
        return Some(Verdict::Maybe(why.to_owned()));
    }
    let name = &program.axioms_within(sorts)?.name;
    Some(Verdict::Maybe(format!("proofs do not cover matching modulo the axioms of `{name}`")))
}
