//! The state of one definition's encoding.

use crate::diagnostics::Diagnostics;
use crate::hashed;
use crate::ir::{DefinitionId, FunctionId, Program, Shape, Traversal};
use crate::plan::{NodeId, Plan, Visit};
use crate::sorted::Map;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Just as Figure 2 of the paper has it, for other tools.
    Literal,
    /// Without the saved terms that the effects show to be needless, and with children visited one
    /// at a time, so that no Rust code runs after a failure.
    Pruned,
}

pub struct Encoder<'e> {
    pub(super) program: &'e mut Program,
    pub(super) plan: &'e Plan,
    pub(super) errors: &'e mut Diagnostics,
    pub(super) mode: Mode,
    /// The definition being encoded, which errors point at.
    pub(super) span: proc_macro2::Span,
    /// The function for each node, and whether it is the φ_X of a recursion.
    pub(super) functions: Map<(NodeId, bool), FunctionId>,
    pub(super) containers: hashed::Map<(NodeId, Traversal, Visit, Shape), FunctionId>,
    /// The nodes whose functions are being made, so that an edge to one is a recursion.
    pub(super) open: Vec<NodeId>,
    /// The nodes that recursions lead back to.
    pub(super) heads: Vec<NodeId>,
}

impl<'e> Encoder<'e> {
    pub(super) fn new(
        program: &'e mut Program,
        plan: &'e Plan,
        id: DefinitionId,
        mode: Mode,
        errors: &'e mut Diagnostics,
    ) -> Encoder<'e> {
        let heads = if mode == Mode::Literal { plan.recursion_heads() } else { Vec::new() };
        let span = program.definitions[id].name.span();
        Encoder {
            program,
            plan,
            errors,
            mode,
            span,
            functions: Map::new(),
            containers: hashed::Map::default(),
            open: Vec::new(),
            heads,
        }
    }

    pub(super) fn refuse(&mut self, what: &str) {
        self.errors.error(self.span, format!("{what} has no φ/⊥ encoding"));
    }
}
