//! What compiled functions need, and the `trs` back end, which is made of them.

use std::marker::PhantomData;
use std::mem;

use super::{Context, Held, Monitor, Run, Step, Unwatched, Watch, Watched};
use crate::outcome::{Outcome, Stop, Stopped};
use crate::stack::Stack;

/// How one arm of a function ends.
pub enum Flow<A, R> {
    /// With the function's result.
    Done(R),
    /// With the arguments of a tail call.
    Again(A),
    /// With a result that holds a placeholder, and the arguments of the call whose result goes there.
    Under(R, A),
    /// With the arguments as they were, since it does not match.
    Missed(A),
    /// The whole run is over.
    Stopped,
}

/// The result of a call that nothing could stop.
#[inline(always)]
pub fn finished<R, H>(result: Result<R, H>) -> R {
    result.unwrap_or_else(|_| super::mismatch())
}

/// Why a `fn` has no result, once the fuel has run out.
#[inline(always)]
pub fn halt<W: Watch>() -> W::Halt {
    W::halt()
}

/// Puts a value where a placeholder is. The placeholder was never the user's, so its `Drop` does not run.
#[inline(always)]
pub fn plug<T>(hole: &mut T, value: T) -> &mut T {
    mem::forget(mem::replace(hole, value));
    hole
}

/// A value of the φ/⊥ encoding.
pub enum Attempt<T> {
    /// A term, or a strategy's result.
    Ok(T),
    /// ⊥: a failure, with the term that the strategy was given.
    Bottom(T),
}

impl<T> Attempt<T> {
    /// The term, whichever it is.
    #[inline(always)]
    pub fn term(&self) -> &T {
        let (Attempt::Ok(term) | Attempt::Bottom(term)) = self;
        term
    }

    /// The same answer about another term.
    #[inline(always)]
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Attempt<U> {
        let (is_bottom, Attempt::Ok(term) | Attempt::Bottom(term)) = (self.is_bottom(), self);
        let term = convert(term);
        if is_bottom { Attempt::Bottom(term) } else { Attempt::Ok(term) }
    }

    /// Whether it is a failure.
    #[inline(always)]
    pub fn is_bottom(&self) -> bool {
        matches!(self, Attempt::Bottom(_))
    }

    /// A failure with this term.
    #[inline(always)]
    pub fn into_bottom(self) -> Attempt<T> {
        let (Attempt::Ok(term) | Attempt::Bottom(term)) = self;
        Attempt::Bottom(term)
    }
}

/// The two instances of an encoded strategy, which consumes its term.
pub struct Encoded<T, E, U, W, const RAISES: bool> {
    unwatched: U,
    watched: W,
    copy: fn(Stack, &T) -> T,
    discard: fn(Stack, T),
    error: PhantomData<fn() -> E>,
}

impl<T, E, U: Copy, W: Copy, const RAISES: bool> Clone for Encoded<T, E, U, W, RAISES> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, E, U: Copy, W: Copy, const RAISES: bool> Copy for Encoded<T, E, U, W, RAISES> {}

/// Pairs the instances. The arguments are there to tell rustc the closures' signatures.
#[inline(always)]
pub fn encoded<A, T, E, U, W, const RAISES: bool>(
    _: &A,
    unwatched: U,
    watched: W,
    copy: fn(Stack, &T) -> T,
    discard: fn(Stack, T),
) -> Encoded<T, E, U, W, RAISES>
where
    U: Fn(&mut Context<Unwatched, E>, T, &A) -> Result<Attempt<T>, ()>,
    W: Fn(&mut Context<Watched<'_>, E>, T, &A) -> Result<Attempt<T>, ()>,
{
    Encoded { unwatched, watched, copy, discard, error: PhantomData }
}

impl<T, E, U, W, const RAISES: bool> Encoded<T, E, U, W, RAISES> {
    /// Runs on a copy, so that a stop or a panic leaves the term whole.
    fn on_copy<V: Watch>(
        &self,
        watch: V,
        term: &mut T,
        run: impl FnOnce(&mut Context<V, E>, T) -> Result<Attempt<T>, ()>,
    ) -> Result<Outcome, Stop<E>> {
        let mut context = Context::new(watch);
        let stack = context.stack;
        let (step, unwanted) = match run(&mut context, (self.copy)(stack, term)) {
            Err(()) => return context.finish(Step::STOPPED),
            Ok(Attempt::Bottom(copy)) => (Step::FAILED, copy),
            Ok(Attempt::Ok(copy)) if context.mark() == 0 => (Step::UNCHANGED, copy),
            Ok(Attempt::Ok(result)) => (Step::CHANGED, mem::replace(term, result)),
        };
        (self.discard)(stack, unwanted);
        context.finish(step)
    }
}

impl<A, T, E, U, W, const RAISES: bool> Run<A, T> for Encoded<T, E, U, W, RAISES>
where
    U: Fn(&mut Context<Unwatched, E>, T, &A) -> Result<Attempt<T>, ()>,
    W: Fn(&mut Context<Watched<'_>, E>, T, &A) -> Result<Attempt<T>, ()>,
{
    type Error = E;

    fn unwatched(&self, arguments: &A, term: &mut T) -> Result<Outcome, Stop<E>> {
        self.on_copy(Unwatched, term, |context, copy| (self.unwatched)(context, copy, arguments))
    }

    fn watched(
        &self,
        arguments: &A,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<E>> {
        self.on_copy(Some(monitor), term, |context, copy| (self.watched)(context, copy, arguments))
    }

    fn hold(&self, term: T) -> Held<T> {
        Held::new(term, self.discard)
    }

    /// A run that cannot stop always gives a term back, so it needs no copy.
    fn by_value(&self, arguments: &A, term: T) -> Result<T, Stopped<T, E>> {
        if RAISES {
            return Stopped::unless(term, |term| self.unwatched(arguments, term));
        }
        match finished((self.unwatched)(&mut Context::new(Unwatched), term, arguments)) {
            Attempt::Ok(result) => Ok(result),
            Attempt::Bottom(term) => Err(Stopped { term, reason: Stop::Failed }),
        }
    }
}
