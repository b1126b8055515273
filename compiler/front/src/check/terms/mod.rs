//! Patterns and right-hand sides, checked against the shape of their position.

pub mod inference;
mod leaves;
pub mod meta;
pub mod patterns;
mod positions;
pub mod templates;
mod written_pattern;
mod written_term;
