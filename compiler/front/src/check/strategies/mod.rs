//! Strategy expressions.

pub mod add;
mod closures;
mod congruences;
pub mod expressions;
pub mod normalize;
mod orders;
