//! The trait bounds that generated functions need.

use crate::ir::BlockId;

/// A bound that a function's body needs, and so its callers do too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Clone,
    PartialEq,
    Hash,
    Default,
    Text,
    /// The run's error type must be convertible from this block's.
    Error(BlockId),
}
