//! Strategy simplification, by the rules of Fissore, Gnaedig and Kirchner (PPDP 2003).
//!
//! It keeps results and their order, termination, `Outcome` and what Rust code does. So only arms
//! without such code are composed, and the others are at most found never to apply.

mod exclusion;
mod laws;
mod print;
mod print_arm;
mod read;
mod simplifier;
mod tree;

pub use simplifier::{Dead, Simplifier};
