//! A lowered block: its functions, and the items through which Rust reaches them.

use super::code::{Block, Expr};
use super::keys::Key;
use super::locals::Local;
use super::needs::Need;
use super::types::Type;
use crate::ir::{ContextId, DefinitionId, FunctionId, PointerKind, SortId};
use crate::plan::NodeId;

pub struct Lowered {
    /// In the order of their keys. Each is reached from an entry, an export or a notation.
    pub functions: Vec<(Key, Function)>,
    pub entries: Vec<Entry>,
    pub notations: Vec<Notation>,
    /// Each [`Expr::Memo`], and whether it remembers changes as well as failures.
    pub memos: Vec<(NodeId, PointerKind, bool)>,
}

pub struct Function {
    pub given: Given,
    /// The sorts whose generic parameters it has.
    pub sorts: Vec<SortId>,
    /// Those that come after what it is given.
    pub parameters: Vec<(Local, Type)>,
    pub output: Type,
    pub inlining: Inlining,
    /// The bounds that it and the functions that it calls need.
    pub needs: Vec<Need>,
    pub body: Block,
}

/// What a function is given first.
#[derive(Clone, Copy, PartialEq)]
pub enum Given {
    /// [`Local::CX`], and then [`Local::PLACE`], of any type that holds a term of this sort.
    Place(SortId),
    /// [`Local::CX`].
    Context,
    /// [`Local::STACK`].
    Stack,
    Nothing,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Inlining {
    /// In a release build. In a debug build it would only add up the frames.
    Always,
    Allowed,
    Never,
    /// Never, and it aborts rather than unwinds, so that its callers need no code to clean up after
    /// it.
    NeverAndNoUnwinding,
}

/// What Rust calls: the function of an item, or the value of `strategy!` or `terms!`.
pub struct Entry {
    pub item: Item,
    /// The `with` parameters, which come first.
    pub contexts: Vec<(ContextId, Type)>,
    /// Only for a `fn` item and a query. Other items have theirs as the user wrote them.
    pub parameters: Vec<(Local, Type)>,
    pub output: Option<Type>,
    /// The sorts whose generic parameters it has.
    pub sorts: Vec<SortId>,
    pub needs: Vec<Need>,
    pub body: Block,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Item {
    Definition(DefinitionId),
    Function(FunctionId),
}

/// How the terms of a sort are written as text, and read back.
pub struct Notation {
    pub sort: SortId,
    /// Writes [`Local::TERM`] to [`Local::WRITER`].
    pub write: Block,
    /// Reads a term from [`Local::READER`].
    pub read: Block,
    /// The function that drops a term, if Rust's own drop could go too deep.
    pub discard: Option<Expr>,
}

impl Function {
    /// One that has no parameters yet, and may be inlined.
    pub fn new(given: Given, output: Type, body: Block) -> Function {
        Function {
            given,
            sorts: Vec::new(),
            parameters: Vec::new(),
            output,
            inlining: Inlining::Allowed,
            needs: Vec::new(),
            body,
        }
    }

    /// One about the terms of a sort, which needs nothing of a run but the stack's limit.
    pub fn on_sort(
        sort: SortId,
        parameters: Vec<(Local, Type)>,
        output: Type,
        body: Block,
    ) -> Function {
        Function { sorts: vec![sort], parameters, ..Function::new(Given::Stack, output, body) }
    }
}
