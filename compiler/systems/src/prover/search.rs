//! Removes rules, and then the pairs of each component, trying cheap methods first.

use std::collections::{BTreeMap, BTreeSet};

use batsat::Lit;

use super::algebras::{Algebras, Template};
use super::circuit::Circuit;
use super::pairs::{Pair, Rules, components};
use super::paths::{KnuthBendix, Paths};
use super::{Chains, Order, Problem, Proof, Reason, Step, certify, measures};
use crate::budget::Budget;
use crate::trs::{Rule, SymbolId, Term, overlaps};

/// How far down the list of methods a search goes.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Effort {
    /// Without the solver.
    Least,
    Usual,
    Most,
}

#[derive(Clone, Copy)]
enum Method {
    Subterm,
    Measure,
    Algebra(Template),
    Path,
    KnuthBendix,
}

const fn algebra(
    is_arctic: bool,
    dimension: usize,
    [coefficient_bits, constant_bits, width]: [usize; 3],
) -> Method {
    Method::Algebra(Template {
        is_arctic,
        dimension,
        coefficient_bits,
        constant_bits,
        width,
        has_deficits: false,
    })
}

const REMOVALS: [(Effort, Method); 4] = [
    (Effort::Least, Method::Measure),
    (Effort::Usual, algebra(false, 1, [2, 2, 5])),
    (Effort::Usual, Method::Path),
    (Effort::Usual, Method::KnuthBendix),
];

const METHODS: [(Effort, Method); 12] = [
    (Effort::Least, Method::Subterm),
    (Effort::Least, Method::Measure),
    (Effort::Usual, algebra(false, 1, [1, 2, 4])),
    (Effort::Usual, algebra(true, 1, [2, 2, 4])),
    (Effort::Usual, Method::Path),
    (
        Effort::Usual,
        Method::Algebra(Template {
            is_arctic: false,
            dimension: 1,
            coefficient_bits: 2,
            constant_bits: 2,
            width: 5,
            has_deficits: true,
        }),
    ),
    (Effort::Usual, algebra(false, 2, [1, 1, 2])),
    (Effort::Most, Method::KnuthBendix),
    (Effort::Most, algebra(true, 2, [1, 1, 2])),
    (Effort::Most, algebra(false, 2, [2, 2, 3])),
    (Effort::Most, algebra(false, 3, [1, 1, 2])),
    (Effort::Most, algebra(false, 4, [1, 1, 2])),
];

/// Goals that must all be oriented, and one of them strictly.
pub(super) struct Task<'t> {
    pub rules: &'t Rules<'t>,
    pub goals: Vec<&'t Rule>,
    /// The other rules that may have to be oriented.
    pub usable: Vec<usize>,
    /// Whether the goals are rules, which apply in any context, and not pairs.
    pub is_monotone: bool,
}

pub(super) struct Found {
    pub reason: Reason,
    /// For each goal.
    pub strict: Vec<bool>,
}

/// An order that is still to be chosen.
pub(super) trait Encoding<'e> {
    fn circuit(&mut self) -> &mut Circuit<'e>;
    /// Whether the order looks at this argument.
    fn regards(&mut self, symbol: SymbolId, argument: usize) -> Lit;
    fn orients(&mut self, rule: &Rule, is_strict: bool) -> Lit;
    fn order(&self) -> Order;
}

impl Task<'_> {
    /// Each with its arity.
    pub fn symbols(&self) -> BTreeMap<SymbolId, usize> {
        let rules = self
            .goals
            .iter()
            .copied()
            .chain(self.usable.iter().map(|&index| &self.rules.problem.rules[index]));
        rules
            .flat_map(|rule| rule.left.subterms().chain(rule.right.subterms()))
            .filter_map(|term| Some((term.symbol()?, term.arguments().len())))
            .collect()
    }

    /// Those of the pairs.
    pub fn roots(&self) -> BTreeSet<SymbolId> {
        self.goals
            .iter()
            .filter(|_| !self.is_monotone)
            .flat_map(|pair| [&pair.left, &pair.right])
            .filter_map(Term::symbol)
            .collect()
    }

    fn attempt(&self, method: Method, budget: &Budget<'_>) -> Option<Found> {
        let has_lists = !self.rules.problem.lists.is_empty();
        match method {
            Method::Subterm if self.rules.chains == Chains::Any && !self.usable.is_empty() => None,
            Method::Path | Method::KnuthBendix if has_lists => None,
            Method::Subterm => measures::subterm_criterion(self, &budget.part(50_000)),
            Method::Measure => measures::measure(self, budget),
            Method::Algebra(template) => {
                self.solve(Algebras::new(Circuit::new(budget), template, self))
            }
            Method::Path => self.solve(Paths::new(Circuit::new(budget), self)),
            Method::KnuthBendix => self.solve(KnuthBendix::new(Circuit::new(budget), self)),
        }
    }

    fn solve<'e>(&self, mut encoding: impl Encoding<'e>) -> Option<Found> {
        let (rules, truth) = (&self.rules.problem.rules, encoding.circuit().truth);
        let is_used: BTreeMap<usize, Lit> = self
            .usable
            .iter()
            .map(|&index| {
                (
                    index,
                    if self.rules.has_usable_rules() { encoding.circuit().fresh() } else { truth },
                )
            })
            .collect();
        let mut regarded: BTreeMap<(SymbolId, usize), Lit> = BTreeMap::new();
        for (rule, condition) in self
            .goals
            .iter()
            .map(|&goal| (goal, truth))
            .chain(is_used.iter().map(|(&index, &is_used)| (&rules[index], is_used)))
        {
            let is_oriented = encoding.orients(rule, false);
            encoding.circuit().require(&[!condition, is_oriented]);
            // A rule is used where the order looks at a subterm that it may apply to.
            let mut pending: Vec<(&Term, Vec<Lit>)> = vec![(&rule.right, vec![!condition])];
            while let Some((term, unless)) = pending.pop().filter(|_| {
                !is_used.is_empty()
                    && self.rules.has_usable_rules()
                    && !encoding.circuit().is_over_budget()
            }) {
                self.rules.applying_to(term).iter().for_each(|used| {
                    encoding.circuit().require(&[&unless[..], &[is_used[used]]].concat())
                });
                for (symbol, (index, argument)) in
                    term.symbol().into_iter().cycle().zip(term.arguments().iter().enumerate())
                {
                    let regards = *regarded
                        .entry((symbol, index))
                        .or_insert_with(|| encoding.regards(symbol, index));
                    pending.push((argument, [&unless[..], &[!regards]].concat()));
                }
            }
        }
        let strict: Vec<Lit> = self.goals.iter().map(|goal| encoding.orients(goal, true)).collect();
        encoding.circuit().require(&strict);
        encoding.circuit().solve().then(|| Found {
            strict: strict.iter().map(|&literal| encoding.circuit().holds(literal)).collect(),
            reason: Reason::Order(encoding.order()),
        })
    }
}

/// A proof under way. It can be taken up again with more effort.
pub struct Search<'s> {
    pub(super) rules: Rules<'s>,
    pub(super) pairs: Vec<Pair>,
    edges: Option<Vec<Vec<usize>>>,
    /// The components left, each with the number of methods that have failed on it.
    open: Vec<(Vec<usize>, usize)>,
    proof: Proof,
}

impl<'s> Search<'s> {
    pub fn new(problem: &'s Problem) -> Search<'s> {
        let rules = Rules::new(problem, problem.chains, (0..problem.rules.len()).collect());
        Search { rules, pairs: Vec::new(), edges: None, open: Vec::new(), proof: Proof::default() }
    }

    /// Removes what rules it can from a problem without pairs. If any go, the pairs are started afresh.
    pub fn remove_rules(&mut self, effort: Effort, budget: &Budget<'_>) {
        let problem = self.rules.problem;
        while problem.pairs.is_none() && !self.rules.left.is_empty() {
            let task = Task {
                rules: &self.rules,
                goals: self.rules.left.iter().map(|&index| &problem.rules[index]).collect(),
                usable: Vec::new(),
                is_monotone: true,
            };
            let mut methods = REMOVALS.into_iter().filter(|(needed, _)| *needed <= effort);
            let Some(Found { reason: Reason::Order(order), strict }) = methods
                .find_map(|(_, method)| task.attempt(method, &budget.part(budget.left() / 3)))
            else {
                return;
            };
            let left: Vec<usize> = self
                .rules
                .left
                .iter()
                .zip(strict)
                .filter_map(|(&index, is_strict)| (!is_strict).then_some(index))
                .collect();
            let is_simple = left.is_empty();
            let removals = [std::mem::take(&mut self.proof.removals), vec![order]].concat();
            *self = Search {
                rules: Rules::new(problem, problem.chains, left),
                proof: Proof { removals, is_simple, ..Proof::default() },
                ..Search::new(problem)
            };
        }
    }

    fn start_pairs(&mut self, budget: &Budget<'_>) -> Option<()> {
        let problem = self.rules.problem;
        let rules = || self.rules.left.iter().map(|&index| &problem.rules[index]);
        if problem.pairs.is_none() && !rules().all(Rule::is_regular) {
            return None;
        }
        let sides: Vec<Term> = rules().map(|rule| rule.left.clone()).collect();
        if problem.pairs.is_none()
            && problem.chains == Chains::Minimal
            && problem.lists.is_empty()
            && budget.spend(sides.len() * 50)
            && overlaps(&sides).next().is_none()
        {
            (self.proof.is_innermost, self.rules.chains) = (true, Chains::Innermost);
        }
        self.pairs = self.rules.pairs();
        let edges = self.edges.insert(self.rules.graph(&self.pairs, budget)?);
        self.open = components(edges, &(0..self.pairs.len()).collect::<Vec<usize>>())
            .into_iter()
            .map(|component| (component, 0))
            .collect();
        Some(())
    }

    /// The proof, if this effort completes it and the checker accepts it. Once a component
    /// resists, the others get only the least effort.
    pub fn finish(&mut self, effort: Effort, budget: &Budget<'_>) -> Option<Proof> {
        if self.edges.is_none() {
            self.start_pairs(budget)?;
        }
        let mut resisting: Vec<(Vec<usize>, usize)> = Vec::new();
        while let Some((component, tried)) = self.open.pop() {
            let goals: Vec<&Rule> = component.iter().map(|&pair| &self.pairs[pair].rule).collect();
            let task = Task {
                rules: &self.rules,
                usable: self.rules.usable(&goals),
                goals,
                is_monotone: false,
            };
            let effort = if resisting.is_empty() { effort } else { Effort::Least };
            let methods = &METHODS
                [tried..METHODS.iter().filter(|(needed, _)| *needed <= effort).count().max(tried)];
            let Some(Found { reason, strict }) = methods
                .iter()
                .take_while(|_| budget.spend(30 * task.usable.len() + 1))
                .find_map(|&(_, method)| task.attempt(method, &budget.part(budget.left() / 4)))
            else {
                resisting.push((component, tried + methods.len()));
                continue;
            };
            self.proof
                .steps
                .push(Step { pairs: task.goals.into_iter().cloned().collect(), reason });
            let left: Vec<usize> = component
                .into_iter()
                .zip(strict)
                .filter_map(|(pair, is_strict)| (!is_strict).then_some(pair))
                .collect();
            self.open.extend(
                components(self.edges.as_ref()?, &left).into_iter().map(|component| (component, 0)),
            );
        }
        self.open = resisting.into_iter().rev().collect();
        (self.open.is_empty() && self.refusal().is_none()).then(|| self.proof.clone())
    }

    /// As far as it has got.
    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    /// The components that are still open, by their pairs.
    pub(super) fn open(&self) -> impl Iterator<Item = &[usize]> {
        self.open.iter().rev().map(|(component, _)| &component[..])
    }

    /// What is left of the problem's own pairs or, if it has none, of its rules.
    pub fn remaining(&self) -> BTreeSet<usize> {
        match (&self.edges, &self.rules.problem.pairs) {
            (Some(_), _) => self.open().flatten().map(|&pair| self.pairs[pair].origin).collect(),
            (None, Some(pairs)) => (0..pairs.len()).collect(),
            (None, None) => self.rules.left.iter().copied().collect(),
        }
    }

    /// Why the checker refuses a proof that the search takes to be complete. That would be a fault.
    pub fn refusal(&self) -> Option<&'static str> {
        (self.edges.is_some() && self.open.is_empty())
            .then(|| certify::certify(self.rules.problem, &self.proof).err())?
    }
}
