//! Where a strategy is sure to succeed, and where it is sure to fail.

use super::simplifier::Simplifier;
use super::tree::{Rewrite, Tree};
use crate::ir::{ConstructorId, Shape, SortId};
use crate::symbolic::Case;
use crate::trs::{Term, are_compatible};

/// Each with its sort.
pub type Patterns = Vec<(SortId, Term)>;

/// Those of the patterns that may share an instance with the term.
fn rivals(patterns: &Patterns, sort: SortId, term: &Term) -> Vec<Term> {
    let mut rivals: Vec<Term> = Vec::new();
    for (own, pattern) in patterns {
        if *own == sort && are_compatible(pattern, term) {
            rivals.push(pattern.clone());
        }
    }
    rivals
}

impl Simplifier<'_, '_> {
    pub(super) fn any_node(&mut self, id: ConstructorId) -> Rewrite {
        let sort = self.terms.program.constructors[id].sort;
        Rewrite { sort, case: Case::keeping(self.terms.any_node(id, "_")) }
    }

    /// Adds patterns on which it does not fail.
    pub(super) fn add_accepted(&mut self, tree: &Tree, patterns: &mut Patterns) {
        match tree {
            Tree::Rewrites(rewrites, _) => self.add_matched(rewrites, patterns),
            Tree::Sealed(own) => {
                self.add_matched(own.domain.as_deref().unwrap_or_default(), patterns)
            }
            Tree::Congruence(id, parts) if self.are_total(parts, None) => {
                let node = self.any_node(*id);
                self.add_matched(&[node], patterns);
            }
            Tree::Union(parts) | Tree::Choice(parts) => {
                for part in parts {
                    self.add_accepted(part, patterns);
                }
            }
            Tree::Sequence(parts) if self.are_total(&parts[1..], None) => {
                self.add_accepted(&parts[0], patterns)
            }
            _ => {}
        }
    }

    /// Adds each left-hand side whose instances are all accepted, by its own case or by earlier
    /// patterns.
    fn add_matched(&mut self, rewrites: &[Rewrite], patterns: &mut Patterns) {
        for Rewrite { sort, case } in rewrites {
            if case.is_exact
                && case.excluded.iter().all(|excluded| self.is_covered(excluded, *sort, patterns))
            {
                patterns.push((*sort, case.left.clone()));
            }
        }
    }

    pub(super) fn is_covered(&mut self, term: &Term, sort: SortId, patterns: &Patterns) -> bool {
        self.budget.spend(20 + 10 * patterns.len())
            && self.terms.is_covered(term, &rivals(patterns, sort, term))
    }

    pub(super) fn cover_sort(&mut self, patterns: &Patterns, sort: SortId) -> bool {
        let any = self.terms.variable("_", &Shape::Sort(sort));
        self.is_covered(&any, sort, patterns)
    }

    fn are_total(&mut self, trees: &[Tree], sort: Option<SortId>) -> bool {
        trees.iter().all(|tree| self.is_total(tree, sort))
    }

    /// Whether it never fails, at the sort if one is given, and otherwise at any.
    pub(super) fn is_total(&mut self, tree: &Tree, sort: Option<SortId>) -> bool {
        let is_evident = match tree {
            Tree::Id | Tree::Repeat(_) => true,
            Tree::Sealed(own) => !own.may_fail,
            Tree::Sequence(parts) => return self.are_total(parts, sort),
            Tree::Union(parts) | Tree::Choice(parts) => {
                parts.iter().any(|part| self.is_total(part, sort))
            }
            Tree::Fail | Tree::Rewrites(..) | Tree::Congruence(..) => false,
        };
        if is_evident {
            return true;
        }
        let Some(sort) = sort else { return false };
        let mut patterns = Patterns::new();
        self.add_accepted(tree, &mut patterns);
        self.cover_sort(&patterns, sort)
    }

    /// Cases outside which it fails at once, with no effect.
    pub(super) fn domain(&mut self, tree: &Tree) -> Option<Vec<Rewrite>> {
        match tree {
            Tree::Fail => Some(Vec::new()),
            Tree::Rewrites(rewrites, _) => Some(rewrites.clone()),
            Tree::Sealed(own) => own.domain.clone(),
            Tree::Congruence(id, _) => Some(vec![self.any_node(*id)]),
            Tree::Sequence(parts) => self.domain(&parts[0]),
            Tree::Union(parts) | Tree::Choice(parts) => {
                let mut domain: Vec<Rewrite> = Vec::new();
                for part in parts {
                    domain.append(&mut self.domain(part)?);
                }
                Some(domain)
            }
            Tree::Id | Tree::Repeat(_) => None,
        }
    }

    /// Whether no term matches both `first` and `second`.
    fn excludes(&mut self, first: &Rewrite, second: &Rewrite) -> bool {
        if first.sort != second.sort || !are_compatible(&first.case.left, &second.case.left) {
            return self.budget.spend(1);
        }
        self.budget.spend(150) && self.terms.are_exclusive(&first.case, &second.case)
    }

    /// Whether no term matches one of `firsts` and one of `seconds`.
    pub(super) fn are_disjoint(&mut self, firsts: &[Rewrite], seconds: &[Rewrite]) -> bool {
        for first in firsts {
            for second in seconds {
                if !self.excludes(first, second) {
                    return false;
                }
            }
        }
        true
    }

    pub(super) fn are_exclusive(&mut self, first: &Tree, second: &Tree) -> bool {
        let Some(firsts) = self.domain(first) else { return false };
        let Some(seconds) = self.domain(second) else { return false };
        self.are_disjoint(&firsts, &seconds)
    }

    pub(super) fn may_have_several(&mut self, tree: &Tree) -> bool {
        match tree {
            Tree::Union(_) => true,
            Tree::Sealed(own) => own.has_several,
            Tree::Rewrites(all, _) => {
                (0..all.len()).any(|place| !self.are_disjoint(&all[..place], &all[place..=place]))
            }
            other => other.parts().iter().any(|part| self.may_have_several(part)),
        }
    }

    fn constrain_rewrites(&mut self, rewrites: &[Rewrite], patterns: &Patterns) -> Vec<Rewrite> {
        let mut left: Vec<Rewrite> = Vec::new();
        for rewrite in rewrites {
            let rivals = rivals(patterns, rewrite.sort, &rewrite.case.left);
            if !self.budget.spend(1 + patterns.len() + 100 * rivals.len()) || rivals.is_empty() {
                left.push(rewrite.clone());
            } else if let Some(case) = self.terms.constrain(&rewrite.case, &rivals) {
                left.push(Rewrite { sort: rewrite.sort, case });
            }
        }
        left
    }

    fn constrain_each(&mut self, trees: &[Tree], patterns: &Patterns) -> Vec<Tree> {
        let mut constrained: Vec<Tree> = Vec::new();
        for tree in trees {
            constrained.push(self.constrain(tree, patterns));
        }
        constrained
    }

    /// What it does on terms that none of the patterns matches.
    pub(super) fn constrain(&mut self, tree: &Tree, patterns: &Patterns) -> Tree {
        match tree {
            _ if patterns.is_empty() => tree.clone(),
            Tree::Rewrites(old, _) => {
                let new = self.constrain_rewrites(old, patterns);
                let is_kept =
                    |place: usize| new[place].case.excluded.len() == old[place].case.excluded.len();
                let is_same = new.len() == old.len() && (0..new.len()).all(is_kept);
                if is_same { tree.clone() } else { Tree::rewrites(new) }
            }
            Tree::Union(parts) => Tree::union(self.constrain_each(parts, patterns)),
            Tree::Choice(parts) => Tree::choice(self.constrain_each(parts, patterns)),
            Tree::Sequence(parts) => {
                let mut parts = parts.clone();
                parts[0] = self.constrain(&parts[0], patterns);
                if let Tree::Fail = parts[0] { Tree::Fail } else { Tree::Sequence(parts) }
            }
            Tree::Repeat(step) if matches!(self.constrain(step, patterns), Tree::Fail) => Tree::Id,
            _ => match self.domain(tree) {
                Some(domain) if self.constrain_rewrites(&domain, patterns).is_empty() => Tree::Fail,
                _ => tree.clone(),
            },
        }
    }
}
