//! What names mean in a block, and inside an arm.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::Checker;
use super::sources::Source;
use crate::diagnostics::Checked;
use crate::ir::{
    BlockId, ConstructorId, DefinitionId, FunctionId, Level, Levels, Lint, SortId, VariableId,
    VariableKind,
};
use crate::syntax;

pub struct Scope<'s> {
    pub syntax: &'s syntax::Block,
    /// By the names that `use` gave them.
    pub rulesets: Vec<(String, BlockId)>,
    /// The module path and name of each sort that came by `use` or `extern`.
    pub paths: BTreeMap<SortId, Vec<String>>,
    /// How many of the block's sort names came with rulesets. They come first, and can be shadowed.
    pub inherited_sorts: usize,
    pub constructors: BTreeMap<String, Vec<ConstructorId>>,
    /// Whether `constructors` has those of every sort so far.
    pub is_indexed: bool,
    pub definitions: BTreeMap<String, DefinitionId>,
    pub functions: BTreeMap<String, FunctionId>,
    pub aliases: BTreeMap<String, &'s syntax::Alias>,
    pub broken: BTreeSet<String>,
    /// Whether any name may be missing, for a reason that has been reported.
    pub lost_names: bool,
}

pub struct Local {
    pub name: String,
    pub variable: VariableId,
    /// Bound by some alternatives of `|` only, so any use is an error.
    pub is_partial: bool,
}

impl<'s> Scope<'s> {
    pub fn new(syntax: &'s syntax::Block) -> Scope<'s> {
        Scope {
            syntax,
            rulesets: Vec::new(),
            paths: BTreeMap::new(),
            inherited_sorts: 0,
            lost_names: syntax.lost_names,
            constructors: BTreeMap::new(),
            is_indexed: false,
            definitions: BTreeMap::new(),
            functions: BTreeMap::new(),
            aliases: BTreeMap::new(),
            broken: syntax.broken_names.iter().map(Ident::to_string).collect(),
        }
    }

    pub fn levels(&self, attributes: &syntax::Attributes) -> Levels {
        self.syntax.options.levels.with(&attributes.levels)
    }

    pub fn may_have_lost(&self, name: &Ident) -> bool {
        self.lost_names || self.broken.contains(&name.to_string())
    }
}

impl Checker<'_, '_> {
    pub(super) fn import_rulesets(&mut self, source: &Source) {
        let mut error: Option<BlockId> = source.block.options.error.is_some().then_some(self.block);
        let mut sorts: Vec<(String, SortId)> = Vec::new();
        for (import, key) in source.block.uses.iter().zip(&source.imports) {
            let Some((id, block)) = self.program.blocks.iter().find(|(_, block)| block.key == *key)
            else {
                continue;
            };
            error = error.or(block.error);
            for named in block.sorts.iter().filter(|(_, sort)| block.exported_sorts.contains(sort))
            {
                if !sorts.contains(named) {
                    sorts.push(named.clone());
                }
            }
            self.scopes[self.block].rulesets.push((import.name.to_string(), id));
        }
        self.scopes[self.block].inherited_sorts = sorts.len();
        let block = &mut self.program.blocks[self.block];
        (block.error, block.sorts) = (error, sorts);
    }

    /// The sorts that `name` may mean in `block`. Several means that it is ambiguous.
    pub(super) fn sorts_named(&self, block: BlockId, name: &Ident) -> Vec<SortId> {
        let (inherited, own) =
            self.program.blocks[block].sorts.split_at(self.scopes[block].inherited_sorts);
        let find = |names: &[(String, SortId)]| -> Vec<SortId> {
            names.iter().filter(|(known, _)| name == known).map(|(_, sort)| *sort).collect()
        };
        Some(find(own)).filter(|found| !found.is_empty()).unwrap_or_else(|| find(inherited))
    }

    pub(super) fn local(&self, name: &Ident) -> Option<(usize, &Local)> {
        self.local_named(&name.unraw().to_string())
    }

    pub(super) fn local_named(&self, name: &str) -> Option<(usize, &Local)> {
        self.locals.iter().enumerate().rfind(|(_, local)| local.name == name)
    }

    /// The variable that `name` reads, if any.
    pub(super) fn read_local(&mut self, name: &Ident) -> Checked<Option<VariableId>> {
        let Some((_, &Local { variable, is_partial, .. })) = self.local(name) else {
            return Ok(None);
        };
        self.used.insert(variable);
        if is_partial {
            return self
                .fail(name.span(), format!("`{name}` is not bound in every alternative of `|`"));
        }
        Ok(Some(variable))
    }

    pub(super) fn bring_into_scope(&mut self, variable: VariableId) {
        let name = self.program.variables[variable].name.unraw().to_string();
        self.locals.push(Local { name, variable, is_partial: false });
    }

    pub(super) fn declare(&mut self, name: &Ident, kind: VariableKind) -> VariableId {
        let variable = self.new_variable(name, kind);
        self.bring_into_scope(variable);
        variable
    }

    /// Ends the scope of the variables from `start` on, and notes those that nothing read.
    pub(super) fn close_scope(&mut self, start: usize) {
        let level = self.item.levels.of(Lint::Unused);
        let is_reported = level != Level::Allow && !self.program.blocks[self.block].is_imported;
        for local in self.locals.split_off(start) {
            if is_reported && !local.name.starts_with('_') && self.used.insert(local.variable) {
                let name = self.program.variables[local.variable].name.clone();
                self.program.unused_variables.push((name, level));
            }
        }
    }
}
