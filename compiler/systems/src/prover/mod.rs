//! Termination of plain systems, by dependency pairs.
//!
//! The search finds a [`Proof`], which counts only once [`certify`] has accepted it.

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

pub use decide::{Decision, decide};
pub use proof::*;
pub use search::{Effort, Search};
