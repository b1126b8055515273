//! What a run gives, and what it records on the way.

use super::position::Position;
use super::value::Value;
use crate::ir::RuleId;

/// Why a run has no answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    /// It took more steps, went deeper, or made a larger term than the budget allows.
    OverBudget,
    /// A `?` met this error.
    Error(Value),
    /// Rust code that the interpreter cannot evaluate, or that would panic.
    Refused(String),
}

/// A strategy's result, or nothing if it fails.
pub type Answer = Result<Option<Value>, Halt>;

/// Whether a search has found all that was wanted.
pub type Enough = Result<bool, Halt>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Firing {
    pub rule: RuleId,
    /// The arm's place in the source.
    pub arm: usize,
}

pub struct Step {
    pub firing: Firing,
    pub before: Value,
    pub after: Value,
    pub position: Position,
    /// How many steps had been made when this one was abandoned.
    pub abandoned_at: Option<usize>,
}
