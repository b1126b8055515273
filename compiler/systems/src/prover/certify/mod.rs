//! The checker of proofs. It works everything out again from the problem, with code of its own, so
//! that a fault in the search or the solver cannot make a false proof.

mod chains;
mod orders;

use super::proof::{Chains, Order, Problem, Proof, Reason, Step};
use crate::trs::{Application, Rule, SymbolId, Term};
use chains::System;
use orders::{Decrease, decrease, is_admissible, is_monotone};
use strew_base::collect::CollectVec;
use strew_base::sorted::Set;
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
    let mut left: Vec<usize> = (0..problem.rules.len()).collect_vec();
    for order in &proof.removals {
        ensure(
            problem.pairs.is_none() && is_admissible(order, problem) && is_monotone(order),
            "an order cannot remove rules",
        )?;
        let mut weak: Vec<usize> = Vec::new();
        for index in left {
            match decrease(order, &problem.rules[index]) {
                Decrease::None => return Err("a rule is not oriented"),
                Decrease::Weak => weak.push(index),
                Decrease::Strict => {}
            }
        }
        left = weak;
    }
    Ok(left)
}

/// The pairs that a chain could still hold infinitely often.
pub fn pairs_left(problem: &Problem, proof: &Proof) -> Result<Set<usize>, &'static str> {
    let rules: Vec<&Rule> = problem.rules_at(&rules_left(problem, proof)?);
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
    let edges: Vec<Vec<usize>> =
        pairs.iter().map(|pair| system.followers(pair, &pairs)).collect_vec();
    let mut alive: Set<usize> = (0..pairs.len()).collect();
    for step in &proof.steps {
        let mut inside = alive.clone();
        inside.retain(|&pair| step.pairs.contains(&pairs[pair]));
        let outside = reached(&edges, &alive, &inside).without(&inside);
        ensure(
            reached(&edges, &alive, &outside).is_disjoint(&inside),
            "a step leaves out part of a cycle",
        )?;
        let component: Vec<&Rule> = inside.iter().map(|&pair| &pairs[pair]).collect_vec();
        for (pair, found) in inside.iter().zip(decreases(problem, &system, step, &component)?) {
            ensure(found != Decrease::None, "a pair is not oriented")?;
            if found == Decrease::Strict {
                alive.remove(pair);
            }
        }
    }
    // What has no successor is on no cycle.
    loop {
        let mut on_paths = alive.clone();
        on_paths.retain(|&pair| edges[pair].iter().any(|next| alive.contains(next)));
        if on_paths.len() == alive.len() {
            return Ok(alive);
        }
        alive = on_paths;
    }
}

/// In one step or more.
fn reached(edges: &[Vec<usize>], alive: &Set<usize>, start: &Set<usize>) -> Set<usize> {
    let mut found: Set<usize> = Set::new();
    let mut pending: Vec<usize> = start.iter().copied().collect_vec();
    while let Some(pair) = pending.pop() {
        for &next in &edges[pair] {
            if alive.contains(&next) && found.insert(next) {
                pending.push(next);
            }
        }
    }
    found
}

fn dependency_pairs(problem: &Problem, rules: &[&Rule]) -> Result<Vec<Rule>, &'static str> {
    let refusal = "these rules have no dependency pairs";
    ensure(problem.chains != Chains::Any, refusal)?;
    let mut defined: Set<SymbolId> = Set::new();
    for rule in rules {
        let root = rule.left.symbol().ok_or(refusal)?;
        ensure(!problem.lists.contains(&root), refusal)?;
        ensure(rule.right.variable_set().is_subset(&rule.left.variable_set()), refusal)?;
        defined.insert(root);
    }
    let marked = |own: &Application| {
        Term::apply(
            SymbolId::from_index(problem.names.len() + own.symbol.index()),
            own.arguments.clone(),
        )
    };
    let mut pairs: Vec<Rule> = Vec::new();
    for rule in rules {
        for part in rule.right.subterms() {
            if let (Term::Apply(left), Term::Apply(call)) = (&rule.left, part)
                && defined.contains(&call.symbol)
                && !rule.left.contains_below_root(part)
            {
                pairs.push(Rule { left: marked(left), right: marked(call) });
            }
        }
    }
    Ok(pairs)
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
            Ok(pairs.iter().map(compare).collect_vec())
        }
        Reason::Order(order) => {
            ensure(is_admissible(order, problem), "an order is not well-founded")?;
            let used =
                system.used_by(pairs, &|symbol, argument| orders::regards(order, symbol, argument));
            ensure(
                used.iter().all(|rule| decrease(order, rule) != Decrease::None),
                "a usable rule is not oriented",
            )?;
            Ok(pairs.iter().map(|pair| decrease(order, pair)).collect_vec())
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
        for argument in term.arguments() {
            pending.push((argument, is_below));
        }
    }
    if left == right { Decrease::Weak } else { Decrease::None }
}
