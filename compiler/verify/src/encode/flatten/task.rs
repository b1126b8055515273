//! What is left to do once a linear pattern has matched.

use crate::ir::{self, Clause, Item, Pattern, Shape, VariableId};
use crate::sorted::Map;
use crate::trs::Term;

pub type Environment = Map<VariableId, Term>;

/// One way in which patterns match.
#[derive(Clone, Default)]
pub struct Way<'p> {
    /// A linear pattern for each of the patterns so far.
    pub terms: Vec<Term>,
    pub bound: Environment,
    pub goals: Vec<Goal<'p>>,
}

/// A pattern, or the end of a list pattern.
#[derive(Clone, Copy)]
pub enum Part<'p> {
    Whole(&'p Pattern),
    Items(&'p [Item<Pattern>]),
}

#[derive(Clone)]
pub enum Goal<'p> {
    Clause(&'p Clause),
    Match(Term, Shape, Part<'p>),
    /// Whether the pattern matches in some way, or in none.
    Test(Term, Shape, &'p Pattern, bool),
    Same(Term, Shape, VariableId),
    /// A list is a segment and then these items. The shortest segment is tried first.
    Split(Term, Shape, &'p Pattern, &'p [Item<Pattern>]),
    /// Only Rust knows.
    Unknown,
}

#[derive(Clone)]
pub struct Task<'p> {
    pub goals: Vec<Goal<'p>>,
    pub bound: Environment,
    /// With none, the result is `true`.
    pub result: Option<&'p ir::Value>,
}

impl Goal<'_> {
    pub fn is_search(&self) -> bool {
        matches!(self, Goal::Split(..) | Goal::Match(..))
    }

    fn term(&self) -> Option<&Term> {
        match self {
            Goal::Match(term, ..)
            | Goal::Test(term, ..)
            | Goal::Same(term, ..)
            | Goal::Split(term, ..) => Some(term),
            Goal::Clause(_) | Goal::Unknown => None,
        }
    }
}

impl<'p> Task<'p> {
    pub fn can_fail(&self) -> bool {
        !self.goals.is_empty()
    }

    pub fn after(&self, goals: Vec<Goal<'p>>, bound: Environment) -> Task<'p> {
        let mut task = Task { goals, bound: self.bound.clone(), result: self.result };
        task.goals.extend_from_slice(&self.goals);
        for (&variable, term) in &bound {
            task.bound.insert(variable, term.clone());
        }
        task
    }

    /// The variables that an auxiliary symbol must carry along.
    pub fn context(&self, failure: &Term) -> Vec<Term> {
        let mut variables = failure.variable_set();
        for term in self.bound.values() {
            variables.extend(term.variables());
        }
        for goal in &self.goals {
            if let Some(term) = goal.term() {
                variables.extend(term.variables());
            }
        }
        let mut context: Vec<Term> = Vec::new();
        for variable in variables {
            context.push(Term::Variable(variable));
        }
        context
    }
}
