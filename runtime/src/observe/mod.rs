//! Watching a run from the outside.

mod canvas;
mod drawings;
mod page;
mod stats;
mod subterm;
mod trace;

use std::cell::RefCell;
use std::marker::PhantomData;

pub use canvas::Canvas;
pub use stats::{ArmStats, Stats};
pub use subterm::{Subterm, firing, subterm};
pub use trace::{Trace, TraceStep};

use crate::arm::Arm;
use crate::outcome::{OutOfFuel, Outcome, Stop};
use crate::results::{Outlet, Search};
use crate::strategy::Strategy;
use crate::support::{Held, Monitor, Nobody, Watched};

/// An arm at work on a subterm.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Firing<'a> {
    /// The arm that fires.
    pub arm: &'static Arm,
    /// The subterm.
    pub term: Subterm<'a>,
    /// The way to the subterm from the root. Each number picks, from 0, a field that is not `meta`, or an item of a list, tuple or `Some`.
    pub position: &'a [usize],
    /// How many `where` strategies and `reachable`s the firing is inside. The root is that of the innermost one's term.
    pub nesting: usize,
}

/// The start of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Start<'a> {
    /// The whole term.
    pub term: Subterm<'a>,
    pub(crate) rules: &'a [&'static [Arm]],
}

impl Start<'_> {
    /// Every arm of every rule that the strategy names, however indirectly.
    pub fn arms(&self) -> impl Iterator<Item = &'static Arm> {
        self.rules.iter().copied().flatten()
    }
}

/// Receives the events of a run; see [`Strategy::observe`]. By default each method does nothing.
pub trait Observer {
    /// A run starts.
    fn started(&mut self, start: &Start<'_>) {
        let _ = start;
    }

    /// The pattern of `arm` has matched. It fires unless a clause fails.
    fn tried(&mut self, arm: &'static Arm) {
        let _ = arm;
    }

    /// An arm has matched and is about to replace `firing.term`.
    fn before(&mut self, firing: &Firing<'_>) {
        let _ = firing;
    }

    /// The arm has put `firing.term` in place.
    fn after(&mut self, firing: &Firing<'_>) {
        let _ = firing;
    }

    /// The latest `count` firings that still stood are not part of the result: their branch
    /// failed, or ran under `test` or `not`.
    fn abandoned(&mut self, count: usize) {
        let _ = count;
    }
}

/// A strategy that reports to an observer; see [`Strategy::observe`].
#[must_use = "a strategy does nothing until it is applied"]
pub struct Observed<'o, S, T> {
    strategy: S,
    observer: RefCell<&'o mut dyn Observer>,
    /// Lets `apply` settle the sort where `S` has several.
    sort: PhantomData<fn(T)>,
}

impl<'o, S: Strategy<T>, T> Observed<'o, S, T> {
    pub(crate) fn new(strategy: S, observer: &'o mut dyn Observer) -> Self {
        Observed { strategy, observer: RefCell::new(observer), sort: PhantomData }
    }
}

impl<S: Strategy<T>, T> Strategy<T> for Observed<'_, S, T> {
    type Error = S::Error;

    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<S::Error>> {
        self.apply_watched(term, &mut Nobody)
    }

    fn apply_watched(
        &self,
        term: &mut T,
        outer: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<S::Error>> {
        self.strategy.apply_watched(term, &mut Reporter { observer: &self.observer, outer })
    }

    fn hold(&self, term: T) -> Held<T> {
        self.strategy.hold(term)
    }

    fn search<'s>(
        &'s self,
        term: Held<T>,
        outer: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, S::Error> {
        Box::pin(async move {
            let mut nobody = Nobody;
            let mut reporter = Reporter { observer: &self.observer, outer: nobody.unless(outer) };
            self.strategy.search(term, Some(&mut reporter), outlet).await
        })
    }
}

struct Reporter<'a, 'o> {
    /// Borrowed for each event alone, since several searches may be under way.
    observer: &'a RefCell<&'o mut dyn Observer>,
    outer: &'a mut dyn Monitor,
}

impl Monitor for Reporter<'_, '_> {
    fn spend(&mut self, arm: Option<&'static Arm>) -> Result<(), OutOfFuel> {
        self.outer.spend(arm)
    }

    fn has_observers(&self) -> bool {
        true
    }

    fn report(&mut self, event: &dyn Fn(&mut dyn Observer)) {
        event(*self.observer.borrow_mut());
        self.outer.report(event);
    }
}
