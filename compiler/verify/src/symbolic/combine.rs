//! One case after another, and a case where others have failed.
//!
//! Fissore, Gnaedig and Kirchner (PPDP 2003) call these composing and constraining.

use super::case::{Case, Lists, Reading};
use super::index::Index;
use super::terms::Terms;
use crate::ir::{Arm, RuleId};
use crate::trs::{Term, are_compatible};

/// The most earlier cases that one case is told apart from, which keeps large rules near linear.
const MOST_EXCLUDED: usize = 64;

impl<'p> Terms<'p> {
    /// The case on the terms that none of the patterns matches, if there are any.
    pub fn constrain(&mut self, case: &Case, patterns: &[Term]) -> Option<Case> {
        let mut excluded: Vec<Term> = Vec::new();
        for pattern in case.excluded.iter().chain(patterns) {
            if !are_compatible(pattern, &case.left) {
                continue;
            }
            let pattern = self.renamed(pattern);
            if let Some(bound) = self.unify(&case.left, &pattern) {
                excluded.push(self.renamed(&case.left.instance(&bound)));
            }
        }
        if self.is_covered(&case.left, &excluded) {
            return None;
        }
        Some(Case { excluded, ..case.clone() })
    }

    /// `second` on the result of `first`, if it can ever apply to that.
    pub fn compose(&mut self, first: &Case, second: &Case) -> Option<Case> {
        if !are_compatible(&first.right, &second.left) {
            return None;
        }
        let mut variables = second.left.variable_set();
        variables.add_all(&second.right.variable_set());
        let second = second.instance(&self.renaming(&variables));
        let bound = self.unify(&first.right, &second.left)?;
        let mut case = first.instance(&bound);
        let between = std::mem::replace(&mut case.right, second.right.instance(&bound));
        case.only_builds &= second.only_builds;
        case.is_exact &= second.is_exact;
        if first.is_determined() {
            for pattern in &second.excluded {
                let pattern = self.renamed(pattern);
                if let Some(equal) = self.unify(&between, &pattern) {
                    case.excluded.push(case.left.instance(&equal));
                }
            }
        } else {
            // What a pattern asks of an unknown value says nothing of the input.
            case.is_exact = false;
            if self.is_covered(&between, &second.excluded) {
                return None;
            }
        }
        self.constrain(&case, &[])
    }

    /// Whether no term matches both.
    pub fn are_exclusive(&mut self, first: &Case, second: &Case) -> bool {
        let matching = |case: &Case| Case { right: case.left.clone(), ..case.clone() };
        self.compose(&matching(first), &matching(second)).is_none()
    }

    /// Whether it matches every instance of its left-hand side, and unification can tell which
    /// those are.
    pub fn is_sure(&self, case: &Case, lists: Lists) -> bool {
        case.is_exact && case.excluded.is_empty() && !self.is_joined(&case.left, lists)
    }

    /// The cases of all a rule's arms, each as if it stood alone.
    pub fn cases_of(&mut self, rule: RuleId) -> Vec<Case> {
        let mut cases: Vec<Case> = Vec::new();
        for arm in &self.program.rules[rule].arms {
            cases.extend_from_slice(&self.read(arm, Lists::Linked).cases);
        }
        cases
    }

    /// A rule's left-hand sides, if they alone decide where it applies and it builds only terms.
    pub fn left_sides(&mut self, rule: RuleId) -> Option<Vec<Term>> {
        let mut sides: Vec<Term> = Vec::new();
        for case in self.cases_of(rule) {
            let is_unconditional =
                self.is_sure(&case, Lists::Linked) && self.ranged_variables(&case.left).is_empty();
            if !is_unconditional || !case.only_builds {
                return None;
            }
            sides.push(case.left);
        }
        Some(sides)
    }

    /// Reads arms of one sort. If they are ordered, each loses the terms that earlier ones take.
    pub fn read_all(&mut self, arms: &[&'p Arm], is_ordered: bool, lists: Lists) -> Vec<Reading> {
        let mut readings: Vec<Reading> = Vec::new();
        let mut earlier = Index::default();
        for arm in arms {
            let own = self.read(arm, lists);
            if !is_ordered {
                readings.push((*own).clone());
                continue;
            }
            let mut reading = Reading::default();
            for (callee, case) in &own.calls {
                if let Some(rest) = self.after(&earlier, case, lists) {
                    reading.calls.push((*callee, rest));
                }
            }
            for case in &own.cases {
                if let Some(rest) = self.after(&earlier, case, lists) {
                    reading.cases.push(rest);
                }
                if self.is_sure(case, lists) {
                    earlier.add(case.left.clone());
                }
            }
            readings.push(reading);
        }
        readings
    }

    fn after(&mut self, earlier: &Index, case: &Case, lists: Lists) -> Option<Case> {
        let mut rivals: Vec<Term> = Vec::new();
        for place in earlier.compatible(&case.left, MOST_EXCLUDED) {
            rivals.push(earlier.patterns[place].clone());
        }
        if rivals.is_empty() && case.excluded.is_empty() {
            return Some(case.clone());
        }
        if self.is_joined(&case.left, lists) {
            return Some(Case { is_exact: false, ..case.clone() });
        }
        let mut rest = self.constrain(case, &rivals)?;
        rest.is_exact &= rivals.len() < MOST_EXCLUDED;
        Some(rest)
    }
}
