//! Functions: those written as `fn`, and those that encode a strategy.

use proc_macro2::{Ident, Span};
use strew_base::sorted::Map;

use super::{
    Arm, BlockId, CodeId, ConstructorId, Footprint, FunctionId, RuleId, RustItem, Shape, SortId,
    Template, Turn, TypeId, VariableId, WrittenArm,
};

#[derive(Clone)]
pub struct Function {
    pub name: Ident,
    pub block: BlockId,
    pub parameters: Vec<Shape>,
    /// For a partial function, an `Option`.
    pub output: Shape,
    /// Each pattern is about the tuple of all the arguments.
    pub arms: Vec<Arm>,
    /// The footprint of its arms, and of all that they call and run. That of an encoded strategy is
    /// left empty: it is analysed as a strategy, and its calls are in order by being nested.
    pub footprint: Footprint,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Origin {
    Written(Box<Written>),
    Encoded(Box<Encoded>),
}

#[derive(Clone)]
pub struct Written {
    /// Its type is the result's, without the `Option` of a partial function.
    pub rust: RustItem,
    pub parameter_types: Vec<syn::Type>,
    pub arms: Vec<WrittenArm>,
    pub is_partial: bool,
    pub is_public: bool,
    pub is_called: bool,
}

#[derive(Clone)]
pub struct Encoded {
    /// The Rust parameters that it passes along.
    pub slots: Vec<TypeId>,
    /// The slot of each parameter that its Rust code can mention.
    pub scope: Map<VariableId, usize>,
    pub duty: Duty,
    /// In place of arms: it makes this call on the term behind a pointer, and keeps the cell.
    pub behind_pointer: Option<BehindPointer>,
}

#[derive(Clone)]
pub struct BehindPointer {
    pub call: Call,
    /// The constructors that need no call, and whether it would succeed on each.
    pub idle: Vec<(ConstructorId, bool)>,
}

/// What an encoded function does about fuel and `Outcome`, which the rewrite system does not show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    None,
    /// Its first arms are those of this rule, and so many of them.
    Fires(RuleId, usize),
    Spends,
    /// It gives its input back on failure, so the firings since the call no longer stand.
    Restores,
    /// It gives its input back in any case.
    Tests,
    /// It fails unless a firing since the call stands.
    NeedsFiring,
}

#[derive(Clone)]
pub struct Call {
    pub function: FunctionId,
    pub span: Span,
    pub arguments: Vec<Template>,
    pub turn: Turn,
    /// Arguments for Rust parameters, which come after the caller's own slots.
    pub computed: Vec<(CodeId, TypeId)>,
    /// Which of those slots the callee gets.
    pub slots: Vec<usize>,
    /// In an encoded strategy, where the argument is, as observers are told.
    pub place: Option<Place>,
}

#[derive(Clone, Copy)]
pub enum Place {
    /// This part of the caller's term.
    Part(usize),
    /// The item that follows this list.
    After(VariableId),
    /// The term of a `where` clause.
    Nested,
}

impl Function {
    pub fn written(&self) -> Option<&Written> {
        match &self.origin {
            Origin::Written(written) => Some(written),
            Origin::Encoded(_) => None,
        }
    }

    pub fn encoded(&self) -> Option<&Encoded> {
        match &self.origin {
            Origin::Written(_) => None,
            Origin::Encoded(encoded) => Some(encoded),
        }
    }

    pub fn is_partial(&self) -> bool {
        self.written().is_some_and(|written| written.is_partial)
    }

    /// Whether importers of its block see it.
    pub fn is_public(&self) -> bool {
        self.written().is_some_and(|written| written.is_public)
    }

    /// What a call gives, if it gives anything.
    pub fn result(&self) -> &Shape {
        if self.is_partial() { &self.output.parts()[0] } else { &self.output }
    }

    /// The sorts in its parameters and its result.
    pub fn sorts(&self) -> Vec<SortId> {
        let mut sorts: Vec<SortId> = Vec::new();
        for shape in &self.parameters {
            sorts.append(&mut shape.sorts());
        }
        sorts.append(&mut self.output.sorts());
        sorts
    }

    /// The argument whose meta new nodes take: the first that is a term.
    pub fn root(&self) -> Option<usize> {
        self.parameters.iter().position(|shape| shape.as_sort().is_some())
    }
}

impl Call {
    pub fn new(function: FunctionId, span: Span, arguments: Vec<Template>) -> Call {
        Call {
            function,
            span,
            arguments,
            turn: Turn::after(&[]),
            computed: Vec::new(),
            slots: Vec::new(),
            place: None,
        }
    }
}
