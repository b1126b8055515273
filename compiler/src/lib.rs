//! The compiler behind strew's macros. It is an ordinary library, so it can be tested without rustc.
//!
//! Nothing here, or in the crates that it gathers, is a released interface; depend on `strew` instead.
//! [`driver`] runs the stages in order.

pub mod driver;

pub use driver::{check_block, derive_sort, expand};
pub use strew_backend::{emit, form, lower};
pub use strew_base::budget;
pub use strew_front::{check, diagnostics, ir, limits, link, plan, storage, syntax};
pub use strew_systems::{prover, trs};
pub use strew_verify::{encode, interp, lint, prove, simplify, symbolic};
