//! What a ruleset compiles for its importers.
//!
//! An importer specialises a ruleset's strategies afresh, to its own arguments and sorts. But Rust
//! code and parameter types mean something only where they were written. So the parts that hold
//! them are compiled there, and the importer calls those. Both sides work out the same set.

use strew_base::sorted::{Map, Set};

use crate::ir::{
    BlockId, Definition, DefinitionId, DefinitionKind, Program, SortId, StrategyId, StrategyKind,
    VariableId, VariableKind,
};

/// Each strategy that the block compiles, with the sorts at which it does.
pub fn exported(program: &Program, block: BlockId) -> Map<StrategyId, Set<SortId>> {
    let mut exports: Map<StrategyId, Set<SortId>> = Map::new();
    if !program.blocks[block].is_named {
        return exports;
    }
    let mut pending: Vec<DefinitionId> = Vec::new();
    let mut is_seen = program.definitions.filled(false);
    for (id, definition) in program.definitions.iter() {
        let is_query = matches!(definition.kind, DefinitionKind::Query { .. });
        if definition.block == block && definition.is_public && !is_query {
            is_seen[id] = true;
            pending.push(id);
        }
    }
    while let Some(id) = pending.pop() {
        let definition = &program.definitions[id];
        let mut parts: Vec<StrategyId> = vec![definition.body];
        while let Some(part) = parts.pop() {
            let strategy = &program.strategies[part];
            let is_parameter = |&variable: &VariableId| {
                matches!(program.variables[variable].kind, VariableKind::Parameter(_))
            };
            let is_closed =
                strategy.free.iter().all(is_parameter) && strategy.uses.iter().all(is_parameter);
            if is_closed && let StrategyKind::Arms(rule) = strategy.kind {
                exports
                    .insert(part, program.rules[rule].arms.iter().map(|arm| arm.sort()).collect());
                continue;
            }
            let arguments = strategy.kind.rust_arguments();
            let computes = arguments.iter().any(|&code| program.code[code].variable.is_none());
            let takes_parameters = part == definition.body && !strategy.free.is_empty();
            if is_closed && (computes || takes_parameters) {
                exports.insert(part, sorts_met(program, definition));
            }
            if let StrategyKind::Call(callee, _) = strategy.kind
                && program.definitions[callee].block == block
                && !std::mem::replace(&mut is_seen[callee], true)
            {
                pending.push(callee);
            }
            parts.extend(program.substrategies(&strategy.kind));
        }
    }
    exports
}

/// The sorts at which an importer may use the parts of a definition.
fn sorts_met(program: &Program, definition: &Definition) -> Set<SortId> {
    if definition.sorts.is_empty() {
        program.blocks[definition.block].exported_sorts.iter().copied().collect()
    } else {
        let mut sorts = program.reachable_sorts(definition.sorts.clone());
        sorts.retain(|&sort| !program.is_root(sort));
        sorts
    }
}
