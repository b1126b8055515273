//! The types that generated code has to state.

use std::rc::Rc;

use crate::ir::{BlockId, ContextId, DefinitionId, Shape, SortId, TypeId};

#[derive(Clone)]
pub enum Type {
    Shape(Shape),
    /// A sort, with its generic arguments left to inference.
    Inferred(SortId),
    /// The same in a closure's parameter, where `'_` would stand for any lifetime.
    InClosure(SortId),
    /// A sort as this definition was written with it.
    Entry(DefinitionId, SortId),
    /// That of a parameter of a rule or strategy.
    Parameter(TypeId),
    /// That of a `with` parameter, and what that refers to if it is a reference.
    Context(ContextId),
    Referent(ContextId),
    /// As the user wrote it. Its elided lifetimes are that of the term.
    Written(Rc<syn::Type>),
    /// The error type in force in a block.
    Error(BlockId),
    /// One of the runtime's, with its generic arguments.
    Runtime(&'static str, Vec<Type>),
    /// One of the constants below.
    Word(&'static str),
    Reference(Reference, Box<Type>),
    Tuple(Vec<Type>),
    Slice(Box<Type>),
    /// A trait object.
    Object(Box<Type>),
    /// An object of this `Fn` trait, from these parameters to a `Step`.
    Callback(&'static str, Vec<Type>),
    /// Some iterator over these items.
    Iterator(Box<Type>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reference {
    Shared,
    Mutable,
    /// Shared, for as long as the term is borrowed.
    ToTerm,
}

impl Type {
    pub const INFERRED: Type = Type::Word("_");
    pub const SELF: Type = Type::Word("Self");
    pub const ANY_LIFETIME: Type = Type::Word("'_");
    pub const TERM_LIFETIME: Type = Type::Word("'__term");
    /// The generic parameter that says whether a run has fuel or observers.
    pub const WATCH: Type = Type::Word("__W");
    /// Why a `fn` has no result in such a run.
    pub const HALT: Type = Type::Word("__W::Halt");
    /// The generic parameter for the run's error.
    pub const RUN_ERROR: Type = Type::Word("__E");
    pub const UNIT: Type = Type::Tuple(Vec::new());
    pub const STEP: Type = Type::plain("Step");
    pub const BOOL: Type = Type::plain("bool");
    pub const USIZE: Type = Type::plain("usize");

    /// One of the runtime's that has no generic arguments.
    pub const fn plain(name: &'static str) -> Type {
        Type::Runtime(name, Vec::new())
    }

    /// The argument of a `const bool` parameter.
    pub fn flag(value: bool) -> Type {
        Type::Word(if value { "true" } else { "false" })
    }

    pub fn sort(sort: SortId) -> Type {
        Type::Shape(Shape::Sort(sort))
    }

    /// The type that all places of such a term share.
    pub fn any_place(term: Type) -> Type {
        Type::Runtime("AnyPlace", vec![Type::ANY_LIFETIME, term])
    }

    pub fn by_reference(self) -> Type {
        Type::Reference(Reference::Shared, Box::new(self))
    }

    pub fn by_mutable_reference(self) -> Type {
        Type::Reference(Reference::Mutable, Box::new(self))
    }

    pub fn by_term_reference(self) -> Type {
        Type::Reference(Reference::ToTerm, Box::new(self))
    }

    /// The runtime's `outer<Self>`.
    pub fn inside(self, outer: &'static str) -> Type {
        Type::Runtime(outer, vec![self])
    }
}
