//! Lets an `if let` variable stand in a term more than once.
//!
//! Only rustc knows whether such a variable owns its value. So its last use moves it, and the others
//! take a clone, which for a reference is the reference again.

use std::collections::BTreeSet;

use crate::ir::{Arm, Clause, CodeId, Program, Value, VariableId, VariableKind};

pub fn clone_where_needed(program: &mut Program, arm: &Arm) {
    let mut cloning: Vec<CodeId> = Vec::new();
    for at in 0..=arm.clauses.len() {
        let clause = arm.clauses.get(at);
        let values: Vec<&Value> = clause.map_or_else(|| vec![&arm.result], Clause::values);
        let code: Vec<CodeId> = values.iter().flat_map(|value| &value.code).copied().collect();
        for (index, &id) in code.iter().enumerate() {
            let Some(variable) = program.code[id].variable else { continue };
            if !matches!(program.variables[variable].kind, VariableKind::Rust) {
                continue;
            }
            let mut later: BTreeSet<VariableId> = BTreeSet::new();
            later.extend(code[index + 1..].iter().flat_map(|&next| &program.code[next].uses));
            if let Some(clause) = clause {
                later.extend(program.uses_from(arm, at + 1));
                later.extend(
                    clause.strategy().iter().flat_map(|&own| &program.strategies[own].uses),
                );
            }
            if later.contains(&variable) || may_come_back(program, arm, variable, at) {
                cloning.push(id);
            }
        }
    }
    for id in cloning {
        program.code[id].clones_variable = true;
    }
}

/// Whether the clause `at`, or past the last the right-hand side, may run twice for one value of
/// the variable.
fn may_come_back(program: &Program, arm: &Arm, variable: VariableId, at: usize) -> bool {
    let Some(binder) = arm.clauses.iter().position(|clause| clause.bound().contains(&variable))
    else {
        // It belongs to an arm around this one, which may run this one any number of times.
        return true;
    };
    let has_several_ways = |clause: &Clause| match clause {
        Clause::Match { pattern, strategy, .. } => {
            pattern.choices() > 0 || strategy.is_some_and(|strategy| program.may_search(strategy))
        }
        Clause::Modulo(_) => true,
        Clause::If(_) | Clause::IfLet { .. } | Clause::Compare { .. } => false,
    };
    at < arm.clauses.len() && arm.clauses[binder..at].iter().any(has_several_ways)
}
