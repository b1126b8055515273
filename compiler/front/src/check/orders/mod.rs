//! What an evaluation order must know of its rules, which it looks inside once they are desugared.

mod annotations;
mod demands;

use strew_base::sorted::Map;

use crate::check::body::OpenOrder;
use crate::check::context::Context;
use crate::check::desugar::alternatives::{alternatives_of, too_many_alternatives};
use crate::diagnostics::{Checked, Reported, Results};
use crate::ir::{ArmOf, Needs, OrderId, OrderKind, RuleId, SortId, StrategyId, StrategyKind};

pub fn finish(cx: &mut Context<'_>, open: &OpenOrder) {
    let id = open.id;
    let mut rules = Results::default();
    for call in cx.program.orders[id].calls.clone() {
        rules.push(rule_of(cx, id, call));
    }
    let Ok(rules) = rules.finish() else { return };
    cx.program.orders[id].rules = rules;
    match cx.program.orders[id].kind {
        OrderKind::Annotated => annotations::annotate(cx, id, &open.annotations),
        OrderKind::Lazy | OrderKind::Head => find_needs(cx, id),
        OrderKind::Maximal => {}
    }
}

/// The rule that one of the order's calls runs, if the order can work on it.
fn rule_of(cx: &mut Context<'_>, id: OrderId, call: StrategyId) -> Checked<RuleId> {
    let program = &cx.program;
    let body = match program.strategies[call].kind {
        StrategyKind::Call(callee, _) => program.definitions[callee].body,
        _ => call,
    };
    let problem = match program.strategies[body].kind {
        StrategyKind::Arms(rule) if program.rules[rule].is_nondet => {
            "a `#[nondet]` rule".to_owned()
        }
        StrategyKind::Arms(rule) => {
            let mut sorts: Vec<SortId> = Vec::new();
            for arm in &program.rules[rule].arms {
                sorts.push(arm.sort());
            }
            let Some(constructor) = program.axioms_within(sorts) else { return Ok(rule) };
            format!("terms that are matched modulo the axioms of `{}`", constructor.name)
        }
        StrategyKind::Sequence(_) => "a rule whose results are normalised by others".to_owned(),
        // Its body had errors.
        _ => return Err(Reported::elsewhere()),
    };
    let message = format!("`{}` cannot work on {problem}", program.orders[id].name);
    cx.fail(program.strategies[call].span, message)
}

fn find_needs(cx: &mut Context<'_>, id: OrderId) {
    let program = &cx.program;
    let order = &program.orders[id];
    let mut needs: Map<ArmOf, Needs> = Map::new();
    for (place, arm) in order.arms(program) {
        let Some(alternatives) = alternatives_of(program, &arm.pattern) else {
            too_many_alternatives(cx.errors, arm.span);
            continue;
        };
        let rule = &program.rules[order.rules[place.0]];
        let is_foreign = program.blocks[rule.block].is_imported;
        needs.insert(place, demands::needs(program, arm, &alternatives, is_foreign));
    }
    cx.program.orders[id].needs = needs;
}
