//! The front of strew's compiler: [`syntax`] → [`check`] → [`ir`] → [`plan`].
//!
//! Nothing here is a released interface; depend on `strew` instead.

pub mod check;
pub mod diagnostics;
pub mod ir;
mod levels;
pub mod limits;
pub mod link;
pub mod plan;
pub mod storage;
pub mod syntax;
