//! Observes a compiled strategy. Little here is generic, since rustc copies that for each strategy.

use std::fmt::{Debug, Display};

use strew::{Firing, Observer, Outcome, Stop, Strategy};

use crate::effects::show;
use crate::observation::{End, Fired, Observation};

/// How a strategy is to be run.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// If given, so many results are taken. Otherwise the strategy is applied in place.
    pub results: Option<usize>,
    /// If given, the run has an observer too.
    pub fuel: Option<u64>,
    /// The chance, in percent, that a pointer in the term is shared.
    pub sharing: u8,
}

/// One run, waiting for its strategy.
pub struct Run<'r, T> {
    pub term: T,
    pub request: Request,
    pub seen: &'r mut Observation,
}

impl Observer for Observation {
    fn after(&mut self, firing: &Firing<'_>) {
        let position: Vec<usize> = firing.position.to_vec();
        let fired = Fired::new(firing.arm.rule, firing.arm.index, position, firing.nesting);
        self.firings.as_mut().expect("the run is watched").push(fired);
    }

    fn abandoned(&mut self, count: usize) {
        let firings: &mut Vec<Fired> = self.firings.as_mut().expect("the run is watched");
        firings.truncate(firings.len() - count);
    }
}

impl<E: Display> From<&Stop<E>> for End {
    fn from(stop: &Stop<E>) -> End {
        match stop {
            Stop::Failed => End::Failed,
            Stop::OutOfFuel(_) => End::OutOfFuel,
            Stop::Error(error) => End::Error(error.to_string()),
        }
    }
}

impl<T: Debug> Run<'_, T> {
    /// Like `with`, in a program whose `results` are asked for too.
    pub fn searching(self, strategy: impl Strategy<T, Error: Display>) {
        let Some(count) = self.request.results else { return self.with(strategy) };
        let mut results = match self.request.fuel {
            Some(fuel) => strategy.fuel(fuel).observe(&mut *self.seen).results(self.term),
            None => strategy.results(self.term),
        };
        let terms: Vec<String> = results.by_ref().take(count).map(show).collect();
        let end: End = results.cut_short().map_or(End::Finished, End::from);
        drop(results);
        self.seen.terms = terms;
        self.seen.end = end;
    }

    pub fn with(mut self, strategy: impl Strategy<T, Error: Display>) {
        let result = match self.request.fuel {
            Some(fuel) => strategy.fuel(fuel).observe(&mut *self.seen).apply_mut(&mut self.term),
            None => strategy.apply_mut(&mut self.term),
        };
        self.record(result);
    }

    fn record(self, result: Result<Outcome, Stop<impl Display>>) {
        self.seen.end = result.map_or_else(|stop| End::from(&stop), End::Succeeded);
        if !matches!(self.seen.end, End::Error(_)) {
            self.seen.terms.push(show(&self.term));
        }
    }
}
