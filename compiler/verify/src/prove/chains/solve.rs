//! Shows that no cycle of hops can be followed for ever.

use crate::sorted::{Set, sort_by};
use strew_systems::prover::{Chains, Effort, Proof, Search, certify};

use super::call_graph::{CallGraph, Component, START, Source};
use super::problems::Detail::{self, Coarse, Fine};
use crate::budget::Budget;
use crate::graph;
use crate::symbolic::{Case, Meaning};
use crate::trs::{Term, are_compatible};

/// How often the chains at the root are doubled in length, and the most that there may be of them.
const DOUBLINGS: usize = 4;
const MOST_COMPOSED: usize = 150;

#[derive(Clone, Copy)]
enum Method {
    /// Shows that some rules and hops are used finitely often, wherever they apply.
    Rules,
    /// Takes the hops as dependency pairs, so that their measure need hold only at the root.
    Pairs,
    /// Composes the hops until none is left, which is Proposition 3 of Fissore, Gnaedig and
    /// Kirchner.
    Powers,
}

const ATTEMPTS: [(Effort, Method, Detail); 11] = [
    (Effort::Least, Method::Rules, Coarse),
    (Effort::Least, Method::Pairs, Coarse),
    (Effort::Least, Method::Powers, Coarse),
    (Effort::Usual, Method::Rules, Coarse),
    (Effort::Usual, Method::Pairs, Coarse),
    (Effort::Least, Method::Rules, Fine),
    (Effort::Least, Method::Pairs, Fine),
    (Effort::Usual, Method::Rules, Fine),
    (Effort::Usual, Method::Pairs, Fine),
    (Effort::Most, Method::Rules, Coarse),
    (Effort::Most, Method::Pairs, Coarse),
];

/// Several hops in a row.
struct Chain {
    from: usize,
    case: Case,
    to: usize,
}

impl CallGraph<'_> {
    /// Among the hops that can be reached from the start.
    pub(super) fn find_cycles(&mut self) {
        let mut leaving: Vec<Vec<usize>> = vec![Vec::new(); self.names.len()];
        let mut ends = leaving.clone();
        let mut are_simple: Vec<bool> = Vec::new();
        for (index, hop) in self.hops.iter().enumerate() {
            leaving[hop.path.from].push(index);
            ends[hop.path.from].push(hop.to);
            are_simple.push(self.is_simple(&hop.path.case));
        }
        if graph::cycles(vec![START], &|point| ends[point].clone()).is_empty() {
            return;
        }
        self.followers = vec![None; self.hops.len()];
        let mut reached: Vec<usize> = Vec::new();
        let mut pending = leaving[START].clone();
        while self.budget.left() > 0
            && let Some(hop) = pending.pop()
        {
            if self.followers[hop].is_some() {
                continue;
            }
            let mut followers: Vec<usize> = Vec::new();
            for &next in &leaving[self.hops[hop].to] {
                if self.may_follow(hop, next, are_simple[hop] && are_simple[next]) {
                    followers.push(next);
                }
            }
            pending.extend_from_slice(&followers);
            self.followers[hop] = Some(followers);
            reached.push(hop);
        }
        sort_by(&mut reached, &usize::cmp);
        self.divide(&reached, &Set::new());
    }

    /// Whether its symbols alone say what it matches and gives.
    fn is_simple(&self, case: &Case) -> bool {
        let is_free =
            |side: &Term| side.is_linear() && self.terms.ranged_variables(side).is_empty();
        case.excluded.is_empty() && is_free(&case.left) && is_free(&case.right)
    }

    /// With a context, this is left to the prover's own graph.
    fn may_follow(&mut self, first: usize, second: usize, are_simple: bool) -> bool {
        let own = &self.hops[first];
        let next = &self.hops[second].path.case;
        if !self.budget.spend(1)
            || !own.context.sources.is_empty()
            || !self.is_comparable(&own.path.case.right)
        {
            return true;
        }
        are_compatible(&own.path.case.right, &next.left)
            && (are_simple || self.compose(&own.path.case.clone(), &next.clone()).is_some())
    }

    /// Opens a component for each group of cycles among the hops, which are sorted.
    fn divide(&mut self, hops: &[usize], dropped: &Set<usize>) {
        let followers = |hop: usize| {
            let mut followers = self.followers[hop].clone().unwrap_or_default();
            followers.retain(|next| hops.binary_search(next).is_ok());
            followers
        };
        for hops in graph::cycles(hops.to_vec(), &followers) {
            self.open.push(Component { hops, dropped: dropped.clone(), tried: 0 });
        }
    }

    /// The proof, if this much effort completes it. It can be taken up again with more.
    pub fn prove(&mut self, most: Effort, budget: &Budget<'_>) -> Option<Vec<String>> {
        while let Some(mut component) = self.open.last().cloned() {
            let &(effort, method, detail) = ATTEMPTS.get(component.tried)?;
            if effort > most || budget.left() == 0 {
                return None;
            }
            self.open.pop();
            let part = budget.part(budget.left() / 3);
            let rest = match method {
                Method::Rules => self.by_rules(&component, effort, detail, &part),
                Method::Pairs => self.by_pairs(&component, effort, detail, &part),
                Method::Powers => self.by_powers(&component),
            };
            // If the budget is spent, hops or steps may have been left out, so nothing is shown.
            if let Some(rest) = rest
                && (rest.hops.len() < component.hops.len()
                    || rest.dropped.len() > component.dropped.len())
                && self.budget.spend(rest.hops.len() * rest.hops.len() / 8 + 1)
            {
                self.divide(&rest.hops, &rest.dropped);
            } else {
                component.tried += 1;
                self.open.push(component);
            }
        }
        self.proof.push("No cycle of calls is left.".to_owned());
        Some(std::mem::take(&mut self.proof))
    }

    /// The sources in the contexts of the component's hops.
    fn sources_of(&self, component: &Component) -> Vec<Source> {
        let mut sources: Set<Source> = Set::new();
        for &hop in &component.hops {
            sources.add_all(&self.hops[hop].context.sources);
        }
        sources.into_vec()
    }

    /// The steps in the component's contexts that change the term, by their places and as cases.
    fn context_of(&mut self, component: &Component) -> (Vec<usize>, Vec<Case>) {
        let mut steps: Vec<usize> = Vec::new();
        let mut cases: Vec<Case> = Vec::new();
        for step in self.steps_of(self.sources_of(component)).without(&component.dropped) {
            let case = &self.steps[step].case;
            if case.left != case.right {
                steps.push(step);
                cases.push(case.clone());
            }
        }
        (steps, cases)
    }

    /// Whether each firing of the source takes one of these steps. One that leaves the term as it
    /// is counts only if a strategy inside it must fire in turn.
    fn needs_one_of(&mut self, source: Source, steps: &Set<usize>) -> bool {
        self.steps_of(vec![source]).iter().all(|index| {
            let step = &self.steps[*index];
            if step.case.left == step.case.right {
                step.context.firing.is_some()
            } else {
                steps.contains(index)
            }
        })
    }

    fn by_rules(
        &mut self,
        component: &Component,
        effort: Effort,
        detail: Detail,
        budget: &Budget<'_>,
    ) -> Option<Component> {
        let (steps, mut cases) = self.context_of(component);
        let mut posed_hops: Vec<usize> = Vec::new();
        for &hop in &component.hops {
            let case = &self.hops[hop].path.case;
            // A hop to a subterm needs no rule.
            if !case.left.contains(&case.right) {
                posed_hops.push(hop);
                cases.push(case.clone());
            }
        }
        let posed = self.pose(&cases, None, Chains::Minimal, detail);
        let mut search = Search::new(&posed.problem);
        search.remove_rules(effort, &budget.part(budget.left() / 2));
        // The places of the cases that may still be used for ever.
        let mut left: Set<usize> = Set::new();
        let proof = match search.finish(effort, budget) {
            Some(proof) => proof,
            None => {
                for rule in certify::rules_left(&posed.problem, search.proof()).ok()? {
                    left.extend(posed.rule_origins.get(rule).copied());
                }
                Proof { removals: search.proof().removals.clone(), ..Proof::default() }
            }
        };
        let mut dropped = component.dropped.clone();
        for (place, &step) in steps.iter().enumerate() {
            if !left.contains(&place) {
                dropped.insert(step);
            }
        }
        let mut hops: Vec<usize> = Vec::new();
        for &hop in &component.hops {
            let is_removed = posed_hops
                .binary_search(&hop)
                .is_ok_and(|place| !left.contains(&(steps.len() + place)));
            let firing = self.hops[hop].context.firing;
            if !is_removed && firing.is_none_or(|source| !self.needs_one_of(source, &dropped)) {
                hops.push(hop);
            }
        }
        if left.len() < cases.len() {
            self.proof.append(&mut posed.problem.describe(&proof));
        }
        Some(Component { hops, dropped, tried: 0 })
    }

    /// The term under the point's own symbol. A function's arguments stand there one by one.
    fn at_point(&mut self, point: usize, term: &Term) -> Term {
        let is_function = self
            .points
            .iter()
            .any(|(source, &own)| own == point && matches!(source, Source::Function(_)));
        let arguments = if is_function { term.arguments().to_vec() } else { vec![term.clone()] };
        self.terms.apply(Meaning::Auxiliary("point", point), arguments)
    }

    fn by_pairs(
        &mut self,
        component: &Component,
        effort: Effort,
        detail: Detail,
        budget: &Budget<'_>,
    ) -> Option<Component> {
        let (steps, rules) = self.context_of(component);
        let mut pairs: Vec<Case> = Vec::new();
        for &hop in &component.hops {
            let Chain { from, mut case, to } = self.chain_of(hop);
            case.left = self.at_point(from, &case.left);
            case.right = self.at_point(to, &case.right);
            for pattern in &mut case.excluded {
                *pattern = self.at_point(from, pattern);
            }
            pairs.push(case);
        }
        let is_by_value = steps.iter().all(|&step| self.steps[step].is_by_value);
        let chains = if is_by_value { Chains::Innermost } else { Chains::Any };
        let posed = self.pose(&rules, Some(&pairs), chains, detail);
        let mut search = Search::new(&posed.problem);
        let mut left: Set<usize> = Set::new();
        if search.finish(effort, budget).is_none() {
            if search.proof().steps.is_empty() {
                return None;
            }
            for pair in certify::pairs_left(&posed.problem, search.proof()).ok()? {
                left.insert(component.hops[posed.pair_origins[pair]]);
            }
        }
        if left.len() < pairs.len() {
            self.proof.append(&mut posed.problem.describe(search.proof()));
        }
        Some(Component { hops: left.into_vec(), ..component.clone() })
    }

    fn chain_of(&self, hop: usize) -> Chain {
        let hop = &self.hops[hop];
        Chain { from: hop.path.from, case: hop.path.case.clone(), to: hop.to }
    }

    fn by_powers(&mut self, component: &Component) -> Option<Component> {
        let (steps, _) = self.context_of(component);
        if !steps.is_empty() {
            return None;
        }
        let mut chains: Vec<Chain> = Vec::new();
        for &hop in &component.hops {
            chains.push(self.chain_of(hop));
        }
        for doublings in 1..=DOUBLINGS {
            chains = self.doubled(&chains)?;
            if chains.is_empty() {
                let length = 1 << doublings;
                self.proof.push(format!("No {length} steps at the root can follow each other."));
                return Some(Component { hops: Vec::new(), ..component.clone() });
            }
        }
        None
    }

    /// Every way for one chain to follow another, unless those are too many or too large.
    fn doubled(&mut self, chains: &[Chain]) -> Option<Vec<Chain>> {
        let mut longer: Vec<Chain> = Vec::new();
        for first in chains {
            let own = &first.case;
            let is_small = own.left.size() + own.right.size() < MOST_COMPOSED
                && own.excluded.len() < MOST_COMPOSED / 8;
            if !is_small || !self.is_comparable(&own.right) {
                return None;
            }
            for second in chains {
                if second.from == first.to
                    && let Some(case) = self.compose(own, &second.case)
                {
                    longer.push(Chain { from: first.from, case, to: second.to });
                }
                if longer.len() > MOST_COMPOSED {
                    return None;
                }
            }
        }
        Some(longer)
    }

    /// The arms on a cycle that is left.
    pub fn remaining(&mut self) -> Vec<String> {
        let Some(component) = self.open.last().cloned() else { return Vec::new() };
        let mut arms: Set<String> = Set::new();
        for step in self.steps_of(self.sources_of(&component)).without(&component.dropped) {
            for arm in &self.steps[step].arms {
                arms.insert(arm.to_string());
            }
        }
        for hop in component.hops {
            for arm in &self.hops[hop].path.arms {
                arms.insert(arm.to_string());
            }
        }
        arms.into_vec()
    }
}
