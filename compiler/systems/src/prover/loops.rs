//! Finds a term that rewrites to one that holds an instance of it, by narrowing the pairs that are left.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::Search;
use super::pairs::Pair;
use crate::budget::Budget;
use crate::trs::classes::are_compatible;
use crate::trs::{Bindings, Rule, Term, unify};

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
    /// Whether a variable has been narrowed, which is allowed just once because it is always possible.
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
            let (last, rule, mut bound) = (terms.last()?, &rules[*rule], Bindings::new());
            let redex =
                position.iter().try_fold(last, |term, &index| term.arguments().get(index))?;
            rule.left.matches(redex, &mut bound).then_some(())?;
            terms.push(
                last.replaced(
                    position,
                    rule.right.substitute(&|variable| {
                        Some(bound.get(&variable).unwrap_or(extra).clone())
                    }),
                ),
            );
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

    /// The derivations that are one step longer, at either end.
    fn extended(&self, search: &Search<'_>, pairs: &[&Pair], found: &mut dyn FnMut(Derivation)) {
        let (rules, Rule { left, right }) = (&search.rules.problem.rules, &self.ends);
        let offset = left.variable_limit();
        let unifier = |term: &Term, side: &Term| {
            are_compatible(term, side).then(|| unify(term, &side.shifted(offset)))?
        };
        for Pair { origin, position, .. } in pairs.iter().copied() {
            let rule = &rules[*origin];
            if let Some(bound) =
                (right.symbol() == rule.left.symbol()).then(|| unifier(right, &rule.left)).flatten()
            {
                let mut next = self.with(&bound, left, &called(rule, position).shifted(offset));
                next.steps.push((self.focus.clone(), *origin));
                next.focus.extend(position);
                found(next);
            }
        }
        for (is_forward, side) in [(true, right), (false, left)] {
            for (position, term) in places(side).filter(|(_, term)| {
                term.symbol().is_some()
                    || !self.has_guessed
                        && is_forward
                        && right.variables().filter(|own| Term::Variable(*own) == **term).count()
                            > 1
            }) {
                for &index in &search.rules.left {
                    let (from, to) = if is_forward {
                        (&rules[index].left, &rules[index].right)
                    } else {
                        (&rules[index].right, &rules[index].left)
                    };
                    let Some(bound) = unifier(term, from) else { continue };
                    let new = side.replaced(&position, to.shifted(offset));
                    let mut next = if is_forward {
                        self.with(&bound, left, &new)
                    } else {
                        self.with(&bound, &new, right)
                    };
                    next.steps.insert(
                        if is_forward { self.steps.len() } else { 0 },
                        (
                            [if is_forward { &self.focus[..] } else { &[] }, &position].concat(),
                            index,
                        ),
                    );
                    let is_guess = term.symbol().is_none() || from.symbol().is_none();
                    if !(is_guess && self.has_guessed) {
                        found(Derivation { has_guessed: self.has_guessed || is_guess, ..next });
                    }
                }
            }
        }
    }
}

fn called<'r>(rule: &'r Rule, position: &[usize]) -> &'r Term {
    position.iter().fold(&rule.right, |term, &index| &term.arguments()[index])
}

/// Every position below the root, those of variables too.
fn places(term: &Term) -> impl Iterator<Item = (Vec<usize>, &Term)> {
    term.positions().flat_map(|(path, parent)| {
        parent
            .arguments()
            .iter()
            .enumerate()
            .map(move |(index, argument)| ([&path[..], &[index]].concat(), argument))
    })
}

/// An instance of `left` that the same instance of `right` is an instance of. It is refined a few times.
fn semi_unifier(left: &Term, right: &Term) -> Option<Term> {
    if let Some(bound) = unify(left, right) {
        return Some(left.instance(&bound));
    }
    let mut ends = Rule { left: left.clone(), right: right.clone() };
    for _ in 0..3 {
        let bound = unify(&ends.right, &ends.left.shifted(ends.left.variable_limit()))?;
        ends = Rule { left: ends.left.instance(&bound), right: ends.right.instance(&bound) };
        ends.right.subterms().nth(4 * LARGEST_TERM).is_none().then_some(())?;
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
    let count = search.open().count() as u64;
    search.open().zip(0..).find_map(|(component, done)| {
        let pairs: Vec<&Pair> = component.iter().map(|&pair| &search.pairs[pair]).collect();
        in_component(search, &pairs, &budget.part(budget.left() / (count - done)))
    })
}

fn in_component(search: &Search<'_>, pairs: &[&Pair], budget: &Budget<'_>) -> Option<Loop> {
    let (rules, usable) = (&search.rules.problem.rules, &search.rules.left);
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
    let (mut all, mut seen, mut queue) = (
        Vec::<Derivation>::new(),
        HashSet::<Rule>::new(),
        BinaryHeap::<Reverse<(usize, usize)>>::new(),
    );
    let mut new: Vec<Derivation> = pairs.iter().map(start).collect();
    loop {
        for derivation in new.drain(..) {
            let size = derivation.ends.left.size() + derivation.ends.right.size();
            budget.spend(30 + 6 * size).then_some(())?;
            if size <= 2 * LARGEST_TERM && seen.insert(derivation.ends.clone()) {
                if let Some(found) = derivation.closes(rules) {
                    return Some(found);
                }
                queue.push(Reverse((size + NODES_PER_STEP * derivation.steps.len(), all.len())));
                all.push(derivation);
            }
        }
        let Reverse((size, next)) = queue.pop()?;
        budget.spend(size * usable.len() / 4).then_some(())?;
        all[next].extended(search, pairs, &mut |derivation| new.push(derivation));
    }
}
