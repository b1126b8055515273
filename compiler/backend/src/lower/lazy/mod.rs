//! `lazy` and `hnf`.
//!
//! Each sort has a function that rewrites a term until no arm applies at its root, and one that
//! normalises the children of such a term. Before an arm is tried, just those subterms are
//! evaluated that its pattern looks at.

mod demands;
pub mod order;
pub mod tasks;
