//! The values that users get for their rules and strategies.

use std::cell::RefCell;
use std::marker::PhantomData;

use super::{Context, Held, Monitor, Step, Unwatched, Watched};
use crate::outcome::{Outcome, Stop, Stopped};
use crate::results::{Outlet, Search};
use crate::stack::Stack;
use crate::strategy::Strategy;

/// The code of a strategy at one sort, which takes `Arguments` from elsewhere.
pub trait Run<Arguments, T> {
    /// See [`Strategy::Error`].
    type Error;

    /// Runs with no hook compiled in.
    fn unwatched(&self, arguments: &Arguments, term: &mut T) -> Result<Outcome, Stop<Self::Error>>;

    /// Runs with no hook, on a term that the caller gives up.
    #[inline]
    fn by_value(&self, arguments: &Arguments, term: T) -> Result<T, Stopped<T, Self::Error>> {
        Stopped::unless(term, |term| self.unwatched(arguments, term))
    }

    /// Runs with fuel or observers.
    fn watched(
        &self,
        arguments: &Arguments,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<Self::Error>>;

    /// Wraps `term` so that it can be dropped at any depth.
    fn hold(&self, term: T) -> Held<T>;

    /// Finds every result.
    fn search<'s>(
        &'s self,
        arguments: &'s Arguments,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, Self::Error> {
        outlet.once(term, move |term| match watch {
            Some(monitor) => self.watched(arguments, term, monitor),
            None => self.unwatched(arguments, term),
        })
    }
}

/// The two instances of a generated function. Each is compiled only if it is called.
pub struct Code<T, E, U, W> {
    unwatched: U,
    watched: W,
    discard: fn(Stack, T),
    error: PhantomData<fn() -> E>,
}

impl<T, E, U: Copy, W: Copy> Clone for Code<T, E, U, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, E, U: Copy, W: Copy> Copy for Code<T, E, U, W> {}

/// Pairs the instances. The arguments are there to tell rustc the closures' signatures.
#[inline(always)]
pub fn code<A, T, E, U, W>(
    _: &A,
    unwatched: U,
    watched: W,
    discard: fn(Stack, T),
) -> Code<T, E, U, W>
where
    U: Fn(&mut Context<Unwatched, E>, &mut T, &A) -> Step,
    W: Fn(&mut Context<Watched<'_>, E>, &mut T, &A) -> Step,
{
    Code { unwatched, watched, discard, error: PhantomData }
}

impl<A, T, E, U, W> Run<A, T> for Code<T, E, U, W>
where
    U: Fn(&mut Context<Unwatched, E>, &mut T, &A) -> Step,
    W: Fn(&mut Context<Watched<'_>, E>, &mut T, &A) -> Step,
{
    type Error = E;

    #[inline]
    fn unwatched(&self, arguments: &A, term: &mut T) -> Result<Outcome, Stop<E>> {
        let mut context = Context::new(Unwatched);
        let step = (self.unwatched)(&mut context, term, arguments);
        context.finish(step)
    }

    fn watched(
        &self,
        arguments: &A,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<E>> {
        let mut context = Context::new(Some(monitor));
        let step = (self.watched)(&mut context, term, arguments);
        context.finish(step)
    }

    fn hold(&self, term: T) -> Held<T> {
        Held::new(term, self.discard)
    }
}

/// A strategy of one sort: its arguments and its code.
#[derive(Clone, Copy)]
pub struct Compiled<A, R>(pub A, pub R);

impl<A, T, R: Run<A, T>> Strategy<T> for Compiled<A, R> {
    type Error = R::Error;

    #[inline]
    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<R::Error>> {
        self.1.unwatched(&self.0, term)
    }

    #[inline]
    fn apply(&self, term: T) -> Result<T, Stopped<T, R::Error>> {
        self.1.by_value(&self.0, term)
    }

    fn apply_watched(
        &self,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<R::Error>> {
        self.1.watched(&self.0, term, monitor)
    }

    fn hold(&self, term: T) -> Held<T> {
        self.1.hold(term)
    }

    fn search<'s>(
        &'s self,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, R::Error> {
        self.1.search(&self.0, term, watch, outlet)
    }
}

/// A `strategy!` whose Rust code may use the enclosing function's locals, and so is a closure.
pub struct Closure<T, E, F> {
    run: RefCell<F>,
    discard: fn(Stack, T),
    error: PhantomData<fn() -> E>,
}

/// Wraps the closure, and tells rustc its signature.
pub fn closure<T, E, F>(run: F, discard: fn(Stack, T)) -> Closure<T, E, F>
where
    F: FnMut(&mut Context<Watched<'_>, E>, &mut T) -> Step,
{
    Closure { run: RefCell::new(run), discard, error: PhantomData }
}

impl<T, E, F> Closure<T, E, F>
where
    F: FnMut(&mut Context<Watched<'_>, E>, &mut T) -> Step,
{
    fn run(&self, term: &mut T, watch: Watched<'_>) -> Result<Outcome, Stop<E>> {
        let mut context = Context::new(watch);
        let step = (self.run.borrow_mut())(&mut context, term);
        context.finish(step)
    }
}

impl<T, E, F> Strategy<T> for Closure<T, E, F>
where
    F: FnMut(&mut Context<Watched<'_>, E>, &mut T) -> Step,
{
    type Error = E;

    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<E>> {
        self.run(term, None)
    }

    fn apply_watched(&self, term: &mut T, monitor: &mut dyn Monitor) -> Result<Outcome, Stop<E>> {
        self.run(term, Some(monitor))
    }

    fn hold(&self, term: T) -> Held<T> {
        Held::new(term, self.discard)
    }
}

/// Stands in for a strategy beside a compile error, so that its uses cause no further errors.
pub struct Rejected<E>(pub PhantomData<E>);

impl<E> Clone for Rejected<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Rejected<E> {}

impl<T, E> Strategy<T> for Rejected<E> {
    type Error = E;

    fn apply_mut(&self, _: &mut T) -> Result<Outcome, Stop<E>> {
        Err(Stop::Failed)
    }

    fn apply_watched(&self, term: &mut T, _: &mut dyn Monitor) -> Result<Outcome, Stop<E>> {
        self.apply_mut(term)
    }

    fn hold(&self, term: T) -> Held<T> {
        Held::shallow(term)
    }
}

/// Nothing implements it. It is there for its message.
#[diagnostic::on_unimplemented(
    message = "Rust cannot call this strategy, since it has no sort",
    label = "needs a sort",
    note = "write the sort after its name, as in `strategy name: Expr {{ .. }}`"
)]
pub trait HasSort {}
