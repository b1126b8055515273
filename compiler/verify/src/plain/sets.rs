//! Questions about the sets of terms that patterns stand for.

use super::{Head, Range, Terms};
use crate::ir::{LeafKind, Literal, Shape};
use crate::limits;
use crate::trs::{Bindings, Term};

/// The most sets that one question is split into.
const SPLITS: usize = 2000;

/// Whether a pattern matches the instances of a term.
pub enum Answer {
    All(Bindings),
    None,
    /// It depends on whether this variable is an instance of this part of the pattern.
    Depends(usize, Term),
    /// It depends on whether these two subterms are equal.
    IfEqual(Term, Term),
}

impl Terms<'_> {
    /// The two need not have different variables.
    pub fn test(&self, pattern: &Term, term: &Term) -> Answer {
        let (mut bound, mut open, mut pending) =
            (Bindings::new(), None::<Answer>, vec![(pattern, term)]);
        while let Some((pattern, term)) = pending.pop() {
            match (pattern, term) {
                (Term::Variable(variable), _) => {
                    let (wanted, own) = (self.variables[*variable].range, self.range(term));
                    match (own, term) {
                        (Some(own), _) if own.1 < wanted.0 || own.0 > wanted.1 => {
                            return Answer::None;
                        }
                        (Some(own), Term::Variable(unknown))
                            if own.0 < wanted.0 || own.1 > wanted.1 =>
                        {
                            open = open.or(Some(Answer::Depends(*unknown, pattern.clone())))
                        }
                        _ => {}
                    }
                    let earlier = bound.entry(*variable).or_insert_with(|| term.clone());
                    if earlier != term {
                        if crate::trs::unify(earlier, term).is_none() {
                            return Answer::None;
                        }
                        open = open.or(Some(Answer::IfEqual(earlier.clone(), term.clone())));
                    }
                }
                (_, Term::Variable(unknown)) => {
                    let (low, high) = self.variables[*unknown].range;
                    if self.range(pattern).is_some_and(|(value, _)| value < low || value > high) {
                        return Answer::None;
                    }
                    open = open.or(Some(Answer::Depends(*unknown, pattern.clone())));
                }
                _ if pattern.symbol() != term.symbol() => return Answer::None,
                _ => pending.extend(pattern.arguments().iter().zip(term.arguments()).rev()),
            }
        }
        open.unwrap_or(Answer::All(bound))
    }

    /// Terms that share out the variable's values so that each is inside or outside the root of
    /// `pattern`, and whether they leave none out.
    pub fn split(&mut self, variable: usize, pattern: Option<&Term>) -> (Vec<Term>, bool) {
        let (program, shape) = (self.program, self.variables[variable].shape.clone());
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
                let (below, above) = (
                    low.checked_sub(1).map(|end| (i128::MIN, end)),
                    high.checked_add(1).map(|start| (start, i128::MAX)),
                );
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
        let (mut left, mut pending) =
            (Vec::<Term>::new(), vec![(term.clone(), patterns.iter().collect::<Vec<&Term>>())]);
        for _ in 0..SPLITS {
            let Some((term, patterns)) = pending.pop() else { return Some(left) };
            let mut answers: Vec<(&Term, Answer)> =
                patterns.into_iter().map(|pattern| (pattern, self.test(pattern, &term))).collect();
            if answers.iter().any(|(_, answer)| matches!(answer, Answer::All(_))) {
                continue;
            }
            answers.retain(|(_, answer)| !matches!(answer, Answer::None));
            let cases = answers.iter().find_map(|(_, answer)| {
                let Answer::Depends(variable, part) = answer else { return None };
                let (values, is_whole) = self.split(*variable, Some(part));
                is_whole.then_some((*variable, values))
            });
            let open: Vec<&Term> = answers.into_iter().map(|(pattern, _)| pattern).collect();
            match cases {
                Some((variable, values)) => pending.extend(values.into_iter().map(|value| {
                    (term.instance(&Bindings::from([(variable, value)])), open.clone())
                })),
                None if left.len() == most => return None,
                None => left.push(term),
            }
        }
        None
    }
}
