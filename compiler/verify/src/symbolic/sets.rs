//! The values of a program's shapes, as a space for the algebra of patterns.

use strew_base::terms::{self, Answer, Mode, Space, Splitting};

use super::meaning::Meaning;
use super::terms::Terms;
use crate::ir::{LeafKind, Literal, Shape};
use crate::limits;
use crate::trs::Term;

/// The most sets that one question is split into.
const SPLITS: usize = 2000;

/// Terms that share out a variable's values.
pub struct Split {
    pub values: Vec<Term>,
    /// Whether they leave none out.
    pub is_whole: bool,
}

impl Space for Terms<'_> {
    type Pattern = Term;

    fn relate(&self, pattern: &Term, term: &Term) -> Answer {
        self.test(pattern, term)
    }

    fn split(&mut self, variable: usize, cuts: &[Term]) -> Option<Vec<Term>> {
        let split = Terms::split(self, variable, cuts.first());
        split.is_whole.then_some(split.values)
    }
}

impl Terms<'_> {
    /// Whether the pattern matches the term's instances. The two need not have different variables.
    pub fn test(&self, pattern: &Term, term: &Term) -> Answer {
        terms::relate(pattern, term, &|part| self.range(part))
    }

    /// Each value is inside or outside the root of `pattern`.
    pub fn split(&mut self, variable: usize, pattern: Option<&Term>) -> Split {
        let shape = self.variables[variable].shape.clone();
        let mut values: Vec<Term> = Vec::new();
        let mut is_whole = true;
        match &shape {
            Shape::Sort(sort) => {
                let sort = &self.program.sorts[*sort];
                for &id in &sort.constructors {
                    values.push(self.any_node(id, "_"));
                }
                is_whole = !sort.has_other_variants;
            }
            Shape::Tuple(shapes) => {
                let items = self.variable_for_each("_", shapes);
                values.push(self.apply(Meaning::Tuple, items));
            }
            Shape::Option(item) => {
                let item = self.variable("_", item);
                values.push(self.constant(Meaning::None));
                values.push(self.apply(Meaning::Some, vec![item]));
            }
            Shape::List(kind, item) => match kind.length() {
                Some(length) if length <= limits::NESTING => {
                    let items = self.variable_for_each("_", &vec![(**item).clone(); length]);
                    values.push(self.list(items, None));
                }
                _ if kind.is_growable() => {
                    let parts = vec![self.variable("_", item), self.variable("_", &shape)];
                    values.push(self.constant(Meaning::Nil));
                    values.push(self.apply(Meaning::Cons, parts));
                }
                _ => is_whole = false,
            },
            Shape::Leaf(leaf) => return self.split_leaf(variable, leaf.kind, pattern),
            _ => is_whole = false,
        }
        Split { values, is_whole }
    }

    fn split_leaf(&mut self, variable: usize, kind: LeafKind, pattern: Option<&Term>) -> Split {
        let mut values: Vec<Term> = Vec::new();
        if kind == LeafKind::Bool {
            values.push(self.constant(Meaning::Literal(Literal::Bool(false))));
            values.push(self.constant(Meaning::Literal(Literal::Bool(true))));
            return Split { values, is_whole: true };
        }
        let Some(pattern) = pattern else { return Split { values, is_whole: false } };
        if kind == LeafKind::Integer
            && let Some((low, high)) = self.range(pattern)
        {
            if low > i128::MIN {
                values.extend(self.narrowed(variable, (i128::MIN, low - 1)));
            }
            values.extend(self.narrowed(variable, (low, high)));
            if high < i128::MAX {
                values.extend(self.narrowed(variable, (high + 1, i128::MAX)));
            }
            return Split { values, is_whole: true };
        }
        if pattern.symbol().is_some() {
            values.push(pattern.clone());
        }
        Split { values, is_whole: false }
    }

    /// True only if every instance of `term` is one of a pattern.
    pub fn is_covered(&mut self, term: &Term, patterns: &[Term]) -> bool {
        !patterns.is_empty() && self.uncovered(term, patterns, 0).is_some()
    }

    /// Terms that have every instance of `term` that no pattern has, unless that takes more than
    /// `most`.
    pub fn uncovered(&mut self, term: &Term, patterns: &[Term], most: usize) -> Option<Vec<Term>> {
        let mode =
            Mode { splitting: Splitting::ByFirstPattern, most_pieces: most, most_steps: SPLITS };
        let mut difference = terms::subtract(self, term, patterns, mode);
        difference.pieces.reverse();
        difference.is_complete.then_some(difference.pieces)
    }
}
