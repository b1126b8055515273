//! The Rust interface of every rule and strategy.

use crate::fuel::Fueled;
use crate::observe::{Observed, Observer};
use crate::outcome::{Outcome, Stop, Stopped};
use crate::results::{Outlet, Results, Search};
use crate::support::{Held, Monitor, Total, Watched};

/// A compiled rule or strategy over terms of type `T`. Only strew's macros implement it.
#[must_use = "a strategy does nothing until it is applied"]
#[diagnostic::on_unimplemented(
    message = "this strategy does not take a `{T}`",
    note = "a strategy takes the sorts after its name, as in `strategy name: A | B`"
)]
pub trait Strategy<T> {
    /// The block's `#![strew(error = ..)]`, or `Infallible`.
    type Error;

    /// Rewrites `term` in place. Of several results it takes the first.
    ///
    /// After [`Stop::Failed`] the term is exactly as it was. After any other stop, and after a
    /// panic in a rule's Rust code, it is a whole term in which some rewrites may have happened.
    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<Self::Error>>;

    #[doc(hidden)]
    fn apply_watched(
        &self,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<Self::Error>>;

    /// Rewrites `term` and returns it. If there is no result, the error holds the term.
    #[inline]
    fn apply(&self, term: T) -> Result<T, Stopped<T, Self::Error>> {
        Stopped::unless(term, |term| self.apply_mut(term))
    }

    /// Rewrites `term` and returns it. Only a `#[total]` strategy has this, since it cannot fail.
    #[inline]
    fn run(&self, term: T) -> T
    where
        Self: Sized + Total,
    {
        self.apply(term)
            .unwrap_or_else(|_| unreachable!("a `#[total]` strategy has been proved not to fail"))
    }

    /// Every result on `term`, depth first and left to right. Each is found when it is asked for.
    ///
    /// [`Results::cut_short`] says afterwards whether fuel or an error ended the search. To keep the
    /// strategy, call this on a reference to it.
    fn results<'s>(self, term: T) -> Results<'s, T, Self::Error>
    where
        Self: Sized + 's,
        T: 's,
    {
        Results::new(self, term)
    }

    /// Wraps `term` so that it can be dropped at any depth.
    #[doc(hidden)]
    fn hold(&self, term: T) -> Held<T>;

    #[doc(hidden)]
    fn search<'s>(
        &'s self,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, Self::Error> {
        outlet.once(term, move |term| match watch {
            Some(monitor) => self.apply_watched(term, monitor),
            None => self.apply_mut(term),
        })
    }

    /// The same strategy, with each run stopped rather than take more than `steps` steps.
    ///
    /// A step is a rule's firing, a turn of a loop that can go round without one, or another try at
    /// sharing out the operands of an `ac` node.
    fn fuel(self, steps: u64) -> Fueled<Self, T>
    where
        Self: Sized,
    {
        Fueled::new(self, steps)
    }

    /// The same strategy, reporting to `observer`.
    fn observe(self, observer: &mut dyn Observer) -> Observed<'_, Self, T>
    where
        Self: Sized,
    {
        Observed::new(self, observer)
    }
}

impl<T, S: Strategy<T> + ?Sized> Strategy<T> for &S {
    type Error = S::Error;

    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<S::Error>> {
        S::apply_mut(self, term)
    }

    fn apply_watched(
        &self,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<S::Error>> {
        S::apply_watched(self, term, monitor)
    }

    fn hold(&self, term: T) -> Held<T> {
        S::hold(self, term)
    }

    fn search<'s>(
        &'s self,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, S::Error> {
        S::search(self, term, watch, outlet)
    }
}
