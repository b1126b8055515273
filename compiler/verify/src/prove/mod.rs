//! Proofs about rules, strategies and functions.
//!
//! A proof lists what it understands, and answers "maybe" about all else.

mod chains;
mod claims;
pub mod confluence;
mod critical_pairs;
mod extent;
pub mod loops;
mod subject;
pub mod termination;

pub use claims::{check_claims, is_total};
pub use subject::{Subject, Verdict, rule_of};
