//! Builds each combinator from parts that are simplified already. The numbers are those of the paper's Table 5.

use super::exclusion::Patterns;
use super::{Death, Form, Rewrite, Simplifier};
use crate::ir::{ConstructorId, Mark, Shape, SortId};
use crate::symbolic::Case;
use crate::trs::Term;

/// The most arms that a composition or a congruence is written out as, and the most nodes in one.
const MOST_REWRITES: usize = 64;
const LARGEST_REWRITE: usize = 400;

impl Form {
    /// 6, 7, 14 and 15.
    pub(super) fn choice(mut options: Vec<Form>) -> Form {
        options.retain(|option| !matches!(option, Form::Fail));
        if options.len() > 1 { Form::Choice(options) } else { options.pop().unwrap_or(Form::Fail) }
    }

    /// 4.
    pub(super) fn repeat(step: Form) -> Form {
        if matches!(step, Form::Fail) { Form::Id } else { Form::Repeat(Box::new(step)) }
    }
}

/// A choice so far.
#[derive(Default)]
pub(super) struct Options {
    kept: Vec<Form>,
    accepted: Patterns,
    is_total: bool,
    /// The texts of the options since the last that has Rust code, which could change what they do.
    failed: Vec<String>,
}

impl Simplifier<'_, '_> {
    pub(super) fn then(&mut self, first: Form, second: Form, sort: Option<SortId>) -> Form {
        let steps = |form: Form| if let Form::Sequence(steps) = form { steps } else { vec![form] };
        let mut kept: Vec<Form> = steps(first);
        for mut next in steps(second) {
            while let Some(merged) = kept.last().and_then(|last| self.merged(last, &next, sort)) {
                kept.pop();
                next = merged;
            }
            kept.extend(steps(next));
        }
        if kept.len() == 1 { kept.remove(0) } else { Form::Sequence(kept) }
    }

    /// Something simpler than the two in sequence.
    fn merged(&mut self, first: &Form, second: &Form, sort: Option<SortId>) -> Option<Form> {
        let before = first.size() + second.size();
        match (first, second) {
            // 1, 2 and 3.
            (Form::Fail, _) | (_, Form::Id) => Some(first.clone()),
            (Form::Id, _) => Some(second.clone()),
            (_, Form::Fail) => first.is_inert().then_some(Form::Fail),
            _ if !self.budget.spend(before) => None,
            // 10. It changes the order in which the parts run, and may stop before some.
            (Form::Congruence(f, _), Form::Congruence(g, _)) if f != g => {
                first.is_inert().then_some(Form::Fail)
            }
            (Form::Congruence(id, firsts), Form::Congruence(_, seconds))
                if [first, second]
                    .iter()
                    .all(|form| form.is_inert() && !self.may_have_several(form)) =>
            {
                let parts = firsts
                    .iter()
                    .zip(seconds)
                    .map(|(first, second)| self.then(first.clone(), second.clone(), None))
                    .collect();
                Some(self.congruence(*id, parts))
            }
            // 11.
            (Form::Union(options), _) => {
                let options = options
                    .iter()
                    .map(|option| self.then(option.clone(), second.clone(), sort))
                    .collect();
                Some(self.union(options)).filter(|merged| merged.size() <= before)
            }
            // 12. It runs the first once for each option, and would put several results in another order.
            (_, Form::Union(options))
                if !first.has_code() && !second.has_code() && !self.may_have_several(first) =>
            {
                let options = options
                    .iter()
                    .map(|option| self.then(first.clone(), option.clone(), sort))
                    .collect();
                Some(self.union(options)).filter(|merged| merged.size() <= before)
            }
            // 23.
            (Form::Rewrites(firsts, _), Form::Rewrites(seconds, _)) => {
                self.compositions(firsts, seconds).map(Form::rewrites)
            }
            (Form::Rewrites(firsts, _), _) => {
                let domain = self.domain(second)?;
                self.compositions(firsts, &domain)?.is_empty().then_some(Form::Fail)
            }
            // 25.
            (Form::Repeat(step), _) => {
                let mut accepted = Patterns::new();
                self.add_accepted(step, &mut accepted);
                let rest = self.constrain(second, &accepted);
                let is_gone = matches!(rest, Form::Id | Form::Fail);
                (is_gone || rest.size() < second.size()).then(|| {
                    if matches!(rest, Form::Id) {
                        first.clone()
                    } else {
                        Form::Sequence(vec![first.clone(), rest])
                    }
                })
            }
            _ => None,
        }
    }

    fn compositions(&mut self, firsts: &[Rewrite], seconds: &[Rewrite]) -> Option<Vec<Rewrite>> {
        let mut composed: Vec<Rewrite> = Vec::new();
        for (first, second) in firsts.iter().flat_map(|first| {
            seconds
                .iter()
                .filter(|second| second.sort == first.sort)
                .map(move |second| (first, second))
        }) {
            let Some(case) =
                self.budget.spend(10).then(|| self.terms.compose(&first.case, &second.case))?
            else {
                continue;
            };
            let size = [&case.left, &case.right]
                .iter()
                .map(|side| side.subterms().take(LARGEST_REWRITE).count())
                .sum::<usize>();
            if !(self.budget.spend(20 * size)
                && size < LARGEST_REWRITE
                && composed.len() < MOST_REWRITES
                && case.excluded.len() < MOST_REWRITES)
            {
                return None;
            }
            composed.push(Rewrite { sort: first.sort, case });
        }
        Some(composed)
    }

    /// 5, 13, 16 and 19.
    pub(super) fn union(&mut self, options: Vec<Form>) -> Form {
        let mut kept: Vec<Form> = Vec::new();
        for option in options
            .into_iter()
            .flat_map(|option| if let Form::Union(inner) = option { inner } else { vec![option] })
        {
            match (kept.last_mut(), option) {
                (_, Form::Fail) => {}
                (Some(Form::Rewrites(earlier, text)), Form::Rewrites(later, _)) => {
                    earlier.extend(later);
                    *text = None;
                }
                (_, option) => kept.push(option),
            }
        }
        if kept.len() > 1 { Form::Union(kept) } else { kept.pop().unwrap_or(Form::Fail) }
    }

    /// Says why, if nothing of the option is kept.
    pub(super) fn add_option(
        &mut self,
        options: &mut Options,
        option: Form,
        sort: Option<SortId>,
    ) -> Option<Death> {
        match option {
            // 8 and 9.
            _ if options.is_total => return Some(Death::AfterTotal),
            Form::Fail => return None,
            // 17 and 18.
            Form::Choice(inner) => {
                return inner
                    .into_iter()
                    .map(|option| self.add_option(options, option, sort))
                    .reduce(Option::and)?;
            }
            _ => {}
        }
        // 21, 22 and 24.
        let text = self.print(&option);
        let constrained = self.constrain(&option, &options.accepted);
        if options.failed.contains(&text) || matches!(constrained, Form::Fail) {
            return Some(Death::Shadowed);
        }
        if option.has_code() {
            options.failed.clear()
        } else {
            options.failed.push(text)
        }
        self.add_accepted(&option, &mut options.accepted);
        options.is_total = self.is_total(&option, sort)
            || sort.is_some_and(|sort| {
                let any = self.terms.variable("_", &Shape::Sort(sort));
                self.is_covered(&any, sort, &options.accepted)
            });
        // 26 and 27. For other forms, `dk` is a gain only where one stands already.
        let is_set = |form: &Form| matches!(form, Form::Rewrites(..) | Form::Union(_));
        let next = match options.kept.pop_if(|last| {
            is_set(last) && is_set(&constrained) && self.are_exclusive(last, &constrained)
        }) {
            Some(last) => self.union(vec![last, constrained]),
            None if constrained.size() < option.size() => constrained,
            None => option,
        };
        options.kept.push(next);
        None
    }

    /// 20.
    pub(super) fn congruence(&mut self, id: ConstructorId, parts: Vec<Form>) -> Form {
        self.written_out(id, &parts).map_or(Form::Congruence(id, parts), Form::rewrites)
    }

    fn written_out(&mut self, id: ConstructorId, parts: &[Form]) -> Option<Vec<Rewrite>> {
        let constructor = &self.terms.program.constructors[id];
        // With no rule to fire, it would have to stay unchanged.

        if !(self.is_rebuildable(constructor.sort)
            && parts.iter().any(|part| !matches!(part, Form::Id)))
        {
            return None;
        }
        let mut rewrites = vec![self.any_node(id)];
        for (place, ((_, field), part)) in constructor
            .visible_fields()
            .zip(parts)
            .enumerate()
            .filter(|(_, (_, part))| !matches!(part, Form::Id))
        {
            let sort = field.shape.as_sort()?;
            let own =
                self.domain(part).filter(|_| matches!(part, Form::Rewrites(..) | Form::Fail))?;
            let around = self.any_node(id).case.left;
            let inside = |term: &Term| around.replaced(&[place], term.clone());
            let lifted = |Rewrite { case, .. }: &Rewrite| Case {
                excluded: case.excluded.iter().map(inside).collect(),
                ..Case::new(inside(&case.left), inside(&case.right))
            };
            let steps: Vec<Rewrite> = own
                .iter()
                .filter(|own| own.sort == sort)
                .map(|own| Rewrite { sort: constructor.sort, case: lifted(own) })
                .collect();
            rewrites = self.compositions(&rewrites, &steps)?;
        }
        Some(rewrites)
    }

    /// Whether a node that is built again is as good as the old one.
    pub(super) fn is_rebuildable(&self, sort: SortId) -> bool {
        let program = self.terms.program;
        let has_normaliser = program
            .definitions
            .iter()
            .any(|(_, definition)| definition.rust.marks.contains_key(&Mark::Normalize));
        let mut constructors = program
            .reachable_sorts([sort])
            .into_iter()
            .flat_map(|sort| program.constructors_of(sort));
        !has_normaliser
            && constructors.all(|(_, own)| {
                !own.has_other_fields()
                    && own.axioms.is_none()
                    && own.fields.iter().all(|field| !field.is_meta)
            })
    }
}

impl Options {
    pub(super) fn finish(self) -> Form {
        Form::choice(self.kept)
    }
}
