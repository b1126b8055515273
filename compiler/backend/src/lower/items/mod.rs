//! What a block has besides strategies, and the ways in from Rust and from other blocks.

pub mod entries;
pub mod exports;
pub mod function_arms;
pub mod functions;
mod grammar;
mod phantoms;
pub mod queries;
mod search_closure;
pub mod terms;
pub mod text;
