//! What every part of the checker shares: the program so far, the names in it, and the errors.

use std::fmt::Display;

use proc_macro2::{Ident, Span};

use super::scope::{Scope, Site};
use crate::diagnostics::{Checked, Diagnostics, Reported};
use crate::ir::{Block, BlockId, Program, Shape, SortId, Table};
use crate::syntax;

pub struct Context<'s> {
    pub program: Program,
    pub scopes: Table<BlockId, Scope<'s>>,
    pub errors: &'s mut Diagnostics,
    /// The block being checked.
    pub block: BlockId,
}

impl<'s> Context<'s> {
    pub fn new(errors: &'s mut Diagnostics) -> Context<'s> {
        let program = Program::default();
        let block = program.library();
        Context { program, scopes: Table::default(), errors, block }
    }

    pub fn start_block(&mut self, key: &str, written: &'s syntax::Block, is_imported: bool) {
        self.block = self.program.blocks.push(Block {
            key: key.to_owned(),
            is_imported,
            error: None,
            first_strategy: self.program.strategies.count(),
            sorts: Vec::new(),
            exported_sorts: Vec::new(),
            storage: Vec::new(),
            is_named: written.ruleset.is_some(),
            levels: written.options.levels.clone(),
        });
        self.scopes.push(Scope::new(written));
    }

    pub fn scope(&self) -> &Scope<'s> {
        &self.scopes[self.block]
    }

    pub fn scope_mut(&mut self) -> &mut Scope<'s> {
        &mut self.scopes[self.block]
    }

    /// The site of a name that is written in the block itself, outside any alias.
    pub fn site(&self) -> Site {
        Site { block: self.block, expanding: Vec::new() }
    }

    /// Whether the block is only being read again, for the sake of one that imports it.
    pub fn is_imported(&self) -> bool {
        self.program.blocks[self.block].is_imported
    }

    /// The sorts that the block can name, by the names that it has for them.
    pub fn named_sorts(&self) -> &[(String, SortId)] {
        &self.program.blocks[self.block].sorts
    }

    pub fn fail<T>(&mut self, span: Span, message: impl Display) -> Checked<T> {
        Err(self.errors.error(span, message))
    }

    /// Reports a name that was not found, unless an earlier error may have lost it.
    pub fn not_found(&mut self, name: &Ident, message: String) -> Reported {
        if self.scope().may_have_lost(name) {
            return Reported::elsewhere();
        }
        self.errors.error(name.span(), message)
    }

    /// The sort as messages about this block name it.
    pub fn sort_name(&self, sort: SortId) -> String {
        for (name, id) in self.named_sorts() {
            if *id == sort {
                return name.clone();
            }
        }
        if self.program.is_root(sort) {
            return self.program.describe(&Shape::Sort(sort));
        }
        self.program.sorts[sort].name.to_string()
    }

    /// The shape as messages about this block name it.
    pub fn describe(&self, shape: &Shape) -> String {
        match shape.as_sort() {
            Some(sort) => self.sort_name(sort),
            None => self.program.describe(shape),
        }
    }
}
