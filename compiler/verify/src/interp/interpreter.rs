//! The state of a run, and the ways to start one.

use super::environment::{Argument, Binding, Environment};
use super::outcome::{Answer, Enough, Firing, Halt, Step};
use super::position::Position;
use super::value::Value;
use crate::ir::{DefinitionId, Program};
use crate::limits;

/// Stands in for the Rust functions outside the block. Gives nothing for a name that it does not
/// know.
pub type Externals = fn(program: &Program, name: &str, arguments: &[Value]) -> Option<Value>;

/// What is done with each way in which something succeeds.
pub type Then<'t, 'p, T> = &'t mut dyn FnMut(&mut Interpreter<'p>, T) -> Enough;

pub struct Interpreter<'p> {
    pub(super) program: &'p Program,
    /// Strategy applications left.
    pub(super) steps: usize,
    pub(super) depth: usize,
    pub(super) largest_term: usize,
    /// Whether anything that may run has several results.
    pub(super) is_searching: bool,
    /// How many `where` strategies are running.
    pub(super) clause_depth: usize,
    pub(super) position: Position,
    /// The firings that are part of the result so far.
    pub standing: Vec<Firing>,
    /// How often rules have fired outside `where` clauses, whether or not that was abandoned.
    pub fired: usize,
    /// If set, every firing is added.
    pub log: Option<Vec<Step>>,
    /// If set, Rust code may call its functions.
    pub externals: Option<Externals>,
}

impl<'p> Interpreter<'p> {
    pub fn new(program: &'p Program, steps: usize, largest_term: usize) -> Interpreter<'p> {
        let mut is_searching = false;
        for function in program.functions.values() {
            for arm in &function.arms {
                for clause in &arm.clauses {
                    is_searching |=
                        clause.strategy().is_some_and(|strategy| program.may_search(strategy));
                }
            }
        }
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
            externals: None,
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
        let mut environment = Environment::default();
        for (&name, argument) in definition.parameters.iter().zip(arguments) {
            environment = environment.with(name, Binding::Rust(argument.clone()));
        }
        self.is_searching |= self.program.may_search(definition.body);
        self.search(definition.body, &environment, term, then)
    }

    /// Does one step of the budget, a level deeper.
    pub(super) fn step<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let is_shallow = self.depth < limits::EVALUATION_DEPTH;
        self.steps = self.steps.checked_sub(1).filter(|_| is_shallow).ok_or(Halt::OverBudget)?;
        self.depth += 1;
        let result = limits::deeper(|| work(self));
        self.depth -= 1;
        result
    }

    pub(super) fn abandon_after(&mut self, standing: usize) {
        if let Some(log) = &mut self.log {
            let now = log.len();
            let steps = log.iter_mut().rev().filter(|step| step.abandoned_at.is_none());
            for step in steps.take(self.standing.len() - standing) {
                step.abandoned_at = Some(now);
            }
        }
        self.standing.truncate(standing);
    }

    pub(super) fn at<T>(&mut self, position: &Position, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.position, position.clone());
        let result = work(self);
        self.position = outer;
        result
    }
}
