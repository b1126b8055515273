//! `#[normalize]` rules: what the block's other rules build goes through `innermost` of them.

use proc_macro2::Span;

use super::add::add_strategy;
use crate::check::body::Body;
use crate::check::context::Context;
use crate::ir::{Argument, DefinitionId, RuleId, StrategyId, StrategyKind};
use crate::syntax::{self, Mark};

/// `innermost` of the marked definitions, if there are any. `ids` has one for each definition.
pub fn normaliser(
    cx: &mut Context<'_>,
    definitions: &[syntax::Definition],
    ids: &[DefinitionId],
) -> Option<StrategyId> {
    let mut rules: Vec<StrategyId> = Vec::new();
    for (index, written) in definitions.iter().enumerate() {
        let Some(&span) = written.attributes.marks.get(&Mark::Normalize) else { continue };
        if written.attributes.has(Mark::Nondet) {
            let message =
                "a term has one normal form, so a `#[normalize]` rule cannot be `#[nondet]`";
            cx.errors.error(span, message);
        } else if let Some(parameter) = written.parameters.first() {
            let message = "nothing calls a `#[normalize]` rule by name, so it takes no parameters";
            cx.errors.error(parameter.name.span(), message);
        } else {
            let call = StrategyKind::Call(ids[index], Vec::new());
            rules.push(add_strategy(cx, written.name.span(), call));
        }
    }
    let span = cx.program.strategies[*rules.first()?].span;
    let innermost = *cx.scopes[cx.program.library()].definitions.get("innermost")?;
    let any = add_strategy(cx, span, StrategyKind::Choice(rules));
    Some(add_strategy(cx, span, StrategyKind::Call(innermost, vec![Argument::Strategy(any)])))
}

/// The strategy that applies the rule and then normalises its result.
pub fn normalised_arms(cx: &mut Context<'_>, body: &Body, span: Span, rule: RuleId) -> StrategyId {
    let arms = add_strategy(cx, span, StrategyKind::Arms(rule));
    match body.normaliser {
        Some(normaliser) => add_strategy(cx, span, StrategyKind::Sequence(vec![arms, normaliser])),
        None => arms,
    }
}
