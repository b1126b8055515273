//! Adds a strategy to the program, and works out what it reads from what its parts do.

use proc_macro2::Span;
use strew_base::sorted::Set;

use crate::check::context::Context;
use crate::ir::{Strategy, StrategyId, StrategyKind, VariableId, VariableKind};

pub fn add_strategy(cx: &mut Context<'_>, span: Span, kind: StrategyKind) -> StrategyId {
    let program = &cx.program;
    let mut uses: Set<VariableId> = Set::new();
    let mut free: Set<VariableId> = Set::new();
    let mut has_code = false;
    let mut may_read_locals = false;
    for part in program.substrategies(&kind) {
        let part = &program.strategies[part];
        uses.add_all(&part.uses);
        free.extend(part.free.clone());
        has_code |= part.has_code;
        may_read_locals |= part.may_read_locals;
    }
    let mut code = kind.rust_arguments();
    for &argument in &code {
        uses.add_all(&program.code[argument].uses);
    }
    match &kind {
        StrategyKind::Variable(variable) => {
            uses.insert(*variable);
            free.insert(*variable);
        }
        StrategyKind::Rec(variable, _) => {
            uses.remove(variable);
            free.remove(variable);
        }
        StrategyKind::Hosted { host, .. } => {
            free.clear();
            free.insert(*host);
        }
        StrategyKind::Hosting { host, parts, .. } => {
            for part in parts {
                for &variable in &program.strategies[part.inner].free {
                    let is_host = matches!(program.variables[variable].kind, VariableKind::Host);
                    if is_host || uses.contains(&variable) {
                        free.insert(variable);
                    }
                }
            }
            free.remove(host);
        }
        StrategyKind::Arms(rule) => {
            uses.clear();
            for arm in &program.rules[*rule].arms {
                code.extend(arm.code());
                let own = arm.bound();
                for variable in program.uses_from(arm, 0) {
                    if !own.contains(&variable) {
                        uses.insert(variable);
                    }
                }
            }
        }
        _ => {}
    }
    for &id in &code {
        for &variable in &program.code[id].uses {
            if matches!(program.variables[variable].kind, VariableKind::Parameter(_)) {
                free.insert(variable);
            }
        }
        may_read_locals |= !program.facts(id).is_self_contained;
    }
    if !code.is_empty() {
        has_code = true;
        // Rustc can infer a generic leaf's type only beside the locals.
        may_read_locals |= program.has_generic_sorts();
    }
    cx.program.strategies.push(Strategy {
        span,
        block: cx.block,
        kind,
        uses,
        free: free.to_vec(),
        has_code,
        may_read_locals,
        is_lexical: false,
    })
}
