//! Arms and parts of strategies that can never apply.

use crate::budget::Budget;
use crate::diagnostics::Diagnostics;
use crate::ir::{
    Arm, DefinitionId, DefinitionKind, Level, Levels, Lint, OrderKind, Program, RuleId, SortId,
    StrategyKind,
};
use crate::plan::{NodeId, Op, Plan};
use crate::prove::rule_of;
use crate::simplify::{Dead, Simplifier};
use crate::sorted::{Map, Set};
use crate::symbolic::{Lists, Terms};

/// For simplifying each strategy.
const STEPS: u64 = 3_000;

pub fn lint(terms: &mut Terms<'_>, plan: &Plan, errors: &mut Diagnostics) {
    let program = terms.program;
    // An annotation may try arms in another order.
    let mut reordered: Set<RuleId> = Set::new();
    for order in program.orders.values() {
        if order.kind == OrderKind::Annotated {
            reordered.add_all(&order.rules);
        }
    }
    for (id, rule) in program.rules.iter() {
        if rule.block == program.own_block() {
            let is_ordered = !rule.is_nondet && !reordered.contains(&id);
            arms(terms, &rule.arms, is_ordered, &|arm| &rule.written[arm].levels, errors);
        }
    }
    for (_, function) in program.own_functions() {
        if let Some(written) = function.written() {
            arms(terms, &function.arms, true, &|_| &written.rust.levels, errors);
        }
    }
    let budget = Budget::new(STEPS);
    let mut simplifier = Simplifier::new(terms, plan, &budget);
    for (id, definition) in program.own_definitions() {
        let levels = &definition.rust.levels;
        let is_strategy =
            matches!(definition.kind, DefinitionKind::Strategy | DefinitionKind::Expression);
        if !is_strategy || levels.of(Lint::Unreachable) == Level::Allow {
            continue;
        }
        budget.refill(STEPS);
        for (part, why) in simplifier.dead_parts(id) {
            let message = match why {
                Dead::AfterTotal => "this never runs, since what comes before it never fails",
                Dead::Shadowed => {
                    "this never applies, since earlier choices take every term that it could"
                }
                Dead::Mismatched => "this never applies to what the step before it gives",
            };
            errors.lint(
                levels,
                Lint::Unreachable,
                program.strategies[part].span,
                message.to_owned(),
            );
        }
        if program.has_function(definition) {
            other_sorts(program, plan, id, errors);
        }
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
    let mut by_sort: Map<Option<SortId>, Vec<&Arm>> = Map::new();
    for arm in arms {
        by_sort.get_or_default(arm.subject.as_sort()).push(arm);
    }
    let mut live: Set<usize> = Set::new();
    for own in by_sort.values() {
        for (place, reading) in terms.read_all(own, is_ordered, Lists::Linked).iter().enumerate() {
            if !reading.cases.is_empty() {
                live.insert(own[place].index);
            }
        }
    }
    for arm in arms {
        if live.contains(&arm.index) {
            continue;
        }
        let why = if terms.read_all(&[arm], true, Lists::Linked)[0].cases.is_empty() {
            "no term meets its conditions"
        } else {
            "earlier arms take every term that it could"
        };
        let message = format!("this arm never applies, since {why}");
        errors.lint(levels(arm.index), Lint::Unreachable, arm.span, message);
    }
}

/// The rules that a strategy names, and that never meet a term of their sorts.
fn other_sorts(program: &Program, plan: &Plan, id: DefinitionId, errors: &mut Diagnostics) {
    let definition = &program.definitions[id];
    let applied = applied_rules(program, plan, id);
    for part in program.parts_of(definition) {
        let part = &program.strategies[part];
        let (rule, name) = match part.kind {
            StrategyKind::Arms(rule) => (Some(rule), "this".to_owned()),
            StrategyKind::Call(callee, _) => {
                (rule_of(program, callee), format!("`{}`", program.definitions[callee].name))
            }
            _ => continue,
        };
        if let Some(rule) = rule
            && !applied.contains(&rule)
            && let Some(arm) = program.rules[rule].arms.first()
        {
            let sort = program.describe(&arm.subject);
            let message =
                format!("{name} never applies here, since it never meets a term of `{sort}`");
            errors.lint(&definition.rust.levels, Lint::Unreachable, part.span, message);
        }
    }
}

/// Those that the strategy applies, or anything that may call it at another sort.
fn applied_rules(program: &Program, plan: &Plan, id: DefinitionId) -> Set<RuleId> {
    let mut starts: Vec<NodeId> = plan.function_nodes();
    starts.append(&mut plan.entry_nodes(id));
    if program.definitions[id].is_called {
        for (&(user, _), edge) in &plan.entries {
            if program.parts_of(&program.definitions[user]).len() > 1 {
                starts.push(edge.node);
            }
        }
    }
    let mut applied: Set<RuleId> = Set::new();
    for node in plan.reachable(starts) {
        if let Op::Rule(rule) = &plan.nodes[node].op {
            applied.insert(rule.rule);
        }
    }
    applied
}
