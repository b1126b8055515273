//! Removes rules, and then the pairs of each component, trying cheap methods first.

use super::algebras::{Algebras, Template};
use super::circuit::Circuit;
use super::pairs::{Pair, Rules, components};
use super::paths::{KnuthBendix, Paths};
use super::proof::{Chains, Problem, Proof, Reason, Step};
use super::task::{Found, Task};
use super::{certify, measures};
use crate::budget::Budget;
use crate::trs::{Rule, Term, has_overlap};
use strew_base::collect::CollectVec;
use strew_base::sorted::Set;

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

fn attempt(task: &Task<'_>, method: Method, budget: &Budget<'_>) -> Option<Found> {
    let has_lists = !task.rules.problem.lists.is_empty();
    match method {
        Method::Subterm if task.rules.chains == Chains::Any && !task.usable.is_empty() => None,
        Method::Path | Method::KnuthBendix if has_lists => None,
        Method::Subterm => measures::subterm_criterion(task, &budget.part(50_000)),
        Method::Measure => measures::measure(task, budget),
        Method::Algebra(template) => {
            task.solve(&mut Algebras::new(Circuit::new(budget), template, task))
        }
        Method::Path => task.solve(&mut Paths::new(Circuit::new(budget), task)),
        Method::KnuthBendix => task.solve(&mut KnuthBendix::new(Circuit::new(budget), task)),
    }
}

/// A proof under way. It can be taken up again with more effort.
pub struct Search<'s> {
    pub(super) rules: Rules<'s>,
    pairs: Vec<Pair>,
    edges: Option<Vec<Vec<usize>>>,
    /// The components left, each with the number of methods that have failed on it.
    open: Vec<(Vec<usize>, usize)>,
    proof: Proof,
}

impl<'s> Search<'s> {
    pub fn new(problem: &'s Problem) -> Search<'s> {
        let rules = Rules::new(problem, problem.chains, (0..problem.rules.len()).collect_vec());
        Search { rules, pairs: Vec::new(), edges: None, open: Vec::new(), proof: Proof::default() }
    }

    /// Removes what rules it can from a problem without pairs. If any go, the pairs are started
    /// afresh.
    pub fn remove_rules(&mut self, effort: Effort, budget: &Budget<'_>) {
        let problem = self.rules.problem;
        while problem.pairs.is_none() && !self.rules.left.is_empty() {
            let goals = problem.rules_at(&self.rules.left);
            let task = Task { rules: &self.rules, goals, usable: Vec::new(), is_monotone: true };
            let mut found: Option<Found> = None;
            for (needed, method) in REMOVALS {
                if found.is_none() && needed <= effort {
                    found = attempt(&task, method, &budget.part(budget.left() / 3));
                }
            }
            let Some(found) = found else { return };
            let left = found.rest(&self.rules.left);
            let Reason::Order(order) = found.reason else { return };
            let mut removals = std::mem::take(&mut self.proof.removals);
            removals.push(order);
            *self = Search::new(problem);
            self.proof = Proof { removals, is_simple: left.is_empty(), ..Proof::default() };
            self.rules = Rules::new(problem, problem.chains, left);
        }
    }

    fn start_pairs(&mut self, budget: &Budget<'_>) -> Option<()> {
        let problem = self.rules.problem;
        let rules = problem.rules_at(&self.rules.left);
        if problem.pairs.is_none() && !rules.iter().all(|rule| rule.is_regular()) {
            return None;
        }
        let sides: Vec<Term> = rules.iter().map(|rule| rule.left.clone()).collect_vec();
        if problem.pairs.is_none()
            && problem.chains == Chains::Minimal
            && problem.lists.is_empty()
            && budget.spend(sides.len() * 50)
            && !has_overlap(&sides)
        {
            self.proof.is_innermost = true;
            self.rules.chains = Chains::Innermost;
        }
        self.pairs = self.rules.pairs();
        self.edges = Some(self.rules.graph(&self.pairs, budget)?);
        let all: Vec<usize> = (0..self.pairs.len()).collect_vec();
        self.open_components(&all);
        Some(())
    }

    fn open_components(&mut self, among: &[usize]) {
        let Some(edges) = &self.edges else { return };
        for component in components(edges, among) {
            self.open.push((component, 0));
        }
    }

    /// The proof, if this effort completes it and the checker accepts it. Once a component
    /// resists, the others get only the least effort.
    pub fn finish(&mut self, effort: Effort, budget: &Budget<'_>) -> Option<Proof> {
        if self.edges.is_none() {
            self.start_pairs(budget)?;
        }
        let mut resisting: Vec<(Vec<usize>, usize)> = Vec::new();
        while let Some((component, tried)) = self.open.pop() {
            let goals: Vec<&Rule> =
                component.iter().map(|&pair| &self.pairs[pair].rule).collect_vec();
            let task = Task {
                rules: &self.rules,
                usable: self.rules.usable(&goals),
                goals,
                is_monotone: false,
            };
            let effort = if resisting.is_empty() { effort } else { Effort::Least };
            let affordable = METHODS.partition_point(|(needed, _)| *needed <= effort).max(tried);
            let mut found: Option<Found> = None;
            for &(_, method) in &METHODS[tried..affordable] {
                if found.is_some() || !budget.spend(30 * task.usable.len() + 1) {
                    break;
                }
                found = attempt(&task, method, &budget.part(budget.left() / 4));
            }
            let Some(found) = found else {
                resisting.push((component, affordable));
                continue;
            };
            let left = found.rest(&component);
            let pairs = task.goals.into_iter().cloned().collect_vec();
            self.proof.steps.push(Step { pairs, reason: found.reason });
            self.open_components(&left);
        }
        resisting.reverse();
        self.open = resisting;
        (self.open.is_empty() && self.refusal().is_none()).then(|| self.proof.clone())
    }

    /// As far as it has got.
    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    /// The components that are still open, by their pairs.
    pub(super) fn open(&self) -> Vec<Vec<&Pair>> {
        let mut all: Vec<Vec<&Pair>> = Vec::new();
        for (component, _) in self.open.iter().rev() {
            all.push(component.iter().map(|&pair| &self.pairs[pair]).collect_vec());
        }
        all
    }

    /// What is left of the problem's own pairs or, if it has none, of its rules.
    pub fn remaining(&self) -> Set<usize> {
        match (&self.edges, &self.rules.problem.pairs) {
            (Some(_), _) => self.open().concat().iter().map(|pair| pair.origin).collect(),
            (None, Some(pairs)) => (0..pairs.len()).collect(),
            (None, None) => self.rules.left.iter().copied().collect(),
        }
    }

    /// Why the checker refuses a proof that the search takes to be complete. That would be a fault.
    pub fn refusal(&self) -> Option<&'static str> {
        if self.edges.is_none() || !self.open.is_empty() {
            return None;
        }
        certify::certify(self.rules.problem, &self.proof).err()
    }
}
