//! Chooses the clauses `where y = s.apply(x)` that rewrite `x` where it is, with no copy.
//!
//! That is right when nothing reads the old `x` again, and the arm can no longer fail once `s` has
//! written to it. `y` is then another name for the place of `x`.

use strew_base::sorted::Set;

use super::effects::clause_is_total;
use super::graph::Plan;
use super::node::{Op, RuleUse};
use super::notes::Decision;
use crate::ir::{Arm, Clause, Pattern, Program, Shape, VariableId};

pub fn choose(program: &Program, plan: &mut Plan) {
    for node in plan.live() {
        let Op::Rule(rule) = &plan.nodes[node].op else { continue };
        // A query only borrows its term.
        if program.rules[rule.rule].query.is_some() {
            continue;
        }
        let mut chosen: Vec<(usize, usize)> = Vec::new();
        let mut last_arm: Option<usize> = None;
        for &(arm, _) in rule.clauses.keys() {
            if last_arm.replace(arm) != Some(arm) {
                for clause in clauses_of(program, plan, rule, arm) {
                    chosen.push((arm, clause));
                }
            }
        }
        let rule = rule.rule;
        for &(arm, clause) in &chosen {
            plan.note(node, Decision::InPlace { rule, arm, clause });
        }
        if let Op::Rule(rule) = &mut plan.nodes[node].op {
            rule.in_place.extend(chosen);
        }
    }
}

/// The `x` of `where .. = s.apply(x)`, if the argument is just a variable.
pub fn clause_argument(clause: &Clause) -> Option<VariableId> {
    match clause {
        Clause::Match { value, .. } => value.template.as_variable(),
        _ => None,
    }
}

fn clauses_of(program: &Program, plan: &Plan, rule: &RuleUse, index: usize) -> Vec<usize> {
    let arm = &program.rules[rule.rule].arms[index];
    // A search and its goals borrow the term for as long as they may go on.
    if arm.is_modulo()
        || plan.searches_in(&rule.clauses, index)
        || plan.arm_searches(program, rule, index)
    {
        return Vec::new();
    }
    if !is_all_writable(program, arm) {
        return Vec::new();
    }
    let last_partial = (0..arm.clauses.len()).rfind(|&clause| {
        !clause_is_total(program, plan, &arm.clauses[clause], rule.clauses.get(&(index, clause)))
    });
    let mut owned = exclusive_variables(program, arm);
    let mut chosen: Vec<usize> = Vec::new();
    for (at, clause) in arm.clauses.iter().enumerate() {
        if let Clause::Match {
            pattern: Pattern::Bind(result, inner),
            strategy: Some(strategy),
            value,
        } = clause
            && let Some(argument) = value.template.as_variable()
            && matches!(**inner, Pattern::Any)
            && last_partial.is_none_or(|partial| partial <= at)
            && !plan.effects(&rule.clauses[&(index, at)]).fails_late
            && !program.uses_from(arm, at + 1).contains(&argument)
            && !program.strategies[*strategy].uses.contains(&argument)
            && owned.remove(&argument)
        {
            owned.insert(*result);
            chosen.push(at);
        } else if matches!(clause, Clause::IfLet { .. } | Clause::Match { .. }) {
            // What the clause binds may borrow from what it reads.
            let uses = program.clause_uses(clause);
            owned.retain(|variable| !uses.contains(variable));
        }
    }
    chosen
}

/// Whether every part that the pattern opens or binds can be reached by `&mut`.
fn is_all_writable(program: &Program, arm: &Arm) -> bool {
    let is_closed = |shape: &Shape| match shape {
        Shape::Pointer(kind, _) => !kind.is_writable(),
        Shape::List(kind, _) => kind.is_indexed() && !kind.is_contiguous(),
        _ => false,
    };
    let mut is_writable = true;
    arm.pattern.for_each(&mut |part| {
        if let Pattern::Node(id, _) = part {
            let fields = &program.constructors[*id].fields;
            is_writable &= !fields.iter().any(|field| field.shape.any(&is_closed));
        }
    });
    is_writable
}

/// The variables of the pattern that can be borrowed mutably beside all the others in use.
fn exclusive_variables(program: &Program, arm: &Arm) -> Set<VariableId> {
    let used = program.uses_from(arm, 0);
    let mut exclusive: Set<VariableId> = arm.pattern.bound().into_iter().collect();
    exclusive.retain(|&variable| program.shape_of(variable).as_sort().is_some());
    // A part is free if no variable in use is bound around it, and no Rust pattern or `!` holds it.
    let mut pending: Vec<(&Pattern, bool)> = vec![(&arm.pattern, true)];
    while let Some((pattern, is_free)) = pending.pop() {
        let mut is_free_below = is_free && !matches!(pattern, Pattern::Rust(..) | Pattern::Not(_));
        if let Pattern::Bind(variable, inner) = pattern {
            if !is_free || inner.bound().iter().any(|other| used.contains(other)) {
                exclusive.remove(variable);
            }
            is_free_below &= !used.contains(variable);
        }
        for child in pattern.children() {
            pending.push((child, is_free_below));
        }
    }
    exclusive
}
