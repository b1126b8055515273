//! The back of strew's compiler, from a plan to Rust.
//!
//! Nothing here is a released interface; depend on `strew` instead.

pub mod codegen;
mod emit;
mod form;

use strew_front::{diagnostics, ir, limits, link, plan, syntax};
