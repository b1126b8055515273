//! Dependency pairs, their graph, and the rules that they can use.

use super::proof::{Chains, Problem};
use crate::budget::Budget;
use crate::trs::{Bindings, Rule, SymbolId, Term, are_compatible, unify};
use strew_base::collect::CollectVec;
use strew_base::graph;
use strew_base::hashed;
use strew_base::sorted::{Map, Set};
use strew_base::table::Id;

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
    by_root: Map<Option<SymbolId>, Vec<usize>>,
    /// Above the variables of every rule and pair.
    limit: usize,
}

impl<'r> Rules<'r> {
    pub fn new(problem: &'r Problem, chains: Chains, left: Vec<usize>) -> Rules<'r> {
        let mut by_root: Map<Option<SymbolId>, Vec<usize>> = Map::new();
        for &index in &left {
            by_root.get_or_default(problem.rules[index].left.symbol()).push(index);
        }
        let mut limit = 0;
        for rules in [&problem.rules, problem.pairs.as_deref().unwrap_or_default()] {
            for rule in rules {
                limit = limit.max(rule.left.variable_limit()).max(rule.right.variable_limit());
            }
        }
        Rules { problem, chains, left, by_root, limit }
    }

    /// The rules whose left-hand sides may have the term's root. A variable has none.
    fn at(&self, term: &Term) -> Vec<usize> {
        let mut found: Vec<usize> = Vec::new();
        if term.symbol().is_some() {
            for root in [term.symbol(), None] {
                if let Some(own) = self.by_root.get(&root) {
                    found.extend_from_slice(own);
                }
            }
        }
        found
    }

    pub fn pairs(&self) -> Vec<Pair> {
        let mut pairs: Vec<Pair> = Vec::new();
        if let Some(given) = &self.problem.pairs {
            for (origin, rule) in given.iter().enumerate() {
                pairs.push(Pair { rule: rule.clone(), origin, position: Vec::new() });
            }
            return pairs;
        }
        let marked = |term: &Term| {
            let index = term.symbol().map_or(0, SymbolId::index) + self.problem.names.len();
            Term::apply(SymbolId::from_index(index), term.arguments().to_vec())
        };
        let mut seen: hashed::Set<Rule> = hashed::Set::default();
        for &origin in &self.left {
            let Rule { left, right } = &self.problem.rules[origin];
            for (position, call) in right.positions() {
                // A proper subterm of the left-hand side terminates already.
                if self.at(call).is_empty() || left.contains_below_root(call) {
                    continue;
                }
                let rule = Rule { left: marked(left), right: marked(call) };
                if seen.insert(rule.clone()) {
                    pairs.push(Pair { rule, origin, position });
                }
            }
        }
        pairs
    }

    /// With a new variable for each part below the root that may change. The others are raised
    /// above those of the rules.
    fn capped_below(&self, term: &Term, next: &mut usize) -> Term {
        let keeps_variables = self.chains == Chains::Innermost && self.problem.lists.is_empty();
        term.map_arguments(&mut |part| {
            let kept = match part {
                Term::Variable(variable) if keeps_variables => {
                    Some(Term::Variable(variable + self.limit))
                }
                Term::Apply(own) if !self.problem.lists.contains(&own.symbol) => {
                    let capped = self.capped_below(part, next);
                    let may_change =
                        self.at(&capped).into_iter().any(|rule| self.unifies(&capped, rule));
                    (!may_change).then_some(capped)
                }
                _ => None,
            };
            *next += 1;
            kept.unwrap_or(Term::Variable(*next))
        })
    }

    fn capped(&self, term: &Term) -> Term {
        self.capped_below(term, &mut (2 * self.limit))
    }

    fn unifies(&self, capped: &Term, rule: usize) -> bool {
        let left = &self.problem.rules[rule].left;
        are_compatible(capped, left) && unify(capped, left).is_some()
    }

    /// The rules that may come to apply at the root of an instance of `term`.
    pub fn applying_to(&self, term: &Term) -> Vec<usize> {
        let mut rules = self.at(term);
        if !rules.is_empty() {
            let capped = self.capped(term);
            rules.retain(|&rule| self.unifies(&capped, rule));
        }
        rules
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
        let mut found: Set<usize> = Set::new();
        let mut pending: Vec<&Term> = pairs.iter().map(|pair| &pair.right).collect_vec();
        while let Some(term) = pending.pop() {
            for part in term.subterms() {
                for index in self.applying_to(part) {
                    if found.insert(index) {
                        pending.push(&self.problem.rules[index].right);
                    }
                }
            }
        }
        found.into_vec()
    }

    fn is_reducible(&self, term: &Term) -> bool {
        for part in term.subterms() {
            for rule in self.at(part) {
                if self.problem.rules[rule].left.matches(part, &mut Bindings::new()) {
                    return true;
                }
            }
        }
        false
    }

    /// For each pair, those that may follow it. Nothing if the budget runs out.
    pub fn graph(&self, pairs: &[Pair], budget: &Budget<'_>) -> Option<Vec<Vec<usize>>> {
        let mut by_root: Map<Option<SymbolId>, Vec<usize>> = Map::new();
        for (index, pair) in pairs.iter().enumerate() {
            by_root.get_or_default(pair.rule.left.symbol()).push(index);
        }
        let mut edges: Vec<Vec<usize>> = Vec::new();
        for pair in pairs {
            let capped = self.capped(&pair.rule.right);
            let left = pair.rule.left.shifted(self.limit);
            let mut followers = by_root.get(&capped.symbol()).cloned().unwrap_or_default();
            if !budget.spend(20 + followers.len() * 8) {
                return None;
            }
            followers.retain(|&next| self.may_follow(&left, &capped, &pairs[next].rule.left));
            edges.push(followers);
        }
        Some(edges)
    }

    /// Whether a pair that starts with `next` may follow one from `left` to `capped`.
    fn may_follow(&self, left: &Term, capped: &Term, next: &Term) -> bool {
        if !are_compatible(capped, next) {
            return false;
        }
        let Some(bound) = unify(capped, next) else { return false };
        // An innermost step is made only on arguments that are normal.
        self.chains != Chains::Innermost
            || !self.is_reducible(&left.instance(&bound))
                && !self.is_reducible(&next.instance(&bound))
    }
}

/// The components that have a cycle, among these pairs.
pub fn components(edges: &[Vec<usize>], among: &[usize]) -> Vec<Vec<usize>> {
    graph::cycles(among.iter().copied(), &|pair| {
        let mut followers = edges[pair].clone();
        followers.retain(|next| among.binary_search(next).is_ok());
        followers
    })
}
