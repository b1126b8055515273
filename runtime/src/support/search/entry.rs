//! The values that users get for strategies with several results.

use super::{Port, Subject, generate};
use crate::outcome::{Outcome, Stop, Stopped};
use crate::results::{Outlet, Search};
use crate::stack::Stack;
use crate::support::{Context, Held, Monitor, Run, Step, Unwatched, Watch, Watched};

/// How a sort's terms are copied and dropped.
pub(super) type Handling<T> = (fn(Stack, &T) -> T, fn(Stack, T));

/// The same where a copy is given the strategy's arguments, among which are its `with` parameters.
type HandlingWith<A, T> = (fn(Stack, &T, &A) -> T, fn(Stack, T));

/// Hands each result that `body` gives for `term` to the iterator.
pub(super) async fn drain<T, W: Watch, E>(
    watch: W,
    term: Held<T>,
    (copy, discard): (impl Fn(Stack, &T) -> T, fn(Stack, T)),
    outlet: &Outlet<T>,
    body: impl AsyncFnOnce(&Port<T, W, E>, &mut Context<W, E>, &T),
) -> Result<(), Stop<E>> {
    let mut context = Context::new(watch);
    let mut results = generate(Subject::with_closure(&*term, &copy, discard), body);
    while let Some(result) = results.next(&mut context) {
        outlet.give(result.detach(context.stack).release()).await;
        // The iterator may be advanced from any stack segment.
        context.stack = Stack::here();
    }
    if context.is_stopped() {
        return context.finish(Step::STOPPED).map(drop);
    }
    context.abandon(0);
    Ok(())
}

/// The code for a strategy's first result, with the two instances of the code for all of them.
pub struct Searching<A, R, T, U, W> {
    first: R,
    unwatched: U,
    watched: W,
    handling: HandlingWith<A, T>,
}

impl<A, R: Copy, T, U: Copy, W: Copy> Clone for Searching<A, R, T, U, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, R: Copy, T, U: Copy, W: Copy> Copy for Searching<A, R, T, U, W> {}

/// Joins them. The arguments are there to tell rustc the closures' signatures.
pub fn searching<A, T, E, R, U, W>(
    _: &A,
    first: R,
    unwatched: U,
    watched: W,
    handling: HandlingWith<A, T>,
) -> Searching<A, R, T, U, W>
where
    U: AsyncFn(&Port<T, Unwatched, E>, &mut Context<Unwatched, E>, &T, &A),
    W: for<'m> AsyncFn(&Port<T, Watched<'m>, E>, &mut Context<Watched<'m>, E>, &T, &A),
{
    Searching { first, unwatched, watched, handling }
}

impl<A, T, R: Run<A, T>, U, W> Run<A, T> for Searching<A, R, T, U, W>
where
    U: AsyncFn(&Port<T, Unwatched, R::Error>, &mut Context<Unwatched, R::Error>, &T, &A),
    W: for<'m> AsyncFn(
        &Port<T, Watched<'m>, R::Error>,
        &mut Context<Watched<'m>, R::Error>,
        &T,
        &A,
    ),
{
    type Error = R::Error;

    fn unwatched(&self, arguments: &A, term: &mut T) -> Result<Outcome, Stop<R::Error>> {
        self.first.unwatched(arguments, term)
    }

    fn by_value(&self, arguments: &A, term: T) -> Result<T, Stopped<T, R::Error>> {
        self.first.by_value(arguments, term)
    }

    fn watched(
        &self,
        arguments: &A,
        term: &mut T,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Stop<R::Error>> {
        self.first.watched(arguments, term, monitor)
    }

    fn hold(&self, term: T) -> Held<T> {
        let (_, discard) = self.handling;
        Held::new(term, discard)
    }

    fn search<'s>(
        &'s self,
        arguments: &'s A,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, R::Error> {
        let (copy, discard) = self.handling;
        let handling = (move |stack: Stack, term: &T| copy(stack, term, arguments), discard);
        match watch {
            None => {
                Box::pin(drain(Unwatched, term, handling, outlet, async |port, context, term| {
                    (self.unwatched)(port, context, term, arguments).await
                }))
            }
            watch => Box::pin(drain(watch, term, handling, outlet, async |port, context, term| {
                (self.watched)(port, context, term, arguments).await
            })),
        }
    }
}
