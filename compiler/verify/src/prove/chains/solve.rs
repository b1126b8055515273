//! Shows that no cycle of arcs can be followed for ever.

use std::rc::Rc;

use super::{Chains, Source};
use crate::budget::Budget;
use crate::graph;
use crate::sorted::{Map, Set};
use crate::symbolic::{Case, Head};
use crate::trs::Term;
use crate::trs::are_compatible;
use strew_systems::prover::{self, Effort, Proof, Search, certify};

/// How often the chains at the root are doubled in length, and the most that there may be of them.
const DOUBLINGS: usize = 4;
const MOST_COMPOSED: usize = 150;

#[derive(Clone, Copy)]
enum Method {
    /// Shows that some rules and arcs are used finitely often, wherever they apply.
    Rules,
    /// Takes the arcs as dependency pairs, so that their measure need hold only at the root.
    Pairs,
    /// Composes the arcs until none is left, which is Proposition 3 of Fissore, Gnaedig and Kirchner.
    Powers,
}

/// Each says whether exclusions and ranges are written out.
const ATTEMPTS: [(Effort, Method, bool); 11] = [
    (Effort::Least, Method::Rules, false),
    (Effort::Least, Method::Pairs, false),
    (Effort::Least, Method::Powers, false),
    (Effort::Usual, Method::Rules, false),
    (Effort::Usual, Method::Pairs, false),
    (Effort::Least, Method::Rules, true),
    (Effort::Least, Method::Pairs, true),
    (Effort::Usual, Method::Rules, true),
    (Effort::Usual, Method::Pairs, true),
    (Effort::Most, Method::Rules, false),
    (Effort::Most, Method::Pairs, false),
];

/// Arcs that a run might follow for ever.
#[derive(Clone)]
pub(super) struct Component {
    arcs: Vec<usize>,
    /// The steps that such a run would stop using.
    dropped: Set<usize>,
    /// How many attempts have failed.
    tried: usize,
}

impl Chains<'_> {
    /// Among the arcs that can be reached from the start.
    pub(super) fn find_cycles(&mut self) {
        let mut leaving: Map<usize, Vec<usize>> = Map::new();
        for (index, arc) in self.arcs.iter().enumerate() {
            leaving.get_or_default(arc.path.from).push(index);
        }
        let ends = |point: usize| {
            leaving.get(&point).into_iter().flatten().map(|&arc| self.arcs[arc].to).collect()
        };
        let on_cycles: Set<usize> = graph::cycles([0], &ends).into_iter().flatten().collect();
        let mut pending: Vec<usize> = leaving.get(&0).cloned().unwrap_or_default();
        let are_simple: Vec<bool> =
            self.arcs.iter().map(|arc| self.is_simple(&arc.path.case)).collect();
        while let Some(arc) =
            pending.pop().filter(|_| !on_cycles.is_empty() && self.budget.left() > 0)
        {
            if !self.followers.contains_key(&arc) {
                let candidates = leaving.get(&self.arcs[arc].to).into_iter().flatten().copied();
                let followers: Vec<usize> = candidates
                    .filter(|&next| self.may_follow(arc, next, are_simple[arc] && are_simple[next]))
                    .collect();
                pending.extend(&followers);
                self.followers.insert(arc, followers);
            }
        }
        self.divide(&self.followers.keys().copied().collect::<Vec<usize>>(), &Set::new());
    }

    fn is_simple(&self, case: &Case) -> bool {
        case.excluded.is_empty()
            && [&case.left, &case.right].iter().all(|side| {
                side.is_linear() && !side.subterms().any(|part| self.terms.is_ranged(part))
            })
    }

    /// With a context, this is left to the dependency graph.
    fn may_follow(&mut self, first: usize, second: usize, are_simple: bool) -> bool {
        let own = &self.arcs[first];
        let next = &self.arcs[second].path.case;
        if !self.budget.spend(1)
            || !own.context.sources.is_empty()
            || !self.is_comparable(&own.path.case.right)
        {
            return true;
        }
        are_compatible(&own.path.case.right, &next.left)
            && (are_simple || self.compose(&own.path.case.clone(), &next.clone()).is_some())
    }

    fn divide(&mut self, arcs: &[usize], dropped: &Set<usize>) {
        let followers = |arc: usize| {
            self.followers[&arc]
                .iter()
                .copied()
                .filter(|next| arcs.binary_search(next).is_ok())
                .collect()
        };
        let components = graph::cycles(arcs.iter().copied(), &followers);
        self.open.extend(components.into_iter().map(|arcs| Component {
            arcs,
            dropped: dropped.clone(),
            tried: 0,
        }));
    }

    /// Whether this much effort completes the proof. It can be taken up again with more.
    pub fn prove(&mut self, effort: Effort, budget: &Budget<'_>) -> bool {
        while let Some(mut component) = self.open.pop() {
            let Some(&(own, method, is_fine)) = ATTEMPTS
                .get(component.tried)
                .filter(|(needed, ..)| *needed <= effort && budget.left() > 0)
            else {
                self.open.push(component);
                return false;
            };
            let part = budget.part(budget.left() / 3);
            let rest = match method {
                Method::Rules => self.by_rules(&component, own, is_fine, &part),
                Method::Pairs => self.by_pairs(&component, own, is_fine, &part),
                Method::Powers => self.by_powers(&component),
            };
            // Whatever was cut short by the budget may have left arcs or steps out.
            match rest.filter(|rest| {
                rest.arcs.len() < component.arcs.len()
                    || rest.dropped.len() > component.dropped.len()
            }) {
                Some(rest) if self.budget.spend(rest.arcs.len() * rest.arcs.len() / 8 + 1) => {
                    self.divide(&rest.arcs, &rest.dropped)
                }
                _ => {
                    component.tried += 1;
                    self.open.push(component);
                }
            }
        }
        true
    }

    /// The steps in the component's contexts that change the term.
    fn context_of(&mut self, component: &Component) -> Vec<usize> {
        let sources: Set<Source> = component
            .arcs
            .iter()
            .flat_map(|&arc| self.arcs[arc].context.sources.iter().copied())
            .collect();
        self.steps_of(sources)
            .into_iter()
            .filter(|step| {
                !component.dropped.contains(step)
                    && self.steps[*step].case.left != self.steps[*step].case.right
            })
            .collect()
    }

    /// Whether each firing of the source takes one of these steps. One that leaves the term as it is
    /// counts only if a strategy inside it must fire in turn.
    fn needs_one_of(&mut self, source: Source, steps: &Set<usize>) -> bool {
        self.steps_of([source]).into_iter().all(|index| {
            let step = &self.steps[index];
            if step.case.left == step.case.right {
                step.context.firing.is_some()
            } else {
                steps.contains(&index)
            }
        })
    }

    fn by_rules(
        &mut self,
        component: &Component,
        effort: Effort,
        is_fine: bool,
        budget: &Budget<'_>,
    ) -> Option<Component> {
        let steps = self.context_of(component);
        // A step to a subterm needs no rule.
        let is_rule = |&&arc: &&usize| {
            self.arcs[arc]
                .path
                .case
                .left
                .subterms()
                .all(|part| *part != self.arcs[arc].path.case.right)
        };
        let arcs: Vec<usize> = component.arcs.iter().filter(is_rule).copied().collect();
        let cases: Vec<Case> = steps
            .iter()
            .map(|&step| &self.steps[step].case)
            .chain(arcs.iter().map(|&arc| &self.arcs[arc].path.case))
            .cloned()
            .collect();
        let posed = self.pose(&cases, None, prover::Chains::Minimal, is_fine);
        let mut search = Search::new(&posed.problem);
        search.remove_rules(effort, &budget.part(budget.left() / 2));
        let (proof, left) = match search.finish(effort, budget) {
            Some(proof) => (proof, Vec::new()),
            None => (
                Proof { removals: search.proof().removals.clone(), ..Proof::default() },
                certify::rules_left(&posed.problem, search.proof()).ok()?,
            ),
        };
        let left: Set<usize> =
            left.into_iter().filter_map(|rule| posed.rule_origins.get(rule).copied()).collect();
        let gone = |all: &[usize], first: usize| -> Set<usize> {
            all.iter()
                .zip(first..)
                .filter(|(_, place)| !left.contains(place))
                .map(|(own, _)| *own)
                .collect()
        };
        let mut dropped = component.dropped.clone();
        dropped.add_all(&gone(&steps, 0));
        let removed = gone(&arcs, steps.len());
        let stays = |&arc: &usize| {
            !removed.contains(&arc)
                && self.arcs[arc]
                    .context
                    .firing
                    .is_none_or(|source| !self.needs_one_of(source, &dropped))
        };
        let arcs: Vec<usize> = component.arcs.iter().copied().filter(stays).collect();
        self.proof.extend(
            posed.problem.describe(&proof).into_iter().filter(|_| left.len() < cases.len()),
        );
        Some(Component { arcs, dropped, tried: 0 })
    }

    fn by_pairs(
        &mut self,
        component: &Component,
        effort: Effort,
        is_fine: bool,
        budget: &Budget<'_>,
    ) -> Option<Component> {
        let steps = self.context_of(component);
        let functions: Set<usize> = self
            .points
            .iter()
            .filter(|(source, _)| matches!(source, Source::Function(_)))
            .map(|(_, point)| *point)
            .collect();
        let pair = |&arc: &usize| {
            let arc = &self.arcs[arc];
            let terms = &mut self.terms;
            let mut at = |point: usize, term: &Term| {
                terms.apply(
                    Head::Auxiliary("point", point),
                    if functions.contains(&point) {
                        term.arguments().to_vec()
                    } else {
                        vec![term.clone()]
                    },
                )
            };
            let from = arc.path.from;
            let case = &arc.path.case;
            Case {
                excluded: case.excluded.iter().map(|term| at(from, term)).collect(),
                ..Case::new(at(from, &case.left), at(arc.to, &case.right))
            }
        };
        let pairs: Vec<Case> = component.arcs.iter().map(pair).collect();
        let chains = if steps.iter().all(|&step| self.steps[step].is_by_value) {
            prover::Chains::Innermost
        } else {
            prover::Chains::Any
        };
        let posed = self.pose(
            &steps.iter().map(|&step| self.steps[step].case.clone()).collect::<Vec<Case>>(),
            Some(&pairs),
            chains,
            is_fine,
        );
        let mut search = Search::new(&posed.problem);
        let left: Set<usize> = match search.finish(effort, budget) {
            Some(_) => Set::new(),
            None if search.proof().steps.is_empty() => return None,
            None => certify::pairs_left(&posed.problem, search.proof())
                .ok()?
                .into_iter()
                .map(|pair| component.arcs[posed.pair_origins[pair]])
                .collect(),
        };
        self.proof.extend(
            posed.problem.describe(search.proof()).into_iter().filter(|_| left.len() < pairs.len()),
        );
        Some(Component { arcs: left.into_iter().collect(), ..component.clone() })
    }

    fn by_powers(&mut self, component: &Component) -> Option<Component> {
        let mut chains: Vec<(usize, Case, usize)> = component
            .arcs
            .iter()
            .map(|&arc| &self.arcs[arc])
            .map(|arc| (arc.path.from, arc.path.case.clone(), arc.to))
            .collect();
        if !(self.context_of(component).is_empty()) {
            return None;
        }
        for doublings in 1..=DOUBLINGS {
            let mut longer: Vec<(usize, Case, usize)> = Vec::new();
            for (from, first, middle) in &chains {
                if !(self.is_comparable(&first.right)
                    && first.left.size() + first.right.size() < MOST_COMPOSED
                    && first.excluded.len() < MOST_COMPOSED / 8)
                {
                    return None;
                }
                for (_, second, to) in chains.iter().filter(|(start, ..)| start == middle) {
                    longer.extend(self.compose(first, second).map(|case| (*from, case, *to)));
                    if !(longer.len() <= MOST_COMPOSED) {
                        return None;
                    }
                }
            }
            if longer.is_empty() {
                self.proof.push(format!(
                    "No {} steps at the root can follow each other.",
                    1 << doublings
                ));
                return Some(Component { arcs: Vec::new(), ..component.clone() });
            }
            chains = longer;
        }
        None
    }

    /// The arms on a cycle that is left.
    pub fn remaining(&mut self) -> Set<Rc<str>> {
        let Some(component) = self.open.last().cloned() else { return Default::default() };
        let sources: Vec<Source> = component
            .arcs
            .iter()
            .flat_map(|&arc| self.arcs[arc].context.sources.iter().copied())
            .collect();
        let steps = self.steps_of(sources).without(&component.dropped);
        let paths = component.arcs.iter().map(|&arc| &self.arcs[arc].path);
        let arms = steps
            .iter()
            .flat_map(|&step| &self.steps[step].arms)
            .chain(paths.flat_map(|path| &path.arms));
        arms.cloned().collect()
    }
}
