//! The mark of `#[total]`.

use super::{Held, Monitor, Outlet, Search, Watched};
use crate::observe::Observed;
use crate::{Outcome, Stop, Stopped, Strategy};

#[diagnostic::on_unimplemented(
    message = "this strategy may fail, so it has no `run`",
    note = "mark it `#[total]`, or use `apply`"
)]
pub trait Total {}

impl<E> Total for super::Rejected<E> {}

#[diagnostic::do_not_recommend]
impl<S: Total + ?Sized> Total for &S {}

/// An observer cannot stop a run, as fuel can.
#[diagnostic::do_not_recommend]
impl<S: Total, T> Total for Observed<'_, S, T> {}

/// A strategy that has been proved never to fail.
#[derive(Clone, Copy)]
pub struct Proved<S>(pub S);

impl<S> Total for Proved<S> {}

impl<T, S: Strategy<T>> Strategy<T> for Proved<S> {
    type Error = S::Error;

    #[inline]
    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<S::Error>> {
        self.0.apply_mut(term)
    }

    fn apply_watched(
        &self,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<S::Error>> {
        self.0.apply_watched(term, monitor)
    }

    #[inline]
    fn apply(&self, term: T) -> Result<T, Stopped<T, S::Error>> {
        self.0.apply(term)
    }

    fn hold(&self, term: T) -> Held<T> {
        self.0.hold(term)
    }

    fn search<'s>(
        &'s self,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, S::Error> {
        self.0.search(term, watch, outlet)
    }
}
