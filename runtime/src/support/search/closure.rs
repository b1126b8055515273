//! A `strategy!` with several results, whose Rust code may use the enclosing function's locals.

use std::cell::RefCell;
use std::marker::PhantomData;

use super::entry::{Handling, drain};
use super::{Port, Stream, Subject, generate};
use crate::outcome::{Outcome, Stop};
use crate::results::{Outlet, Search};
use crate::strategy::Strategy;
use crate::support::{Context, Held, Monitor, Watched};

/// The value that the user gets.
pub struct SearchClosure<T, E, B> {
    body: B,
    handling: Handling<T>,
    error: PhantomData<fn() -> E>,
}

/// The code that gives `port` each result on `term`.
pub trait Body<T, E> {
    fn call<'m>(
        &self,
        port: &Port<T, Watched<'m>, E>,
        context: &mut Context<Watched<'m>, E>,
        term: &T,
    ) -> impl Future<Output = ()>;
}

/// Code that any number of searches can be in the middle of. It only reads the locals, and leaves
/// writing them to `host`, which it borrows for one step at a time.
pub struct Shared<H, F> {
    host: H,
    run: F,
}

/// Code that may write the locals itself, and so has them to itself until its search ends.
pub struct Exclusive<F>(RefCell<F>);

/// Wraps the closure, and tells rustc its signature.
pub fn shared_closure<T, E, H, F>(
    host: H,
    run: F,
    handling: Handling<T>,
) -> SearchClosure<T, E, Shared<H, F>>
where
    F: for<'m> AsyncFn(&Port<T, Watched<'m>, E>, &mut Context<Watched<'m>, E>, &T, &H),
{
    SearchClosure { body: Shared { host, run }, handling, error: PhantomData }
}

/// Wraps the closure, and tells rustc its signature.
pub fn exclusive_closure<T, E, F>(
    run: F,
    handling: Handling<T>,
) -> SearchClosure<T, E, Exclusive<F>>
where
    F: for<'m> AsyncFnMut(&Port<T, Watched<'m>, E>, &mut Context<Watched<'m>, E>, &T),
{
    SearchClosure { body: Exclusive(RefCell::new(run)), handling, error: PhantomData }
}

impl<T, E, H, F> Body<T, E> for Shared<H, F>
where
    F: for<'m> AsyncFn(&Port<T, Watched<'m>, E>, &mut Context<Watched<'m>, E>, &T, &H),
{
    async fn call<'m>(
        &self,
        port: &Port<T, Watched<'m>, E>,
        context: &mut Context<Watched<'m>, E>,
        term: &T,
    ) {
        (self.run)(port, context, term, &self.host).await;
    }
}

impl<T, E, F> Body<T, E> for Exclusive<F>
where
    F: for<'m> AsyncFnMut(&Port<T, Watched<'m>, E>, &mut Context<Watched<'m>, E>, &T),
{
    #[expect(
        clippy::await_holding_refcell_ref,
        reason = "a search that waits still borrows the locals"
    )]
    async fn call<'m>(
        &self,
        port: &Port<T, Watched<'m>, E>,
        context: &mut Context<Watched<'m>, E>,
        term: &T,
    ) {
        let message = "the arguments of this `strategy!` may change locals, so it cannot run while its own \
                       `results` are being taken; compute them in a `let` before it";
        (self.0.try_borrow_mut().expect(message))(port, context, term).await;
    }
}

impl<T, E, B: Body<T, E>> SearchClosure<T, E, B> {
    fn first(&self, term: &mut T, watch: Watched<'_>) -> Result<Outcome, Stop<E>> {
        let mut context = Context::new(watch);
        let (copy, discard) = self.handling;
        let results: Stream<'_, T, Watched<'_>, E> =
            generate(Subject::new(&*term, copy, discard), async |port, context, term| {
                self.body.call(port, context, term).await
            });
        let (step, new) = results.first(&mut context, 0);
        if let Some(new) = new {
            discard(context.stack, std::mem::replace(term, new));
        }
        context.finish(step)
    }
}

impl<T, E, B: Body<T, E>> Strategy<T> for SearchClosure<T, E, B> {
    type Error = E;

    fn apply_mut(&self, term: &mut T) -> Result<Outcome, Stop<E>> {
        self.first(term, None)
    }

    fn apply_watched(&self, term: &mut T, monitor: &mut dyn Monitor) -> Result<Outcome, Stop<E>> {
        self.first(term, Some(monitor))
    }

    fn hold(&self, term: T) -> Held<T> {
        let (_, discard) = self.handling;
        Held::new(term, discard)
    }

    fn search<'s>(
        &'s self,
        term: Held<T>,
        watch: Watched<'s>,
        outlet: &'s Outlet<T>,
    ) -> Search<'s, E> {
        Box::pin(drain(watch, term, self.handling, outlet, async |port, context, term| {
            self.body.call(port, context, term).await
        }))
    }
}
