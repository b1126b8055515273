//! Arms whose patterns have `comm` (commutative) or `ac` (also associative) constructors.
//!
//! A small pattern with `comm` alone becomes alternatives, and is compiled like any other. In the
//! rest, each such node is left open, and [goals](super::goals) match what is under it.
//!
//! An arm's patterns are numbered by *place*: its own is 0, and that of clause `n` is `n + 1`.

use strew_base::sorted::Set;

use super::alternatives::{alternatives_of, has_axioms, too_many_alternatives};
use super::goals::{Lifted, Lifter};
use super::relevance::Relevance;
use crate::check::context::Context;
use crate::diagnostics::{Checked, Results};
use crate::ir::{Arm, Clause, Goal, Pattern, Program, Shape, Template, VariableId};
use crate::limits::AXIOM_ALTERNATIVES;

/// How an arm is used.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// Whether every way to match counts.
    pub is_nondet: bool,
    /// Whether its result replaces the term, and so can keep the operands that it leaves.
    pub rewrites: bool,
}

/// Arms that between them match as `arm` does modulo the axioms.
pub fn modulo_axioms(cx: &mut Context<'_>, arm: Arm, usage: Usage) -> Checked<Vec<Arm>> {
    if !arm.patterns().any(|pattern| pattern.any(&|part| has_axioms(&cx.program, part))) {
        return Ok(vec![arm]);
    }
    let mut lifted = Results::default();
    for alternative in &split(cx, arm, usage)? {
        lifted.push(lift_arm(cx, alternative, usage));
    }
    let mut arms: Vec<Arm> = lifted.finish()?;
    for arm in &mut arms {
        drop_lost_pointers(&cx.program, arm);
    }
    Ok(arms)
}

/// One arm for each combination of alternatives in the patterns that will become goals.
fn split(cx: &mut Context<'_>, arm: Arm, usage: Usage) -> Checked<Vec<Arm>> {
    let program = &cx.program;
    let mut arms: Vec<Arm> = vec![arm.clone()];
    for place in 0..=arm.clauses.len() {
        let Some(pattern) = pattern_at(&mut arms[0], place) else { continue };
        let relevance = Relevance::new(program, pattern, &arm.clauses[place..], usage.is_nondet);
        if !relevance.anywhere_in(program, pattern) || relevance.is_expandable(program, pattern) {
            continue;
        }
        let alternatives = match alternatives_of(program, pattern) {
            Some(found) if found.len() * arms.len() <= AXIOM_ALTERNATIVES => found,
            _ => return Err(too_many_alternatives(cx.errors, arm.span)),
        };
        for mut arm in std::mem::take(&mut arms) {
            for alternative in &alternatives {
                if let Some(pattern) = pattern_at(&mut arm, place) {
                    *pattern = alternative.clone();
                }
                arms.push(arm.clone());
            }
        }
    }
    Ok(arms)
}

fn lift_arm(cx: &mut Context<'_>, written: &Arm, usage: Usage) -> Checked<Arm> {
    let mut arm = Arm { clauses: Vec::new(), ..written.clone() };
    // Goals that bind variables for which nothing has asked yet. They run as late as they can, so
    // that a guard which fails is not tried again with each of their values.
    let mut waiting: Vec<Vec<Goal>> = Vec::new();
    for place in 0..=written.clauses.len() {
        let mut bound: Set<VariableId> = Set::new();
        let mut shape: &Shape = &written.subject;
        if place > 0 {
            let clause = &written.clauses[place - 1];
            let uses = cx.program.clause_uses(clause);
            bound.extend(arm.bound());
            for goals in std::mem::take(&mut waiting) {
                let binds = Goal::bound_by(&goals);
                if binds.iter().any(|variable| uses.contains(variable)) {
                    arm.clauses.push(Clause::Modulo(goals));
                } else {
                    waiting.push(goals);
                }
                bound.extend(binds);
            }
            arm.clauses.push(clause.clone());
            if let Clause::Match { value, .. } = clause {
                shape = &value.shape;
            }
        }
        let last = arm.clauses.len();
        let Some(pattern) = pattern_at(&mut arm, last) else { continue };
        let program = &cx.program;
        let relevance =
            Relevance::new(program, pattern, &written.clauses[place..], usage.is_nondet);
        if !relevance.anywhere_in(program, pattern) {
            continue;
        }
        let is_expanded = relevance.is_expandable(program, pattern);
        if is_expanded {
            relevance.expand(program, pattern);
        }
        let lifter = Lifter::new(cx, &relevance, written.span, bound, is_expanded);
        let may_extend = place == 0 && usage.rewrites;
        let Lifted { goals, mut later, rest } = lifter.lift_whole(pattern, shape, may_extend)?;
        if !goals.is_empty() {
            arm.clauses.push(Clause::Modulo(goals));
        }
        waiting.append(&mut later);
        if let Some(bag) = rest {
            arm.result.template = Template::Rejoin(bag, Box::new(arm.result.template));
        }
    }
    for goals in waiting {
        arm.clauses.push(Clause::Modulo(goals));
    }
    Ok(arm)
}

/// A variable loses its pointers if some way to match finds it without them. So does the term of a
/// `where p = variable`.
fn drop_lost_pointers(program: &Program, arm: &mut Arm) {
    for clause in &mut arm.clauses {
        if let Clause::Match { strategy: None, value, .. } = clause
            && let Some(variable) = value.template.as_variable()
            && !matches!(program.shape_of(variable), Shape::Pointer(..))
        {
            value.shape = value.shape.core().clone();
        }
    }
}

fn pattern_at(arm: &mut Arm, place: usize) -> Option<&mut Pattern> {
    if place == 0 {
        return Some(&mut arm.pattern);
    }
    match &mut arm.clauses[place - 1] {
        Clause::Match { pattern, .. } => Some(pattern),
        _ => None,
    }
}
