//! Proofs about rules, strategies and functions.

mod chains;
mod claims;
pub mod confluence;
pub mod loops;
pub mod termination;

pub use claims::{check_claims, is_total};

use crate::ir::{DefinitionId, DefinitionKind, FunctionId, Program, RuleId, SortId, StrategyKind};

/// What a proof is about.
#[derive(Clone, Copy)]
pub enum Subject {
    /// A strategy, or one application of a rule.
    Strategy(DefinitionId),
    Function(FunctionId),
    /// Rewriting with a rule's arms, anywhere and in any order.
    Rewriting(DefinitionId),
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
    let arms = program.parts_of(definition).into_iter().find_map(|part| {
        if let StrategyKind::Arms(rule) = program.strategies[part].kind { Some(rule) } else { None }
    });
    arms.filter(|_| matches!(definition.kind, DefinitionKind::Rule))
}

/// Why no proof is tried about terms of these sorts.
fn refusal(program: &Program, sorts: impl IntoIterator<Item = SortId>) -> Option<Verdict> {
    program.axioms_within(sorts).map(|constructor| {
        Verdict::Maybe(format!(
            "proofs do not cover matching modulo the axioms of `{}`",
            constructor.name
        ))
    })
}
