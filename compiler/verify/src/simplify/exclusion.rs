//! Where a form is sure to succeed and where it is sure to fail: constraining and mutual exclusion.

use super::{Form, Rewrite, Simplifier};
use crate::ir::{ConstructorId, Shape, SortId};
use crate::symbolic::{Case, Head};
use crate::trs::Term;
use crate::trs::are_compatible;

/// Each with its sort.
pub type Patterns = Vec<(SortId, Term)>;

fn at(patterns: &Patterns, sort: SortId) -> Vec<Term> {
    patterns.iter().filter(|(own, _)| *own == sort).map(|(_, pattern)| pattern.clone()).collect()
}

impl Simplifier<'_, '_> {
    pub(super) fn any_node(&mut self, id: ConstructorId) -> Rewrite {
        let constructor = &self.terms.program.constructors[id];
        let parts = constructor
            .visible_fields()
            .map(|(_, field)| self.terms.variable("_", &field.shape))
            .collect();
        let node = self.terms.apply(Head::Constructor(id), parts);
        Rewrite { sort: constructor.sort, case: Case::new(node.clone(), node) }
    }

    /// Adds the patterns on which it does not fail. The paper calls these its failure rules.
    pub(super) fn add_accepted(&mut self, form: &Form, patterns: &mut Patterns) {
        let rewrites: Vec<Rewrite> = match form {
            Form::Rewrites(rewrites, _) => rewrites.clone(),
            Form::Sealed(own) => own.domain.clone().unwrap_or_default(),
            Form::Congruence(id, parts) if parts.iter().all(|part| self.is_total(part, None)) => {
                vec![self.any_node(*id)]
            }
            Form::Union(parts) | Form::Choice(parts) => {
                return parts.iter().for_each(|part| self.add_accepted(part, patterns));
            }
            Form::Sequence(parts) if parts[1..].iter().all(|part| self.is_total(part, None)) => {
                return self.add_accepted(&parts[0], patterns);
            }
            _ => Vec::new(),
        };
        for Rewrite { sort, case } in rewrites.into_iter().filter(|rewrite| rewrite.case.is_exact) {
            if case.excluded.iter().all(|excluded| self.is_covered(excluded, sort, patterns)) {
                patterns.push((sort, case.left));
            }
        }
    }

    pub(super) fn is_covered(&mut self, term: &Term, sort: SortId, patterns: &Patterns) -> bool {
        self.budget.spend(20 + 10 * patterns.len())
            && self.terms.is_covered(term, &at(patterns, sort))
    }

    pub(super) fn is_total(&mut self, form: &Form, sort: Option<SortId>) -> bool {
        let by_form = match form {
            Form::Id | Form::Repeat(_) => true,
            Form::Sealed(own) => !own.traits.may_fail,
            Form::Sequence(parts) => return parts.iter().all(|part| self.is_total(part, sort)),
            Form::Union(parts) | Form::Choice(parts) => {
                parts.iter().any(|part| self.is_total(part, sort))
            }
            Form::Fail | Form::Rewrites(..) | Form::Congruence(..) => false,
        };
        by_form
            || sort.is_some_and(|sort| {
                let any = self.terms.variable("_", &Shape::Sort(sort));
                let mut patterns = Patterns::new();
                self.add_accepted(form, &mut patterns);
                self.is_covered(&any, sort, &patterns)
            })
    }

    /// Cases outside which it fails at once, with no effect.
    pub(super) fn domain(&mut self, form: &Form) -> Option<Vec<Rewrite>> {
        match form {
            Form::Fail => Some(Vec::new()),
            Form::Rewrites(rewrites, _) => Some(rewrites.clone()),
            Form::Sealed(own) => own.domain.clone(),
            Form::Congruence(id, _) => Some(vec![self.any_node(*id)]),
            Form::Sequence(parts) => self.domain(&parts[0]),
            Form::Union(parts) | Form::Choice(parts) => Some(
                parts
                    .iter()
                    .map(|part| self.domain(part))
                    .collect::<Option<Vec<Vec<Rewrite>>>>()?
                    .concat(),
            ),
            Form::Id | Form::Repeat(_) => None,
        }
    }

    pub(super) fn excludes(&mut self, first: &Rewrite, second: &Rewrite) -> bool {
        let are_apart =
            first.sort != second.sort || !are_compatible(&first.case.left, &second.case.left);
        self.budget.spend(if are_apart { 1 } else { 150 })
            && (are_apart || self.terms.are_exclusive(&first.case, &second.case))
    }

    pub(super) fn are_exclusive(&mut self, first: &Form, second: &Form) -> bool {
        self.domain(first).zip(self.domain(second)).is_some_and(|(firsts, seconds)| {
            firsts.iter().all(|first| seconds.iter().all(|second| self.excludes(first, second)))
        })
    }

    pub(super) fn may_have_several(&mut self, form: &Form) -> bool {
        match form {
            Form::Union(_) => true,
            Form::Sealed(own) => own.traits.has_several,
            Form::Rewrites(all, _) => all.iter().enumerate().any(|(index, later)| {
                !all[..index].iter().all(|earlier| self.excludes(earlier, later))
            }),
            other => other.parts().iter().any(|part| self.may_have_several(part)),
        }
    }

    fn constrain_rewrites(&mut self, rewrites: &[Rewrite], patterns: &Patterns) -> Vec<Rewrite> {
        let constrained = |Rewrite { sort, case }: &Rewrite| {
            let rivals: Vec<Term> = patterns
                .iter()
                .filter(|(own, pattern)| own == sort && are_compatible(pattern, &case.left))
                .map(|(_, pattern)| pattern.clone())
                .collect();
            let is_worthwhile =
                self.budget.spend(1 + patterns.len() + 100 * rivals.len()) && !rivals.is_empty();
            Some(Rewrite {
                sort: *sort,
                case: if is_worthwhile {
                    self.terms.constrain(case, &rivals)?
                } else {
                    case.clone()
                },
            })
        };
        rewrites.iter().filter_map(constrained).collect()
    }

    /// What the form does on terms that none of the patterns matches.
    pub(super) fn constrain(&mut self, form: &Form, patterns: &Patterns) -> Form {
        let mut each = |parts: &[Form]| {
            parts.iter().map(|part| self.constrain(part, patterns)).collect::<Vec<Form>>()
        };
        match form {
            _ if patterns.is_empty() => form.clone(),
            Form::Rewrites(rewrites, _) => {
                let left = self.constrain_rewrites(rewrites, patterns);
                let is_same = left.len() == rewrites.len()
                    && left
                        .iter()
                        .zip(rewrites)
                        .all(|(new, old)| new.case.excluded.len() == old.case.excluded.len());
                if is_same { form.clone() } else { Form::rewrites(left) }
            }
            Form::Union(parts) => {
                let parts = each(parts);
                self.union(parts)
            }
            Form::Choice(parts) => Form::choice(each(parts)),
            Form::Sequence(parts) => match each(&parts[..1]).remove(0) {
                Form::Fail => Form::Fail,
                first => Form::Sequence([&[first], &parts[1..]].concat()),
            },
            Form::Repeat(_) if matches!(each(form.parts())[0], Form::Fail) => Form::Id,
            _ if self
                .domain(form)
                .is_some_and(|domain| self.constrain_rewrites(&domain, patterns).is_empty()) =>
            {
                Form::Fail
            }
            _ => form.clone(),
        }
    }
}
