//! Dependency pairs, their graph, and the rules that they can use.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::{Chains, Problem};
use crate::budget::Budget;
use crate::trs::classes::are_compatible;
use crate::trs::{Rule, SymbolId, Term, unify};
use strew_base::table::Id;
use strew_base::{graph, stack};

#[derive(Clone)]
pub struct Pair {
    pub rule: Rule,
    /// The rule that it comes from, or its place among the problem's own pairs.
    pub origin: usize,
    /// Where its right-hand side is in the rule's.
    pub position: Vec<usize>,
}

/// Some of a problem's rules.
pub struct Rules<'r> {
    pub problem: &'r Problem,
    pub chains: Chains,
    pub left: Vec<usize>,
    by_root: BTreeMap<Option<SymbolId>, Vec<usize>>,
    /// Above the variables of every rule and pair.
    limit: usize,
}

impl<'r> Rules<'r> {
    pub fn new(problem: &'r Problem, chains: Chains, left: Vec<usize>) -> Rules<'r> {
        let mut by_root: BTreeMap<Option<SymbolId>, Vec<usize>> = BTreeMap::new();
        left.iter().for_each(|&index| {
            by_root.entry(problem.rules[index].left.symbol()).or_default().push(index)
        });
        let all = problem.rules.iter().chain(problem.pairs.iter().flatten());
        let limit = all
            .map(|rule| rule.left.variable_limit().max(rule.right.variable_limit()))
            .max()
            .unwrap_or(0);
        Rules { problem, chains, left, by_root, limit }
    }

    /// The rules whose left-hand sides may have the term's root.
    pub fn at(&self, term: &Term) -> impl Iterator<Item = (usize, &'r Rule)> {
        let (rules, roots) = (&self.problem.rules, [term.symbol(), None]);
        roots
            .into_iter()
            .take(if roots[0].is_some() { 2 } else { 0 })
            .flat_map(|root| self.by_root.get(&root))
            .flatten()
            .map(move |&index| (index, &rules[index]))
    }

    pub fn pairs(&self) -> Vec<Pair> {
        if let Some(given) = &self.problem.pairs {
            return given
                .iter()
                .cloned()
                .enumerate()
                .map(|(origin, rule)| Pair { rule, origin, position: Vec::new() })
                .collect();
        }
        let marked = |term: &Term| {
            let symbol = SymbolId::from_index(
                term.symbol().map_or(0, SymbolId::index) + self.problem.names.len(),
            );
            Term::apply(symbol, term.arguments().to_vec())
        };
        let (mut pairs, mut seen) = (Vec::<Pair>::new(), HashSet::<Rule>::new());
        for &origin in &self.left {
            let Rule { left, right } = &self.problem.rules[origin];
            // A proper subterm of the left-hand side terminates already.
            let calls = right.positions().filter(|(_, term)| {
                self.at(term).next().is_some() && !left.subterms().skip(1).any(|part| part == *term)
            });
            let own = calls.map(|(position, call)| Pair {
                rule: Rule { left: marked(left), right: marked(call) },
                origin,
                position,
            });
            pairs.extend(own.filter(|pair| seen.insert(pair.rule.clone())));
        }
        pairs
    }

    /// With a new variable for each part below the root that may change. The others are raised above
    /// those of the rules.
    fn capped_below(&self, term: &Term, next: &mut usize) -> Term {
        let mut cap = |part: &Term| {
            let kept = match part {
                Term::Variable(variable) => (self.chains == Chains::Innermost
                    && self.problem.lists.is_empty())
                .then_some(Term::Variable(variable + self.limit)),
                Term::Apply(application) if self.problem.lists.contains(&application.symbol) => {
                    None
                }
                Term::Apply(_) => Some(stack::deeper(|| self.capped_below(part, next)))
                    .filter(|capped| self.unifiable(capped).next().is_none()),
            };
            *next += 1;
            kept.unwrap_or(Term::Variable(*next))
        };
        term.symbol().map_or_else(
            || term.clone(),
            |symbol| Term::apply(symbol, term.arguments().iter().map(&mut cap).collect()),
        )
    }

    fn capped(&self, term: &Term) -> Term {
        self.capped_below(term, &mut (2 * self.limit))
    }

    fn unifiable(&self, capped: &Term) -> impl Iterator<Item = usize> {
        self.at(capped)
            .filter(|(_, rule)| {
                are_compatible(capped, &rule.left) && unify(capped, &rule.left).is_some()
            })
            .map(|(index, _)| index)
    }

    /// The rules that may come to apply at the root of an instance of `term`.
    pub fn applying_to(&self, term: &Term) -> Vec<usize> {
        if self.at(term).next().is_none() {
            Vec::new()
        } else {
            self.unifiable(&self.capped(term)).collect()
        }
    }

    /// Whether an order need orient only the rules that the pairs' right-hand sides lead to.
    pub fn has_usable_rules(&self) -> bool {
        self.chains == Chains::Innermost
            || self.chains == Chains::Minimal && self.problem.lists.is_empty()
    }

    /// Those rules, if no argument is left out.
    pub fn usable(&self, pairs: &[&Rule]) -> Vec<usize> {
        if !self.has_usable_rules() {
            return self.left.clone();
        }
        let (mut found, mut pending): (BTreeSet<usize>, Vec<&Term>) =
            (BTreeSet::new(), pairs.iter().map(|pair| &pair.right).collect());
        while let Some(term) = pending.pop() {
            let new = term
                .subterms()
                .flat_map(|part| self.applying_to(part))
                .filter(|&index| found.insert(index));
            pending.extend(new.map(|index| &self.problem.rules[index].right));
        }
        found.into_iter().collect()
    }

    fn is_reducible(&self, term: &Term) -> bool {
        term.subterms().any(|part| {
            self.at(part).any(|(_, rule)| rule.left.matches(part, &mut Default::default()))
        })
    }

    /// For each pair, those that may follow it. Nothing if the budget runs out.
    pub fn graph(&self, pairs: &[Pair], budget: &Budget<'_>) -> Option<Vec<Vec<usize>>> {
        let mut by_root: BTreeMap<Option<SymbolId>, Vec<usize>> = BTreeMap::new();
        pairs.iter().enumerate().for_each(|(index, pair)| {
            by_root.entry(pair.rule.left.symbol()).or_default().push(index)
        });
        let successors = |pair: &Pair| {
            let (capped, left) =
                (self.capped(&pair.rule.right), pair.rule.left.shifted(self.limit));
            let may_follow = |&next: &usize| {
                let next = &pairs[next].rule.left;
                let unifier = are_compatible(&capped, next).then(|| unify(&capped, next)).flatten();
                unifier.is_some_and(|bound| {
                    self.chains != Chains::Innermost
                        || ![&left, next]
                            .iter()
                            .any(|side| self.is_reducible(&side.instance(&bound)))
                })
            };
            let candidates = by_root.get(&capped.symbol()).map_or(&[][..], Vec::as_slice);
            budget
                .spend(20 + candidates.len() * 8)
                .then(|| candidates.iter().copied().filter(may_follow).collect())
        };
        pairs.iter().map(successors).collect()
    }
}

/// The components that have a cycle, among these pairs.
pub fn components(edges: &[Vec<usize>], among: &[usize]) -> Vec<Vec<usize>> {
    graph::cycles(among.iter().copied(), &|pair| {
        edges[pair].iter().copied().filter(|next| among.binary_search(next).is_ok()).collect()
    })
}
