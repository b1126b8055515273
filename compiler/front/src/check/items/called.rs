//! Which definitions are called, for the lint about unused ones.

use strew_base::sorted::Set;

use crate::ir::{DefinitionId, Program, StrategyId, StrategyKind};

/// Marks what the last block calls from a function, or from another definition that Rust or an
/// importer may call in turn.
pub fn mark(program: &mut Program) {
    let mut visited: Set<DefinitionId> = Set::new();
    // Each strategy still to be looked through, with the definition that it is part of.
    let mut pending: Vec<(Option<DefinitionId>, StrategyId)> = Vec::new();
    for (id, definition) in program.own_definitions() {
        if definition.is_public || program.has_function(definition) {
            visited.insert(id);
            pending.push((Some(id), definition.body));
        }
    }
    for (_, function) in program.own_functions() {
        for arm in &function.arms {
            for strategy in arm.strategies() {
                pending.push((None, strategy));
            }
        }
    }
    while let Some((caller, strategy)) = pending.pop() {
        let kind = &program.strategies[strategy].kind;
        for part in program.substrategies(kind) {
            pending.push((caller, part));
        }
        if let StrategyKind::Call(callee, _) = *kind
            && Some(callee) != caller
            && program.definitions[callee].block == program.own_block()
        {
            program.definitions[callee].is_called = true;
            if visited.insert(callee) {
                pending.push((Some(callee), program.definitions[callee].body));
            }
        }
    }
}
