//! The checker of proofs. It works everything out again from the problem, with code of its own, so
//! that a fault in the search or the solver cannot make a false proof.

mod chains;
mod orders;

use std::collections::BTreeSet;

use super::proof::{Chains, Order, Problem, Proof, Reason, Step};
use crate::trs::{Rule, SymbolId, Term};
use chains::System;
use orders::{Decrease, decrease, is_admissible, is_monotone};
use strew_base::table::Id;

type Verdict = Result<(), &'static str>;

fn ensure(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// Whether nothing is left.
pub fn certify(problem: &Problem, proof: &Proof) -> Verdict {
    ensure(pairs_left(problem, proof)?.is_empty(), "a cycle remains")
}

/// The rules that the removals leave. The others are used only finitely often, even if steps to
/// subterms come between.
pub fn rules_left(problem: &Problem, proof: &Proof) -> Result<Vec<usize>, &'static str> {
    let mut left: Vec<usize> = (0..problem.rules.len()).collect();
    for order in &proof.removals {
        ensure(
            problem.pairs.is_none() && is_admissible(order, problem) && is_monotone(order),
            "an order cannot remove rules",
        )?;
        let decreases: Vec<Decrease> =
            left.iter().map(|&index| decrease(order, &problem.rules[index])).collect();
        ensure(!decreases.contains(&Decrease::None), "a rule is not oriented")?;
        left = left
            .into_iter()
            .zip(decreases)
            .filter_map(|(index, found)| (found == Decrease::Weak).then_some(index))
            .collect();
    }
    Ok(left)
}

/// The pairs that a chain could still hold infinitely often.
pub fn pairs_left(problem: &Problem, proof: &Proof) -> Result<BTreeSet<usize>, &'static str> {
    let rules: Vec<&Rule> =
        rules_left(problem, proof)?.into_iter().map(|index| &problem.rules[index]).collect();
    let is_scalar =
        |order: &Order| !matches!(order, Order::Algebra(algebra) if algebra.dimension > 1);
    ensure(
        !proof.is_simple || rules.is_empty() && proof.removals.iter().all(is_scalar),
        "the orders are no simplification orders",
    )?;
    let mut system = System { rules, lists: &problem.lists, chains: problem.chains };
    if proof.is_innermost {
        ensure(
            problem.pairs.is_none() && problem.lists.is_empty() && !system.has_overlap(),
            "innermost termination is not enough",
        )?;
        system.chains = Chains::Innermost;
    }
    let pairs: Vec<Rule> =
        problem.pairs.clone().map_or_else(|| dependency_pairs(problem, &system.rules), Ok)?;
    let edges: Vec<Vec<usize>> = pairs.iter().map(|pair| system.followers(pair, &pairs)).collect();
    let mut alive: BTreeSet<usize> = (0..pairs.len()).collect();
    for step in &proof.steps {
        let inside: BTreeSet<usize> =
            alive.iter().copied().filter(|&pair| step.pairs.contains(&pairs[pair])).collect();
        let outside: BTreeSet<usize> =
            reached(&edges, &alive, &inside).difference(&inside).copied().collect();
        ensure(
            reached(&edges, &alive, &outside).is_disjoint(&inside),
            "a step leaves out part of a cycle",
        )?;
        let component: Vec<&Rule> = inside.iter().map(|&pair| &pairs[pair]).collect();
        for (pair, found) in inside.iter().zip(decreases(problem, &system, step, &component)?) {
            ensure(found != Decrease::None, "a pair is not oriented")?;
            alive.retain(|other| other != pair || found == Decrease::Weak);
        }
    }
    // What has no successor is on no cycle.
    loop {
        let on_paths: BTreeSet<usize> = alive
            .iter()
            .copied()
            .filter(|&pair| edges[pair].iter().any(|next| alive.contains(next)))
            .collect();
        if on_paths.len() == alive.len() {
            return Ok(alive);
        }
        alive = on_paths;
    }
}

/// In one step or more.
fn reached(
    edges: &[Vec<usize>],
    alive: &BTreeSet<usize>,
    start: &BTreeSet<usize>,
) -> BTreeSet<usize> {
    let (mut found, mut pending): (BTreeSet<usize>, Vec<usize>) =
        (BTreeSet::new(), start.iter().copied().collect());
    while let Some(pair) = pending.pop() {
        pending
            .extend(edges[pair].iter().filter(|next| alive.contains(next) && found.insert(**next)));
    }
    found
}

fn dependency_pairs(problem: &Problem, rules: &[&Rule]) -> Result<Vec<Rule>, &'static str> {
    let defined: BTreeSet<Option<SymbolId>> = rules.iter().map(|rule| rule.left.symbol()).collect();
    let has_own_variable = |rule: &&Rule| {
        rule.right.variables().any(|variable| rule.left.variables().all(|other| other != variable))
    };
    let is_proper =
        |root: &Option<SymbolId>| root.is_some_and(|root| !problem.lists.contains(&root));
    ensure(
        problem.chains != Chains::Any
            && defined.iter().all(is_proper)
            && !rules.iter().any(has_own_variable),
        "these rules have no dependency pairs",
    )?;
    let mark = |term: &Term| {
        Some(Term::apply(
            SymbolId::from_index(problem.names.len() + term.symbol()?.index()),
            term.arguments().to_vec(),
        ))
    };
    let of_rule = |rule: &&Rule| -> Vec<Rule> {
        let calls = rule.right.subterms().filter(|call| {
            defined.contains(&call.symbol())
                && rule.left.subterms().skip(1).all(|part| part != *call)
        });
        calls
            .filter_map(|call| Some(Rule { left: mark(&rule.left)?, right: mark(call)? }))
            .collect()
    };
    Ok(rules.iter().flat_map(of_rule).collect())
}

fn decreases(
    problem: &Problem,
    system: &System<'_>,
    step: &Step,
    pairs: &[&Rule],
) -> Result<Vec<Decrease>, &'static str> {
    match &step.reason {
        Reason::Subterm(projection) => {
            ensure(
                system.chains != Chains::Any || system.rules.is_empty(),
                "the subterm criterion needs minimal chains",
            )?;
            let project =
                |term: &Term| term.arguments().get(*projection.get(&term.symbol()?)?).cloned();
            let compare = |pair: &&Rule| {
                project(&pair.left)
                    .zip(project(&pair.right))
                    .map_or(Decrease::None, |(left, right)| by_subterm(problem, &left, &right))
            };
            Ok(pairs.iter().map(compare).collect())
        }
        Reason::Order(order) => {
            ensure(is_admissible(order, problem), "an order is not well-founded")?;
            let used =
                system.used_by(pairs, &|symbol, argument| orders::regards(order, symbol, argument));
            ensure(
                used.iter().all(|rule| decrease(order, rule) != Decrease::None),
                "a usable rule is not oriented",
            )?;
            Ok(pairs.iter().map(|pair| decrease(order, pair)).collect())
        }
    }
}

/// The way down must pass a symbol that is no sum, since a part of a list may be all of it.
fn by_subterm(problem: &Problem, left: &Term, right: &Term) -> Decrease {
    let mut pending: Vec<(&Term, bool)> = vec![(left, false)];
    while let Some((term, is_below)) = pending.pop() {
        if is_below && term == right {
            return Decrease::Strict;
        }
        let is_below =
            is_below || term.symbol().is_some_and(|symbol| !problem.sums.contains(&symbol));
        pending.extend(term.arguments().iter().map(|argument| (argument, is_below)));
    }
    if left == right { Decrease::Weak } else { Decrease::None }
}
