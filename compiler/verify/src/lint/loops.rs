//! Strategies and functions that never end, on any term or on one that is quickly found.

use crate::budget::Budget;
use crate::diagnostics::Diagnostics;
use crate::ir::{
    DefinitionId, DefinitionKind, Level, Lint, Mark, Program, RustItem, Shape, StrategyId,
    StrategyKind,
};
use crate::plan::Plan;
use crate::prove::Subject;
use crate::prove::loops::{Finder, Thoroughness};
use crate::sorted::Set;
use crate::symbolic::Terms;

/// For each strategy or function.
const STEPS: u64 = 2_500;

/// `#[terminates]` looks harder, and makes it an error.
fn is_linted(item: &RustItem) -> bool {
    item.levels.of(Lint::Loops) != Level::Allow && !item.marks.contains_key(&Mark::Terminates)
}

pub fn lint(terms: &mut Terms<'_>, plan: &Plan, errors: &mut Diagnostics) {
    let program = terms.program;
    let endless = endless_strategies(terms, plan);
    let mut finder = Finder::new(terms, plan, Thoroughness::Quick);
    for (id, definition) in program.own_definitions() {
        if !is_linted(&definition.rust) || matches!(definition.kind, DefinitionKind::Query { .. }) {
            continue;
        }
        let levels = &definition.rust.levels;
        if let Some(part) = endless_part(program, id, &endless) {
            let mut message = "this never ends, on any term".to_owned();
            if is_repeat(program, part) {
                message +=
                    ", since what it repeats never fails; `fixpoint` stops once nothing changes";
            }
            errors.lint(levels, Lint::Loops, program.strategies[part].span, message);
            continue;
        }
        // Endless results are no fault, since they are found as they are asked for.
        let has_several = plan.entries_of(id).any(|(_, edge)| plan.effects(edge).several);
        if has_several || matches!(definition.kind, DefinitionKind::Rule) {
            continue;
        }
        let Some(witness) = finder.find(Subject::Strategy(id), &Budget::new(STEPS)) else {
            continue;
        };
        if let DefinitionKind::Expression = definition.kind {
            let span = program.strategies[definition.body].span;
            errors.lint(levels, Lint::Loops, span, format!("this loops on `{witness}`"));
        } else {
            let name = &definition.name;
            errors.lint(levels, Lint::Loops, name.span(), format!("`{name}` loops on `{witness}`"));
        }
    }
    for (id, function) in program.own_functions() {
        if let Some(written) = function.written()
            && is_linted(&written.rust)
            && let Some(witness) = finder.find(Subject::Function(id), &Budget::new(STEPS))
        {
            let message = format!("`{witness}` never returns");
            errors.lint(&written.rust.levels, Lint::Loops, function.name.span(), message);
        }
    }
}

/// Those that have no way to end, at any sort where they are used. Each of those sorts has a term.
fn endless_strategies(terms: &mut Terms<'_>, plan: &Plan) -> Set<StrategyId> {
    let mut endless: Set<StrategyId> = Set::new();
    'strategies: for (strategy, uses) in plan.effects_by_strategy(terms.program).iter() {
        for (sort, effects) in uses {
            if effects.succeeds() || effects.fails || effects.raises {
                continue 'strategies;
            }
            let any = terms.variable("_", &Shape::Sort(*sort));
            if terms.ground(&any).is_none() {
                continue 'strategies;
            }
        }
        if !uses.is_empty() {
            endless.insert(strategy);
        }
    }
    endless
}

/// A `repeat` is preferred, since there is advice for it.
fn endless_part(
    program: &Program,
    id: DefinitionId,
    endless: &Set<StrategyId>,
) -> Option<StrategyId> {
    let mut best: Option<StrategyId> = None;
    for part in program.parts_of(&program.definitions[id]) {
        if endless.contains(&part)
            && (is_repeat(program, part) || !best.is_some_and(|best| is_repeat(program, best)))
        {
            best = Some(part);
        }
    }
    best
}

fn is_repeat(program: &Program, part: StrategyId) -> bool {
    let StrategyKind::Call(callee, _) = program.strategies[part].kind else { return false };
    let callee = &program.definitions[callee];
    callee.block == program.library() && callee.name == "repeat"
}
