//! Questions about the sets of terms that patterns stand for.

use super::{Head, Range, Terms};
use crate::ir::{LeafKind, Literal, Shape};
use crate::limits;
use crate::trs::Term;
use strew_base::terms::{self, Answer, Mode, Space, Splitting};

/// The most sets that one question is split into.
const SPLITS: usize = 2000;

impl Space for Terms<'_> {
    type Pattern = Term;

    fn relate(&self, pattern: &Term, term: &Term) -> Answer {
        terms::relate(pattern, term, &|part| self.range(part))
    }

    fn split(&mut self, variable: usize, cuts: &[Term]) -> Option<Vec<Term>> {
        let (values, is_whole) = Terms::split(self, variable, cuts.first());
        is_whole.then_some(values)
    }
}

impl Terms<'_> {
    /// The two need not have different variables.
    pub fn test(&self, pattern: &Term, term: &Term) -> Answer {
        self.relate(pattern, term)
    }

    /// Terms that share out the variable's values so that each is inside or outside the root of
    /// `pattern`, and whether they leave none out.
    pub fn split(&mut self, variable: usize, pattern: Option<&Term>) -> (Vec<Term>, bool) {
        let program = self.program;
        let shape = self.variables[variable].shape.clone();
        let cut: Option<Range> = pattern.and_then(|pattern| self.range(pattern));
        let mut node = |head: Head, shapes: Vec<&Shape>| {
            let parts = shapes.into_iter().map(|shape| self.variable("_", shape)).collect();
            self.apply(head, parts)
        };
        match (&shape, cut) {
            (Shape::Sort(sort), _) => {
                let each = program.constructors_of(*sort).map(|(id, constructor)| {
                    node(
                        Head::Constructor(id),
                        constructor.visible_fields().map(|(_, field)| &field.shape).collect(),
                    )
                });
                (each.collect(), !program.sorts[*sort].has_other_variants)
            }
            (Shape::Tuple(shapes), _) => (vec![node(Head::Tuple, shapes.iter().collect())], true),
            (Shape::Option(item), _) => {
                (vec![node(Head::None, Vec::new()), node(Head::Some, vec![item])], true)
            }
            (Shape::List(kind, item), _)
                if kind.length().is_some_and(|length| length <= limits::NESTING) =>
            {
                let items: Vec<Term> =
                    (0..kind.length().unwrap_or(0)).map(|_| self.variable("_", item)).collect();
                (vec![self.list(items, None)], true)
            }
            (Shape::List(kind, item), _) if kind.is_growable() => {
                (vec![node(Head::Nil, Vec::new()), node(Head::Cons, vec![item, &shape])], true)
            }
            (Shape::Leaf(leaf), _) if leaf.kind == LeafKind::Bool => (
                [false, true]
                    .map(|value| node(Head::Literal(Literal::Bool(value)), Vec::new()))
                    .to_vec(),
                true,
            ),
            (Shape::Leaf(leaf), Some((low, high))) if leaf.kind == LeafKind::Integer => {
                let below = low.checked_sub(1).map(|end| (i128::MIN, end));
                let above = high.checked_add(1).map(|start| (start, i128::MAX));
                (
                    [below, Some((low, high)), above]
                        .into_iter()
                        .flatten()
                        .filter_map(|range| self.narrowed(variable, range))
                        .collect(),
                    true,
                )
            }
            (Shape::Leaf(_), _) => (
                pattern.filter(|pattern| pattern.symbol().is_some()).cloned().into_iter().collect(),
                false,
            ),
            _ => (Vec::new(), false),
        }
    }

    /// The items, before `rest` or the end.
    pub fn list(&mut self, items: Vec<Term>, rest: Option<Term>) -> Term {
        let end = rest.unwrap_or_else(|| self.apply(Head::Nil, Vec::new()));
        items.into_iter().rfold(end, |rest, item| self.apply(Head::Cons, vec![item, rest]))
    }

    /// True only if every instance of `term` is one of a pattern.
    pub fn is_covered(&mut self, term: &Term, patterns: &[Term]) -> bool {
        !patterns.is_empty() && self.uncovered(term, patterns, 0).is_some()
    }

    /// Terms that have every instance of `term` that no pattern has, unless that takes more than `most`.
    pub fn uncovered(&mut self, term: &Term, patterns: &[Term], most: usize) -> Option<Vec<Term>> {
        let mode =
            Mode { splitting: Splitting::ByFirstPattern, most_pieces: most, most_steps: SPLITS };
        let mut difference = terms::subtract(self, term, patterns, mode);
        difference.pieces.reverse();
        difference.is_complete.then_some(difference.pieces)
    }
}
