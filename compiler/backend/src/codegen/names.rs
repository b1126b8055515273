//! The names of variables, pointers and functions.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub use crate::emit::names::{Names, at, located};
use crate::ir::{FunctionId, PointerKind, SortId, StrategyId, VariableId};

/// The reference that a pattern binds for `variable`.
pub fn variable(variable: VariableId) -> Ident {
    format_ident!("__variable{}", variable.index())
}

pub fn pointer(kind: PointerKind) -> TokenStream {
    let name = format_ident!("{}", kind.name());
    quote!(__strew::#name)
}

impl Names<'_> {
    /// The function that a ruleset compiles for one of its strategies at one sort.
    pub fn export(&self, strategy: StrategyId, sort: SortId) -> Ident {
        let block = &self.program.blocks[self.program.strategies[strategy].block];
        // Sorts are numbered differently in each importer, so they go by their place in the block.
        let sorts = self.program.reachable_sorts(block.sorts.iter().map(|(_, sort)| *sort));
        let key = &self.program.sorts[sort].key;
        let place = sorts.iter().filter(|&&other| self.program.sorts[other].key < *key).count();
        format_ident!("__export{}_{place}", strategy.index() - block.first_strategy)
    }

    /// A function's name, which goes by its place in its block so that importers agree on it.
    pub fn function(&self, id: FunctionId) -> Ident {
        let block = self.program.functions[id].block;
        let first = self
            .program
            .functions
            .iter()
            .position(|(_, function)| function.block == block)
            .unwrap_or(0);
        format_ident!("__function{}", id.index() - first)
    }
}
