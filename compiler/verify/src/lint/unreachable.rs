//! Arms and parts of strategies that can never apply.

use crate::budget::Budget;
use crate::diagnostics::Diagnostics;
use crate::ir::{
    Arm, Definition, DefinitionId, DefinitionKind, Level, Levels, Lint, OrderKind, Program, RuleId,
    SortId, StrategyKind,
};
use crate::plan::{Op, Plan};
use crate::prove::rule_of;
use crate::simplify::{Death, Simplifier};
use crate::sorted::Set;
use crate::symbolic::{Lists, Terms};

/// For simplifying each strategy.
const STEPS: u64 = 3_000;

pub fn lint(terms: &mut Terms<'_>, plan: &Plan, errors: &mut Diagnostics) {
    let program = terms.program;
    // An annotation may try arms in another order.
    let reordered: Set<RuleId> = program
        .orders
        .iter()
        .filter(|(_, order)| order.kind == OrderKind::Annotated)
        .flat_map(|(_, order)| order.rules.iter().copied())
        .collect();
    for (id, rule) in program.rules.iter().filter(|(_, rule)| rule.block == program.own_block()) {
        arms(
            terms,
            &rule.arms,
            !rule.is_nondet && !reordered.contains(&id),
            &|arm| &rule.written[arm].levels,
            errors,
        );
    }
    for (_, function) in program.own_functions() {
        for written in function.written() {
            arms(terms, &function.arms, true, &|_| &written.rust.levels, errors);
        }
    }
    let budget = Budget::new(STEPS);
    let mut simplifier = Simplifier::new(terms, plan, &budget);
    let is_linted = |definition: &Definition| {
        matches!(definition.kind, DefinitionKind::Strategy | DefinitionKind::Expression)
            && definition.rust.levels.of(Lint::Unreachable) != Level::Allow
    };
    for (id, definition) in
        program.own_definitions().filter(|(_, definition)| is_linted(definition))
    {
        budget.refill(STEPS);
        for (part, death) in simplifier.dead_parts(id) {
            let message = match death {
                Death::AfterTotal => "this never runs, since what comes before it never fails",
                Death::Shadowed => {
                    "this never applies, since earlier choices take every term that it could"
                }
                Death::Mismatched => "this never applies to what the step before it gives",
            };
            errors.lint(
                &definition.rust.levels,
                Lint::Unreachable,
                program.strategies[part].span,
                message,
            );
        }
        other_sorts(program, plan, id, errors);
    }
}

/// An arm that is written for several sorts must be dead at each.
fn arms<'p>(
    terms: &mut Terms<'p>,
    arms: &'p [Arm],
    is_ordered: bool,
    levels: &dyn Fn(usize) -> &'p Levels,
    errors: &mut Diagnostics,
) {
    if arms.iter().all(|arm| levels(arm.index).of(Lint::Unreachable) == Level::Allow) {
        return;
    }
    let mut live: Set<usize> = Set::new();
    for sort in arms.iter().map(|arm| arm.subject.as_sort()).collect::<Set<Option<SortId>>>() {
        let own = || arms.iter().filter(move |arm| arm.subject.as_sort() == sort);
        let are_live: Vec<bool> = match is_ordered {
            true => terms
                .read_in_order(own(), Lists::Linked)
                .iter()
                .map(|reading| !reading.cases.is_empty())
                .collect(),
            false => own().map(|arm| !terms.read(arm, Lists::Linked).cases.is_empty()).collect(),
        };
        live.extend(own().zip(are_live).filter(|(_, is_live)| *is_live).map(|(arm, _)| arm.index));
    }
    for arm in arms.iter().filter(|arm| !live.contains(&arm.index)) {
        let why = if terms.read_in_order([arm], Lists::Linked)[0].cases.is_empty() {
            "no term meets its conditions"
        } else {
            "earlier arms take every term that it could"
        };
        errors.lint(
            levels(arm.index),
            Lint::Unreachable,
            arm.span,
            format!("this arm never applies, since {why}"),
        );
    }
}

/// The rules that a strategy names, and that never meet a term of their sorts.
fn other_sorts(program: &Program, plan: &Plan, id: DefinitionId, errors: &mut Diagnostics) {
    let definition = &program.definitions[id];
    if !program.has_function(definition) {
        return;
    }
    let is_user = |own: DefinitionId| {
        own == id || definition.is_called && program.parts_of(&program.definitions[own]).len() > 1
    };
    let entries = plan
        .entries
        .iter()
        .filter(|((own, _), _)| is_user(*own))
        .map(|(_, edge)| edge)
        .chain(plan.functions.values().flat_map(|clauses| clauses.values()));
    let nodes = plan.reachable(entries.map(|edge| edge.node));
    let applied: Set<RuleId> = nodes
        .into_iter()
        .filter_map(
            |node| if let Op::Rule(rule) = &plan.nodes[node].op { Some(rule.rule) } else { None },
        )
        .collect();
    for part in program.parts_of(definition).into_iter().map(|part| &program.strategies[part]) {
        let (rule, name) = match part.kind {
            StrategyKind::Arms(rule) => (Some(rule), "this".to_owned()),
            StrategyKind::Call(callee, _) => {
                (rule_of(program, callee), format!("`{}`", program.definitions[callee].name))
            }
            _ => continue,
        };
        if let Some(arm) = rule
            .filter(|rule| !applied.contains(rule))
            .and_then(|rule| program.rules[rule].arms.first())
        {
            errors.lint(
                &definition.rust.levels,
                Lint::Unreachable,
                part.span,
                format!(
                    "{name} never applies here, since it never meets a term of `{}`",
                    program.describe(&arm.subject)
                ),
            );
        }
    }
}
