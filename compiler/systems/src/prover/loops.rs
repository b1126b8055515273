//! Finds a term that rewrites to one that holds an instance of it, by narrowing the pairs that are
//! left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pairs::Pair;
use super::search::Search;
use crate::budget::Budget;
use crate::trs::{Bindings, Rule, Term, are_compatible, unify};
use strew_base::collect::CollectVec;
use strew_base::hashed;

const LARGEST_TERM: usize = 60;
/// What one more step of a derivation counts as, in nodes. Small and short ones are tried first.
const NODES_PER_STEP: usize = 3;

/// The terms of a derivation, the last of which holds an instance of the first.
pub struct Loop {
    pub terms: Vec<Term>,
}

/// The left-hand side rewrites by `steps` to a term that has the right-hand side at `focus`.
#[derive(Clone)]
struct Derivation {
    ends: Rule,
    /// Positions and rules.
    steps: Vec<(Vec<usize>, usize)>,
    focus: Vec<usize>,
    /// Whether a variable has been narrowed, which is allowed just once because it is always
    /// possible.
    has_guessed: bool,
}

impl Loop {
    /// Takes the steps one by one, and gives the loop only if they do make one.
    fn replayed(
        rules: &[Rule],
        start: Term,
        steps: &[(Vec<usize>, usize)],
        extra: &Term,
    ) -> Option<Loop> {
        let mut terms: Vec<Term> = vec![start];
        for (position, rule) in steps {
            let last = terms.last()?;
            let rule = &rules[*rule];
            let mut bound = Bindings::new();
            let redex = last.at(position)?;
            if !rule.left.matches(redex, &mut bound) {
                return None;
            }
            let value = |variable: usize| Some(bound.get(&variable).unwrap_or(extra).clone());
            terms.push(last.replaced(position, rule.right.substitute(&value)));
        }
        let recurs = terms.len() > 1
            && terms.last()?.subterms().any(|part| terms[0].matches(part, &mut Bindings::new()));
        recurs.then_some(Loop { terms })
    }
}

impl Derivation {
    fn closes(&self, rules: &[Rule]) -> Option<Loop> {
        let Rule { left, right } = &self.ends;
        let start = if !are_compatible(left, right) {
            None
        } else if left.matches(right, &mut Bindings::new()) {
            Some(left.clone())
        } else {
            semi_unifier(left, right)
        };
        Loop::replayed(rules, start?, &self.steps, left)
    }

    fn with(&self, bound: &Bindings, left: &Term, right: &Term) -> Derivation {
        Derivation {
            ends: Rule { left: left.instance(bound), right: right.instance(bound) }.renumbered(),
            ..self.clone()
        }
    }

    /// Adds the derivations that are one step longer: by a pair, and by a rule inside either end.
    fn extend(&self, search: &Search<'_>, pairs: &[&Pair], found: &mut Vec<Derivation>) {
        let rules = &search.rules.problem.rules;
        let Rule { left, right } = &self.ends;
        let offset = left.variable_limit();
        for Pair { origin, position, .. } in pairs {
            let rule = &rules[*origin];
            if right.symbol() == rule.left.symbol()
                && let Some(bound) = unifier(right, &rule.left, offset)
            {
                let mut next = self.with(&bound, left, &called(rule, position).shifted(offset));
                next.steps.push((self.focus.clone(), *origin));
                next.focus.extend(position);
                found.push(next);
            }
        }
        for (position, term) in places(right) {
            // To narrow a variable helps only if that makes it differ from its other occurrences.
            let is_worthwhile = match *term {
                Term::Variable(variable) => {
                    !self.has_guessed
                        && right.variables().filter(|&own| own == variable).count() > 1
                }
                Term::Apply(_) => true,
            };
            if !is_worthwhile {
                continue;
            }
            for &index in &search.rules.left {
                let rule = &rules[index];
                let Some(bound) = unifier(term, &rule.left, offset) else { continue };
                let mut next =
                    self.with(&bound, left, &right.replaced(&position, rule.right.shifted(offset)));
                next.steps.push(([&self.focus[..], &position].concat(), index));
                next.add_to(found, term.symbol().is_none() || rule.left.symbol().is_none());
            }
        }
        for (position, term) in places(left) {
            if term.symbol().is_none() {
                continue;
            }
            for &index in &search.rules.left {
                let rule = &rules[index];
                let Some(bound) = unifier(term, &rule.right, offset) else { continue };
                let mut next =
                    self.with(&bound, &left.replaced(&position, rule.left.shifted(offset)), right);
                next.steps.insert(0, (position.clone(), index));
                next.add_to(found, rule.right.symbol().is_none());
            }
        }
    }

    fn add_to(mut self, found: &mut Vec<Derivation>, is_guess: bool) {
        if !(is_guess && self.has_guessed) {
            self.has_guessed |= is_guess;
            found.push(self);
        }
    }
}

/// The variables of `side` are raised by `offset` first.
fn unifier(term: &Term, side: &Term, offset: usize) -> Option<Bindings> {
    if are_compatible(term, side) { unify(term, &side.shifted(offset)) } else { None }
}

fn called<'r>(rule: &'r Rule, position: &[usize]) -> &'r Term {
    rule.right.at(position).expect("a pair's position is in its rule")
}

/// Every position below the root, those of variables too.
fn places(term: &Term) -> Vec<(Vec<usize>, &Term)> {
    let mut found: Vec<(Vec<usize>, &Term)> = Vec::new();
    for (path, parent) in term.positions() {
        for (index, argument) in parent.arguments().iter().enumerate() {
            found.push(([&path[..], &[index]].concat(), argument));
        }
    }
    found
}

/// An instance of `left` that the same instance of `right` is an instance of. It is refined a few
/// times.
fn semi_unifier(left: &Term, right: &Term) -> Option<Term> {
    if let Some(bound) = unify(left, right) {
        return Some(left.instance(&bound));
    }
    let mut ends = Rule { left: left.clone(), right: right.clone() };
    for _ in 0..3 {
        let bound = unify(&ends.right, &ends.left.shifted(ends.left.variable_limit()))?;
        ends = ends.instance(&bound);
        if ends.right.subterms().nth(4 * LARGEST_TERM).is_some() {
            return None;
        }
        ends = ends.renumbered();
        if ends.left.matches(&ends.right, &mut Bindings::new()) {
            return Some(ends.left);
        }
    }
    None
}

/// For a problem that has neither pairs of its own nor lists.
pub fn find(search: &Search<'_>, budget: &Budget<'_>) -> Option<Loop> {
    let rules = &search.rules.problem.rules;
    if let Some(index) = rules.iter().position(|rule| !rule.is_regular()) {
        return Loop::replayed(
            rules,
            rules[index].left.clone(),
            &[(Vec::new(), index)],
            &rules[index].left,
        );
    }
    let components = search.open();
    for (done, pairs) in components.iter().enumerate() {
        let share = budget.part(budget.left() / (components.len() - done) as u64);
        if let Some(found) = in_component(search, pairs, &share) {
            return Some(found);
        }
    }
    None
}

fn in_component(search: &Search<'_>, pairs: &[&Pair], budget: &Budget<'_>) -> Option<Loop> {
    let rules = &search.rules.problem.rules;
    let usable = &search.rules.left;
    let start = |pair: &&Pair| {
        let rule = &rules[pair.origin];
        let ends = Rule { left: rule.left.clone(), right: called(rule, &pair.position).clone() };
        Derivation {
            ends: ends.renumbered(),
            steps: vec![(Vec::new(), pair.origin)],
            focus: pair.position.clone(),
            has_guessed: false,
        }
    };
    let mut all: Vec<Derivation> = Vec::new();
    let mut seen: hashed::Set<Rule> = hashed::Set::default();
    let mut queue: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    let mut new: Vec<Derivation> = pairs.iter().map(start).collect_vec();
    loop {
        for derivation in new.drain(..) {
            let size = derivation.ends.left.size() + derivation.ends.right.size();
            if !budget.spend(30 + 6 * size) {
                return None;
            }
            if size <= 2 * LARGEST_TERM && seen.insert(derivation.ends.clone()) {
                if let Some(found) = derivation.closes(rules) {
                    return Some(found);
                }
                queue.push(Reverse((size + NODES_PER_STEP * derivation.steps.len(), all.len())));
                all.push(derivation);
            }
        }
        let Reverse((size, next)) = queue.pop()?;
        if !budget.spend(size * usable.len() / 4) {
            return None;
        }
        all[next].extend(search, pairs, &mut new);
    }
}
