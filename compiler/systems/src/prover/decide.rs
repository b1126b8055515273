//! Takes turns at proving a problem and at looking for a loop.

use std::collections::BTreeSet;

use super::loops::{self, Loop};
use super::{Chains, Effort, Problem, Proof, Search};
use crate::budget::Budget;
use crate::trs::{Rule, System};

/// The steps of the first look for a loop, which finds most.
const FIRST_LOOK: u64 = 200_000;

pub enum Decision {
    Proved(Proof),
    Loops(Loop),
    /// With the places of the pairs that remain or, in a problem without pairs, of the rules.
    Open(BTreeSet<usize>),
}

impl Problem {
    /// The termination of a system.
    pub fn of(system: &System) -> Problem {
        let (names, rules) = (
            system.symbols.iter().map(|(_, symbol)| symbol.name.clone()).collect(),
            system.rules.iter().map(Rule::renumbered).collect(),
        );
        Problem {
            names,
            rules,
            pairs: None,
            chains: Chains::Minimal,
            lists: BTreeSet::new(),
            sums: BTreeSet::new(),
        }
    }
}

/// `is_exact` says that the rules are no abstraction, so that a loop would count, and so would the
/// news that they are simply terminating.
pub fn decide(problem: &Problem, is_exact: bool, budget: &Budget<'_>) -> Decision {
    let mut search = Search::new(problem);
    let look = |search: &Search<'_>, steps: u64| {
        is_exact.then(|| loops::find(search, &budget.part(steps)))?.map(Decision::Loops)
    };
    search.remove_rules(Effort::Least, &budget.part(budget.left() / 8));
    let quick = search.finish(Effort::Least, budget);
    if let Some(proof) = quick.clone().filter(|proof| proof.is_simple || !is_exact) {
        return Decision::Proved(proof);
    }
    let found = look(&search, FIRST_LOOK).or_else(|| {
        search.remove_rules(Effort::Usual, &budget.part(budget.left() / 4));
        let proof = search.finish(
            if quick.is_some() { Effort::Least } else { Effort::Usual },
            &budget.part(budget.left() / 4 * 3),
        );
        proof.or(quick).map(Decision::Proved)
    });
    let found = found
        .or_else(|| look(&search, budget.left() / 3))
        .or_else(|| search.finish(Effort::Most, budget).map(Decision::Proved));
    found
        .or_else(|| look(&search, budget.left()))
        .unwrap_or_else(|| Decision::Open(search.remaining()))
}
