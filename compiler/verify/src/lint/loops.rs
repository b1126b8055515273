//! Strategies and functions that never end, on any term or on one that is quickly found.

use crate::budget::Budget;
use crate::diagnostics::Diagnostics;
use crate::ir::{
    Definition, DefinitionKind, Level, Lint, Mark, Program, RustItem, Shape, SortId, StrategyId,
    StrategyKind,
};
use crate::plan::{Effects, Plan};
use crate::prove::Subject;
use crate::prove::loops::Finder;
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
    let effects = plan.effects_by_strategy(program);
    let mut never_ends = |(sort, own): &(SortId, Effects)| {
        !own.succeeds() && !own.fails && !own.raises && {
            let any = terms.variable("_", &Shape::Sort(*sort));
            terms.ground(&any).is_some()
        }
    };
    let mut endless: Set<StrategyId> = Set::new();
    for (strategy, uses) in effects.iter() {
        if !uses.is_empty() && uses.iter().all(&mut never_ends) {
            endless.insert(strategy);
        }
    }
    let mut finder = Finder::new(terms, plan);
    for (id, definition) in program.own_definitions().filter(|(_, definition)| {
        is_linted(&definition.rust) && !matches!(definition.kind, DefinitionKind::Query { .. })
    }) {
        let levels = &definition.rust.levels;
        let name = &definition.name;
        if let Some(part) = program
            .parts_of(definition)
            .into_iter()
            .filter(|part| endless.contains(part))
            .max_by_key(|&part| is_repeat(program, part))
        {
            let advice = if is_repeat(program, part) {
                ", since what it repeats never fails; `fixpoint` stops once nothing changes"
            } else {
                ""
            };
            errors.lint(
                levels,
                Lint::Loops,
                program.strategies[part].span,
                format!("this never ends, on any term{advice}"),
            );
        // Endless results are no fault, since they are found as they are asked for.
        } else if !matches!(definition.kind, DefinitionKind::Rule)
            && plan.entries_of(id).all(|(_, edge)| !plan.effects(edge).several)
            && let Some(witness) = finder.find(Subject::Strategy(id), false, &Budget::new(STEPS))
        {
            let name = if matches!(definition.kind, DefinitionKind::Expression) {
                "this".to_owned()
            } else {
                format!("`{name}`")
            };
            errors.lint(
                levels,
                Lint::Loops,
                span_of(program, definition),
                format!("{name} loops on `{witness}`"),
            );
        }
    }
    for (id, function) in program.own_functions() {
        let Some(written) = function.written().filter(|written| is_linted(&written.rust)) else {
            continue;
        };
        if let Some(witness) = finder.find(Subject::Function(id), false, &Budget::new(STEPS)) {
            errors.lint(
                &written.rust.levels,
                Lint::Loops,
                function.name.span(),
                format!("`{witness}` never returns"),
            );
        }
    }
}

fn span_of(program: &Program, definition: &Definition) -> proc_macro2::Span {
    if matches!(definition.kind, DefinitionKind::Expression) {
        program.strategies[definition.body].span
    } else {
        definition.name.span()
    }
}

fn is_repeat(program: &Program, part: StrategyId) -> bool {
    matches!(program.strategies[part].kind, StrategyKind::Call(callee, _) if program.definitions[callee].block == program.library() && program.definitions[callee].name == "repeat")
}
