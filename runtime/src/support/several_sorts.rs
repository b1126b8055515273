//! Strategies that have code for more than one sort.

use super::{Held, Monitor, Run, Watched};
use crate::outcome::{Outcome, Stop, Stopped};
use crate::results::{Outlet, Search};

/// A generated struct with a field for each sort implements this once for each sort `T`.
pub trait CodeAt<T> {
    /// The type of the field for `T`.
    type Code;

    /// That field.
    fn code(&self) -> &Self::Code;
}

/// Runs whichever code is for the sort of the term.
#[derive(Clone, Copy)]
pub struct BySort<S>(pub S);

impl<A, T, S: CodeAt<T, Code: Run<A, T>>> Run<A, T> for BySort<S> {
    type Error = <S::Code as Run<A, T>>::Error;

    #[inline]
    fn unwatched(&self, arguments: &A, term: &mut T) -> Result<Outcome, Stop<Self::Error>> {
        self.0.code().unwatched(arguments, term)
    }

    #[inline]
    fn by_value(&self, arguments: &A, term: T) -> Result<T, Stopped<T, Self::Error>> {
        self.0.code().by_value(arguments, term)
    }

    fn watched(
        &self,
        arguments: &A,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<Self::Error>> {
        self.0.code().watched(arguments, term, monitor)
    }

    fn hold(&self, term: T) -> Held<T> {
        self.0.code().hold(term)
    }

    fn search<'s>(
        &'s self,
        arguments: &'s A,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, Self::Error> {
        self.0.code().search(arguments, term, watch, outlet)
    }
}
