//! Small terms without variables, to show as examples.

use super::meaning::Meaning;
use super::terms::Terms;
use crate::collect::CollectVec;
use crate::interp::Value;
use crate::ir::{LeafKind, Literal, Shape, SortId};
use crate::limits;
use crate::trs::{Bindings, Term};

impl Terms<'_> {
    /// The smallest instance, if there is one. A variable stays for each leaf that has no literals.
    pub fn ground(&mut self, term: &Term) -> Option<Term> {
        if self.smallest.is_none() {
            self.find_smallest();
        }
        let mut bound = Bindings::new();
        for variable in term.variable_set() {
            bound.insert(variable, self.smallest_value(variable)?);
        }
        Some(term.instance(&bound))
    }

    /// A round finds the terms that are one level deeper than those so far.
    fn find_smallest(&mut self) {
        let mut known = self.program.sorts.filled(None);
        let mut missing: Vec<SortId> = self.program.sorts.ids().collect_vec();
        loop {
            self.smallest = Some(known.clone());
            let count = missing.len();
            for sort in std::mem::take(&mut missing) {
                self.variable("_", &Shape::Sort(sort));
                known[sort] =
                    self.samples(self.variables.len() - 1).into_iter().min_by_key(Term::size);
                if known[sort].is_none() {
                    missing.push(sort);
                }
            }
            if missing.len() == count {
                return;
            }
        }
    }

    /// The smallest value for each way in which the variable's can start.
    pub fn samples(&mut self, variable: usize) -> Vec<Term> {
        let mut samples: Vec<Term> = Vec::new();
        if let Shape::Leaf(_) = self.variables[variable].shape {
            samples.extend(self.smallest_value(variable));
            return samples;
        }
        for value in self.split(variable, None).values {
            if let Some(sample) = self.ground(&value)
                && sample.size_up_to(limits::NESTING + 1) <= limits::NESTING
            {
                samples.push(sample);
            }
        }
        samples
    }

    fn smallest_value(&mut self, variable: usize) -> Option<Term> {
        let (low, high) = self.variables[variable].range;
        let literal = match &self.variables[variable].shape {
            Shape::Sort(sort) => return self.smallest.as_ref()?[*sort].clone(),
            Shape::List(kind, _) if !kind.is_indexed() => {
                return Some(self.constant(Meaning::Nil));
            }
            Shape::Leaf(leaf) => match leaf.kind {
                LeafKind::Integer => return Some(self.integer(0.clamp(low, high))),
                LeafKind::Bool => Literal::Bool(false),
                LeafKind::Char => Literal::Char('a'),
                LeafKind::Text => Literal::Text("a".to_owned()),
                LeafKind::Float => Literal::Float("0.0".to_owned()),
                _ => return Some(self.variable("_", &self.variables[variable].shape.clone())),
            },
            _ => {
                let values = self.split(variable, None).values;
                return self.ground(values.first()?);
            }
        };
        Some(self.constant(Meaning::Literal(literal)))
    }

    /// A term without variables as a value for the interpreter, if it has the shape.
    pub fn value(&self, term: &Term, shape: &Shape) -> Option<Value> {
        let arguments = term.arguments();
        let part = |place: usize, shape: &Shape| {
            limits::deeper(|| self.value(arguments.get(place)?, shape))
        };
        let mut parts: Vec<Value> = Vec::new();
        Some(match (self.meaning(term), shape.core()) {
            (Some(&Meaning::Constructor(id)), &Shape::Sort(sort))
                if self.program.constructors[id].sort == sort =>
            {
                let constructor = &self.program.constructors[id];
                for (index, field) in constructor.fields.iter().enumerate() {
                    if field.is_meta {
                        parts.push(Value::default_meta(&field.shape));
                    } else {
                        parts.push(part(constructor.visible_place(index), &field.shape)?);
                    }
                }
                Value::node(id, parts)
            }
            (Some(Meaning::Tuple), Shape::Tuple(shapes)) if shapes.len() == arguments.len() => {
                for (place, shape) in shapes.iter().enumerate() {
                    parts.push(part(place, shape)?);
                }
                Value::Tuple(parts)
            }
            (Some(Meaning::None), Shape::Option(_)) => Value::Option(None),
            (Some(Meaning::Some), Shape::Option(item)) => {
                Value::Option(Some(Box::new(part(0, item)?)))
            }
            (Some(Meaning::Nil), Shape::List(..)) => Value::List(parts),
            (Some(Meaning::Cons), Shape::List(_, item)) => {
                parts.push(part(0, item)?);
                parts.extend_from_slice(part(1, shape)?.parts());
                Value::List(parts)
            }
            (Some(Meaning::Literal(literal)), Shape::Leaf(_)) => match literal {
                Literal::Integer(digits) => Value::Integer(digits.parse().ok()?),
                Literal::Float(digits) => Value::Float(digits.parse().ok()?),
                Literal::Bool(value) => Value::Bool(*value),
                Literal::Char(value) => Value::Char(*value),
                Literal::Text(value) => Value::Text(value.clone()),
                Literal::Bytes(_) => return None,
            },
            (None, Shape::Leaf(_)) => Value::Tuple(parts),
            _ => return None,
        })
    }
}
