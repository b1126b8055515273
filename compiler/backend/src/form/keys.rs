//! Which function is meant. A key says all that is needed to lower the function.

use crate::ir::{
    ConstructorId, DefinitionId, FunctionId, PointerKind, SortId, StrategyId, Traversal,
};
use crate::plan::NodeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// Runs the node on a place.
    Node(NodeId),
    /// Tries one arm of the rule at this node.
    Arm(NodeId, usize),
    /// Runs the node on a term that it may not write to, and gives any new term.
    Drafted(NodeId),
    /// The same for a traversal, which then needs no copy of the term to work on.
    BorrowedWalk(NodeId),
    /// The traversal, on a place that is distant.
    DistantWalk(NodeId),
    /// A traversal's visit of a child, given a `&mut` to its pointer.
    Child(NodeId, PointerKind, Tally),
    /// The same given a `&`. It gives a new pointer if the child changes.
    BorrowedChild(NodeId, PointerKind, Tally),
    /// The node, which has several results.
    Search(NodeId),
    SearchArm(NodeId, usize),
    /// What importers call.
    Export(StrategyId, SortId),
    ExportedSearch(StrategyId, SortId),
    ExportedArm(StrategyId, SortId),
    /// A task of the lazy order at this node, on a term by `&mut`.
    Lazy(NodeId, Task, SortId),
    /// The same, unless it has been done. It takes a pointer, if the term is behind a shared one.
    Force(NodeId, Task, SortId, Option<PointerKind>),
    Query(DefinitionId),
    Function(FunctionId),
    FunctionArm(FunctionId, usize),
    /// These four are what the arms of a large rule have in common. This tells observers of a
    /// firing.
    Report(SortId, Moment),
    /// Moves all the fields out of a node.
    Fields(ConstructorId),
    /// Takes a term out from behind its pointer, and gives the empty cell too.
    Open(PointerKind, SortId),
    /// Puts a term in such a cell.
    Refill(PointerKind, SortId),
    Copy(SortId),
    /// A copy of a store's node that stands for that node, and has the very same children.
    View(SortId),
    /// A small term to leave in a pointer whose own term is moved out.
    Filler(SortId),
    /// Drops a term by `&mut`, and leaves such a one in its place.
    Shrink(SortId),
    Discard(SortId),
    Same(SortId),
    Hash(SortId),
    /// Finds the operands of a node of this `ac` constructor.
    Split(ConstructorId),
    /// Makes such a node from its operands.
    Join(ConstructorId),
    /// Shows a term to an observer.
    Draw(SortId),
    /// For `terms!`: makes a term from a seed.
    Make(SortId),
    /// For `terms!`: puts a subterm at a position.
    Graft(SortId),
}

/// How a traversal adds up the ends of its visits, and when it leaves the other children alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tally {
    pub mode: Traversal,
    /// Whether a visit may fail, and that ends the traversal.
    pub ends_at_failure: bool,
    /// Whether a `?` in a visit may end the run.
    pub raises: bool,
}

/// When observers are shown the term of a firing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    Before,
    After,
}

/// What lazy evaluation does to a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    /// Rewrites it until no arm applies at its root.
    Head,
    /// Brings its children to normal form.
    Children,
}

impl Moment {
    /// That of the context's method which reports it.
    pub fn name(self) -> &'static str {
        match self {
            Moment::Before => "before",
            Moment::After => "after",
        }
    }
}

impl Key {
    /// Whether the function is given the memos of declared pointers. Any other starts new ones for
    /// each call that it makes.
    pub fn takes_memos(self) -> bool {
        matches!(
            self,
            Key::Node(_)
                | Key::Drafted(_)
                | Key::BorrowedWalk(_)
                | Key::DistantWalk(_)
                | Key::Child(..)
                | Key::BorrowedChild(..)
        )
    }

    /// Whether other blocks call the function.
    pub fn is_public(self) -> bool {
        matches!(
            self,
            Key::Export(..) | Key::ExportedSearch(..) | Key::ExportedArm(..) | Key::Function(_)
        )
    }
}
