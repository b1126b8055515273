//! Takes turns at proving a problem and at looking for a loop.

use super::loops::{self, Loop};
use super::proof::{Chains, Problem, Proof};
use super::search::{Effort, Search};
use crate::budget::Budget;
use crate::trs::{Rule, System};
use strew_base::collect::CollectVec;
use strew_base::sorted::Set;

/// The steps of the first look for a loop, which finds most.
const FIRST_LOOK: u64 = 200_000;

pub enum Decision {
    Proved(Proof),
    Loops(Loop),
    /// With the places of the pairs that remain or, in a problem without pairs, of the rules.
    Open(Set<usize>),
}

impl Problem {
    /// The termination of a system.
    pub fn of(system: &System) -> Problem {
        let names = system.symbols.values().map(|symbol| symbol.name.clone()).collect_vec();
        let rules = system.rules.iter().map(Rule::renumbered).collect_vec();
        Problem {
            names,
            rules,
            pairs: None,
            chains: Chains::Minimal,
            lists: Set::new(),
            sums: Set::new(),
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
    if let Some(found) = look(&search, FIRST_LOOK) {
        return found;
    }
    search.remove_rules(Effort::Usual, &budget.part(budget.left() / 4));
    let effort = if quick.is_some() { Effort::Least } else { Effort::Usual };
    if let Some(proof) = search.finish(effort, &budget.part(budget.left() / 4 * 3)).or(quick) {
        return Decision::Proved(proof);
    }
    if let Some(found) = look(&search, budget.left() / 3) {
        return found;
    }
    if let Some(proof) = search.finish(Effort::Most, budget) {
        return Decision::Proved(proof);
    }
    look(&search, budget.left()).unwrap_or_else(|| Decision::Open(search.remaining()))
}
