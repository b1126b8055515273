//! What the planner decided, and why. The `strew` command puts these into words.

use super::node::{Memory, NodeId};
use crate::ir::{CodeId, ConstructorId, RuleId};

#[derive(Clone, Copy)]
pub struct Note {
    pub node: NodeId,
    pub decision: Decision,
}

#[derive(Clone, Copy)]
pub enum Decision {
    /// After a firing, `innermost` visits only what the right-hand side has built.
    Fused,
    NotFused(Obstacle),
    /// `repeat(oncebu(..))` goes on where it last fired.
    Resumed,
    NotResumed(Obstacle),
    /// A traversal does not enter this field, where it could do nothing.
    Skipped {
        constructor: ConstructorId,
        field: usize,
    },
    /// It works on a draft, since it may fail after a write.
    Snapshotted,
    /// Each turn of a loop pays fuel.
    Metered,
    /// It branches on the constructor once, for both its traversal and its rules.
    Split,
    /// A `where` clause rewrites its argument with no copy.
    InPlace {
        rule: RuleId,
        arm: usize,
        clause: usize,
    },
    /// Its visits of shared cells are remembered.
    Memoised(Memory),
}

/// Why a rule must be tried again on a term where it has failed.
#[derive(Clone, Copy)]
pub enum Obstacle {
    /// The strategy may have more results than one.
    SeveralResults,
    /// Some subterms get another strategy than the root does.
    MixedStrategies,
    /// A pointer's `new` may put other terms there than the rules have made.
    Normalizes,
    /// A try that fails may have had effects.
    FailureHasEffects(Culprit),
    /// A try that has failed may succeed once another firing has written what it reads.
    ReadsWritten { reader: Culprit, writer: Culprit },
}

/// Some Rust code that a strategy runs.
#[derive(Clone, Copy)]
pub enum Culprit {
    /// The guards and `where` clauses of an arm.
    Clauses(RuleId, usize),
    /// The right-hand side of an arm.
    Result(RuleId, usize),
    /// An argument of a rule or strategy.
    Argument(CodeId),
}
