//! The trait bounds and the unmentioned parameters that generated functions need.

use crate::ir::{BlockId, ContextId, PointerKind};
use crate::plan::NodeId;

/// Something that a function's body needs, and so its callers do too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Clone,
    PartialEq,
    Hash,
    Default,
    Text,
    /// The run's error type must be convertible from this block's.
    Error(BlockId),
    Context(ContextId),
    /// What is remembered of the node's visits behind declared pointers of this kind.
    Memo(NodeId, PointerKind),
}
