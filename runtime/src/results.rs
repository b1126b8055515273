//! The iterator over a strategy's results.
//!
//! It owns the strategy, and the search borrows from that. An `async` block is safe Rust's way to
//! keep both together; nothing here waits for anything but the caller of `next`.

use std::cell::Cell;
use std::convert::Infallible;
use std::fmt;
use std::iter::FusedIterator;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{self, Poll, Waker};

use crate::outcome::{Outcome, Stop};
use crate::strategy::Strategy;
use crate::support::Held;

/// A search that pauses after each result.
pub type Search<'s, E> = Pin<Box<dyn Future<Output = Result<(), Stop<E>>> + 's>>;

/// Where a search leaves a result for the iterator.
pub struct Outlet<T>(Cell<Option<T>>);

impl<T> Outlet<T> {
    pub(crate) fn give(&self, term: T) -> impl Future<Output = ()> {
        self.0.set(Some(term));
        pause()
    }

    /// The search of a strategy that has at most one result.
    pub(crate) fn once<'s, E>(
        &'s self,
        mut term: Held<T>,
        run: impl FnOnce(&mut T) -> Result<Outcome, Stop<E>> + 's,
    ) -> Search<'s, E> {
        Box::pin(async move {
            match run(&mut term) {
                Ok(_) => self.0.set(Some(term.release())),
                Err(Stop::Failed) => {}
                Err(stop) => return Err(stop),
            }
            Ok(())
        })
    }
}

/// Returns to the caller of [`poll`], once.
pub(crate) fn pause() -> impl Future<Output = ()> {
    let mut has_paused = false;
    std::future::poll_fn(move |_| {
        if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
}

#[inline]
pub(crate) fn poll<F: Future + ?Sized>(future: Pin<&mut F>) -> Poll<F::Output> {
    future.poll(&mut task::Context::from_waker(Waker::noop()))
}

/// Every result of a strategy on one term, found as it is asked for; see [`Strategy::results`].
#[must_use = "results are found only as they are taken"]
pub struct Results<'s, T, E = Infallible> {
    search: Option<Search<'s, E>>,
    outlet: Rc<Outlet<T>>,
    stop: Option<Stop<E>>,
}

impl<'s, T: 's, E> Results<'s, T, E> {
    pub(crate) fn new(strategy: impl Strategy<T, Error = E> + 's, term: T) -> Self {
        let outlet = Rc::new(Outlet(Cell::new(None)));
        let inside = Rc::clone(&outlet);
        // The iterator may be dropped before the search has started.
        let term = strategy.hold(term);
        let search = Box::pin(async move { strategy.search(term, None, &inside).await });
        Results { search: Some(search), outlet, stop: None }
    }

    /// Why the results ended early: the fuel ran out, or a `?` met an error. It is never
    /// [`Stop::Failed`], since a strategy that fails just has no results.
    pub fn cut_short(&self) -> Option<&Stop<E>> {
        self.stop.as_ref()
    }
}

impl<T, E> Iterator for Results<'_, T, E> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        // Taken out, so that a search which has panicked is not resumed.
        let mut search = self.search.take()?;
        match poll(search.as_mut()) {
            Poll::Pending => self.search = Some(search),
            Poll::Ready(end) => self.stop = end.err(),
        }
        self.outlet.0.take()
    }
}

impl<T, E> FusedIterator for Results<'_, T, E> {}

impl<T, E: fmt::Debug> fmt::Debug for Results<'_, T, E> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Results").field("cut_short", &self.stop).finish_non_exhaustive()
    }
}
