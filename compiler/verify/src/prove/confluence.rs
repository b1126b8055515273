//! Whether a rule that may apply anywhere and in any order leads to one result, whichever is taken.
//!
//! Two theorems say so: one for arms without repeated variables that agree wherever they overlap,
//! and one for a rule that terminates and whose critical pairs join.

use super::critical_pairs::Rules;
use super::extent::has_early_segment;
use super::subject::{Subject, Verdict, refusal, rule_of};
use super::termination;
use crate::budget::Budget;
use crate::ir::{
    Arm, Clause, DefinitionId, Leaf, Passing, Pattern, Program, Shape, StrategyKind, VariableId,
    VariableKind,
};
use crate::plan::Plan;
use crate::symbolic::{Lists, Reading};

/// What keeps the arm from being a set of first-order rules, with conditions on leaves alone.
///
/// The theorems are about those, so each check here lists what they allow.
fn obstacle(program: &Program, arm: &Arm, reading: &Reading) -> Option<&'static str> {
    if arm.has_calls(program) {
        return Some("calls a function");
    }
    for code in arm.code() {
        for &used in &program.code[code].uses {
            if !is_never_rewritten(program, used) {
                return Some("has Rust code that reads a term or a `&mut`");
            }
        }
    }
    if !arm.clauses.iter().all(|clause| is_first_order_clause(program, clause)) {
        return Some("has a clause about terms");
    }
    if !is_first_order(program, &arm.pattern, &arm.subject) {
        return Some(
            "has a `!` over terms, a segment before the end of a list, or a leaf that is compared \
             with a term or matches in several ways",
        );
    }
    if reading.is_merged || reading.cases.iter().any(|case| case.left.symbol().is_none()) {
        return Some("matches too much");
    }
    reading.asks_more_of_terms.then_some("has a condition on terms that no pattern can stand for")
}

fn is_first_order_clause(program: &Program, clause: &Clause) -> bool {
    match clause {
        Clause::If(_) | Clause::IfLet { .. } => true,
        Clause::Compare { left, right, .. } => {
            !left.shape.holds_sort() && !right.shape.holds_sort()
        }
        Clause::Match { pattern, strategy: None, value } => {
            value.code.is_empty() && is_first_order(program, pattern, &value.shape)
        }
        Clause::Match { .. } | Clause::Modulo(_) => false,
    }
}

fn is_never_rewritten(program: &Program, variable: VariableId) -> bool {
    match &program.variables[variable].kind {
        VariableKind::Term(shape) => !shape.holds_sort(),
        VariableKind::Parameter(ty) => program.types[*ty].passing != Passing::Mutable,
        VariableKind::Rust => true,
        VariableKind::Strategy | VariableKind::Host | VariableKind::Bag(_) => false,
    }
}

/// Whether each of its cases matches in one way, and goes on matching as its variables are
/// rewritten alike.
fn is_first_order(program: &Program, pattern: &Pattern, shape: &Shape) -> bool {
    let is_leaf = !shape.holds_sort();
    let is_allowed = match pattern {
        Pattern::Any
        | Pattern::Bind(..)
        | Pattern::Node(..)
        | Pattern::Or { .. }
        | Pattern::Option(_)
        | Pattern::Tuple(_) => true,
        Pattern::Same(variable, _) => is_never_rewritten(program, *variable) == is_leaf,
        Pattern::List(items) => !has_early_segment(items),
        Pattern::Not(_) | Pattern::Literal(_) | Pattern::Constant(_) => is_leaf,
        // The cases do not look inside, so they would miss a choice there.
        Pattern::Rust(..) => is_leaf && pattern.choices() == 0,
    };
    // The parts of a leaf whose type only rustc knows have no shapes.
    let unknown = Shape::Leaf(Leaf::unknown());
    let shapes = program.shapes_below(pattern, shape);
    for (place, part) in pattern.children().iter().enumerate() {
        if !is_first_order(program, part, shapes.get(place).unwrap_or(&unknown)) {
            return false;
        }
    }
    is_allowed
}

/// Rust code on leaves is taken to give equal values for equal leaves.
pub fn decide(program: &Program, plan: &Plan, id: DefinitionId, budget: &Budget<'_>) -> Verdict {
    let definition = &program.definitions[id];
    let Some(rule) = rule_of(program, id) else {
        return Verdict::Maybe("it is no rule".to_owned());
    };
    if let Some(refusal) = refusal(program, definition.sorts.clone()) {
        return refusal;
    }
    if !matches!(program.strategies[definition.body].kind, StrategyKind::Arms(_)) {
        return Verdict::Maybe("the block's `#[normalize]` rules change what it builds".to_owned());
    }
    let rule = &program.rules[rule];
    let mut rules = Rules::new(program);
    for arm in &rule.arms {
        let name = arm.describe(&rule.name);
        let reading = rules.terms.read(arm, Lists::Linked);
        if let Some(why) = obstacle(program, arm, &reading) {
            return Verdict::Maybe(format!("{name} {why}"));
        }
        for case in &reading.cases {
            rules.add(&name, case);
        }
    }
    match rules.join_critical_pairs(budget) {
        Err(verdict) => verdict,
        Ok(0) if rules.are_left_linear() => Verdict::Yes(vec![
            "The arms are left-linear, and agree wherever they overlap.".to_owned(),
        ]),
        Ok(count) => match termination::decide(program, plan, Subject::Rewriting(id), budget) {
            Verdict::Yes(_) => Verdict::Yes(vec![format!(
                "It terminates, and its critical pairs join ({count} of them after rewriting)."
            )]),
            Verdict::No(why) | Verdict::Maybe(why) => Verdict::Maybe(format!(
                "its critical pairs join, but that is enough only if it terminates, and {why}"
            )),
        },
    }
}
