//! Where two cases overlap on a term, their two results are a *critical pair*. It *joins* if
//! further rewriting makes them equal.

use super::subject::Verdict;
use crate::budget::Budget;
use crate::ir::{Leaf, Program, Shape};
use crate::limits;
use crate::sorted::Set;
use crate::symbolic::{Answer, Case, Index, Meaning, Terms};
use crate::trs::Term;

const LARGEST_TERM: usize = 2000;
/// The steps that one side of a critical pair may take to its normal form.
const NORMALISING_STEPS: u64 = 100_000;

pub struct Rules<'r> {
    pub terms: Terms<'r>,
    cases: Vec<Case>,
    /// The arm of each case, as messages name it.
    arms: Vec<String>,
    index: Index,
}

struct Pair {
    /// Its left-hand side is the term that both cases apply to.
    peak: Case,
    by_outer: Term,
    by_inner: Term,
}

impl<'r> Rules<'r> {
    pub fn new(program: &'r Program) -> Rules<'r> {
        Rules {
            terms: Terms::new(program),
            cases: Vec::new(),
            arms: Vec::new(),
            index: Index::default(),
        }
    }

    pub fn add(&mut self, arm: &str, case: &Case) {
        self.index.add(case.left.clone());
        self.cases.push(case.clone());
        self.arms.push(arm.to_owned());
    }

    /// Leaves are never rewritten, so a variable for one may repeat.
    pub fn are_left_linear(&self) -> bool {
        for case in &self.cases {
            let mut seen: Set<usize> = Set::new();
            for variable in case.left.variables() {
                if !seen.insert(variable) && self.terms.variables[variable].shape.holds_sort() {
                    return false;
                }
            }
        }
        true
    }

    /// Gives the number of those whose sides differ.
    pub fn join_critical_pairs(&mut self, budget: &Budget<'_>) -> Result<usize, Verdict> {
        let mut count = 0;
        let mut doubt: Option<Verdict> = None;
        for outer in 0..self.cases.len() {
            let own = self.cases[outer].clone();
            for (position, part) in own.left.positions() {
                for inner in self.index.compatible(part, usize::MAX) {
                    // At the root, each pair is met from both sides.
                    if position.is_empty() && inner <= outer {
                        continue;
                    }
                    if !budget.spend(30 * own.left.size()) {
                        return Err(Verdict::Maybe("it has too many critical pairs".to_owned()));
                    }
                    let Some(pair) = self.critical_pair(&own, &position, part, inner) else {
                        continue;
                    };
                    if pair.by_outer == pair.by_inner {
                        continue;
                    }
                    count += 1;
                    match self.join(&pair, outer, inner, budget) {
                        Err(refuted @ Verdict::No(_)) => return Err(refuted),
                        Err(open) if doubt.is_none() => doubt = Some(open),
                        _ => {}
                    }
                }
            }
        }
        doubt.map_or(Ok(count), Err)
    }

    fn critical_pair(
        &mut self,
        outer: &Case,
        position: &[usize],
        part: &Term,
        inner: usize,
    ) -> Option<Pair> {
        let terms = &mut self.terms;
        // The outer result is carried along in a tuple, so that it gets the unifier too.
        let right = terms.apply(Meaning::Tuple, vec![part.clone(), outer.right.clone()]);
        let focus = Case { right, ..outer.clone() };
        let kept = terms.variable("_", &Shape::Leaf(Leaf::unknown()));
        let mut beside =
            |term: &Term| terms.apply(Meaning::Tuple, vec![term.clone(), kept.clone()]);
        let lifted = self.cases[inner].wrapped(&mut beside);
        let peak = terms.compose(&focus, &lifted)?;
        let by_outer = peak.right.arguments()[1].clone();
        let by_inner = peak.left.replaced(position, peak.right.arguments()[0].clone());
        Some(Pair { peak, by_outer, by_inner })
    }

    fn join(
        &self,
        pair: &Pair,
        outer: usize,
        inner: usize,
        budget: &Budget<'_>,
    ) -> Result<(), Verdict> {
        let peak = &pair.peak;
        let mut is_sure = peak.is_exact && peak.only_builds && peak.excluded.is_empty();
        let mut end_of = |side: &Term| {
            let Some(end) = self.normal_form(side, &budget.part(NORMALISING_STEPS)) else {
                is_sure = false;
                return side.clone();
            };
            is_sure &= self.is_irreducible(&end)
                && Case::new(peak.left.clone(), end.clone()).is_determined();
            end
        };
        let first = end_of(&pair.by_outer);
        let second = end_of(&pair.by_inner);
        if first == second {
            return Ok(());
        }
        let names = self.terms.names(&[&peak.left, &first, &second], &[]);
        let text = |term: &Term| self.terms.brief(term, &|variable| names[&variable].clone());
        let fork = format!(
            "`{}` leads to `{}` by {} and to `{}` by {}",
            text(&peak.left),
            text(&first),
            self.arms[outer],
            text(&second),
            self.arms[inner]
        );
        if is_sure {
            Err(Verdict::No(format!("{fork}, and these do not join")))
        } else {
            Err(Verdict::Maybe(format!("{fork}, and these may not join")))
        }
    }

    fn is_irreducible(&self, term: &Term) -> bool {
        for (_, part) in term.positions() {
            for case in self.index.compatible(part, usize::MAX) {
                let may_match = match self.terms.test(&self.cases[case].left, part) {
                    Answer::All(_) => true,
                    Answer::Depends(variable, _) => {
                        !self.terms.variables[variable].shape.holds_sort()
                    }
                    Answer::None | Answer::IfEqual(..) => false,
                };
                if may_match {
                    return false;
                }
            }
        }
        true
    }

    /// By the cases that are sure to apply.
    fn normal_form(&self, term: &Term, budget: &Budget<'_>) -> Option<Term> {
        let Some(symbol) = term.symbol() else { return Some(term.clone()) };
        let mut parts: Vec<Term> = Vec::new();
        for part in term.arguments() {
            parts.push(limits::deeper(|| self.normal_form(part, budget))?);
        }
        let term = Term::apply(symbol, parts);
        let size = term.size_up_to(LARGEST_TERM);
        if !budget.spend(20 + size) || size == LARGEST_TERM {
            return None;
        }
        let is_outside = |pattern: &Term| matches!(self.terms.test(pattern, &term), Answer::None);
        for case in self.index.compatible(&term, usize::MAX) {
            let case = &self.cases[case];
            if case.is_exact
                && case.only_builds
                && let Answer::All(bound) = self.terms.test(&case.left, &term)
                && case.excluded.iter().all(is_outside)
            {
                return limits::deeper(|| self.normal_form(&case.right.instance(&bound), budget));
            }
        }
        Some(term)
    }
}
