//! Unification: the least that variables must be bound to for two terms to be equal.

use super::term::{Bindings, Term};
use crate::sorted::Set;
use crate::stack;

/// The most general unifier, in which no value holds a variable that has one. Of two variables,
/// that of `right` is bound.
pub fn unify(left: &Term, right: &Term) -> Option<Bindings> {
    let mut bound = Bindings::new();
    let mut pending = vec![(left.clone(), right.clone())];
    while let Some((left, right)) = pending.pop() {
        match (resolve(&left, &bound).clone(), resolve(&right, &bound).clone()) {
            (Term::Variable(a), Term::Variable(b)) if a == b => {}
            (term, Term::Variable(variable)) | (Term::Variable(variable), term) => {
                if occurs(variable, &term, &bound) {
                    return None;
                }
                bound.insert(variable, term);
            }
            (left, right) if left.symbol() == right.symbol() => {
                for (a, b) in left.arguments().iter().zip(right.arguments()) {
                    pending.push((a.clone(), b.clone()));
                }
            }
            _ => return None,
        }
    }
    let mut solved = Bindings::new();
    for &variable in bound.keys() {
        solve(variable, &bound, &mut solved);
    }
    Some(solved)
}

fn resolve<'t>(mut term: &'t Term, bound: &'t Bindings) -> &'t Term {
    while let Term::Variable(variable) = term
        && let Some(value) = bound.get(variable)
    {
        term = value;
    }
    term
}

fn occurs(variable: usize, term: &Term, bound: &Bindings) -> bool {
    let mut seen: Set<usize> = Set::new();
    let mut pending: Vec<&Term> = vec![term];
    while let Some(term) = pending.pop() {
        for own in term.variables() {
            if own == variable {
                return true;
            }
            if let Some(value) = bound.get(&own)
                && seen.insert(own)
            {
                pending.push(value);
            }
        }
    }
    false
}

/// Values are shared, so this takes no longer than the equations are.
fn solve(variable: usize, bound: &Bindings, solved: &mut Bindings) {
    let Some(value) = bound.get(&variable) else { return };
    if solved.contains_key(&variable) {
        return;
    }
    for inner in value.variables() {
        stack::deeper(|| solve(inner, bound, solved));
    }
    solved.insert(variable, value.instance(solved));
}
