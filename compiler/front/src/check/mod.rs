//! Names, sorts and desugaring: from the syntax of a block and its imports to one [`Program`].

mod aliases;
mod annotations;
mod arms;
mod axioms;
mod calls;
mod constructors;
mod definitions;
mod demands;
mod footprints;
mod functions;
mod goals;
mod hosting;
mod instances;
mod leaves;
mod mentions;
mod meta;
mod normalize;
mod orders;
mod owned_variables;
mod patterns;
mod plain_rust;
mod query_sorts;
mod rust_code;
mod scope;
mod shapes;
mod sorts;
mod sources;
mod strategies;
mod templates;
mod term_syntax;

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span};

pub use sources::Sources;

use crate::diagnostics::{Checked, Diagnostics, Reported};
use crate::ir::{
    self, BlockId, Levels, Program, SortId, StrategyId, Table, VariableId, VariableKind,
};
use scope::{Local, Scope};

/// Checks every block, the one being compiled last.
pub fn check(sources: &Sources, errors: &mut Diagnostics) -> Checked<Program> {
    let mut program = Program::default();
    let mut scopes: Table<BlockId, Scope<'_>> = Table::default();
    let mut sorts = sorts::Declared::default();
    for (index, source) in sources.blocks.iter().enumerate() {
        let block = program.blocks.push(ir::Block {
            key: source.key.clone(),
            is_imported: index + 1 < sources.blocks.len(),
            error: None,
            first_strategy: program.strategies.count(),
            sorts: Vec::new(),
            exported_sorts: Vec::new(),
            is_named: source.block.ruleset.is_some(),
            levels: source.block.options.levels.clone(),
        });
        scopes.push(Scope::new(&source.block));
        let mut checker = Checker {
            program: &mut program,
            scopes: &mut scopes,
            sorts: &mut sorts,
            errors,
            block,
            locals: Vec::new(),
            used: BTreeSet::new(),
            mutable: BTreeSet::new(),
            item: Item::default(),
            annotations: BTreeMap::new(),
        };
        checker.import_rulesets(source);
        checker.declare_sorts(source, sources);
        let functions = checker.declare_functions(&source.block);
        checker.declare_aliases(&source.block);
        checker.definitions(&source.block);
        checker.function_bodies(&source.block, &functions);
        checker.mark_called();
        footprints::infer(checker.program, &functions);
        checker.finish_arms(&functions);
        checker.finish_orders();
        checker.choose_exported_sorts(&source.block);
    }
    errors.status().and(sources.status).map(|()| program)
}

/// Checks one block.
struct Checker<'c, 's> {
    program: &'c mut Program,
    scopes: &'c mut Table<BlockId, Scope<'s>>,
    sorts: &'c mut sorts::Declared<'s>,
    errors: &'c mut Diagnostics,
    block: BlockId,
    /// The variables in scope, innermost last.
    locals: Vec<Local>,
    used: BTreeSet<VariableId>,
    /// The `if let` variables that are declared `mut`.
    mutable: BTreeSet<VariableId>,
    item: Item,
    /// What each order that is still to be finished was given.
    annotations: BTreeMap<ir::OrderId, Vec<annotations::Written>>,
}

/// The definition being checked.
#[derive(Default)]
struct Item {
    name: String,
    sorts: Vec<SortId>,
    levels: Levels,
    /// In `strategy!`, any name in Rust code may be a local of the enclosing function.
    sees_locals: bool,
    is_nondet: bool,
    is_pure: bool,
    /// What all that its arms build is normalised with.
    normaliser: Option<StrategyId>,
    /// Parts of the current arm so far, to bound what aliases expand to.
    arm_size: usize,
}

impl<'s> Checker<'_, 's> {
    fn scope(&self) -> &Scope<'s> {
        &self.scopes[self.block]
    }

    fn fail<T>(&mut self, span: Span, message: impl std::fmt::Display) -> Checked<T> {
        Err(self.errors.error(span, message))
    }

    /// Reports a name that was not found, unless an earlier error may have lost it.
    fn unknown<T>(&mut self, name: &Ident, message: String) -> Checked<T> {
        if self.scope().may_have_lost(name) {
            return Err(Reported::elsewhere());
        }
        self.fail(name.span(), message)
    }

    fn new_variable(&mut self, name: &Ident, kind: VariableKind) -> VariableId {
        self.program.variables.push(ir::Variable { name: name.clone(), kind })
    }

    fn sort_name(&self, sort: SortId) -> String {
        let named = self.program.blocks[self.block].sorts.iter().find(|(_, id)| *id == sort);
        named.map_or_else(|| self.program.sorts[sort].name.to_string(), |(name, _)| name.clone())
    }

    fn describe(&self, shape: &ir::Shape) -> String {
        shape.as_sort().map_or_else(|| self.program.describe(shape), |sort| self.sort_name(sort))
    }
}

/// Collects every result, so that each has reported its errors before the first one is returned.
fn all<T>(results: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    results.into_iter().collect::<Vec<Checked<T>>>().into_iter().collect()
}

fn last_ident(path: &syn::Path) -> &Ident {
    &path.segments[path.segments.len() - 1].ident
}

fn is_capitalised(name: &Ident) -> bool {
    name.to_string().trim_start_matches("r#").starts_with(char::is_uppercase)
}
