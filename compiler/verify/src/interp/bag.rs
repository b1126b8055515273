//! The operands of an `ac` constructor, while a match takes them.

use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{ConstructorId, Program};

#[derive(Clone)]
pub struct Bag {
    pub(super) id: ConstructorId,
    pub(super) root: Value,
    pub(super) operands: Vec<Value>,
    /// The places of those that are not taken.
    pub(super) left: Vec<usize>,
}

impl Bag {
    pub(super) fn at(&self, places: &[usize]) -> Vec<Value> {
        let mut operands: Vec<Value> = Vec::new();
        for &place in places {
            operands.push(self.operands[place].clone());
        }
        operands
    }

    pub(super) fn without(&self, places: &[usize]) -> Bag {
        let mut rest = self.clone();
        rest.left.retain(|place| !places.contains(place));
        rest
    }

    pub(super) fn equal_to(&self, program: &Program, term: &Value) -> Vec<usize> {
        let mut places = self.left.clone();
        places.retain(|&place| self.operands[place].is_same(term, program));
        places
    }

    /// The places left of each class of equal operands, in order of first appearance.
    pub(super) fn classes(&self, program: &Program) -> Vec<Vec<usize>> {
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for (place, term) in self.operands.iter().enumerate() {
            if self.operands[..place].iter().any(|earlier| earlier.is_same(term, program)) {
                continue;
            }
            let class = self.equal_to(program, term);
            if !class.is_empty() {
                classes.push(class);
            }
        }
        classes
    }

    pub(super) fn join(&self, program: &Program, operands: &[Value]) -> Value {
        let constructor = &program.constructors[self.id];
        let parts: Vec<Value> = match operands {
            _ if constructor.only_field().is_some() => vec![Value::List(operands.to_vec())],
            [only] => return only.clone(),
            _ => operands
                .chunks(operands.len().div_ceil(2))
                .map(|half| self.join(program, half))
                .collect_vec(),
        };
        let mut fields = self.root.parts().to_vec();
        for ((index, _), part) in constructor.visible_fields().zip(parts) {
            fields[index] = part;
        }
        Value::node(self.id, fields)
    }

    pub fn rejoin(&self, program: &Program, new: &Value) -> Value {
        if self.left.is_empty() {
            return new.clone();
        }
        let first = (0..).take_while(|place| self.left.contains(place)).count();
        let mut operands = self.at(&self.left);
        operands.splice(first..first, new.operands(program, self.id));
        self.join(program, &operands)
    }
}
