//! The back of strew's compiler: [`lower`] takes a plan to the [`form`] of small imperative
//! functions, and [`emit`] prints those as Rust.
//!
//! Nothing here is a released interface; depend on `strew` instead.

pub mod emit;
pub mod form;
pub mod lower;

use strew_front::{diagnostics, ir, link, plan, storage, syntax};
