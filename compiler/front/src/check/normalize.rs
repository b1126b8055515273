//! `#[normalize]` rules: what the block's other rules build goes through `innermost` of them.

use proc_macro2::Span;

use super::Checker;
use crate::ir::{
    Argument, Arm, Clause, DefinitionId, Pattern, RuleId, Shape, StrategyId, StrategyKind,
    Template, Value,
};
use crate::syntax::{self, Mark};

impl Checker<'_, '_> {
    pub(super) fn normaliser<'d>(
        &mut self,
        definitions: impl Iterator<Item = (&'d syntax::Definition, DefinitionId)>,
    ) -> Option<StrategyId> {
        let mut rules: Vec<StrategyId> = Vec::new();
        for (written, id) in definitions {
            let Some(&span) = written.attributes.marks.get(&Mark::Normalize) else { continue };
            if written.attributes.has(Mark::Nondet) {
                self.errors.error(
                    span,
                    "a term has one normal form, so a `#[normalize]` rule cannot be `#[nondet]`",
                );
            } else if let Some(parameter) = written.parameters.first() {
                self.errors.error(
                    parameter.name.span(),
                    "nothing calls a `#[normalize]` rule by name, so it takes no parameters",
                );
            } else {
                rules.push(
                    self.new_strategy(written.name.span(), StrategyKind::Call(id, Vec::new())),
                );
            }
        }
        let span = self.program.strategies[*rules.first()?].span;
        let innermost = *self.scopes[self.scopes.ids().next()?].definitions.get("innermost")?;
        let any = self.new_strategy(span, StrategyKind::Choice(rules));
        Some(self.new_strategy(span, StrategyKind::Call(innermost, vec![Argument::Strategy(any)])))
    }

    /// The strategy that applies the rule and then normalises its result.
    pub(super) fn normalised_arms(&mut self, span: Span, rule: RuleId) -> StrategyId {
        let arms = self.new_strategy(span, StrategyKind::Arms(rule));
        self.item.normaliser.map_or(arms, |normaliser| {
            self.new_strategy(span, StrategyKind::Sequence(vec![arms, normaliser]))
        })
    }

    /// Has each term that a clause builds normalised first, by a clause of its own.
    pub(super) fn normalise_clauses(&mut self, arm: &mut Arm) {
        let Some(normaliser) = self.item.normaliser else { return };
        for mut clause in std::mem::take(&mut arm.clauses) {
            for value in clause.values_mut() {
                let (Some(sort), None) = (value.shape.as_sort(), value.template.as_variable())
                else {
                    continue;
                };
                let (shape, normal) = (Shape::Sort(sort), self.hidden_variable(&Shape::Sort(sort)));
                let named = Value {
                    template: Template::Variable(normal, arm.span),
                    shape: shape.clone(),
                    code: Vec::new(),
                };
                arm.clauses.push(Clause::Match {
                    pattern: Pattern::Bind(normal, Box::new(Pattern::Any)),
                    strategy: Some(normaliser),
                    value: Value { shape, ..std::mem::replace(value, named) },
                });
            }
            arm.clauses.push(clause);
        }
    }
}
