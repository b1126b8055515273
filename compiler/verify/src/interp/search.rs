//! Strategies with several results: depth first, and left to right.

use std::cell::Cell;

use super::environment::Environment;
use super::interpreter::{Interpreter, Then};
use super::outcome::{Answer, Enough, Halt};
use super::position::Position;
use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{StrategyId, StrategyKind, Traversal};
use crate::limits;

/// A traversal that visits all the children at once.
struct Combining<'c> {
    is_all: bool,
    term: &'c Value,
    children: Vec<(Option<StrategyId>, Value)>,
    positions: Vec<Position>,
    environment: &'c Environment,
    /// Set once a child that must have a result has had none, which ends the traversal.
    is_stuck: Cell<bool>,
}

impl<'p> Interpreter<'p> {
    pub(super) fn for_each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Enough,
    ) -> Enough {
        for item in items {
            if each(self, item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives each result to `then`. Going back takes back the firings that led up to it.
    pub(super) fn search(
        &mut self,
        strategy: StrategyId,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let before = self.standing.len();
        if term.size() > self.largest_term {
            return Err(Halt::OverBudget);
        }
        let is_enough = if self.is_searching {
            self.step(|this| this.search_kind(strategy, environment, term, then))?
        } else {
            // The same, in less stack.
            self.apply(strategy, environment, term)?
                .map_or(Ok(false), |result| then(self, result))?
        };
        if !is_enough {
            self.abandon_after(before);
        }
        Ok(is_enough)
    }

    pub(super) fn first(
        &mut self,
        strategy: StrategyId,
        environment: &Environment,
        term: &Value,
    ) -> Answer {
        let mut first: Option<Value> = None;
        self.search(strategy, environment, term, &mut |_, result| {
            Ok(first.replace(result).is_none())
        })?;
        Ok(first)
    }

    /// Like `search`, but gives nothing if the strategy has no result.
    fn attempt(
        &mut self,
        strategy: StrategyId,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Result<Option<bool>, Halt> {
        let mut has_result = false;
        let is_enough = self.search(strategy, environment, term, &mut |this, result| {
            has_result = true;
            then(this, result)
        })?;
        Ok(has_result.then_some(is_enough))
    }

    /// Like `attempt`, on a term that is at `position`. `then` goes on from here.
    pub(super) fn attempt_at(
        &mut self,
        position: &Position,
        strategy: StrategyId,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Result<Option<bool>, Halt> {
        let here = self.position.clone();
        self.at(position, |this| {
            this.attempt(strategy, environment, term, &mut |this, result| {
                this.at(&here, |this| then(this, result))
            })
        })
    }

    fn search_kind(
        &mut self,
        strategy: StrategyId,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let before = self.standing.len();
        let kind = &self.program.strategies[strategy].kind;
        let only = match kind {
            StrategyKind::Id => Some(term.clone()),
            StrategyKind::Fail => None,
            StrategyKind::Arms(rule) if self.program.rules[*rule].is_nondet => {
                return self.firings(*rule, None, environment, term, then);
            }
            StrategyKind::Arms(rule) => self.apply_rule(*rule, None, environment, term)?,
            StrategyKind::Order(order) => Some(self.evaluate(*order, environment, term)?),
            StrategyKind::First(inner) => self.first(*inner, environment, term)?,
            StrategyKind::Test(inner) | StrategyKind::Not(inner) => {
                let succeeded = self.first(*inner, environment, term)?.is_some();
                self.abandon_after(before);
                (succeeded == matches!(kind, StrategyKind::Test(_))).then(|| term.clone())
            }
            StrategyKind::Sequence(steps) => return self.in_turn(steps, environment, term, then),
            StrategyKind::Union(options) => {
                return self.for_each(options, |this, &option| {
                    this.search(option, environment, term, then)
                });
            }
            StrategyKind::Choice(options) => {
                let mut attempts =
                    options.iter().map(|&option| self.attempt(option, environment, term, then));
                return attempts.find_map(Result::transpose).unwrap_or(Ok(false));
            }
            StrategyKind::If([condition, next, otherwise]) => {
                let attempt =
                    self.attempt(*condition, environment, term, &mut |this, result| {
                        this.search(*next, environment, &result, then)
                    })?;
                return attempt
                    .map_or_else(|| self.search(*otherwise, environment, term, then), Ok);
            }
            StrategyKind::Changed(inner) => {
                return self.search(*inner, environment, term, &mut |this, result| {
                    Ok(this.standing.len() > before && then(this, result)?)
                });
            }
            StrategyKind::Reachable(step) => return self.reachable(*step, environment, term, then),
            StrategyKind::Traverse(mode @ (Traversal::One | Traversal::Any), inner) => {
                return self.one_child(*mode, *inner, environment, term, then);
            }
            StrategyKind::Traverse(mode, inner) => {
                return self.combinations(*mode, &|_| Some(*inner), environment, term, then);
            }
            StrategyKind::Congruence(id, fields) => {
                return Ok(term.constructor() == Some(*id)
                    && self.combinations(
                        Traversal::All,
                        &|field| fields[field],
                        environment,
                        term,
                        then,
                    )?);
            }
            _ => {
                let (meaning, environment) = self.unfold(strategy, environment)?;
                return self.search(meaning, &environment, term, then);
            }
        };
        only.map_or(Ok(false), |result| then(self, result))
    }

    fn in_turn(
        &mut self,
        steps: &[StrategyId],
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let Some((&first, rest)) = steps.split_first() else { return then(self, term.clone()) };
        self.search(first, environment, term, &mut |this, result| {
            limits::deeper(|| this.in_turn(rest, environment, &result, then))
        })
    }

    fn reachable(
        &mut self,
        step: StrategyId,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let mut found = vec![term.clone()];
        let mut expanded = 0;
        let mut is_enough = then(self, term.clone())?;
        while let Some(from) = found.get(expanded).filter(|_| !is_enough).cloned() {
            expanded += 1;
            let mut visit = |this: &mut Self, next: Value| {
                if next.size() > this.largest_term {
                    return Err(Halt::OverBudget);
                }
                if found.iter().any(|known| known.is_same(&next, this.program)) {
                    return Ok(false);
                }
                found.push(next.clone());
                then(this, next)
            };
            let attempt =
                self.attempt_at(&self.position.nested(), step, environment, &from, &mut visit)?;
            is_enough = attempt == Some(true);
        }
        Ok(is_enough)
    }

    fn one_child(
        &mut self,
        mode: Traversal,
        inner: StrategyId,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let children = term.children(self.program);
        let positions = self.position.children(self.program, term);
        for (index, (_, child)) in children.iter().enumerate() {
            let attempt =
                self.attempt_at(&positions[index], inner, environment, child, &mut |this, new| {
                    let new = children[..index].iter().map(|(_, child)| child.clone()).chain([new]);
                    let whole = term.with_children(this.program, new);
                    limits::deeper(|| then(this, whole))
                })?;
            if let Some(is_enough) =
                attempt.filter(|&is_enough| is_enough || mode == Traversal::One)
            {
                return Ok(is_enough);
            }
        }
        Ok(false)
    }

    fn combinations(
        &mut self,
        mode: Traversal,
        for_field: &dyn Fn(usize) -> Option<StrategyId>,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let children = term
            .children(self.program)
            .into_iter()
            .map(|(field, child)| (for_field(field), child))
            .collect_vec();
        let state = Combining {
            is_all: mode == Traversal::All,
            term,
            children,
            positions: self.position.children(self.program, term),
            environment,
            is_stuck: Cell::new(false),
        };
        Ok(self.combine(&state, &[], state.is_all, then)? && !state.is_stuck.get())
    }

    fn combine(
        &mut self,
        state: &Combining<'_>,
        done: &[Value],
        succeeds: bool,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let Some((strategy, child)) = state.children.get(done.len()) else {
            return Ok(succeeds
                && then(self, state.term.with_children(self.program, done.iter().cloned()))?);
        };
        let mut go_on = |this: &mut Self, new: Value, succeeds: bool| {
            limits::deeper(|| this.combine(state, &[done, &[new]].concat(), succeeds, then))
        };
        let Some(strategy) = strategy else { return go_on(self, child.clone(), succeeds) };
        match self.attempt_at(
            &state.positions[done.len()],
            *strategy,
            state.environment,
            child,
            &mut |this, new| go_on(this, new, true),
        )? {
            Some(is_enough) => Ok(is_enough),
            None if state.is_all => Ok(!state.is_stuck.replace(true)),
            None => go_on(self, child.clone(), succeeds),
        }
    }
}
