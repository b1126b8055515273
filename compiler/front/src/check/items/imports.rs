//! What a block gets from the rulesets that it `use`s: their names, sorts, aliases, pointers,
//! lists and error type.

use crate::check::context::Context;
use crate::check::sources::Source;
use crate::ir::{BlockId, SortId, StorageId};

pub fn import_rulesets(cx: &mut Context<'_>, source: &Source) {
    let mut error: Option<BlockId> = source.block.options.error.is_some().then_some(cx.block);
    let mut sorts: Vec<(String, SortId)> = Vec::new();
    let blocks = &mut cx.program.blocks;
    let mut storage: Vec<StorageId> = Vec::new();
    for (import, key) in source.block.uses.iter().zip(&source.imports) {
        let Some(id) = blocks.ids().find(|&id| blocks[id].key == *key) else { continue };
        let ruleset = &blocks[id];
        error = error.or(ruleset.error);
        for named in &ruleset.sorts {
            if ruleset.exported_sorts.contains(&named.1) && !sorts.contains(named) {
                sorts.push(named.clone());
            }
        }
        storage.extend_from_slice(&ruleset.storage);
        let aliases = cx.scopes[id].type_aliases.clone();
        let scope = &mut cx.scopes[cx.block];
        scope.type_aliases.extend(aliases);
        scope.rulesets.push((import.name.to_string(), id));
    }
    cx.scopes[cx.block].inherited_sorts = sorts.len();
    blocks[cx.block].storage = storage;
    blocks[cx.block].error = error;
    blocks[cx.block].sorts = sorts;
}
