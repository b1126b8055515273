//! One arm: its match, its clauses, and its right-hand side.
//!
//! An arm first *reads*: it matches, runs its Rust code and makes its copies on a borrowed term, so
//! a failure, a `?` or a panic finds the term whole. What is then left is a [`build::Build`], of
//! moves and allocations alone, by which it *writes*.

pub mod assemble;
pub mod build;
pub mod callees;
mod calls;
pub mod clauses;
mod constants;
mod direct_calls;
mod in_place;
pub mod leftovers;
mod meta;
mod moves;
pub mod prepare;
pub mod reading;
pub mod result;
pub mod rewrite;
pub mod rule;
pub mod rust_code;
pub mod setting;
pub mod steps;
