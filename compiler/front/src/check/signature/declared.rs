//! What is kept of the sorts' syntax, from block to block.

use proc_macro2::Span;
use strew_base::sorted::{Map, Set};

use crate::ir::SortId;
use crate::syntax;

#[derive(Default)]
pub struct Declared<'s> {
    /// The derived sorts, by their keys.
    pub derived: Map<String, SortId>,
    pub declarations: Map<SortId, Declaration<'s>>,
    /// The generic sorts that are used with other sorts as arguments.
    pub given_sorts: Set<SortId>,
    /// The generic sorts that get no further instances.
    pub pinned: Set<SortId>,
}

#[derive(Clone, Copy)]
pub struct Declaration<'s> {
    pub syntax: &'s syntax::Sort,
    /// The `use` of a derived sort. The definition's own tokens are out of reach for errors.
    pub used_at: Option<Span>,
}
