//! Small terms without variables, for witnesses.

use super::{Head, Terms};
use crate::interp::Value;
use crate::ir::{LeafKind, ListKind, Literal, Shape, SortId};
use crate::limits;
use crate::sorted::{Map, Set};
use crate::trs::{Bindings, Term};

impl Terms<'_> {
    /// The smallest instance, if there is one. A variable stays for each leaf that has no literals.
    pub fn ground(&mut self, term: &Term) -> Option<Term> {
        if self.smallest.is_none() {
            self.find_smallest();
        }
        let variables: Set<usize> = term.variables().collect();
        let values =
            variables.into_iter().map(|variable| Some((variable, self.smallest_value(variable)?)));
        values.collect::<Option<Bindings>>().map(|bound| term.instance(&bound))
    }

    /// A round finds the terms that are one level deeper than those so far.
    fn find_smallest(&mut self) {
        self.smallest = Some(Map::new());
        let mut missing: Vec<SortId> = self.program.sorts.ids().collect();
        loop {
            let found = missing.iter().filter_map(|&sort| {
                let own = self.variable("_", &Shape::Sort(sort)).variables().next()?;
                Some((sort, self.samples(own).into_iter().min_by_key(Term::size)?))
            });
            let found: Map<SortId, Term> = found.collect();
            if found.is_empty() {
                return;
            }
            missing.retain(|sort| !found.contains_key(sort));
            self.smallest.get_or_insert_default().extend(found);
        }
    }

    /// The smallest value for each way in which the variable's can start.
    pub fn samples(&mut self, variable: usize) -> Vec<Term> {
        if matches!(self.variables[variable].shape, Shape::Leaf(_)) {
            return self.smallest_value(variable).into_iter().collect();
        }
        self.split(variable, None)
            .0
            .iter()
            .filter_map(|term| self.ground(term))
            .filter(|term| term.subterms().nth(limits::NESTING).is_none())
            .collect()
    }

    fn smallest_value(&mut self, variable: usize) -> Option<Term> {
        let (low, high) = self.variables[variable].range;
        let literal = match &self.variables[variable].shape {
            Shape::Sort(sort) => return self.smallest.as_ref()?.get(sort).cloned(),
            Shape::List(ListKind::EACH | ListKind::MAP, _) => {
                return Some(self.list(Vec::new(), None));
            }
            Shape::Leaf(leaf) => match leaf.kind {
                LeafKind::Integer => return Some(self.integer(0.clamp(low, high))),
                LeafKind::Bool => Literal::Bool(false),
                LeafKind::Char => Literal::Char('a'),
                LeafKind::Text => Literal::Text("a".to_owned()),
                LeafKind::Float => Literal::Float("0.0".to_owned()),
                _ => return Some(self.variable("_", &self.variables[variable].shape.clone())),
            },
            _ => return self.split(variable, None).0.first().and_then(|term| self.ground(term)),
        };
        Some(self.apply(Head::Literal(literal), Vec::new()))
    }

    /// A ground term for the interpreter, if it has the shape.
    pub fn value(&self, term: &Term, shape: &Shape) -> Option<Value> {
        let part = |term: &Term, shape: &Shape| limits::deeper(|| self.value(term, shape));
        Some(match (self.head(term), shape.core()) {
            (Some(&Head::Constructor(id)), &Shape::Sort(sort))
                if self.program.constructors[id].sort == sort =>
            {
                let mut arguments = term.arguments().iter();
                let fields = self.program.constructors[id].fields.iter().map(|field| {
                    if field.is_meta {
                        Some(Value::default_meta(&field.shape))
                    } else {
                        part(arguments.next()?, &field.shape)
                    }
                });
                Value::node(id, fields.collect::<Option<Vec<Value>>>()?)
            }
            (Some(Head::Tuple), Shape::Tuple(shapes)) if shapes.len() == term.arguments().len() => {
                Value::Tuple(
                    term.arguments()
                        .iter()
                        .zip(shapes)
                        .map(|(term, shape)| part(term, shape))
                        .collect::<Option<Vec<Value>>>()?,
                )
            }
            (Some(Head::None), Shape::Option(_)) => Value::Option(None),
            (Some(Head::Some), Shape::Option(item)) => {
                Value::Option(Some(Box::new(part(&term.arguments()[0], item)?)))
            }
            (Some(Head::Nil), Shape::List(..)) => Value::List(Vec::new()),
            (Some(Head::Cons), Shape::List(_, item)) => Value::List(
                [&[part(&term.arguments()[0], item)?], part(&term.arguments()[1], shape)?.parts()]
                    .concat(),
            ),
            (Some(Head::Literal(literal)), Shape::Leaf(_)) => match literal {
                Literal::Integer(digits) => Value::Integer(digits.parse().ok()?),
                Literal::Float(digits) => Value::Float(digits.parse().ok()?),
                Literal::Bool(value) => Value::Bool(*value),
                Literal::Char(value) => Value::Char(*value),
                Literal::Text(value) => Value::Text(value.clone()),
                Literal::Bytes(_) => return None,
            },
            (None, Shape::Leaf(_)) => Value::Tuple(Vec::new()),
            _ => return None,
        })
    }
}
