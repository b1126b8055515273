//! Composition and constraining of cases, after Fissore, Gnaedig and Kirchner (PPDP 2003).

use super::{Case, Index, Lists, Reading, Terms};
use crate::ir::{Arm, RuleId};
use crate::trs::Term;
use crate::trs::are_compatible;

/// The most earlier cases that one case is told apart from, which keeps large rules near linear.
const MOST_EXCLUDED: usize = 64;

impl<'p> Terms<'p> {
    /// The case on the terms that none of the patterns matches, if there are any.
    pub fn constrain(&mut self, case: &Case, patterns: &[Term]) -> Option<Case> {
        let mut excluded: Vec<Term> = Vec::new();
        for pattern in case
            .excluded
            .iter()
            .chain(patterns)
            .filter(|pattern| are_compatible(pattern, &case.left))
        {
            let pattern = self.renamed(pattern);
            excluded.extend(
                self.unify(&case.left, &pattern)
                    .map(|bound| self.renamed(&case.left.instance(&bound))),
            );
        }
        (!self.is_covered(&case.left, &excluded)).then(|| Case { excluded, ..case.clone() })
    }

    /// `second` on the result of `first`, if it can ever apply to that.
    pub fn compose(&mut self, first: &Case, second: &Case) -> Option<Case> {
        if !are_compatible(&first.right, &second.left) {
            return None;
        }
        let second = second.instance(&self.renaming([&second.left, &second.right]));
        let bound = self.unify(&first.right, &second.left)?;
        let mut case = Case {
            right: second.right.instance(&bound),
            is_plain: first.is_plain && second.is_plain,
            ..first.instance(&bound)
        };
        let between = first.right.instance(&bound);
        // What a pattern asks of an unknown value says nothing of the input.
        let is_known = first.is_determined();
        case.is_exact &= second.is_exact && is_known;
        if !is_known {
            return (!self.is_covered(&between, &second.excluded))
                .then(|| self.constrain(&case, &[]))?;
        }
        for pattern in &second.excluded {
            let pattern = self.renamed(pattern);
            case.excluded
                .extend(self.unify(&between, &pattern).map(|equal| case.left.instance(&equal)));
        }
        self.constrain(&case, &[])
    }

    /// Whether no term matches both.
    pub fn are_exclusive(&mut self, first: &Case, second: &Case) -> bool {
        let matching = |case: &Case| Case { right: case.left.clone(), ..case.clone() };
        self.compose(&matching(first), &matching(second)).is_none()
    }

    /// Whether it matches every instance of its left-hand side, and unification can tell which those are.
    pub fn is_sure(&self, case: &Case, lists: Lists) -> bool {
        case.is_exact && case.excluded.is_empty() && !self.is_joined(&case.left, lists)
    }

    /// A rule's left-hand sides, if they alone decide where it applies and it builds only terms.
    pub fn left_sides(&mut self, rule: RuleId) -> Option<Vec<Term>> {
        let cases: Vec<Case> = self.program.rules[rule]
            .arms
            .iter()
            .flat_map(|arm| self.read(arm, Lists::Linked).cases.clone())
            .collect();
        let is_plain = |case: &Case| {
            self.is_sure(case, Lists::Linked)
                && case.is_plain
                && !case.left.subterms().any(|part| self.is_ranged(part))
        };
        cases.into_iter().map(|case| is_plain(&case).then_some(case.left)).collect()
    }

    /// Reads arms of one sort. Each is constrained by those that would have matched before it.
    pub fn read_in_order(
        &mut self,
        arms: impl IntoIterator<Item = &'p Arm>,
        lists: Lists,
    ) -> Vec<Reading> {
        let mut earlier = Index::default();
        let read =
            |arm: &'p Arm| {
                let own = self.read(arm, lists);
                let mut reading = Reading::default();
                reading.calls.extend(own.calls.iter().filter_map(|(callee, case)| {
                    Some((*callee, self.after(&earlier, case, lists)?))
                }));
                for case in &own.cases {
                    reading.cases.extend(self.after(&earlier, case, lists));
                    if self.is_sure(case, lists) {
                        earlier.add(case.left.clone());
                    }
                }
                reading
            };
        arms.into_iter().map(read).collect()
    }

    fn after(&mut self, earlier: &Index, case: &Case, lists: Lists) -> Option<Case> {
        let rivals: Vec<Term> = earlier
            .compatible(&case.left, MOST_EXCLUDED)
            .into_iter()
            .map(|index| earlier.patterns[index].clone())
            .collect();
        if rivals.is_empty() && case.excluded.is_empty() {
            return Some(case.clone());
        }
        // Lists that have several forms cannot be compared by unification.
        if self.is_joined(&case.left, lists) {
            return Some(Case { is_exact: false, ..case.clone() });
        }
        self.constrain(case, &rivals)
            .map(|own| Case { is_exact: own.is_exact && rivals.len() < MOST_EXCLUDED, ..own })
    }
}

impl Case {
    /// Whether the result holds no unknown value.
    pub fn is_determined(&self) -> bool {
        self.right.variables().all(|variable| self.left.variables().any(|own| own == variable))
    }
}
