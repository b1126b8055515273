//! What variables stand for.

use std::cell::RefCell;
use std::rc::Rc;

use super::bag::Bag;
use super::value::Value;
use crate::ir::{StrategyId, VariableId};
use crate::sorted::Map;

/// A Rust value. All who are passed the same `&mut` hold the same cell.
pub type Argument = Rc<RefCell<Value>>;

#[derive(Clone)]
pub enum Binding {
    Term(Value),
    Rust(Argument),
    Strategy(StrategyId, Rc<Environment>),
    Bag(Bag),
}

#[derive(Clone, Default)]
pub struct Environment(Map<VariableId, Binding>);

impl Environment {
    pub fn with(&self, variable: VariableId, binding: Binding) -> Environment {
        let mut extended = self.clone();
        extended.0.insert(variable, binding);
        extended
    }

    pub fn get(&self, variable: VariableId) -> &Binding {
        &self.0[&variable]
    }

    pub fn bag(&self, variable: VariableId) -> &Bag {
        match self.get(variable) {
            Binding::Bag(bag) => bag,
            _ => unreachable!("goals take operands only from bags"),
        }
    }

    pub fn value(&self, variable: VariableId) -> Value {
        match self.get(variable) {
            Binding::Term(value) => value.clone(),
            Binding::Rust(cell) => cell.borrow().clone(),
            Binding::Strategy(..) | Binding::Bag(_) => {
                unreachable!("the checker lets neither stand for a value")
            }
        }
    }
}
