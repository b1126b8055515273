//! Lets an `if let` variable stand in a term more than once.
//!
//! Only rustc knows whether such a variable owns its value. So its last use moves it, and the
//! others take a clone, which for a reference is the reference again.

use crate::ir::{Arm, Clause, CodeId, Program, VariableId, VariableKind};

pub fn clone_where_needed(program: &mut Program, arm: &Arm) {
    for at in 0..=arm.clauses.len() {
        let code: Vec<CodeId> = match arm.clauses.get(at) {
            // A guard is Rust as the user wrote it, and no part of a term.
            Some(Clause::If(_) | Clause::IfLet { .. }) => continue,
            Some(clause) => clause.code(),
            None => arm.result.code.clone(),
        };
        for (index, &id) in code.iter().enumerate() {
            let Some(variable) = program.code[id].variable else { continue };
            if !matches!(program.variables[variable].kind, VariableKind::Rust) {
                continue;
            }
            let rest = &code[index + 1..];
            if rest.iter().any(|&next| program.code[next].uses.contains(&variable))
                || is_needed_after(program, arm, variable, at)
                || may_come_back(program, arm, variable, at)
            {
                program.code[id].clones_variable = true;
            }
        }
    }
}

/// Whether anything reads the variable once the terms of the clause `at` are built.
fn is_needed_after(program: &Program, arm: &Arm, variable: VariableId, at: usize) -> bool {
    let Some(clause) = arm.clauses.get(at) else { return false };
    program.uses_from(arm, at + 1).contains(&variable)
        || clause.strategy().is_some_and(|own| program.strategies[own].uses.contains(&variable))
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
