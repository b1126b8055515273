//! `annotated` and `maximal`, and what all evaluation orders share.

use super::environment::Environment;
use super::interpreter::Interpreter;
use super::outcome::{Answer, Halt};
use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{
    Annotation, ArmOf, Item, Order, OrderId, OrderKind, Shape, StrategyKind, Template, VariableId,
};

pub(super) type Evaluated = Result<Value, Halt>;

/// An order, with what the parameters of its rules stand for.
#[derive(Clone, Copy)]
pub(super) struct Applied<'a> {
    pub order: &'a Order,
    pub environment: &'a Environment,
}

impl Interpreter<'_> {
    pub(super) fn evaluate(
        &mut self,
        id: OrderId,
        environment: &Environment,
        term: &Value,
    ) -> Evaluated {
        let applied = Applied { order: &self.program.orders[id], environment };
        match applied.order.kind {
            OrderKind::Lazy | OrderKind::Head => self.lazily(applied, term),
            OrderKind::Annotated => self.normalise(applied, term),
            OrderKind::Maximal => {
                let mut term = term.clone();
                loop {
                    let before = self.standing.len();
                    term = self.multi_step(applied, &term)?;
                    if self.standing.len() == before {
                        return Ok(term);
                    }
                }
            }
        }
    }

    pub(super) fn try_arm(
        &mut self,
        applied: Applied<'_>,
        (call, index): ArmOf,
        term: &Value,
    ) -> Answer {
        let rule = applied.order.rules[call];
        let strategy = applied.order.calls[call];
        let is_inline = matches!(self.program.strategies[strategy].kind, StrategyKind::Arms(_));
        let environment = if is_inline {
            applied.environment.clone()
        } else {
            self.unfold(strategy, applied.environment)?.1
        };
        let result = self.step(|this| this.apply_rule(rule, Some(index), &environment, term))?;
        if result.as_ref().is_some_and(|result| result.size() > self.largest_term) {
            Err(Halt::OverBudget)
        } else {
            Ok(result)
        }
    }

    /// Evaluates each outermost term in `value`, left to right.
    pub(super) fn each_term(
        &mut self,
        value: &Value,
        shape: &Shape,
        evaluate: &mut dyn FnMut(&mut Self, &Value) -> Evaluated,
    ) -> Evaluated {
        let mut halt: Option<Halt> = None;
        let mut positions = self.position.terms(value, shape).into_iter();
        let new = value.map_terms(shape, &mut |term| {
            let result = if halt.is_some() {
                Ok(term.clone())
            } else {
                self.at(&positions.next().unwrap_or_default(), |this| {
                    this.step(|this| evaluate(this, term))
                })
            };
            result.map_err(|error| halt = Some(error)).unwrap_or_else(|()| term.clone())
        });
        halt.map_or(Ok(new), Err)
    }

    pub(super) fn in_field(
        &mut self,
        term: &Value,
        field: usize,
        evaluate: &mut dyn FnMut(&mut Self, &Value) -> Evaluated,
    ) -> Evaluated {
        let Some(id) = term.constructor() else { return Ok(term.clone()) };
        let mut fields = term.parts().to_vec();
        let position = self.position.part(self.program, term, field);
        let shape = &self.program.constructors[id].fields[field].shape;
        fields[field] =
            self.at(&position, |this| this.each_term(&fields[field], shape, evaluate))?;
        Ok(term.with_parts(fields))
    }

    fn normalise(&mut self, applied: Applied<'_>, term: &Value) -> Evaluated {
        let mut term = term.clone();
        for step in term.constructor().map_or(&[][..], |id| &applied.order.annotations[&id]) {
            match *step {
                Annotation::Argument(field) => {
                    term = self
                        .in_field(&term, field, &mut |this, child| this.normalise(applied, child))?
                }
                Annotation::Arm(place) => {
                    if let Some(result) = self.try_arm(applied, place, &term)? {
                        return self.step(|this| this.normalise(applied, &result));
                    }
                }
            }
        }
        Ok(term)
    }

    /// The one-step strategy of an annotation, whose rules have no parameters: contracts its
    /// `redex`.
    pub fn contract_redex(&mut self, id: OrderId, term: &Value) -> Answer {
        let applied =
            Applied { order: &self.program.orders[id], environment: &Environment::default() };
        for step in term.constructor().map_or(&[][..], |id| &applied.order.annotations[&id]) {
            let mut found = false;
            let result = match *step {
                Annotation::Arm(place) => self.try_arm(applied, place, term)?,
                Annotation::Argument(field) => {
                    Some(self.in_field(term, field, &mut |this, child| {
                        let contracted = if found { None } else { this.contract_redex(id, child)? };
                        found |= contracted.is_some();
                        Ok(contracted.unwrap_or_else(|| child.clone()))
                    })?)
                    .filter(|_| found)
                }
            };
            if result.is_some() {
                return Ok(result);
            }
        }
        Ok(None)
    }

    /// Contracts every redex of the term, outermost first, and none that this creates.
    fn multi_step(&mut self, applied: Applied<'_>, term: &Value) -> Evaluated {
        for (place, arm) in applied.order.arms(self.program) {
            if let Some(result) = self.try_arm(applied, place, term)? {
                let old = arm.subterm_variables().into_vec();
                return self.step_variables(
                    applied,
                    &old,
                    &arm.result.template,
                    &arm.subject,
                    &result,
                );
            }
        }
        (0..term.parts().len()).try_fold(term.clone(), |term, field| {
            self.in_field(&term, field, &mut |this, child| this.multi_step(applied, child))
        })
    }

    /// Goes on in the parts of `value`, an instance of `template`, that the `old` variables stand
    /// for.
    fn step_variables(
        &mut self,
        applied: Applied<'_>,
        old: &[VariableId],
        template: &Template,
        shape: &Shape,
        value: &Value,
    ) -> Evaluated {
        let is_old = |template: &Template| {
            template.as_variable().is_some_and(|variable| old.contains(&variable))
        };
        let mut templates: Vec<Option<&Template>> =
            template.children().into_iter().map(Some).collect_vec();
        let shapes: Vec<&Shape> = match template {
            _ if is_old(template) => {
                return self
                    .each_term(value, shape, &mut |this, term| this.multi_step(applied, term));
            }
            Template::Node(id, ..) => {
                self.program.constructors[*id].fields.iter().map(|field| &field.shape).collect_vec()
            }
            Template::Option(_) | Template::Tuple(_) | Template::List(_) => {
                shape.core().parts().iter().collect_vec()
            }
            _ => return Ok(value.clone()),
        };
        if let Template::List(items) = template {
            let between = Item::between_splices(items);
            let middle = items[between.clone()]
                .first()
                .map(Item::inner)
                .filter(|_| items[between.clone()].iter().all(|item| is_old(item.inner())));
            templates.splice(
                between.clone(),
                vec![middle; value.parts().len() + between.len() - items.len()],
            );
        }
        let parts = value.parts().iter().zip(templates).zip(shapes.into_iter().cycle());
        let parts = parts.enumerate().map(|(index, ((part, template), shape))| {
            template.map_or(Ok(part.clone()), |template| {
                self.at(&self.position.part(self.program, value, index), |this| {
                    this.step_variables(applied, old, template, shape, part)
                })
            })
        });
        Ok(value.with_parts(parts.collect::<Result<Vec<Value>, Halt>>()?))
    }
}
