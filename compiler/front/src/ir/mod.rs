//! The checked program: every name resolved, every sort known, all sugar gone.
//!
//! Rust code appears only as handles into [`Program::code`] and the tables beside it.

mod facts;
mod functions;
mod goals;
mod meta;
mod orders;
mod patterns;
mod rules;
mod rust;
mod signature;
mod spelling;
mod steps;
mod storage;
mod strategies;

pub use facts::*;
pub use functions::*;
pub use goals::*;
pub use meta::*;
pub use orders::*;
pub use patterns::*;
pub use rules::*;
pub use rust::*;
pub use signature::*;
pub use steps::*;
pub use storage::*;
pub use strategies::*;
pub use strew_base::ids;
pub use strew_base::table::{Id, Table};

pub use crate::storage::{ListKind, PointerKind, StorageId};
pub use crate::syntax::{Axioms, Backend, Level, Levels, Lint, Mark, OtherFields, Style};

ids! {
    SortId, ConstructorId, VariableId, RuleId, StrategyId, DefinitionId, FunctionId, OrderId,
    BlockId, CodeId, TypeId, ContextId
}

/// A block, the rulesets that it imports, and the strategy library.
#[derive(Clone, Default)]
pub struct Program {
    /// The library first, then imports before their importers. The block being compiled is last.
    pub blocks: Table<BlockId, Block>,
    pub sorts: Table<SortId, Sort>,
    pub constructors: Table<ConstructorId, Constructor>,
    pub storage: Table<StorageId, Storage>,
    pub contexts: Table<ContextId, ContextParameter>,
    pub variables: Table<VariableId, Variable>,
    pub rules: Table<RuleId, Rule>,
    pub strategies: Table<StrategyId, Strategy>,
    pub definitions: Table<DefinitionId, Definition>,
    pub functions: Table<FunctionId, Function>,
    pub orders: Table<OrderId, Order>,
    pub code: Table<CodeId, Code>,
    pub types: Table<TypeId, ParameterType>,
    /// What the block has said of its sorts' type parameters.
    pub instantiation: Instantiation,
    /// Variables that nothing uses.
    pub unused_variables: Vec<(proc_macro2::Ident, Level)>,
}

#[derive(Clone)]
pub struct Block {
    /// Tells this block from every other, in every crate.
    pub key: String,
    pub is_imported: bool,
    /// The block that declares the error type in force here.
    pub error: Option<BlockId>,
    /// Ids from here on count the block's own strategies, so they agree in every importer.
    pub first_strategy: usize,
    /// The sorts that the block can name, by the names that it has for them.
    pub sorts: Vec<(String, SortId)>,
    /// The sorts that its importers get.
    pub exported_sorts: Vec<SortId>,
    /// The pointers and lists that it declares or has imported.
    pub storage: Vec<StorageId>,
    /// Whether it is a ruleset, which other blocks may call into.
    pub is_named: bool,
    /// The lint levels of the whole block.
    pub levels: Levels,
}

impl Program {
    /// The block of `try`, `repeat` and the rest.
    pub fn library(&self) -> BlockId {
        BlockId::from_index(0)
    }

    /// The block being compiled.
    pub fn own_block(&self) -> BlockId {
        self.blocks.last_id()
    }

    /// The functions of the block being compiled.
    pub fn own_functions(&self) -> impl Iterator<Item = (FunctionId, &Function)> {
        self.functions.iter().filter(|(_, function)| function.block == self.own_block())
    }

    /// The definitions of the block being compiled.
    pub fn own_definitions(&self) -> impl Iterator<Item = (DefinitionId, &Definition)> {
        self.definitions.iter().filter(|(_, definition)| definition.block == self.own_block())
    }
}
