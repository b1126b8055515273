//! Unification, and the overlaps of left-hand sides.

use std::collections::{BTreeMap, BTreeSet};

use super::{Bindings, SymbolId, Term};
use strew_base::stack;

/// Two left-hand sides, the second of which unifies with a subterm of the first.
pub struct Overlap {
    pub outer: usize,
    pub inner: usize,
    pub position: Vec<usize>,
    /// What the inner side's variables have been raised by.
    pub offset: usize,
    pub unifier: Bindings,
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
    let (mut seen, mut pending): (BTreeSet<usize>, Vec<usize>) =
        (BTreeSet::new(), term.variables().collect());
    while let Some(next) = pending.pop() {
        pending.extend(
            bound.get(&next).filter(|_| seen.insert(next)).into_iter().flat_map(Term::variables),
        );
        if next == variable {
            return true;
        }
    }
    false
}

/// The most general unifier, in which no value holds a variable that has one. Of two variables, that
/// of `right` is bound.
pub fn unify(left: &Term, right: &Term) -> Option<Bindings> {
    let (mut bound, mut pending) = (Bindings::new(), vec![(left.clone(), right.clone())]);
    while let Some((left, right)) = pending.pop() {
        match (resolve(&left, &bound).clone(), resolve(&right, &bound).clone()) {
            (Term::Variable(a), Term::Variable(b)) if a == b => {}
            (term, Term::Variable(variable)) | (Term::Variable(variable), term) => {
                if occurs(variable, &term, &bound) {
                    return None;
                }
                bound.insert(variable, term);
            }
            (left, right) if left.symbol() == right.symbol() => pending
                .extend(left.arguments().iter().cloned().zip(right.arguments().iter().cloned())),
            _ => return None,
        }
    }
    let mut solved = Bindings::new();
    bound.keys().for_each(|&variable| solve(variable, &bound, &mut solved));
    Some(solved)
}

/// Values are shared, so this takes no longer than the equations are.
fn solve(variable: usize, bound: &Bindings, solved: &mut Bindings) {
    if let (Some(value), false) = (bound.get(&variable), solved.contains_key(&variable)) {
        value.variables().for_each(|inner| stack::deeper(|| solve(inner, bound, solved)));
        solved.insert(variable, value.instance(solved));
    }
}

/// Every overlap, those at the root once for each pair.
pub fn overlaps(sides: &[Term]) -> impl Iterator<Item = Overlap> {
    let offset = sides.iter().map(Term::variable_limit).max().unwrap_or(0);
    let mut by_root: BTreeMap<Option<SymbolId>, Vec<(usize, Term)>> = BTreeMap::new();
    sides.iter().enumerate().for_each(|(index, side)| {
        by_root.entry(side.symbol()).or_default().push((index, side.shifted(offset)))
    });
    let places = sides.iter().enumerate().flat_map(|(outer, side)| {
        side.positions()
            .chain(side.symbol().is_none().then(|| (Vec::new(), side)))
            .map(move |(position, term)| (outer, position, term))
    });
    places.flat_map(move |(outer, position, term)| {
        let candidates = by_root
            .iter()
            .filter(|(root, _)| {
                root.is_none() || term.symbol().is_none() || **root == term.symbol()
            })
            .flat_map(|(_, sides)| sides);
        let overlap = |(inner, side): &(usize, Term)| {
            let unifier = (*inner > outer || !position.is_empty()).then(|| unify(term, side))??;
            Some(Overlap { outer, inner: *inner, position: position.clone(), offset, unifier })
        };
        candidates.filter_map(overlap).collect::<Vec<Overlap>>()
    })
}
