//! Names, sorts and desugaring: from the syntax of a block and its imports to one [`Program`].
//!
//! Each folder has one job, and calls only on those above it in this table.
//!
//! | folder | job |
//! |---|---|
//! | `names` | what a name stands for |
//! | `signature` | sorts, constructors, and the shapes of fields |
//! | `rust` | the variables that Rust code mentions, and what it may do |
//! | `terms` | patterns and right-hand sides |
//! | `arms` | an arm's sort and its clauses |
//! | `strategies` | strategy expressions |
//! | `items` | the rules, strategies, functions, aliases and imports of a block |
//! | `desugar` | calls and axioms in checked arms, to clauses |
//! | `orders` | what `lazy` and `annotated` must know of their rules |
//!
//! They share a `Context`, which holds the program so far. What lasts for one definition only, such
//! as the variables in scope, is in a `Body`.

mod arms;
mod body;
mod context;
mod desugar;
mod items;
mod names;
mod orders;
mod rust;
mod scope;
mod signature;
mod sources;
mod strategies;
mod terms;
mod wording;

pub use signature::substitution::{Bindings, as_parameter, substituted};
pub use sources::Sources;

use crate::diagnostics::{Checked, Diagnostics};
use crate::ir::Program;
use context::Context;
use signature::declared::Declared;
use sources::Source;

/// Checks every block, the one being compiled last.
pub fn check(sources: &Sources, errors: &mut Diagnostics) -> Checked<Program> {
    let mut cx = Context::new(errors);
    let mut declared = Declared::default();
    for (index, source) in sources.blocks.iter().enumerate() {
        let is_imported = index + 1 < sources.blocks.len();
        cx.start_block(&source.key, &source.block, is_imported);
        check_block(&mut cx, &mut declared, source, sources);
    }
    cx.errors.status()?;
    sources.status?;
    Ok(cx.program)
}

fn check_block<'s>(
    cx: &mut Context<'s>,
    declared: &mut Declared<'s>,
    source: &'s Source,
    sources: &'s Sources,
) {
    let block = &source.block;
    items::imports::import_rulesets(cx, source);
    signature::sorts::declare(cx, declared, source, sources);
    let functions = items::functions::declare(cx, declared, block);
    items::aliases::declare(cx, block);

    let mut open_orders = items::definitions::check(cx, declared, block);
    open_orders.append(&mut items::functions::check(cx, block, &functions));
    items::called::mark(&mut cx.program);

    rust::footprints::infer(&mut cx.program, &functions);
    desugar::desugar_block(cx, &functions);
    for order in &open_orders {
        orders::finish(cx, order);
    }
    signature::exports::choose(cx);
}
