//! Strategies with several results.
//!
//! Such a strategy is a function from a [`Subject`] to a lazy [`Stream`] of them. Control is put
//! together from the stream's own combinators. Whatever must borrow from its term while it waits,
//! such as a traversal or a match, is an `async` closure that [`generate`] drives.

mod children;
mod closure;
mod entry;
mod generator;
mod reachable;
mod stream;
mod subject;

pub use children::{Lane, Mode, Odometer};
pub use closure::{exclusive_closure, shared_closure};
pub use entry::searching;
pub use generator::{Port, Searcher, generate, searcher};
pub use reachable::reachable;
pub use stream::Stream;
pub use subject::Subject;
