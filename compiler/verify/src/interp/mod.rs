//! The reference semantics: the inference rules, written as plainly as possible and never optimised.
//!
//! It runs the IR, so it shares parsing and checking with the macros, and nothing after them.

mod environment;
mod goals;
mod host;
mod lazy;
mod matching;
mod orders;
mod position;
mod queries;
mod rules;
mod rust;
mod search;

mod value;

use std::rc::Rc;

pub use environment::Argument;
pub use host::Host;
pub use position::Position;
pub use rust::literal;
pub use value::Value;

use crate::ir::{self, DefinitionId, Program, RuleId, StrategyId, StrategyKind, Traversal};
use crate::limits;
use environment::{Binding, Environment};

/// Why a run has no answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    /// It took more steps, went deeper, or made a larger term than the budget allows.
    OverBudget,
    /// A `?` met this error.
    Error(Value),
    /// Rust code that the interpreter cannot evaluate, or that would panic.
    Refused(String),
}

/// A strategy's result, or nothing if it fails.
pub type Answer = Result<Option<Value>, Halt>;

/// Whether a search has found all that was wanted.
pub type Enough = Result<bool, Halt>;

/// What is done with each way in which something succeeds.
pub type Then<'t, 'p, T> = &'t mut dyn FnMut(&mut Interpreter<'p>, T) -> Enough;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Firing {
    pub rule: RuleId,
    /// The arm's place in the source.
    pub arm: usize,
}

pub struct Step {
    pub firing: Firing,
    pub before: Value,
    pub after: Value,
    pub position: Position,
    /// How many steps had been made when this one was abandoned.
    pub abandoned_at: Option<usize>,
}

pub struct Interpreter<'p> {
    program: &'p Program,
    /// Strategy applications left.
    steps: usize,
    depth: usize,
    largest_term: usize,
    /// Whether anything that may run has several results.
    is_searching: bool,
    /// How many `where` strategies are running.
    clause_depth: usize,
    position: Position,
    /// The firings that are part of the result so far.
    pub standing: Vec<Firing>,
    /// How often rules have fired outside `where` clauses, whether or not that was abandoned.
    pub fired: usize,
    /// If set, every firing is added.
    pub log: Option<Vec<Step>>,
    /// If set, Rust code may call its functions.
    pub host: Option<Host>,
}

impl<'p> Interpreter<'p> {
    pub fn new(program: &'p Program, steps: usize, largest_term: usize) -> Interpreter<'p> {
        let clauses = program
            .functions
            .iter()
            .flat_map(|(_, function)| &function.arms)
            .flat_map(|arm| &arm.clauses);
        let is_searching = search::may_search(program, clauses.filter_map(ir::Clause::strategy));
        Interpreter {
            program,
            steps,
            depth: 0,
            largest_term,
            is_searching,
            clause_depth: 0,
            position: Position::default(),
            standing: Vec::new(),
            fired: 0,
            log: None,
            host: None,
        }
    }

    /// Applies a rule or strategy that has no strategy parameter, and gives its first result.
    pub fn run(
        &mut self,
        definition: DefinitionId,
        arguments: &[Argument],
        term: &Value,
    ) -> Answer {
        let mut first: Option<Value> = None;
        self.results(definition, arguments, term, &mut |_, result| {
            Ok(first.replace(result).is_none())
        })?;
        Ok(first)
    }

    /// Gives each result to `then`, until that has had enough.
    pub fn results(
        &mut self,
        definition: DefinitionId,
        arguments: &[Argument],
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let definition = &self.program.definitions[definition];
        let bindings = definition.parameters.iter().zip(arguments);
        let environment = bindings.fold(Environment::default(), |outer, (&name, argument)| {
            outer.with(name, Binding::Rust(argument.clone()))
        });
        self.is_searching |= search::may_search(self.program, [definition.body]);
        self.search(definition.body, &environment, term, then)
    }

    /// Does one step of the budget, a level deeper.
    fn step<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Halt>) -> Result<T, Halt> {
        let is_shallow = self.depth < limits::EVALUATION_DEPTH;
        self.steps = self.steps.checked_sub(1).filter(|_| is_shallow).ok_or(Halt::OverBudget)?;
        self.depth += 1;
        let result = limits::deeper(|| work(self));
        self.depth -= 1;
        result
    }

    /// A failure takes back the firings that led up to it.
    fn apply(&mut self, strategy: StrategyId, environment: &Environment, term: &Value) -> Answer {
        let before = self.standing.len();
        let result = self.step(|this| this.apply_kind(strategy, environment, term))?;
        match &result {
            None => self.abandon_after(before),
            Some(term) if term.size() > self.largest_term => return Err(Halt::OverBudget),
            Some(_) => {}
        }
        Ok(result)
    }

    fn abandon_after(&mut self, standing: usize) {
        if let Some(log) = &mut self.log {
            let now = log.len();
            let steps = log.iter_mut().rev().filter(|step| step.abandoned_at.is_none());
            for step in steps.take(self.standing.len() - standing) {
                step.abandoned_at = Some(now);
            }
        }
        self.standing.truncate(standing);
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
    fn unfold(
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
                    inner = inner.with(
                        name,
                        match *argument {
                            // A parameter that is passed on is looked up now, or each turn of a loop would take longer.
                            ir::Argument::Strategy(strategy) => {
                                match self.program.strategies[strategy].kind {
                                    StrategyKind::Variable(name) => environment.get(name).clone(),
                                    _ => Binding::Strategy(strategy, Rc::new(environment.clone())),
                                }
                            }
                            ir::Argument::Rust(code) => {
                                Binding::Rust(self.rust_argument(code, environment)?)
                            }
                        },
                    );
                }
                (callee.body, inner)
            }
            StrategyKind::Hosting { body: inner, .. } | StrategyKind::Hosted { inner, .. } => {
                (*inner, environment.clone())
            }
            _ => unreachable!("every other strategy has a rule of its own"),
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
                Some(new) => (*child, successes) = (new, successes + 1),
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
