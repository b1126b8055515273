//! Strategies with several results. Each is a function from a subject to a lazy stream of subjects.
//!
//! A subject is a place, so a part with one result runs on it with its usual code.

pub mod control;
pub mod rule;
pub mod streams;
mod walk;
