//! What every part of strew's compiler uses: tables, graphs, terms, budgets, and a stack that
//! grows.
//!
//! Nothing here is a released interface; depend on `strew` instead.

pub mod budget;
pub mod collect;
pub mod graph;
pub mod hashed;
pub mod sorted;
pub mod stack;
pub mod table;
pub mod terms;
pub mod wording;
