//! Termination of plain systems, by dependency pairs.
//!
//! A *dependency pair* leads from a rule's left-hand side to a call in its right-hand side. A
//! system terminates if no endless chain of pairs is possible, and that is shown by an order under
//! which they decrease. The search finds a [`Proof`], which counts only once [`certify`] has
//! accepted it.

mod algebras;
pub mod certify;
mod circuit;
mod decide;
mod describe;
pub mod loops;
mod measures;
mod pairs;
mod paths;
mod proof;
mod search;
mod task;

pub use decide::{Decision, decide};
pub use proof::*;
pub use search::{Effort, Search};
