//! What only the `strew` command needs of the compiler, and so stays out of users' builds.
//!
//! Nothing here is a released interface; depend on `strew` instead.

pub mod classes;
pub mod excerpt;
pub mod formats;
pub mod lowered_text;
pub mod normalise;
pub mod plan_text;
pub mod source_file;
pub mod term_text;

use strew_compiler::{
    check, diagnostics, driver, emit, form, ir, limits, link, plan, storage, syntax, trs,
};
