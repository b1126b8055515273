//! Strategies with at most one result.

use std::rc::Rc;

use super::environment::{Binding, Environment};
use super::interpreter::Interpreter;
use super::outcome::{Answer, Halt};
use super::value::Value;
use crate::ir::{self, StrategyId, StrategyKind, Traversal};

impl Interpreter<'_> {
    /// A failure takes back the firings that led up to it.
    pub(super) fn apply(
        &mut self,
        strategy: StrategyId,
        environment: &Environment,
        term: &Value,
    ) -> Answer {
        let before = self.standing.len();
        let result = self.step(|this| this.apply_kind(strategy, environment, term))?;
        match &result {
            None => self.abandon_after(before),
            Some(term) if term.size() > self.largest_term => return Err(Halt::OverBudget),
            Some(_) => {}
        }
        Ok(result)
    }

    fn apply_kind(
        &mut self,
        strategy: StrategyId,
        environment: &Environment,
        term: &Value,
    ) -> Answer {
        let before = self.standing.len();
        match &self.program.strategies[strategy].kind {
            StrategyKind::Id => Ok(Some(term.clone())),
            StrategyKind::Fail => Ok(None),
            StrategyKind::Arms(rule) => self.apply_rule(*rule, None, environment, term),
            StrategyKind::Sequence(steps) => {
                let mut term = term.clone();
                for &step in steps {
                    let Some(next) = self.apply(step, environment, &term)? else { return Ok(None) };
                    term = next;
                }
                Ok(Some(term))
            }
            StrategyKind::Choice(options) => options
                .iter()
                .find_map(|&option| self.apply(option, environment, term).transpose())
                .transpose(),
            StrategyKind::If([condition, then, otherwise]) => {
                match self.apply(*condition, environment, term)? {
                    Some(next) => self.apply(*then, environment, &next),
                    None => self.apply(*otherwise, environment, term),
                }
            }
            StrategyKind::Traverse(mode, inner) => {
                self.traverse(*mode, &|_| Some(*inner), environment, term)
            }
            StrategyKind::Congruence(id, fields) if term.constructor() == Some(*id) => {
                self.traverse(Traversal::All, &|field| fields[field], environment, term)
            }
            StrategyKind::Congruence(..) => Ok(None),
            StrategyKind::Union(_) | StrategyKind::Reachable(_) => {
                unreachable!("these have several results")
            }
            StrategyKind::First(inner) => self.apply(*inner, environment, term),
            StrategyKind::Order(order) => self.evaluate(*order, environment, term).map(Some),
            StrategyKind::Test(inner) | StrategyKind::Not(inner) => {
                let succeeded = self.apply(*inner, environment, term)?.is_some();
                let is_test =
                    matches!(self.program.strategies[strategy].kind, StrategyKind::Test(_));
                self.abandon_after(before);
                Ok((succeeded == is_test).then(|| term.clone()))
            }
            StrategyKind::Changed(inner) => {
                Ok(self.apply(*inner, environment, term)?.filter(|_| self.standing.len() > before))
            }
            _ => {
                let (meaning, environment) = self.unfold(strategy, environment)?;
                self.apply(meaning, &environment, term)
            }
        }
    }

    /// What a name, a call or a `rec` stands for.
    pub(super) fn unfold(
        &mut self,
        strategy: StrategyId,
        environment: &Environment,
    ) -> Result<(StrategyId, Environment), Halt> {
        Ok(match &self.program.strategies[strategy].kind {
            StrategyKind::Rec(name, body) => (
                *body,
                environment.with(*name, Binding::Strategy(strategy, Rc::new(environment.clone()))),
            ),
            StrategyKind::Variable(name) => match environment.get(*name) {
                Binding::Strategy(strategy, home) => (*strategy, (**home).clone()),
                _ => unreachable!("the checker has resolved this name to a strategy"),
            },
            StrategyKind::Call(callee, arguments) => {
                let callee = &self.program.definitions[*callee];
                let mut inner = Environment::default();
                for (&name, argument) in callee.parameters.iter().zip(arguments) {
                    inner = inner.with(name, self.pass_argument(argument, environment)?);
                }
                (callee.body, inner)
            }
            StrategyKind::Hosting { body: inner, .. } | StrategyKind::Hosted { inner, .. } => {
                (*inner, environment.clone())
            }
            _ => unreachable!("every other strategy has a rule of its own"),
        })
    }

    fn pass_argument(
        &mut self,
        argument: &ir::Argument,
        environment: &Environment,
    ) -> Result<Binding, Halt> {
        Ok(match *argument {
            ir::Argument::Rust(code) => Binding::Rust(self.rust_argument(code, environment)?),
            ir::Argument::Strategy(strategy) => match self.program.strategies[strategy].kind {
                // A parameter that is passed on is looked up now, or each turn of a loop would take
                // longer.
                StrategyKind::Variable(name) => environment.get(name).clone(),
                _ => Binding::Strategy(strategy, Rc::new(environment.clone())),
            },
        })
    }

    fn traverse(
        &mut self,
        mode: Traversal,
        for_field: &dyn Fn(usize) -> Option<StrategyId>,
        environment: &Environment,
        term: &Value,
    ) -> Answer {
        let mut children = term.children(self.program);
        let mut successes = 0;
        for ((field, child), position) in
            children.iter_mut().zip(self.position.children(self.program, term))
        {
            let Some(strategy) = for_field(*field) else { continue };
            match self.at(&position, |this| this.apply(strategy, environment, child))? {
                Some(new) => {
                    *child = new;
                    successes += 1;
                }
                None if mode == Traversal::All => return Ok(None),
                None => {}
            }
            if mode == Traversal::One && successes == 1 {
                break;
            }
        }
        let succeeded = mode == Traversal::All || successes > 0;
        Ok(succeeded.then(|| {
            term.with_children(self.program, children.into_iter().map(|(_, child)| child))
        }))
    }
}
