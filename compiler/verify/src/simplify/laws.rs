//! Builds each combinator from parts that are simplified already.
//!
//! The laws have their numbers from Table 5 of the paper.

use super::exclusion::Patterns;
use super::simplifier::{Dead, Simplifier};
use super::tree::{Rewrite, Tree};
use crate::ir::{ConstructorId, Mark, SortId};

/// The most arms that a composition or a congruence is written out as, and the most nodes in one.
const MOST_REWRITES: usize = 64;
const LARGEST_REWRITE: usize = 400;

/// A choice so far.
#[derive(Default)]
pub struct Options {
    pub kept: Vec<Tree>,
    accepted: Patterns,
    is_total: bool,
    /// The texts of the options since the last that has Rust code, which could change what they do.
    failed: Vec<String>,
}

impl Simplifier<'_, '_> {
    pub(super) fn then(&mut self, first: Tree, second: Tree) -> Tree {
        let mut kept = first.into_steps();
        for mut next in second.into_steps() {
            while let Some(last) = kept.last()
                && let Some(merged) = self.merged(last, &next)
            {
                kept.pop();
                next = merged;
            }
            kept.append(&mut next.into_steps());
        }
        if kept.len() == 1 { kept.remove(0) } else { Tree::Sequence(kept) }
    }

    /// Something simpler than the two in sequence.
    fn merged(&mut self, first: &Tree, second: &Tree) -> Option<Tree> {
        let before = first.size() + second.size();
        let if_no_larger = |merged: Tree| (merged.size() <= before).then_some(merged);
        let mut parts: Vec<Tree> = Vec::new();
        match (first, second) {
            // `id` changes nothing, and `fail` ends all (laws 1 to 3).
            (Tree::Fail, _) | (_, Tree::Id) => Some(first.clone()),
            (Tree::Id, _) => Some(second.clone()),
            (_, Tree::Fail) => first.is_inert().then_some(Tree::Fail),
            _ if !self.budget.spend(before) => None,
            (Tree::Congruence(f, _), Tree::Congruence(g, _)) if f != g => {
                first.is_inert().then_some(Tree::Fail)
            }
            // Congruences merge field by field (law 10), which changes the order in which the parts
            // run.
            (Tree::Congruence(id, firsts), Tree::Congruence(_, seconds))
                if self.may_reorder(first) && self.may_reorder(second) =>
            {
                for (place, own) in firsts.iter().enumerate() {
                    parts.push(self.then(own.clone(), seconds[place].clone()));
                }
                Some(self.congruence(*id, parts))
            }
            // What follows a union follows each of its options (law 11).
            (Tree::Union(options), _) => {
                for option in options {
                    parts.push(self.then(option.clone(), second.clone()));
                }
                if_no_larger(Tree::union(parts))
            }
            // So does what precedes it (law 12). That then runs once for each option, and several
            // results of it would come in another order.
            (_, Tree::Union(options))
                if !first.has_code() && !second.has_code() && !self.may_have_several(first) =>
            {
                for option in options {
                    parts.push(self.then(first.clone(), option.clone()));
                }
                if_no_larger(Tree::union(parts))
            }
            // Arms compose (law 23).
            (Tree::Rewrites(firsts, _), Tree::Rewrites(seconds, _)) => {
                self.compositions(firsts, seconds).map(Tree::rewrites)
            }
            (Tree::Rewrites(firsts, _), _) => {
                let domain = self.domain(second)?;
                self.compositions(firsts, &domain)?.is_empty().then_some(Tree::Fail)
            }
            // `repeat` leaves only terms on which its step fails (law 25).
            (Tree::Repeat(step), _) => {
                let mut accepted = Patterns::new();
                self.add_accepted(step, &mut accepted);
                match self.constrain(second, &accepted) {
                    Tree::Id => Some(first.clone()),
                    rest if matches!(rest, Tree::Fail) || rest.size() < second.size() => {
                        Some(Tree::Sequence(vec![first.clone(), rest]))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn may_reorder(&mut self, tree: &Tree) -> bool {
        tree.is_inert() && !self.may_have_several(tree)
    }

    fn compositions(&mut self, firsts: &[Rewrite], seconds: &[Rewrite]) -> Option<Vec<Rewrite>> {
        let mut composed: Vec<Rewrite> = Vec::new();
        for first in firsts {
            for second in seconds {
                if second.sort != first.sort {
                    continue;
                }
                if !self.budget.spend(10) {
                    return None;
                }
                let Some(case) = self.terms.compose(&first.case, &second.case) else { continue };
                let size =
                    case.left.size_up_to(LARGEST_REWRITE) + case.right.size_up_to(LARGEST_REWRITE);
                let is_small = size < LARGEST_REWRITE
                    && composed.len() < MOST_REWRITES
                    && case.excluded.len() < MOST_REWRITES;
                if !self.budget.spend(20 * size) || !is_small {
                    return None;
                }
                composed.push(Rewrite { sort: first.sort, case });
            }
        }
        Some(composed)
    }

    /// Says why, if nothing of the option is kept.
    pub(super) fn add_option(
        &mut self,
        options: &mut Options,
        option: Tree,
        sort: Option<SortId>,
    ) -> Option<Dead> {
        match option {
            // Nothing is tried after an option that never fails (laws 8 and 9).
            _ if options.is_total => return Some(Dead::AfterTotal),
            Tree::Fail => return None,
            // Nested choices are flattened (laws 17 and 18).
            Tree::Choice(inner) => {
                let mut is_live = false;
                let mut last: Option<Dead> = None;
                for option in inner {
                    last = self.add_option(options, option, sort);
                    is_live |= last.is_none();
                }
                return if is_live { None } else { last };
            }
            _ => {}
        }
        // An option meets only the terms on which all before it have failed (laws 21, 22 and 24).
        let text = self.print(&option);
        let constrained = self.constrain(&option, &options.accepted);
        if options.failed.contains(&text) || matches!(constrained, Tree::Fail) {
            return Some(Dead::Shadowed);
        }
        if option.has_code() {
            options.failed.clear();
        } else {
            options.failed.push(text);
        }
        self.add_accepted(&option, &mut options.accepted);
        options.is_total = self.is_total(&option, sort)
            || sort.is_some_and(|sort| self.cover_sort(&options.accepted, sort));
        // Options that exclude each other are a union (laws 26 and 27). That is a gain only for
        // sets of arms, and where a union stands already.
        let is_set = |tree: &Tree| matches!(tree, Tree::Rewrites(..) | Tree::Union(_));
        let joins = |last: &mut Tree| {
            is_set(last) && is_set(&constrained) && self.are_exclusive(last, &constrained)
        };
        let next = match options.kept.pop_if(joins) {
            Some(last) => Tree::union(vec![last, constrained]),
            None if constrained.size() < option.size() => constrained,
            None => option,
        };
        options.kept.push(next);
        None
    }

    /// A congruence of arms is a set of arms itself (law 20).
    pub(super) fn congruence(&mut self, id: ConstructorId, parts: Vec<Tree>) -> Tree {
        self.written_out(id, &parts).map_or(Tree::Congruence(id, parts), Tree::rewrites)
    }

    fn written_out(&mut self, id: ConstructorId, parts: &[Tree]) -> Option<Vec<Rewrite>> {
        let constructor = &self.terms.program.constructors[id];
        // An arm always counts as a change, which a congruence of `id`s does not.
        if !self.is_rebuildable(constructor.sort)
            || parts.iter().all(|part| matches!(part, Tree::Id))
        {
            return None;
        }
        let mut rewrites = vec![self.any_node(id)];
        for (index, field) in constructor.visible_fields() {
            let place = constructor.visible_place(index);
            let own: &[Rewrite] = match &parts[place] {
                Tree::Id => continue,
                Tree::Fail => &[],
                Tree::Rewrites(own, _) => own,
                _ => return None,
            };
            let sort = field.shape.as_sort()?;
            let around = self.terms.any_node(id, "_");
            let mut steps: Vec<Rewrite> = Vec::new();
            for rewrite in own {
                if rewrite.sort == sort {
                    let case =
                        rewrite.case.wrapped(&mut |term| around.replaced(&[place], term.clone()));
                    steps.push(Rewrite { sort: constructor.sort, case });
                }
            }
            rewrites = self.compositions(&rewrites, &steps)?;
        }
        Some(rewrites)
    }

    /// Whether a node that is built again is as good as the old one.
    pub(super) fn is_rebuildable(&self, sort: SortId) -> bool {
        let program = self.terms.program;
        if program.definitions.values().any(|own| own.rust.marks.contains_key(&Mark::Normalize)) {
            return false;
        }
        for sort in program.reachable_sorts([sort]) {
            for &id in &program.sorts[sort].constructors {
                let own = &program.constructors[id];
                if own.has_other_fields()
                    || own.axioms.is_some()
                    || own.fields.iter().any(|field| field.is_meta)
                {
                    return false;
                }
            }
        }
        true
    }
}
