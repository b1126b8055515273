//! A bound on the steps of a run.

use std::marker::PhantomData;

use crate::arm::Arm;
use crate::observe::Observer;
use crate::outcome::{OutOfFuel, Outcome, Stop};
use crate::results::{Outlet, Search};
use crate::strategy::Strategy;
use crate::support::{Held, Monitor, Nobody, Watched};

/// How many of the last firings [`OutOfFuel`] looks at.
const REMEMBERED: usize = 8;

/// A strategy with a bound on its steps; see [`Strategy::fuel`].
#[must_use = "a strategy does nothing until it is applied"]
pub struct Fueled<S, T> {
    strategy: S,
    steps: u64,
    /// Lets `apply` settle the sort where `S` has several.
    sort: PhantomData<fn(T)>,
}

impl<S, T> Fueled<S, T> {
    pub(crate) fn new(strategy: S, steps: u64) -> Fueled<S, T> {
        Fueled { strategy, steps, sort: PhantomData }
    }
}

impl<S: Clone, T> Clone for Fueled<S, T> {
    fn clone(&self) -> Self {
        Fueled::new(self.strategy.clone(), self.steps)
    }
}

impl<S: Copy, T> Copy for Fueled<S, T> {}

impl<S: Strategy<T>, T> Strategy<T> for Fueled<S, T> {
    type Error = S::Error;

    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<S::Error>> {
        self.apply_watched(term, &mut Nobody)
    }

    fn apply_watched(
        &self,
        term: &mut T,
        outer: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<S::Error>> {
        self.strategy.apply_watched(term, &mut Meter::new(self.steps, outer))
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
            let mut meter = Meter::new(self.steps, nobody.unless(outer));
            self.strategy.search(term, Some(&mut meter), outlet).await
        })
    }
}

struct Meter<'a> {
    steps: u64,
    spent: u64,
    /// A ring whose oldest entry is at `next`.
    recent: [Option<&'static Arm>; REMEMBERED],
    next: usize,
    outer: &'a mut dyn Monitor,
}

impl<'a> Meter<'a> {
    fn new(steps: u64, outer: &'a mut dyn Monitor) -> Meter<'a> {
        Meter { steps, spent: 0, recent: [None; REMEMBERED], next: 0, outer }
    }

    #[cold]
    fn exhausted(&self) -> OutOfFuel {
        let (newer, older) = self.recent.split_at(self.next);
        let mut arms: Vec<&'static Arm> = Vec::new();
        for &arm in older.iter().chain(newer).rev().flatten() {
            if !arms.contains(&arm) {
                arms.push(arm);
            }
        }
        OutOfFuel { steps: self.steps, arms }
    }
}

impl Monitor for Meter<'_> {
    fn spend(&mut self, arm: Option<&'static Arm>) -> Result<(), OutOfFuel> {
        if self.spent == self.steps {
            return Err(self.exhausted());
        }
        self.spent += 1;
        if arm.is_some() {
            self.recent[self.next] = arm;
            self.next = (self.next + 1) % REMEMBERED;
        }
        self.outer.spend(arm)
    }

    fn has_observers(&self) -> bool {
        self.outer.has_observers()
    }

    fn report(&mut self, event: &dyn Fn(&mut dyn Observer)) {
        self.outer.report(event);
    }
}
