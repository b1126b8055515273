//! All that a user can see of a run, whether it is compiled or interpreted.

use std::fmt::Debug;

use strew::Outcome;

/// What the state is when a run starts.
pub const FIRST_STATE: i64 = 1;

#[derive(Debug, Default, PartialEq)]
pub enum End {
    Succeeded(Outcome),
    Failed,
    OutOfFuel,
    Error(String),
    /// A search, function or query has given all that was asked of it.
    #[default]
    Finished,
}

#[derive(Debug, PartialEq)]
pub struct Fired {
    rule: String,
    arm: usize,
    position: Vec<usize>,
    nesting: usize,
}

#[derive(Default)]
pub struct Observation {
    pub end: End,
    /// The term that `apply_mut` leaves, unless an error has stopped it part way; or each result.
    pub terms: Vec<String>,
    pub state: i64,
    pub ticks: Vec<i64>,
    /// The firings that have not been abandoned, if they were watched and are fixed by the language.
    pub firings: Option<Vec<Fired>>,
}

impl Fired {
    pub fn new(rule: &str, arm: usize, position: Vec<usize>, nesting: usize) -> Fired {
        // Inline arms have the name of their strategy, which `strategy!` does not have.
        let rule: String = if rule.starts_with('s') { String::new() } else { rule.to_owned() };
        Fired { rule, arm, position, nesting }
    }
}

impl Observation {
    /// Gives the first difference, if there is one.
    pub fn agrees_with(&self, expected: &Observation) -> Result<(), String> {
        same("the ticks", &self.ticks, &expected.ticks)?;
        same("the end", &self.end, &expected.end)?;
        same("the terms", &self.terms, &expected.terms)?;
        same("the state", &self.state, &expected.state)?;
        match (&self.firings, &expected.firings) {
            (Some(actual), Some(expected)) => same("the firings", actual, expected),
            _ => Ok(()),
        }
    }
}

pub fn same<T: Debug + PartialEq>(what: &str, actual: &T, expected: &T) -> Result<(), String> {
    if actual == expected {
        return Ok(());
    }
    Err(format!("{what}:\n     compiled {actual:?}\n  interpreted {expected:?}"))
}
