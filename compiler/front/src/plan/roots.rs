//! What a ruleset compiles for its importers.
//!
//! An importer specialises a ruleset's strategies afresh, to its own arguments and sorts. But Rust
//! code and parameter types mean something only where they were written. So the parts that hold
//! them are compiled there, and the importer calls those. Both sides work out the same set.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{BlockId, DefinitionKind, Program, SortId, StrategyId, StrategyKind, VariableKind};

pub fn exported(program: &Program, block: BlockId) -> BTreeMap<StrategyId, BTreeSet<SortId>> {
    let mut exports: BTreeMap<StrategyId, BTreeSet<SortId>> = BTreeMap::new();
    let visible: BTreeSet<SortId> = program.blocks[block].exported_sorts.iter().copied().collect();
    let public = program.definitions.iter().filter(|(_, definition)| {
        definition.block == block
            && definition.is_public
            && !matches!(definition.kind, DefinitionKind::Query { .. })
    });
    let mut pending: Vec<_> =
        public.map(|(id, _)| id).filter(|_| program.blocks[block].is_named).collect();
    let mut seen: BTreeSet<_> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        let definition = &program.definitions[id];
        let sorts = if definition.sorts.is_empty() {
            visible.clone()
        } else {
            program.reachable_sorts(definition.sorts.iter().copied())
        };
        let mut parts: Vec<StrategyId> = vec![definition.body];
        while let Some(part) = parts.pop() {
            let strategy = &program.strategies[part];
            let is_parameter =
                |&variable| matches!(program.variables[variable].kind, VariableKind::Parameter(_));
            let is_closed =
                strategy.free.iter().all(is_parameter) && strategy.uses.iter().all(is_parameter);
            if let (StrategyKind::Arms(rule), true) = (&strategy.kind, is_closed) {
                exports
                    .insert(part, program.rules[*rule].arms.iter().map(|arm| arm.sort()).collect());
                continue;
            }
            let computes = strategy
                .kind
                .rust_arguments()
                .iter()
                .any(|&code| program.code[code].variable.is_none());
            if is_closed && (computes || part == definition.body && !strategy.free.is_empty()) {
                exports.insert(part, sorts.clone());
            }
            if let StrategyKind::Call(callee, _) = strategy.kind
                && program.definitions[callee].block == block
                && seen.insert(callee)
            {
                pending.push(callee);
            }
            parts.extend(program.substrategies(&strategy.kind));
        }
    }
    exports
}
